# SPDX-License-Identifier: GPL-3.0-or-later
"""Deviation, symbol rate and the eye of 4FSK, through the standard's own receive filter.

It needs no frames, so it works on test patterns as on calls.
"""

import cmath
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import fft, ndimage

from .._types import Floats, Samples
from ..frames.rates import BASE_SYMBOL_RATE, symbol_rate_of
from ..rules import Rules
from .checks import Check, within
from .emissions import NO_LIMIT
from .modulations import Analysis

# The sources give no tolerance for the deviation. This one is ours.
_DEVIATION_TOLERANCE = 0.1
_EDGE_SYMBOLS = 14
_LEAST_SYMBOLS = 60
_EYE_TRACES, _EYE_POINTS = 400, 49
# Error about the levels, in units of the inner one, beyond which the eye counts as closed.
_CLOSED = 0.42


@dataclass
class _Fit:
    unit: float
    center: float
    symbol_rate: float
    rate_doubt: float
    unit_doubt: float
    eye: Floats


def analyse(bursts: Sequence[Samples], rate: float, rules: Rules) -> Analysis:
    is_audio = not all(map(np.iscomplexobj, bursts))
    # A wider channel may carry our rate, or any multiple of the usual one that fits.
    scales = range(max(rules.channel.spacing_hz // 6250, 1), 0, -1)[:8]
    ours = symbol_rate_of(rules.system, rules.channel.spacing_hz)
    for symbol_rate in sorted(
        {ours, *(BASE_SYMBOL_RATE * scale for scale in scales)}, reverse=True
    ):
        fits = [
            fit
            for burst in bursts
            if len(burst) > (_LEAST_SYMBOLS + 2 * _EDGE_SYMBOLS) * rate / symbol_rate
            and (fit := _fit(_frequency(burst, rate, symbol_rate), rate, symbol_rate))
            and (is_audio or fit.unit > symbol_rate / 80)
        ]
        if fits:
            break
    if not fits:
        note = "no four levels are seen: it is unmodulated, not 4FSK, too noisy or too short"
        units = (("deviation", "Hz"), ("symbol_rate", "symbol/s"))
        return Analysis([Check(name, None, None, unit, None, note) for name, unit in units])

    unit, unit_doubt = _combine([(fit.unit, fit.unit_doubt) for fit in fits])
    found_rate, rate_doubt = _combine([(fit.symbol_rate, fit.rate_doubt) for fit in fits])
    ppm = round((found_rate / symbol_rate - 1) * 1e6, 1) + 0.0
    note = f"{ppm:+.1f} ppm, with the recorder's own clock error"
    clock = Check("symbol_rate", found_rate, None, "symbol/s", None, f"{NO_LIMIT}; {note}")
    if rules.symbol_rate_ppm:
        clock = within(clock, symbol_rate, rules.symbol_rate_ppm * 1e-6, 2 * rate_doubt, note)
    eye = np.concatenate([(fit.eye - fit.center) for fit in fits])[:_EYE_TRACES]
    outer_hz = rules.fsk4_deviation_hz
    if is_audio:
        deviation = Check("deviation", None, None, "Hz", None, "audio has no scale in Hz")
        return Analysis([deviation, clock], picture=eye * (outer_hz or 3) / (3 * unit))
    deviation = Check("deviation", 3 * unit, None, "Hz", None, f"outer symbols; {NO_LIMIT}")
    if outer_hz:
        note = f"outer symbols; nominal {outer_hz:g} Hz, and the tolerance of 10 % is assumed"
        deviation = within(deviation, outer_hz, _DEVIATION_TOLERANCE, 6 * unit_doubt, note)
    center_hz, _ = _combine([(fit.center, fit.unit_doubt) for fit in fits])
    levels_hz = [outer_hz * level / 3 for level in (-3, -1, 1, 3)] if outer_hz else []
    return Analysis([deviation, clock], center_hz, "eye", eye, levels_hz)


def _combine(readings: list[tuple[float, float]]) -> tuple[float, float]:
    values, doubts = np.transpose(readings)
    weights = np.maximum(doubts, 1e-12) ** -2.0
    return float(np.average(values, weights=weights)), float(weights.sum() ** -0.5)


def _frequency(burst: Samples, rate: float, symbol_rate: float) -> Floats:
    """A discriminator, then root raised cosine 0.2 over sinc(fT)."""
    is_audio = not np.iscomplexobj(burst)
    raw = burst.real if is_audio else np.angle(burst[1:] * burst[:-1].conj()) * rate / (2 * np.pi)
    size = fft.next_fast_len(len(raw) + round(_EDGE_SYMBOLS * rate / symbol_rate), real=True)
    hz = fft.rfftfreq(size, 1 / rate)
    f = np.minimum(hz / symbol_rate, 0.6)
    response = np.cos(np.pi / 2 * np.clip((f - 0.4) / 0.2, 0, 1)) / np.sinc(f)
    # The discriminator's step from sample to sample is itself a short average.
    response /= 1 if is_audio else np.sinc(hz / rate)
    mean = raw.mean(dtype=np.float64)
    return fft.irfft(fft.rfft(raw - mean, size) * response, size)[: len(raw)] + mean


def _line(values: Floats, rate: float, near_hz: float) -> tuple[float, complex]:
    """The frequency and complex amplitude of the strongest line within 6 % of `near_hz`."""
    size = fft.next_fast_len(8 * len(values), real=True)
    spectrum = fft.rfft(values - values.mean(), size)
    first = round(0.94 * near_hz / rate * size)
    peak = first + int(np.argmax(np.abs(spectrum[first : round(1.06 * near_hz / rate * size) + 1])))
    return peak * rate / size, complex(2 * spectrum[peak] / len(values))


def _clock(wave: Floats, rate: float, symbol_rate: float) -> tuple[float, float]:
    """Roughly: the samples in a symbol, and the first symbol's centre."""
    tone_hz, tone = _line(wave, rate, symbol_rate / 4)
    if abs(tone) ** 2 / 2 > 0.8 * wave.var():
        # +3 +3 -3 -3 is a plain tone, whose peaks fall between the symbols.
        period = rate / tone_hz / 4
        return period, (0.5 - 4 * cmath.phase(tone) / (2 * np.pi)) % 1 * period
    # Only the band about half the symbol rate carries the clock; the rest adds jitter.
    distance = np.abs(fft.rfftfreq(len(wave), symbol_rate / rate) - 0.5) / 0.1
    edge = fft.irfft(fft.rfft(wave) * np.clip(1 - distance**2, 0, 1), len(wave))
    line_hz, line = _line(edge**2, rate, symbol_rate)
    return rate / line_hz, -cmath.phase(line) / (2 * np.pi) % 1 * rate / line_hz


def _fit(wave: Floats, rate: float, symbol_rate: float) -> _Fit | None:
    """Least squares of the levels and the clock, on the symbols as decided."""
    period, first = _clock(wave, rate, symbol_rate)
    spline = ndimage.spline_filter1d(wave)

    def at(positions: Floats) -> Floats:
        return ndimage.map_coordinates(spline, positions[None], prefilter=False, mode="nearest")

    index = np.arange(_EDGE_SYMBOLS, (len(wave) - first) / period - _EDGE_SYMBOLS)
    middle = first + index.mean() * period
    index -= index.mean()
    low, high = np.percentile(at(middle + index * period), [6, 94])
    unit, center = (high - low) / 6, (high + low) / 2
    for _ in range(6):
        if not unit > 0:
            return None
        positions = middle + index * period
        values = at(positions)
        levels = np.clip(2 * np.floor((values - center) / unit / 2) + 1, -3, 3)
        slopes = (at(positions + 0.05) - at(positions - 0.05)) / 0.1
        model = np.stack([levels, np.ones_like(levels), -slopes, -slopes * index], axis=1)
        solution = np.linalg.lstsq(model, values, rcond=None)[0]
        unit, center = solution[:2]
        middle, period = middle + solution[2], period + solution[3]
    error = float(np.std(values - model @ solution))
    if not (error < _CLOSED * unit and period > 0):
        return None
    doubts = error * np.sqrt(np.abs(np.diag(np.linalg.pinv(model.T @ model))))
    eye = at(positions[:_EYE_TRACES, None] + np.linspace(-1, 1, _EYE_POINTS) * period)
    return _Fit(unit, center, rate / period, doubts[3] * rate / period**2, doubts[0], eye)
