# SPDX-License-Identifier: GPL-3.0-or-later
"""All the checks of one recorded transmitter. The samples are streamed a few times over."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby, islice, pairwise

import numpy as np

from .._types import Samples
from ..catalogue import System
from ..receive.downconverter import Downconverter
from ..rules import Rules
from . import emissions, key_up, recorder
from .bursts import Activity, find_bursts, pieces
from .checks import Check
from .emissions import NO_LIMIT, Scene
from .modulations import Analysis, analyser_for, recognise
from .on_off import time_checks
from .spectrum import Averager, Spectrum, fft_size, sliding_sums
from .timing import Span
from .worst_burst import Burst, by_worst_burst

# Recorders' filters roll off towards the edges of their band.
_USABLE = 0.46
_BINS_A_CHANNEL = 500
_RAMP_S = 0.004
_GUARD_S = 0.02
_KEYED = ("ook", "ppm")
# How much of the bursts the modulation is analysed on, in samples of the channel.
_MAX_ANALYSED = 1 << 19
_MAX_ANALYSED_BURSTS = 200
# A burst is judged by itself if its length times the spacing is over this: 20 ms at 6.25 kHz.
_LEAST_CYCLES = 125


class NoSignalError(Exception):
    """There is nothing to measure. The message says what was seen."""


@dataclass(frozen=True)
class Stream:
    """Samples that can be read again and again."""

    read: Callable[[], Iterable[Samples]]
    rate: float
    center_hz: float | None
    ppm: float = 0.0
    is_real: bool = False  # Then only its positive frequencies count
    full_scale_dbm: float | None = None  # The transmitter's power that gives samples of size 1

    @property
    def usable_hz(self) -> tuple[float, float]:
        return (0 if self.is_real else -_USABLE * self.rate), _USABLE * self.rate

    @property
    def true_center_hz(self) -> float | None:
        return self.center_hz and self.center_hz * (1 + self.ppm * 1e-6)


@dataclass
class Measurement:
    rules: Rules
    checks: list[Check]
    analysis: Analysis
    scene: Scene | None = None
    activity: Activity | None = None
    looks_like: str | None = None  # A modulation that its frames or its envelope show
    # It reads the samples again, so it waits until a page wants it.
    key_ups: Callable[[], list[key_up.KeyUp]] = field(default=list)


def survey(stream: Stream, spacing_hz: float) -> Spectrum:
    """A coarse spectrum of the whole."""
    averager = Averager(stream.rate, fft_size(stream.rate, spacing_hz / 25), hops=3)
    for chunk in stream.read():
        averager.add(chunk)
    if (spectrum := averager.result()) is None:
        raise NoSignalError("it is too short to measure")
    return spectrum


def find_carrier(
    stream: Stream, spectrum: Spectrum, spacing_hz: float, expected_hz: float | None
) -> float:
    """The signal nearest to where it is expected or, if it is not, the strongest."""
    bins = min(max(round(0.6 * spacing_hz / spectrum.bin_hz), 1), len(spectrum.power) // 2)
    power = sliding_sums(sliding_sums(spectrum.power, bins), bins) / bins**2
    hz = spectrum.hz[bins - 1 :][: len(power)]
    floor = float(np.percentile(spectrum.power[spectrum.band(*stream.usable_hz)], 20))
    padded = np.r_[0, power, 0]
    is_peak = (power >= padded[:-2]) & (power > padded[2:]) & (hz >= stream.usable_hz[0])
    # A signal that fills the recording leaves no floor to stand out from.
    fills = stream.rate < 1.5 * spacing_hz
    is_peak &= power > max(0 if fills else 2 * floor, power.max() * 1e-6)
    if not is_peak.any():
        raise NoSignalError("no signal stands out of the noise")
    # A DC spike is one thin line; a real carrier there is taken if there is no other signal.
    at_dc = np.abs(hz) < spacing_hz / 4
    line = spectrum.within(-5 * spectrum.bin_hz, 5 * spectrum.bin_hz)
    is_spike = line > 0.9 * spectrum.within(-spacing_hz / 2, spacing_hz / 2)
    if expected_hz is None and is_spike and np.any(is_peak & ~at_dc & (power > 1e-3 * power.max())):
        is_peak &= ~at_dc
    strongest_hz = float(hz[np.argmax(power * is_peak)])
    if expected_hz is None:
        return strongest_hz
    is_peak &= np.abs(hz - expected_hz) < 1.25 * spacing_hz
    if not is_peak.any():
        raise NoSignalError(
            f"there is no signal on that channel; the strongest is "
            f"{(strongest_hz - expected_hz) / 1e3:+.1f} kHz from it"
        )
    is_peak &= power > 0.01 * power[is_peak].max()
    return float(hz[is_peak][np.argmin(np.abs(hz[is_peak] - expected_hz))])


def extent_hz(spectrum: Spectrum, peak_hz: float, reach_hz: float) -> tuple[float, float]:
    """Roughly where the signal about a peak ends: 20 dB below it, or at the noise."""
    band = spectrum.band(peak_hz - reach_hz, peak_hz + reach_hz)
    power, hz = spectrum.power[band], spectrum.hz[band]
    peak = power[np.abs(hz - peak_hz) < reach_hz / 2].max()
    least = min(max(peak / 100, 3 * np.percentile(power, 10)), peak / 2)
    strong = hz[(power >= least) & (np.abs(hz - peak_hz) < reach_hz * 0.55)]
    return float(strong.min()), float(strong.max())


def measure(system: System, stream: Stream, rules: Rules) -> Measurement:
    spacing_hz, center_hz = rules.channel.spacing_hz, stream.true_center_hz
    overview = survey(stream, spacing_hz)
    expected_hz = center_hz and rules.channel.frequency_hz - center_hz
    if expected_hz is not None and abs(expected_hz) > stream.rate / 2:
        raise NoSignalError(f"channel {rules.channel.name} lies outside the recorded band")
    carrier_hz = find_carrier(stream, overview, spacing_hz, expected_hz)

    channel = Downconverter(stream.rate, carrier_hz, 0.6 * spacing_hz)
    density = _floor(overview, stream, carrier_hz, spacing_hz) / overview.bin_hz
    activity = find_bursts(
        channel.run(stream.read()),
        channel.rate,
        density * channel.noise_bandwidth_hz,
        rules.modulation in _KEYED,
    )
    inside = [_trimmed(span, min(_RAMP_S, (span[1] - span[0]) / 8)) for span in activity.spans]
    signal, noise = _spectra(stream, spacing_hz, inside, activity)
    if signal is None:
        raise NoSignalError("its bursts are too short to measure")
    floor = _floor(signal, stream, carrier_hz, spacing_hz)
    # Silence that is noisier than the bursts holds clicks, or had the gain turned up.
    if (
        noise is None
        or noise.seconds < 20 / signal.bin_hz / _BINS_A_CHANNEL
        or _floor(noise, stream, carrier_hz, spacing_hz) > 1.5 * floor
    ):
        noise = replace(signal, power=np.full(len(signal.power), floor))

    carrier_hz = _centroid_hz(signal.less(noise), carrier_hz, spacing_hz)
    channel = Downconverter(stream.rate, carrier_hz, 0.7 * spacing_hz)
    analyser = analyser_for(system, rules.modulation)
    whole = [(max(start_s - _RAMP_S, 0), end_s + _RAMP_S) for start_s, end_s in activity.spans]
    analysed = whole if hasattr(analyser, "needs_starts") else inside
    bursts = _some_bursts(channel.run(stream.read()), channel.rate, analysed)

    def judge(spectrum: Spectrum, parts: list[Samples]) -> tuple[Scene, Analysis, list[Check]]:
        analysis = analyser(parts, _true_rate(channel.rate, stream), rules) if parts else Analysis()
        hz = _centroid_hz(spectrum.less(noise), carrier_hz, spacing_hz)
        hz = hz if analysis.carrier_hz is None else channel.center_hz + analysis.carrier_hz
        scene = Scene(rules, spectrum, noise, hz, stream.usable_hz, center_hz)
        return scene, analysis, _spectral_checks(scene, analysis, stream.full_scale_dbm)

    scene, analysis, checks = judge(signal, bursts)
    checks += [*filter(None, time_checks(activity, rules.timer)), *analysis.checks]
    singly = []
    for index, spectrum in _each_spectrum(stream, spacing_hz, inside):
        _, its, own = judge(spectrum, bursts[index : index + 1])
        named = {check.name: check for check in own + its.checks}
        singly.append(Burst(inside[index][0], spectrum.seconds, named, its.carrier_hz is None))
    checks = [by_worst_burst(check, singly) for check in checks]
    checks = recorder.unless_clipped(checks, stream.read(), stream.rate)

    band = signal.band(carrier_hz - spacing_hz / 2, carrier_hz + spacing_hz / 2)
    snr = scene.carrier_power / max(density * channel.noise_bandwidth_hz, 1e-60)
    alone = replace(signal, power=signal.power[band])
    looks_like = recognise(bursts, channel.rate, alone, snr, rules)

    def key_ups() -> list[key_up.KeyUp]:
        spans = [
            (start_s - key_up.LEAD_S, min(start_s + key_up.SPAN_S, end_s - _RAMP_S / 8))
            for start_s, end_s in activity.spans
            if start_s >= key_up.LEAD_S
        ]
        fresh = [b for a, b in pairwise([(0.0, 0.0), *spans]) if b[0] >= a[1]][: key_up.MOST_BURSTS]
        again = Downconverter(stream.rate, carrier_hz, 0.7 * spacing_hz)
        parts = _some_bursts(again.run(stream.read()), channel.rate, fresh)
        hz = scene.carrier_hz - channel.center_hz
        return [key_up.key_up_of(each, channel.rate, hz, rules) for each in parts if len(each) > 8]

    return Measurement(rules, checks, analysis, scene, activity, looks_like, key_ups)


def _centroid_hz(spectrum: Spectrum, near_hz: float, spacing_hz: float) -> float:
    for _ in range(3):
        near_hz = spectrum.centroid_hz(near_hz - 0.6 * spacing_hz, near_hz + 0.6 * spacing_hz)
    return near_hz


def _spectral_checks(scene: Scene, analysis: Analysis, full_scale_dbm: float | None) -> list[Check]:
    judges = (emissions.obw, emissions.leakage, emissions.band_edge, emissions.spurious)
    checks = [
        _frequency_error(scene, is_rough=analysis.carrier_hz is None),
        None if full_scale_dbm is None else emissions.power(scene, full_scale_dbm),
        *(recorder.judged(judge, scene) for judge in judges),
    ]
    return list(filter(None, checks))


def _each_spectrum(
    stream: Stream, spacing_hz: float, spans: list[Span]
) -> Iterator[tuple[int, Spectrum]]:
    """Of each burst that is long enough to have one, if there are several."""
    size = fft_size(stream.rate, spacing_hz / _BINS_A_CHANNEL)
    parts = pieces(stream.read(), stream.rate, spans if len(spans) > 1 else ())
    for index, group in groupby(parts, key=lambda piece: piece[0]):
        averager = Averager(stream.rate, size)
        for _, samples in group:
            averager.add(samples)
        if (spectrum := averager.result()) and spectrum.seconds * spacing_hz > _LEAST_CYCLES:
            yield index, spectrum


def measure_audio(system: System, stream: Stream, rules: Rules) -> Measurement:
    """Discriminator audio shows the symbols, and nothing of the radio signal."""
    note = "discriminator audio cannot show this; record I/Q"
    units = {"frequency_error": "Hz", "obw": "Hz", "leakage": "dB", "spurious": "dB"}
    units |= {"on_time": "s", "off_time": "s"}
    checks = [Check(name, None, None, unit, None, note) for name, unit in units.items()]
    channel = Downconverter(stream.rate, 0, 0.7 * rules.channel.spacing_hz)
    # With no power to go by, every half second is tried, and those with an open eye count.
    spans = list(pairwise(np.arange(0, 60, 0.5).tolist()))
    parts = [part.real for part in _some_bursts(channel.run(stream.read()), channel.rate, spans)]
    analysis = analyser_for(system, rules.modulation)(
        parts, _true_rate(channel.rate, stream), rules
    )
    return Measurement(rules, checks + analysis.checks, analysis)


def _true_rate(rate: float, stream: Stream) -> float:
    """The tuner and the sampler share one oscillator."""
    return rate * (1 + stream.ppm * 1e-6)


def _trimmed(span: Span, by_s: float) -> Span:
    return span[0] + by_s, span[1] - by_s


def _floor(spectrum: Spectrum, stream: Stream, carrier_hz: float, spacing_hz: float) -> float:
    """The noise in a bin, going by the spectrum away from the channel."""
    band = spectrum.band(*stream.usable_hz)
    power, distance_hz = spectrum.power[band], np.abs(spectrum.hz[band] - carrier_hz)
    away = power[distance_hz >= min(0.6 * spacing_hz, np.percentile(distance_hz, 90))]
    # The median of single bins would read low when few segments were averaged.
    group = min(32, len(away))
    return float(np.median(away[: len(away) // group * group].reshape(-1, group).mean(axis=1)))


def _spectra(
    stream: Stream, spacing_hz: float, inside: list[Span], activity: Activity
) -> tuple[Spectrum | None, Spectrum | None]:
    """Within the bursts, and between them."""
    edges = [
        -_GUARD_S,
        *(edge for span in activity.spans for edge in span),
        activity.duration_s + _GUARD_S,
    ]
    gaps = (_trimmed(gap, _GUARD_S) for gap in zip(edges[::2], edges[1::2], strict=True))
    # Ten seconds of noise are plenty.
    quiet, total_s = [], 0.0
    for start_s, end_s in gaps:
        if end_s - start_s > _GUARD_S and total_s < 10:
            quiet.append((start_s, min(end_s, start_s + 10)))
            total_s += quiet[-1][1] - start_s
    size = fft_size(stream.rate, spacing_hz / _BINS_A_CHANNEL)
    signal, noise = Averager(stream.rate, size), Averager(stream.rate, size)
    jobs = [(span, signal) for span in inside] + [(span, noise) for span in quiet]
    jobs.sort(key=lambda job: job[0])
    parts = pieces(stream.read(), stream.rate, (span for span, _ in jobs))
    for index, group in groupby(parts, key=lambda piece: piece[0]):
        for _, samples in group:
            jobs[index][1].add(samples)
        jobs[index][1].end_stretch()
    return signal.result(), noise.result()


def _some_bursts(channel: Iterable[Samples], rate: float, spans: list[Span]) -> list[Samples]:
    wanted, left_s = [], _MAX_ANALYSED / rate
    for start_s, end_s in islice(spans, _MAX_ANALYSED_BURSTS):
        if left_s > 0:
            wanted.append((start_s, min(end_s, start_s + left_s)))
            left_s -= end_s - start_s
    groups = groupby(pieces(channel, rate, wanted), key=lambda piece: piece[0])
    return [np.concatenate([samples for _, samples in group]) for _, group in groups]


def _frequency_error(scene: Scene, is_rough: bool) -> Check:
    """`is_rough` says that the carrier is only the spectrum's centroid, which follows the data."""
    rules, nominal_hz = scene.rules, scene.rules.channel.frequency_hz
    limit_hz = rules.tolerance_ppm and rules.tolerance_ppm * 1e-6 * nominal_hz
    check = Check("frequency_error", None, limit_hz, "Hz", None, bound="size")
    if scene.center_hz is None:
        return replace(check, note="the recording has no centre frequency; give --center")
    error_hz = scene.center_hz + scene.carrier_hz - nominal_hz
    low_hz, high_hz = emissions.occupied_edges_hz(scene)
    middle_hz = scene.center_hz + (low_hz + high_hz) / 2 - nominal_hz
    if is_rough and limit_hz and abs(middle_hz) <= limit_hz < abs(error_hz):
        note = "the modulation is lopsided and hides the carrier; measure it unmodulated"
        return replace(check, value=middle_hz, note=note)
    ppm = round(error_hz / nominal_hz * 1e6, 2) + 0.0
    note = f"{ppm:+.2f} ppm, which includes the recorder's own error"
    if limit_hz is None:
        return replace(check, value=error_hz, note=f"{NO_LIMIT}; {note}")
    return replace(check, value=error_hz, passed=math.fabs(error_hz) <= limit_hz, note=note)
