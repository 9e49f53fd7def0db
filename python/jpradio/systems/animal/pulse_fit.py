# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a plain pulse of carrier, and tells it from a line in some other signal."""

import math

import numpy as np

from ..._types import Samples
from .modem import NARROW_RATE, Reading, line_hz, mixed

_LEAST, _MOST, _MOST_EARLY, _QUIET, _CLOSE, _GUARD = (
    round(seconds * NARROW_RATE) for seconds in (0.007, 0.31, 0.12, 0.1, 0.02, 0.004)
)
# Energy over noise density. Noise reaches it once in exp(this) independent tries.
_LEAST_ENERGY, _RIVAL_ENERGY = 26.0, 8.0
# A beacon by pulse position is on for a quarter of the time, and must not pass for silence.
_QUIET_SHARE = 0.08
_NEAR_HZ, _WIDE_HZ = 350, 1200


def fit_pulse(samples: Samples, noticed: int, floor: float, recorded: range) -> Reading | None:
    """The pulse that is near 0 Hz at sample `noticed`. `floor` is the band's noise in 1 Hz."""
    start, end, hz = noticed - _LEAST, noticed + _LEAST, 0.0
    starts, ends = np.arange(noticed - _MOST_EARLY, noticed), noticed + np.arange(1, _MOST)
    ends = ends[: _before_stronger(samples[noticed : noticed + _MOST])]
    # The most likely rectangle of carrier: its frequency, its end and its start in turn.
    for _ in range(4):
        hz = line_hz(samples[start:end], hz)
        sums = np.cumsum(np.r_[0, mixed(samples, hz)])
        end = int(ends[np.argmax(np.abs(sums[ends] - sums[start]) ** 2 / (ends - start))])
        start = int(starts[np.argmax(np.abs(sums[end] - sums[starts]) ** 2 / (end - starts))])
    length = end - start
    if not _LEAST <= length <= _MOST:
        return None
    if start - _GUARD not in recorded or end + _GUARD not in recorded:
        return None
    power = abs((sums[end] - sums[start]) / length) ** 2
    centred = mixed(samples, hz)
    before = centred[max(start - _GUARD - _QUIET, recorded.start) : start - _GUARD + 1]
    after = centred[end + _GUARD : min(end + _GUARD + _QUIET, recorded.stop)]
    if min(len(before), len(after)) < 4 * _GUARD:
        return None
    sides = [_densities(before), _densities(after)]
    noise = max(floor, (sides[0][1] + sides[1][1]) / 2)
    if power * length / NARROW_RATE < _LEAST_ENERGY * noise:
        return None
    # A preamble, or a run of like symbols, has the rest of its signal beside it.
    # The shorter look finds a short packet, and needs more room for the scatter of noise.
    close = [_densities(before[-_CLOSE:]), _densities(after[:_CLOSE])]
    for densities, rooms in ((sides, (1.45, 1.4)), (close, (2.1, 1.85))):
        for side in densities:
            for density, room, hz_out in zip(side, rooms, (_NEAR_HZ, _WIDE_HZ), strict=True):
                if density > room * floor + _QUIET_SHARE * power / (2 * hz_out):
                    return None
    # A burst of noise or of data holds much more than its strongest line.
    if _densities(centred[start:end], tapered=False)[0] > 2 * floor + power / _NEAR_HZ:
        return None
    # A burst of repeating symbols brings other lines with it.
    rival = _other_line(centred[start:end]) - 2 * _other_line(before[-length:])
    if rival > max(power / 4, _RIVAL_ENERGY * noise * NARROW_RATE / length):
        return None
    return Reading(start, length, hz, power)


def _before_stronger(samples: Samples) -> int:
    """How many come before a later and much stronger line, which would draw the fit to itself."""
    sums = np.cumsum(samples)
    sizes = np.abs(sums[_LEAST:] - sums[:-_LEAST])
    later = np.flatnonzero(sizes[_QUIET:] > 2 * sizes[:_QUIET].max())
    return _QUIET + int(later[0]) - _LEAST if len(later) else len(samples)


def _other_line(samples: Samples) -> float:
    """The power of the strongest line away from 0 Hz."""
    hz = np.abs(np.fft.fftfreq(4 * len(samples), 1 / NARROW_RATE))
    return float(np.abs(np.fft.fft(samples, len(hz))[hz > _NEAR_HZ]).max() / len(samples)) ** 2


def _densities(samples: Samples, tapered: bool = True) -> tuple[float, float]:
    """The mean near 0 Hz and, by the median so that other collars do not count, further out."""
    window = np.ones(len(samples))
    if tapered:
        index = np.arange(len(samples)) + 0.5
        window = np.sin(np.pi / 2 * np.minimum(np.minimum(index, index[::-1]) / _GUARD, 1)) ** 2
    power = np.abs(np.fft.fft(samples * window)) ** 2 / (np.sum(window**2) * NARROW_RATE)
    hz = np.abs(np.fft.fftfreq(len(samples), 1 / NARROW_RATE))
    return float(power[hz < _NEAR_HZ].mean()), float(np.median(power[hz < _WIDE_HZ])) / math.log(2)
