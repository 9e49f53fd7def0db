# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks that are read from the spectrum within bursts."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ..rules import Rules
from .checks import Check
from .spectrum import Spectrum, sliding_sums

NO_LIMIT = "the rules give no limit"
_TOO_NARROW = "the recording is too narrow to hold this band; record at a higher rate"
_HIDDEN = "the recording's noise floor hides the limit; record with more signal"
AT_DC = "the line at the recording's centre may be the recorder's own; tune it elsewhere"
# A reading counts as the transmitter's when it is this many times the noise.
_ABOVE_NOISE = 1.5
_LEAST_SPECTRUM_S = 0.01
_LINE = 30  # Times the bins around it


@dataclass(frozen=True)
class Scene:
    """A transmitter's spectrum, the recorder's noise, and where the carrier is in both."""

    rules: Rules
    signal: Spectrum
    noise: Spectrum
    carrier_hz: float
    usable_hz: tuple[float, float]  # Clear of the recorder's own filter
    center_hz: float | None

    @property
    def width_hz(self) -> float:
        return self.rules.obw_hz or self.rules.channel.spacing_hz

    @property
    def carrier_power(self) -> float:
        half_hz = self.rules.channel.spacing_hz / 2
        band = (self.carrier_hz - half_hz, self.carrier_hz + half_hz)
        return max(self.signal.within(*band) - self.noise.within(*band), 1e-300)

    def holds(self, low_hz: float, high_hz: float) -> bool:
        return self.usable_hz[0] <= low_hz and high_hz <= self.usable_hz[1]

    def below_carrier_db(self, power: float) -> float:
        return 10 * math.log10(self.carrier_power / max(power, 1e-20 * self.carrier_power))


def occupied_edges_hz(scene: Scene) -> tuple[float, float]:
    span_hz = _obw_span_hz(scene)
    is_buried = scene.noise.within(*span_hz) > 0.9 * scene.signal.within(*span_hz)
    return (scene.signal if is_buried else scene.signal.less(scene.noise)).occupied_hz(*span_hz)


def _obw_span_hz(scene: Scene) -> tuple[float, float]:
    return scene.carrier_hz - 1.75 * scene.width_hz, scene.carrier_hz + 1.75 * scene.width_hz


def obw(scene: Scene) -> Check:
    low_hz, high_hz = occupied_edges_hz(scene)
    check = Check("obw", high_hz - low_hz, scene.rules.obw_hz, "Hz", None)
    if check.limit is None:
        return replace(check, note=NO_LIMIT)
    too_wide = high_hz - low_hz > check.limit
    if scene.signal.seconds < _LEAST_SPECTRUM_S * 5800 / scene.width_hz:
        return replace(check, note="the bursts are too short to resolve their spectrum")
    if scene.noise.within(*_obw_span_hz(scene)) > 0.05 * scene.carrier_power:
        return replace(check, note=_HIDDEN)
    half_hz = 0.55 * scene.width_hz
    if not too_wide and not scene.holds(scene.carrier_hz - half_hz, scene.carrier_hz + half_hz):
        return replace(check, note=_TOO_NARROW)
    return replace(check, passed=not too_wide)


def _emission(scene: Scene, name: str, power: float, noise: float, limit_db: float | None) -> Check:
    """Noise only adds, so a reading within the limit passes whatever the noise."""
    is_clear = power > _ABOVE_NOISE * noise
    value_db = scene.below_carrier_db(power - noise if is_clear else power)
    check = Check(name, value_db, limit_db, "dB", None, bound="min")
    at_floor = None if is_clear else "at the recording's noise floor: the truth may be better"
    if limit_db is None:
        return replace(check, note=at_floor or NO_LIMIT)
    if value_db >= limit_db:
        return replace(check, passed=True, note=at_floor)
    return replace(check, passed=False) if is_clear else replace(check, note=_HIDDEN)


