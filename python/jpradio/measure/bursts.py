# SPDX-License-Identifier: GPL-3.0-or-later
"""Power against time on a channel, and the bursts in it."""

import math
import tempfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from .._types import Floats, Samples
from .spectrum import sliding_sums
from .timing import Span

_CELL_S = 0.00025
# Anything shorter is a dip or a click.
_LEAST_GAP_S = 0.0015
_LEAST_BURST_S, _LONGEST_CLICK_S = 0.002, 0.008
# The spaces of a keyed signal are part of its burst.
_LEAST_KEYED_GAP_S = 0.02
_ON_BELOW_PEAK = 0.01
_CLICK_CELLS = 8
_FAINT_BELOW_PEAK, _FAINT_CELLS = 1e-4, 200
_ON_ABOVE_NOISE = 8.0
_LEAST_CONTRAST = 20.0
_PLOT_POINTS = 1500
_CHUNK_CELLS = 1 << 18


@dataclass
class Activity:
    duration_s: float
    peak: float
    spans: list[Span]
    has_weaker: bool  # Whether there are also bursts too far below the peak to be timed
    is_clear: bool  # Whether the signal stands far enough above the noise to be timed
    # For a plot: the lowest and highest power in equal steps of time.
    lowest: Floats
    highest: Floats

    def is_whole(self, span: Span) -> bool:
        """Whether both its ends lie within the recording."""
        return span[0] > 0 and span[1] < self.duration_s


def find_bursts(
    channel: Iterable[Samples], rate: float, noise_power: float, is_keyed: bool = False
) -> Activity:
    """The threshold depends on the peak, so the envelope waits in a temporary file."""
    cell = max(1, round(_CELL_S * rate))
    cell_s = cell / rate
    with tempfile.TemporaryFile() as spool:
        cells, peak = 0, 0.0
        for power in _smoothed(_cells(channel, cell)):
            spool.write(power.astype(np.float32).tobytes())
            cells, peak = cells + len(power), max(peak, _sustained_peak(power))
        threshold = min(max(peak * _ON_BELOW_PEAK, noise_power * _ON_ABOVE_NOISE), peak / 4)

        spool.seek(0)
        step = max(1, math.ceil(cells / _PLOT_POINTS))
        lowest, highest = np.full((2, math.ceil(cells / step)), [[np.inf], [0]])
        edges, was_on = [np.zeros(0, int)], False
        faint, has_weaker = max(peak * _FAINT_BELOW_PEAK, 30 * noise_power), False
        for first in range(0, cells, _CHUNK_CELLS):
            power = np.frombuffer(spool.read(4 * _CHUNK_CELLS), np.float32)
            is_on = power > threshold
            edges.append(first + np.flatnonzero(np.diff(is_on, prepend=was_on)))
            was_on = bool(is_on[-1])
            in_between = sliding_sums((~is_on & (power > faint)).astype(float), _FAINT_CELLS)
            has_weaker = has_weaker or bool(np.any(in_between == _FAINT_CELLS))
            starts = np.unique(np.r_[0, np.arange(-first % step, len(power), step)])
            points = (first + starts) // step
            lowest[points] = np.minimum(lowest[points], np.minimum.reduceat(power, starts))
            highest[points] = np.maximum(highest[points], np.maximum.reduceat(power, starts))

        def is_burst(span: Span) -> bool:
            """A strong click rings for milliseconds in the channel's filter, but has no plateau."""
            if span[1] - span[0] >= _LONGEST_CLICK_S:
                return True
            spool.seek(4 * round(span[0] / cell_s))
            power = np.frombuffer(spool.read(4 * round((span[1] - span[0]) / cell_s)), np.float32)
            return np.sum(power > power.max(initial=0) / 4) * cell_s >= _LEAST_BURST_S - cell_s

        is_clear = peak > _LEAST_CONTRAST * noise_power
        times = np.concatenate([*edges, [cells] * was_on]) * cell_s
        gap_s = _LEAST_KEYED_GAP_S if is_keyed else _LEAST_GAP_S
        spans = [(0.0, cells * cell_s)]
        if is_clear:
            spans = list(filter(is_burst, _tidy(times.reshape(-1, 2), cells * cell_s, gap_s)))
    return Activity(cells * cell_s, peak, spans, has_weaker, is_clear, lowest, highest)


def _sustained_peak(power: Floats) -> float:
    """The highest power that lasts longer than a click."""
    if len(power) < _CLICK_CELLS:
        return 0.0
    return float(np.lib.stride_tricks.sliding_window_view(power, _CLICK_CELLS).min(axis=1).max())


def _cells(channel: Iterable[Samples], cell: int) -> Iterator[Floats]:
    rest = np.zeros(0, np.float32)
    for samples in channel:
        power = np.r_[rest, np.abs(samples) ** 2]
        whole = len(power) // cell * cell
        rest = power[whole:]
        yield power[:whole].reshape(-1, cell).mean(axis=1)


def _smoothed(cells: Iterable[Floats]) -> Iterator[Floats]:
    """A centred mean of three, with the ends repeated."""
    rest = None
    for power in filter(len, cells):
        power = np.r_[power[:1] if rest is None else rest, power]
        rest = power[-2:]
        yield (power[:-2] + power[1:-1] + power[2:]) / 3
    if rest is not None:
        yield rest[-1:]


def _tidy(raw: Floats, duration_s: float, least_gap_s: float) -> list[Span]:
    if not len(raw):
        return []
    breaks = raw[1:, 0] - raw[:-1, 1] >= least_gap_s
    starts, ends = raw[np.r_[True, breaks], 0], raw[np.r_[breaks, True], 1]
    # The smoothing has widened each burst by about a cell at each end.
    starts = np.where(starts > 0, starts + _CELL_S, 0)
    ends = np.where(ends < duration_s, ends - _CELL_S, duration_s)
    spans = zip(starts.tolist(), ends.tolist(), strict=True)
    return [(start_s, end_s) for start_s, end_s in spans if end_s - start_s >= _LEAST_BURST_S]


def pieces(
    chunks: Iterable[Samples], rate: float, spans: Iterable[Span]
) -> Iterator[tuple[int, Samples]]:
    """The parts of a stream that lie within each span, with the span's index."""
    stream, chunk, position = iter(chunks), np.zeros(0, np.complex64), 0
    for index, (start_s, end_s) in enumerate(spans):
        first, last = round(start_s * rate), round(end_s * rate)
        while True:
            if len(part := chunk[max(first - position, 0) : max(last - position, 0)]):
                yield index, part
            if last <= position + len(chunk):
                break
            position += len(chunk)
            if (following := next(stream, None)) is None:
                return
            chunk = following
