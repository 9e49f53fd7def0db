# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of a transmitter that hops. It knows no format: it follows the strongest signal."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from scipy import fft, ndimage

from .._types import Floats, Samples
from ..catalogue import System
from ..rules import Rules, find_channel
from .checks import Check
from .conformance import Measurement, Stream, measure
from .on_off import time_checks
from .timing import Span

_CELL_S = 0.00025
_LEAST_CELL = 64  # Samples
_SMOOTHING_HZ = 100e3
_ON_ABOVE_NOISE = 4.0
_ON_BELOW_PEAK = 0.01
# From one cell to the next, modulation moves the centroid by less than this.
_JUMP_HZ = 80e3
# As the gate reads the rule: a shorter step is no hop.
_HOP_HZ = 50e3


class Visit(NamedTuple):
    span: Span
    hz: float  # From the recording's centre


def measure_hopping(system: System, stream: Stream, rules: Rules) -> Measurement:
    """The times are judged on each frequency, and the spectrum with all hops laid on one."""
    hops, has_weaker = _find_hops(stream, rules.channel.spacing_hz)
    if len(hops) < 2:
        return measure(system, stream, rules)
    visits = sorted(Visit(span, hz) for hz, spans in hops.items() for span in spans)
    dehopped = replace(
        stream, read=lambda: _dehopped(stream, visits), center_hz=None, is_real=False
    )
    result = measure(system, dehopped, rules)
    assert result.activity
    activity = replace(result.activity, is_clear=True, has_weaker=has_weaker)
    ons, offs = zip(
        *(time_checks(replace(activity, spans=spans), rules.timer) for spans in hops.values()),
        strict=True,
    )
    on = max(ons, key=lambda check: (check.passed is False, check.value))
    off = min(offs, key=lambda c: (c.passed is not False, c.limit is None, c.value or 0))
    low, high = (((stream.true_center_hz or 0) + hz) / 1e6 for hz in (min(hops), max(hops)))
    where = f"the longest dwell on {len(hops)} frequencies from {low:.2f} to {high:.2f} MHz"
    if stream.center_hz:
        middle = find_channel(rules.system, None, round(low + high, 2) / 2 * 1e6)
        result.rules = replace(rules, channel=middle)
    own = {
        "frequency_error": Check(
            "frequency_error", None, None, "Hz", None, "it hops, and the rules give no raster"
        ),
        "on_time": replace(on, note="; ".join(filter(None, (where, on.note)))),
        "off_time": off,
    }
    return replace(result, checks=[own.get(check.name, check) for check in result.checks])


def _find_hops(stream: Stream, width_hz: float) -> tuple[dict[float, list[Span]], bool]:
    """When each frequency was in use, and whether there were also signals too weak to count."""
    size = max(fft.next_fast_len(round(_CELL_S * stream.rate)), _LEAST_CELL)
    parts = [np.zeros((2, 0)), *_cells(stream, size, width_hz)]
    power, hz = np.concatenate(parts, axis=1)
    if not power.any():
        return {}, False
    # A click lasts one cell.
    is_on = power > _ON_BELOW_PEAK * ndimage.minimum_filter1d(power, 3).max()
    has_weaker = bool(ndimage.minimum_filter1d(~is_on & (power > 0), 8).any())
    breaks = np.diff(is_on) | (is_on[1:] & (np.abs(np.diff(hz)) > _JUMP_HZ))
    edges = np.r_[0, np.flatnonzero(breaks) + 1, len(hz)].tolist()
    cell_s = size / stream.rate
    visits = [
        Visit((first * cell_s, last * cell_s), float(np.median(hz[first:last])))
        for first, last in pairwise(edges)
        if is_on[first] and last - first > 1
    ]
    groups: list[list[Visit]] = []
    for visit in sorted(visits, key=lambda each: each.hz):
        if not groups or visit.hz - groups[-1][-1].hz >= _HOP_HZ:
            groups.append([])
        groups[-1].append(visit)
    hops = {
        float(np.mean([each.hz for each in group])): sorted(each.span for each in group)
        for group in groups
    }
    return hops, has_weaker


def _cells(stream: Stream, size: int, width_hz: float) -> Iterator[Floats]:
    """Two rows: the power of each cell's strongest signal, or 0, and that signal's centroid."""
    hz = fft.fftshift(fft.fftfreq(size, 1 / stream.rate))
    window = np.hanning(size).astype(np.float32)
    bins = min(max(round(_SMOOTHING_HZ * size / stream.rate), 1), size // 4)
    wanted = hz >= 0 if stream.is_real else slice(None)
    hz, rest = hz[wanted], np.zeros(0, np.complex64)
    for chunk in stream.read():
        held = np.concatenate([rest, chunk])
        whole = len(held) // size * size
        cells, rest = held[:whole].reshape(-1, size), held[whole:]
        if not whole:
            continue
        # Without the recorder's DC offset, which would be a signal that never leaves.
        cells = (cells - cells.mean(axis=1, keepdims=True)) * window
        power = np.abs(fft.fftshift(fft.fft(cells), axes=1)[:, wanted]) ** 2
        smooth = ndimage.uniform_filter1d(power, bins)
        peak = smooth.max(axis=1, keepdims=True)
        noise = np.median(smooth[:, :: max(bins // 2, 1)], axis=1, keepdims=True)
        is_near = np.abs(hz - hz[smooth.argmax(axis=1), None]) < width_hz / 2
        signal = power * (is_near & (smooth > np.maximum(peak / 10, _ON_ABOVE_NOISE * noise)))
        total = signal.sum(axis=1, dtype=np.float64)
        yield np.stack([total, (signal * hz).sum(axis=1) / (total + 1e-300)])


def _dehopped(stream: Stream, visits: list[Visit]) -> Iterator[Samples]:
    """Each visit moved to 0 Hz. The mixer retunes halfway between two."""
    spans = np.array([visit.span for visit in visits])
    changes = (spans[1:, 0] + spans[:-1, 1]) / 2 * stream.rate
    steps = np.array([visit.hz for visit in visits]) / stream.rate
    first, turn = 0, 0.0
    for chunk in filter(len, stream.read()):
        which = np.searchsorted(changes, np.arange(first, first + len(chunk)))
        turns = (turn + np.cumsum(steps[which])) % 1
        first, turn = first + len(chunk), turns[-1]
        yield chunk * np.exp(-2j * np.pi * turns).astype(np.complex64)