def dc_span_hz(scene: Scene) -> tuple[float, float]:
    return -10 * scene.signal.bin_hz, 10 * scene.signal.bin_hz


def _band(scene: Scene, name: str, middle_hz: float, half_hz: float, limit_db: float) -> Check:
    """What was recorded of a band may show a failure, but only all of it can show a pass."""
    low_hz = max(middle_hz - half_hz, scene.usable_hz[0])
    high_hz = min(middle_hz + half_hz, scene.usable_hz[1])
    if low_hz < high_hz:
        powers = (each.within(low_hz, high_hz) for each in (scene.signal, scene.noise))
        check = _emission(scene, name, next(powers), next(powers), limit_db)
        spike = scene.signal.within(*dc_span_hz(scene)) * (low_hz < 0 < high_hz)
        rest_db = scene.below_carrier_db(scene.signal.within(low_hz, high_hz) - spike)
        if not check.passed and rest_db >= limit_db:
            return replace(check, passed=None, note=AT_DC)
        if check.passed is False or scene.holds(middle_hz - half_hz, middle_hz + half_hz):
            return check
    return Check(name, None, limit_db, "dB", None, _TOO_NARROW, "min")


def _worst(checks: list[Check]) -> Check:
    def rank(check: Check) -> tuple[int, float]:
        closeness = check.value if check.margin is None else check.margin
        return {False: 0, None: 1, True: 2}[
            check.passed
        ], -math.inf if closeness is None else closeness

    return min(checks, key=rank)


def _placed(check: Check, where: str) -> Check:
    note = "; ".join(filter(None, (check.note, where)))
    return check if check.value is None else replace(check, note=note)


def leakage(scene: Scene) -> Check:
    limit = scene.rules.leakage
    if limit is None:
        return Check("leakage", None, None, "dB", None, NO_LIMIT, "min")
    limit_db = limit.below_carrier_db(scene.rules.power_w)
    sides = []
    for sign, side in ((-1, "lower"), (1, "upper")):
        middle_hz = scene.carrier_hz + sign * limit.offset_hz
        check = _band(scene, "leakage", middle_hz, limit.half_width_hz, limit_db)
        sides.append(_placed(check, f"the {side} side is the worse"))
    return _worst(sides)


def band_edge(scene: Scene) -> Check | None:
    if (limit := scene.rules.band_edge) is None:
        return None
    # With no centre frequency, the carrier is taken to be on its channel.
    center_hz = scene.center_hz or scene.rules.channel.frequency_hz - scene.carrier_hz
    limit_db = limit.below_carrier_db(scene.rules.power_w)
    return _band(scene, "band_edge", limit.frequency_hz - center_hz, limit.half_width_hz, limit_db)


def spurious_start_hz(scene: Scene) -> float:
    """Nearer than this lies the modulation, which is why the rules measure there without any."""
    low_hz, high_hz = occupied_edges_hz(scene)
    if high_hz - low_hz < 0.1 * scene.width_hz:
        return scene.width_hz / 2
    limit, spacing_hz = scene.rules.leakage, scene.rules.channel.spacing_hz
    return 2 * limit.offset_hz - spacing_hz / 2 if limit else 1.5 * spacing_hz


def spurious(scene: Scene) -> Check:
    rules = scene.rules
    reference_hz = 1e6 if rules.channel.frequency_hz > 1e9 else 1e5
    zones: list[tuple[float, float | None]] = [
        (z.within_hz or math.inf, z.below_carrier_db(rules.power_w)) for z in rules.spurious
    ]
    near_hz = spurious_start_hz(scene)
    checks = _lines_nearer(scene, near_hz, zones[0][1] if zones else None)
    for far_hz, limit_db in zones or [(math.inf, None)]:
        for sign in (-1, 1):
            low_hz, high_hz = sorted(scene.carrier_hz + sign * each for each in (near_hz, far_hz))
            low_hz, high_hz = max(low_hz, scene.usable_hz[0]), min(high_hz, scene.usable_hz[1])
            # In the reference bandwidth, noise can bury a line that a narrower one shows.
            for width_hz in (reference_hz, scene.width_hz / 4):
                if high_hz - low_hz > scene.width_hz / 4:
                    checks.append(_strongest(scene, low_hz, high_hz, width_hz, limit_db))
        near_hz = max(near_hz, far_hz)
    if not checks:
        return Check(
            "spurious", None, zones[0][1] if zones else None, "dB", None, _TOO_NARROW, "min"
        )
    return _worst(checks)


