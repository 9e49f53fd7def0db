# SPDX-License-Identifier: GPL-3.0-or-later
"""One FM transmission: emphasis, deviation limiter, splatter filter, and a tone or code."""

import math
from functools import cache
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage, signal

from ..._types import Samples
from .fm_audio import AUDIO_RATE, Fir, History, Iir, Reals, emphasis
from .fm_search import LEAST_RATE
from .squelch_codes import DCS_BIT_RATE, DCS_BITS, Tone, dcs_levels

# Together they stay within 2.5 kHz.
_SPEECH_HZ, _TONE_HZ = 2100, 350
_UP = 6
_RATE = _UP * AUDIO_RATE
_RAMP_S = 0.004
_FLUSH_S, _TURN_OFF_S = 0.015, 0.18
_ATTACK, _HOLD = 4 * _RATE // 1000, 40 * _RATE // 1000
_TAPS = 97


@cache
def speech_band(rate: float) -> Reals:
    """300-3000 Hz, and steep enough below to keep speech and the highest CTCSS tone apart."""
    high = signal.ellip(8, 0.2, 50, 300, "highpass", fs=rate, output="sos")
    return np.vstack([high, signal.ellip(6, 0.2, 50, 3000, fs=rate, output="sos")])


class _Limiter:
    """Turns the gain down ahead of a peak. Unlike a clipper, it makes next to no harmonics."""

    def __init__(self) -> None:
        # Above 2125 Hz the second sidebands lie outside 8.5 kHz, so high notes get less deviation.
        hz, weights = [0, 800, 2000, _RATE / 2], [1, 1, 1.6, 1.6]
        self._weigh = Fir(signal.firwin2(_TAPS, hz, weights, fs=_RATE))
        self._align, self._delay = History(_TAPS // 2), History(_ATTACK)
        self._peaks = History(_HOLD)
        window = np.hanning(_ATTACK + 1)
        self._smooth = Fir(window / window.sum(), 1.0)

    def __call__(self, hz: Reals) -> Reals:
        count = len(hz)
        aligned = self._align(hz)[:count]
        sizes = self._peaks(np.maximum(abs(aligned), abs(self._weigh(hz))))
        peaks = ndimage.maximum_filter1d(sizes, _HOLD + 1)[_HOLD // 2 :][:count]
        return self._delay(aligned)[:count] * self._smooth(
            _SPEECH_HZ / np.maximum(peaks, _SPEECH_HZ)
        )


class FmModulator:
    """Audio at 8 kS/s in, in chunks of any size; samples of power 1 out."""

    def __init__(self, sample_rate: float, tone: Tone | None = None) -> None:
        if not LEAST_RATE <= sample_rate < math.inf:
            raise ValueError(f"FM needs a sample rate of at least {LEAST_RATE / 1e3:g} kS/s")
        self._rate, self._tone = sample_rate, tone or Tone()
        self._band = Iir(speech_band(AUDIO_RATE))
        low_pass = signal.firwin(_TAPS, 4000, window=("kaiser", 6), fs=_RATE)
        self._emphasise = Fir(np.convolve(_UP * low_pass, emphasis(_RATE)))
        self._limit, self._splatter = _Limiter(), Fir(low_pass)
        self._round_off = Iir(signal.bessel(6, 140, norm="mag", fs=_RATE, output="sos"))
        self._phase = 0.0
        self._steps = self._made = 0
        # After the last audio: the filters' delay, then the turn-off code.
        self.tail_s = _FLUSH_S + _TURN_OFF_S * bool(self._tone.dcs)

    def burst_samples(self, audio_samples: int) -> int:
        return self._samples_by(_UP * (audio_samples + round(self.tail_s * AUDIO_RATE)))

    def write(self, audio: Reals) -> Samples:
        return self._modulate(audio, False)

    def close(self) -> Samples:
        samples = self._modulate(np.zeros(round(self.tail_s * AUDIO_RATE)), True)
        return samples * self._ramp(np.arange(len(samples))[::-1])

    def _samples_by(self, steps: int) -> int:
        return math.ceil(steps * self._rate / _RATE)

    def _ramp(self, index: NDArray[np.integer[Any]]) -> Reals:
        edge = np.minimum((index + 1) / (_RAMP_S * self._rate), 1)
        return (np.sin(np.pi / 2 * edge) ** 2).astype(np.float32)

    def _below_speech(self, time_s: Reals, is_tail: bool) -> Reals:
        if not self._tone.dcs:
            return np.sin(2 * np.pi * (self._tone.ctcss_hz or 0) * time_s)
        bits = time_s * DCS_BIT_RATE
        if is_tail:
            return self._round_off(1.4 * np.sin(2 * np.pi * bits))
        return self._round_off(np.array(dcs_levels(self._tone.dcs))[bits.astype(int) % DCS_BITS])

    def _modulate(self, audio: Reals, is_tail: bool) -> Samples:
        if not len(audio):
            return np.zeros(0, np.complex64)
        spread = np.zeros(_UP * len(audio))
        spread[::_UP] = self._band(np.clip(np.nan_to_num(audio), -1e3, 1e3).astype(float))
        steps = self._steps + np.arange(len(spread) + 1)
        hz = self._splatter(self._limit(self._emphasise(spread)))
        hz += _TONE_HZ * self._below_speech(steps[:-1] / _RATE, is_tail)
        phase = self._phase + np.r_[0, np.cumsum(hz)] * (2 * np.pi / _RATE)
        self._steps, self._phase = int(steps[-1]), phase[-1] % (2 * np.pi)

        first, self._made = self._made, self._samples_by(self._steps)
        index = np.arange(first, self._made)
        angle = np.interp(index * (_RATE / self._rate), steps, phase).astype(np.float32)
        samples = np.empty(len(angle), np.complex64)
        samples.real, samples.imag = np.cos(angle), np.sin(angle)
        return samples * self._ramp(index) if first < _RAMP_S * self._rate else samples
