# SPDX-License-Identifier: GPL-3.0-or-later
"""The error of a receiver's crystal, which drives both its tuner and its sample clock.

The channel raster gives the error finely, but only modulo one channel. The stations' symbol
clocks are coarser, and tell how many whole channels to add.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median
from typing import Literal, NamedTuple

import numpy as np

from ..rules import channel_plan, rules_for

_LEAST_FRAMES = 3
# The demodulators' timing jitter: at an Eb/N0 of 0 dB, and what is left with no noise.
_JITTER_S, _LEAST_JITTER_S = 10e-6, 0.3e-6
# No clock that the demodulators follow is this far off, so such a step is a gap.
_MOST_SLOPE = 2e-3
_STEP_SIGMAS = 4.0
_MAD_TO_SIGMA = 1.48
MOST_PPM = 100
RASTER_HZ = 6250
# DCR's limit for 4FSK. The other modulations and community radio are taken to keep it too.
_SYMBOL_RATE_PPM = 5
_REACH_PPM = MOST_PPM + 2 * _SYMBOL_RATE_PPM
# Radios of one make may all err one way, so no number of them narrows the limit below this.
_COMMON_PPM = 2.5
_MAJORITY = 0.65


class Clock(NamedTuple):
    ppm: float  # Positive where the sample clock runs fast, so that frames seem long
    sigma_ppm: float
    span_s: float  # Of the frames that it rests on


def measure_clock(times_s: Sequence[float], frame_s: float, snr_db: float) -> Clock | None:
    """A line fitted to the starts of one call's frames, of which any may be missing.

    Dropped samples put a step in the line, and a mistimed frame two. So the runs between steps
    share a slope, and each has its own intercept.
    """
    gaps_s = np.diff(times_s)
    nominal_s = np.round(gaps_s / frame_s) * frame_s
    slips_s = gaps_s - nominal_s
    is_smooth = abs(slips_s) < _MOST_SLOPE * nominal_s
    if is_smooth.sum() < _LEAST_FRAMES - 1:
        return None
    jitter_s = math.hypot(_JITTER_S * 10 ** (-snr_db / 20), _LEAST_JITTER_S)
    steps_s = abs(slips_s - np.median(slips_s[is_smooth] / nominal_s[is_smooth]) * nominal_s)
    usual_s = max(_MAD_TO_SIGMA * float(np.median(steps_s[is_smooth])), math.sqrt(2) * jitter_s)
    is_smooth &= steps_s < _STEP_SIGMAS * usual_s

    runs = np.cumsum([0, *~is_smooth])
    sizes = np.bincount(runs)
    x, y = (np.cumsum([0, *each]) for each in (nominal_s, slips_s))
    x, y = (each - (np.bincount(runs, each) / sizes)[runs] for each in (x, y))
    spare = len(runs) - len(sizes) - 1
    if spare < 1:
        return None
    slope = float(x @ y / (x @ x))
    # A few frames may lie on a line by chance.
    scatter_s = max(math.sqrt(((y - slope * x) ** 2).sum() / spare), jitter_s)
    span_s = float(nominal_s[is_smooth].sum())
    return Clock(1e6 * slope, 1e6 * scatter_s / math.sqrt(x @ x), span_s)


@dataclass(eq=False)
class Sighting:
    """What one call shows of the crystal."""

    system: str
    station: str | None
    carrier_hz: float  # As the uncorrected receiver shows it
    times_s: Sequence[float]  # Of the frames whose timing was measured
    frame_s: float
    snr_db: float

    @cached_property
    def clock(self) -> Clock | None:
        return measure_clock(self.times_s, self.frame_s, self.snr_db)

    @cached_property
    def raster(self) -> tuple[int, float] | None:
        """Any channel of the raster that it is on, and its carrier's tolerance in ppm."""
        plan = channel_plan(self.system)
        channel = min(plan, key=lambda each: abs(each.frequency_hz - self.carrier_hz))
        if abs(channel.frequency_hz / self.carrier_hz - 1) > _REACH_PPM * 1e-6:
            return None
        tolerance_ppm = rules_for(self.system, channel).tolerance_ppm
        assert tolerance_ppm
        return channel.frequency_hz, tolerance_ppm


@dataclass(frozen=True)
class Estimate:
    verdict: Literal["known", "unheard", "too_little", "scattered", "disagree", "too_far"]
    stations: int = 0
    # What puts the carriers on the raster: the nearest such figure to the clock's, if there is one.
    raster_ppm: float = 0.0
    channel_ppm: float = 0.0  # One step of the raster
    clock: Clock | None = None

    @property
    def ppm(self) -> float | None:
        """Positive where the crystal runs fast."""
        return round(self.raster_ppm, 1) + 0.0 if self.verdict == "known" else None


