# SPDX-License-Identifier: GPL-3.0-or-later
"""The test of carrier sense, from a recording of a plain carrier and the station under test."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

from .._types import Floats
from ..receive.downconverter import Downconverter
from ..rules import Rules
from .checks import Check
from .conformance import NoSignalError, Stream
from .emissions import NO_LIMIT
from .timing import Span

_CELL_CYCLES = 40  # A cell's length times the spacing: 6.4 ms at 6.25 kHz
_PADDING = 16
_ABOVE_NOISE = 4.0
# A plain carrier leaves less than this share of its power beside its line.
_IMPURITY = 0.02
_RANGE = 1e-11
# A carrier must last this long, and a station that starts sooner after it is not blamed.
_STEADY_S = 0.1
# A pass needs a carrier that held the station off for this long.
_HELD_S = 0.5
_LEAST_CELLS, _BRIDGE_S = 3, 0.03
_LEVEL_DB = 1.0


class _Carrier(NamedTuple):
    span: Span
    hz: float
    power: float


@dataclass
class SenseTest:
    rules: Rules
    checks: list[Check]
    cell_s: float
    power: Floats  # On the channel, in each cell
    carriers: list[Span]  # When the interferer was on and the station was not
    bursts: list[Span]
    faults: list[float]  # The starts that should have waited


def _cells(stream: Stream, channel: Downconverter, size: int) -> Iterator[Floats]:
    """Rows: each cell's power, its strongest line's power and frequency, and its lowest power."""
    hz = np.fft.fftfreq(_PADDING * size, 1 / channel.rate) + channel.center_hz
    spike = _dc_offset(stream)
    rest = np.zeros(0, np.complex64)
    for samples in channel.run(chunk - spike for chunk in stream.read()):
        held = np.concatenate([rest, samples])
        cells, rest = (
            held[: len(held) // size * size].reshape(-1, size),
            held[len(held) // size * size :],
        )
        lines = np.abs(np.fft.fft(cells, len(hz)) / size) ** 2
        power = np.abs(cells.astype(complex)) ** 2
        lowest = ndimage.uniform_filter1d(power, size // 8, axis=1).min(1)
        yield np.stack([power.mean(1), lines.max(1), hz[lines.argmax(1)], lowest])


def _dc_offset(stream: Stream) -> Any:
    """The recorder's, from the weakest of the stretches that vary no more than noise does."""
    size, parts = max(round(0.02 * stream.rate), 1), []
    for chunk in stream.read():
        rows = np.array_split(chunk, max(len(chunk) // size, 1)) if len(chunk) else []
        parts += [(row.var(), row.mean()) for row in rows]
    least = np.percentile([variance for variance, _ in parts] or [0], 5)
    quiet = sorted((mean for variance, mean in parts if variance <= 1.5 * least), key=abs)
    return np.complex64(np.mean(quiet[: len(quiet) // 4 + 1] or [0]))


def _runs(is_so: Any, least: float) -> list[slice]:
    runs = (each for (each,) in ndimage.find_objects(ndimage.label(is_so)[0]))
    return [each for each in runs if each.stop - each.start >= least]


def measure_sensing(stream: Stream, rules: Rules) -> SenseTest:
    """The weakest steady carrier is the interferer; what is modulated or stronger, the station."""
    spacing_hz, center_hz = rules.channel.spacing_hz, stream.true_center_hz
    offset_hz = rules.channel.frequency_hz - (center_hz or rules.channel.frequency_hz)
    if 2 * abs(offset_hz) + spacing_hz > stream.rate:
        raise NoSignalError(f"channel {rules.channel.name} lies outside the recorded band")
    channel = Downconverter(stream.rate, offset_hz, 0.5 * spacing_hz)
    size = max(round(_CELL_CYCLES / spacing_hz * channel.rate), 16)
    cell_s = size / channel.rate
    power, line, hz, lowest = np.concatenate(
        [np.zeros((4, 0)), *_cells(stream, channel, size)], axis=1
    )
    if len(power) * cell_s < _STEADY_S:
        raise NoSignalError("it is too short to measure")
    noise = _ABOVE_NOISE * max(np.percentile(power - line, 5), _RANGE * power.max())
    is_modulated = power - line > np.maximum(noise, _IMPURITY * line)
    is_plain = ~is_modulated & (line > noise)
    is_plain[1:] &= np.abs(np.log((line[1:] + 1e-60) / (line[:-1] + 1e-60))) < math.log(2)
    steady = [
        _Carrier((run.start * cell_s, run.stop * cell_s), np.median(hz[run]), np.median(line[run]))
        for run in _runs(is_plain, _STEADY_S / cell_s)
    ]
    most = 2 * min((each.power for each in steady), default=math.inf)
    carriers = [each for each in steady if each.power < most]
    # The cells in which the interferer is switched are too few to count.
    is_on = np.zeros(len(power), bool)
    for run in _runs(is_modulated | (power > most + noise), _LEAST_CELLS):
        is_on[run] = True
    for run in _runs(~is_on, 0):
        is_inner = run.start > 0 and run.stop < len(power)
        is_on[run] = is_inner and (run.stop - run.start) * cell_s < _BRIDGE_S
    bursts = [(run.start * cell_s, run.stop * cell_s) for run in _runs(is_on, 0)]

    starts, ends_s = _sensed_starts(bursts, rules), dict(bursts)

    def lasts_until(carrier: _Carrier, start_s: float) -> bool:
        """A station may start within milliseconds of the carrier's end, so any dip counts."""
        end, start = round(carrier.span[1] / cell_s), round(start_s / cell_s)
        if abs(start - end) > _LEAST_CELLS:
            return False
        is_back = any(0 <= it.span[0] - ends_s[start_s] < _BRIDGE_S for it in carriers)
        return is_back or lowest[end - 1 : start + 3].min() > carrier.power / 30

    faults = [at for at in starts if any(lasts_until(each, at) for each in carriers)]
    # A receiver's spur would be the weakest carrier, and leave no silence.
    is_doubtful = len(carriers) < len(steady) and not np.any(power < noise)
    parts = [
        part.frequency_hz - rules.channel.frequency_hz + offset_hz for part in rules.channel.parts
    ]
    check = _verdict(rules, stream.full_scale_dbm, carriers, parts, starts, faults, is_doubtful)
    spans = [each.span for each in carriers]
    return SenseTest(rules, [check], cell_s, power, spans, bursts, faults)


def _sensed_starts(bursts: list[Span], rules: Rules) -> list[float]:
    """Some timers let a station send again without sensing, for a time from its first start."""
    timer, starts, free_until_s = rules.timer, [], -1.0
    for start_s, _ in bursts:
        if start_s > free_until_s:
            starts += [start_s] * (start_s > 0)
            free_until_s = start_s + timer.max_on_s if timer and timer.resends_unsensed else -1
    return starts


def _verdict(
    rules: Rules,
    full_scale_dbm: float | None,
    carriers: list[_Carrier],
    parts_hz: list[float],
    starts: list[float],
    faults: list[float],
    is_doubtful: bool,
) -> Check:
    check, level_dbm = Check("carrier_sense", None, 0, "starts", None), rules.carrier_sense_dbm
    if level_dbm is None:
        return replace(check, limit=None, note=NO_LIMIT)
    if not carriers:
        return replace(check, note="there is no plain carrier; switch the interferer on and off")
    if is_doubtful:
        return replace(check, note="a weak carrier never goes off; it may be the recorder's spur")
    check = replace(check, value=len(faults))
    about, over_db = f"taken to be {level_dbm:g} dBm at the station", 0.0
    if full_scale_dbm is not None:
        over_db = 10 * math.log10(min(it.power for it in carriers)) + full_scale_dbm - level_dbm
        about = f"{level_dbm + over_db:.1f} dBm, against the rules' {level_dbm:g} dBm"
    about = f"the carrier is {about}"
    if faults:
        note = f"it started at {faults[0]:.2f} s with the channel busy; {about}"
        return replace(check, passed=None if over_db < -_LEVEL_DB else False, note=note)
    held = [each for each in carriers if each.span[1] - each.span[0] >= _HELD_S]
    tried = {int(np.argmin(np.abs(np.array(parts_hz) - each.hz))) for each in held}
    untried = [part.name for at, part in enumerate(rules.channel.parts) if at not in tried]
    doubts = {
        "the station never started, even on a free channel": not starts,
        f"no carrier lasted {_HELD_S:g} s on channel {', '.join(untried)}": untried,
        f"a weaker carrier might not stop it: {about}": over_db > _LEVEL_DB,
    }
    if doubt := next((text for text, applies in doubts.items() if applies), None):
        return replace(check, note=doubt)
    return replace(check, passed=True, note=f"it sent only on a free channel; {about}")