def _lines_nearer(scene: Scene, start_hz: float, limit_db: float | None) -> list[Check]:
    """Between the leakage band and `start_hz`, only a line can be told from the modulation."""
    limit, checks = scene.rules.leakage, []
    inner_hz = limit.offset_hz + limit.half_width_hz if limit else start_hz
    for sign in (-1, 1) if inner_hz < start_hz else ():
        low_hz, high_hz = sorted(scene.carrier_hz + sign * each for each in (inner_hz, start_hz))
        band = scene.signal.band(low_hz, high_hz)
        power, half_hz = scene.signal.power[band], max(scene.width_hz / 40, 6 * scene.signal.bin_hz)
        if scene.holds(low_hz, high_hz) and power.max() > _LINE * np.median(power):
            hz = scene.signal.hz[band][np.argmax(power)]
            checks.append(_strongest(scene, hz - half_hz, hz + half_hz, 2 * half_hz, limit_db))
    return checks


def power(scene: Scene, full_scale_dbm: float) -> Check:
    """The mean within bursts, against the rated power."""
    value_dbm = full_scale_dbm + 10 * math.log10(scene.carrier_power)
    rated_dbm = 10 * math.log10(1e3 * scene.rules.power_w)
    note = f"rated {rated_dbm:.1f} dBm; as good as the calibration"
    if scene.rules.modulation in ("rzssb", "ook", "ppm"):
        return Check("power", value_dbm, None, "dBm", None, "the mean depends on what is sent")
    sides = [
        Check(
            "power",
            value_dbm,
            rated_dbm + 10 * math.log10(1 + share),
            "dBm",
            None,
            note,
            "min" if share < 0 else "max",
        )
        for share in scene.rules.power_tolerance or ()
        if share is not None
    ]
    if not sides:
        return Check("power", value_dbm, None, "dBm", None, NO_LIMIT)
    worst = min(sides, key=lambda each: each.margin or 0)
    return replace(worst, passed=(worst.margin or 0) >= 0)


def _strongest(
    scene: Scene, low_hz: float, high_hz: float, width_hz: float, limit_db: float | None
) -> Check:
    band = scene.signal.band(low_hz, high_hz)
    signal, noise, hz = scene.signal.power[band], scene.noise.power[band], scene.signal.hz[band]
    bins = min(max(round(width_hz / scene.signal.bin_hz), 1), len(hz))
    powers, noises = sliding_sums(signal, bins), sliding_sums(noise, bins)
    # The largest of many short averages of noise lies well above their mean.
    scatter = 7 / math.sqrt(max(bins * scene.signal.bin_hz * scene.signal.seconds, 1e-3))
    noises *= max((1 + scatter) / _ABOVE_NOISE, 1)
    is_clear = powers > _ABOVE_NOISE * noises
    first = int(np.argmax(np.where(is_clear, powers - noises, 0) if is_clear.any() else powers))
    check = _emission(scene, "spurious", float(powers[first]), float(noises[first]), limit_db)
    peak_hz = float(hz[first + np.argmax((signal - noise)[first : first + bins])])
    where = f"{(peak_hz - scene.carrier_hz) / 1e3:+.1f} kHz from the carrier"
    if not is_clear.any():
        return _placed(check, "within the recorded span only")
    if abs(peak_hz + scene.carrier_hz) < scene.width_hz / 2:
        where += ", where the recorder's own image would be"
    return _placed(check, f"{where}; within the recorded span only")