class _Station(NamedTuple):
    carrier_hz: float
    channel_hz: int
    tolerance_ppm: float
    clock: Clock | None

    def turns(self, ppm: float) -> float:
        """How far above the raster that correction puts it, in channels."""
        error_hz = self.carrier_hz * (1 + ppm * 1e-6) - self.channel_hz
        return math.remainder(error_hz / RASTER_HZ, 1)


def estimate(sightings: Iterable[Sighting], near_ppm: float = 0, sigmas: float = 3) -> Estimate:
    """With no clock, the raster's figure is the nearest to `near_ppm`.

    The clock and the raster agree if they are within `sigmas` standard deviations.
    """
    if not (stations := _stations(sightings)):
        return Estimate("unheard")
    tolerance_ppm = max(each.tolerance_ppm for each in stations)
    clocks = _consistent([each.clock for each in stations if each.clock])
    clock, limit_ppm = _pool(clocks, tolerance_ppm, sigmas) if clocks else (None, math.inf)
    channel_ppm = RASTER_HZ / fmean(each.carrier_hz for each in stations) * 1e6
    if clock and abs(clock.ppm) - limit_ppm > _REACH_PPM:
        return Estimate("too_far", len(stations), 0, channel_ppm, clock)
    if clock and limit_ppm < channel_ppm:
        near_ppm = clock.ppm
    raster_ppm = _fit_raster(stations, near_ppm, channel_ppm)
    if raster_ppm is None:
        return Estimate("scattered", len(stations), 0, channel_ppm, clock)
    apart_ppm = abs(raster_ppm - near_ppm)
    facts = (len(stations), raster_ppm, channel_ppm, clock)
    if channel_ppm - apart_ppm <= limit_ppm:
        return Estimate("too_little", *facts)
    return Estimate("known" if apart_ppm <= limit_ppm else "disagree", *facts)


def _stations(sightings: Iterable[Sighting]) -> list[_Station]:
    """A station's calls share its own errors, so each station counts once."""
    calls: dict[object, list[Sighting]] = defaultdict(list)
    for each in sightings:
        if each.raster:
            calls[each.station or round(each.carrier_hz / RASTER_HZ)].append(each)
    stations = []
    for its in calls.values():
        assert its[-1].raster
        clocks = _consistent([each.clock for each in its if each.clock])
        clock = _mean(clocks, 0) if clocks else None
        stations.append(_Station(its[-1].carrier_hz, *its[-1].raster, clock))
    return stations


def _weight(clock: Clock, own_ppm: float) -> float:
    return 1 / (clock.sigma_ppm**2 + own_ppm**2)


def _mean(clocks: list[Clock], own_ppm: float) -> Clock:
    """`own_ppm` is the standard deviation of the transmitters themselves."""
    total = sum(_weight(each, own_ppm) for each in clocks)
    ppm = sum(each.ppm * _weight(each, own_ppm) for each in clocks) / total
    return Clock(ppm, total**-0.5, sum(each.span_s for each in clocks))


def _consistent(clocks: list[Clock]) -> list[Clock]:
    """Those that fit in with the most others. None, unless they are a clear majority."""

    def weight(group: list[Clock]) -> float:
        return sum(_weight(each, _SYMBOL_RATE_PPM) for each in group)

    def fitting(low_ppm: float) -> list[Clock]:
        middle_ppm = low_ppm + _SYMBOL_RATE_PPM
        return [c for c in clocks if abs(c.ppm - middle_ppm) <= _SYMBOL_RATE_PPM + 4 * c.sigma_ppm]

    best = max((fitting(each.ppm) for each in clocks), key=weight, default=[])
    return best if weight(best) >= _MAJORITY * weight(clocks) else []


def _pool(clocks: list[Clock], tolerance_ppm: float, sigmas: float) -> tuple[Clock, float]:
    """The stations' mean clock, and how far it may be from the raster's figure."""
    # Each transmitter may be anywhere within its two tolerances.
    pooled = _mean(clocks, math.hypot(_SYMBOL_RATE_PPM, tolerance_ppm) / math.sqrt(3))
    worst_ppm = _SYMBOL_RATE_PPM + tolerance_ppm + sigmas * _mean(clocks, 0).sigma_ppm
    return pooled, min(max(sigmas * pooled.sigma_ppm, _COMMON_PPM), worst_ppm)


def _fit_raster(stations: list[_Station], near_ppm: float, channel_ppm: float) -> float | None:
    """None unless most carriers sit off the raster alike."""
    # As angles, since errors of half a channel fall on either side.
    phasor = sum(cmath.rect(1, math.tau * each.turns(near_ppm)) for each in stations)
    rough_ppm = near_ppm - cmath.phase(phasor) / math.tau * channel_ppm
    errors = [each.turns(rough_ppm) * RASTER_HZ / each.carrier_hz * 1e6 for each in stations]
    middle = median(errors)
    pairs = zip(errors, stations, strict=True)
    alike = [error for error, each in pairs if abs(error - middle) <= 2 * each.tolerance_ppm]
    return rough_ppm - fmean(alike) if len(alike) >= _MAJORITY * len(stations) else None
