# SPDX-License-Identifier: GPL-3.0-or-later
"""What real transmitters, receivers and sound cards add. The models are ours, not measured."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import signal

from .._types import Floats, Samples
from ..frames import fsk4
from ..transmit.bursts import fsk_modulator, whole_burst

# A scanner's filter for a 6.25 kHz channel, to each side.
_IF_HALF_WIDTH_HZ = 3500
_OUTER_DEVIATION_HZ = 945
# The RICH and the SACCH of a voice frame with user code 0.
_VOICE_HEADER = 0x46, 0x2040000


@dataclass(frozen=True)
class KeyUp:
    """A synthesiser that is still settling when the transmission starts."""

    error_hz: float
    time_constant_s: float
    ringing_hz: float = 0.0

    def shape(self, times_s: Floats) -> Floats:
        """The share of the error that is left."""
        return np.exp(-times_s / self.time_constant_s) * np.cos(
            2 * np.pi * self.ringing_hz * times_s
        )


@dataclass(frozen=True)
class Hum:
    deviation_hz: float
    mains_hz: float = 50.0


@dataclass(frozen=True)
class Spur:
    level_db: float  # Above the wanted signal
    offset_hz: float | None = None  # Or anywhere in the channel


@dataclass(frozen=True)
class Impulses:
    per_s: float
    level_db: float  # Of their peaks, above the wanted signal
    width_s: float = 0.0  # Never less than one sample

    def noise(self, count: int, sample_rate: float, rng: np.random.Generator) -> Samples:
        """At random times and phases."""
        width = max(round(self.width_s * sample_rate), 1)
        starts = rng.integers(count, size=rng.poisson(self.per_s * count / sample_rate))
        peaks = 10 ** (self.level_db / 20) * np.exp(2j * np.pi * rng.random(len(starts)))
        samples = np.zeros(count + width, np.complex64)
        samples[starts[:, None] + np.arange(width)] = peaks[:, None]
        return samples[:count]


@dataclass(frozen=True)
class AudioPath:
    """From a scanner's discriminator to a sound card."""

    high_pass_hz: tuple[float, ...] = ()  # One corner for each coupling capacitor
    de_emphasis_s: float = 0.0
    clip: float | None = None  # Full scale, as a share of the outer symbols' level

    def audio(self, samples: Samples, sample_rate: float) -> Floats:
        """With the outer symbols at 1."""
        taps = signal.firwin(int(sample_rate / 800) * 2 + 1, _IF_HALF_WIDTH_HZ, fs=sample_rate)
        audio = _discriminate(signal.oaconvolve(samples, taps, "same")) * sample_rate
        audio /= 2 * np.pi * _OUTER_DEVIATION_HZ
        for corner_hz in self.high_pass_hz:
            audio = _high_pass(audio, corner_hz, sample_rate)
        if self.de_emphasis_s:
            audio -= _high_pass(audio, 1 / (2 * np.pi * self.de_emphasis_s), sample_rate)
        return np.clip(audio, -self.clip, self.clip) if self.clip else audio


def _discriminate(samples: Samples) -> Floats:
    """In radians a sample."""
    return np.angle(samples * np.r_[samples[:1], samples[:-1]].conj()).astype(float)


def _high_pass(values: Floats, corner_hz: float, sample_rate: float) -> Floats:
    return signal.lfilter(*signal.butter(1, corner_hz, "high", fs=sample_rate), values)


def key_up_sample(samples: Samples) -> int:
    """The first of a transmission of power 1 at which its ramp is over."""
    return int(np.argmax(np.abs(samples) > 0.99))


def drifted(samples: Samples, drift_hz: Floats, sample_rate: float) -> Samples:
    phase = 2 * np.pi / sample_rate * np.cumsum(drift_hz)
    return (samples * np.exp(1j * phase)).astype(np.complex64)


def baseline_wander_hz(samples: Samples, corner_hz: float, sample_rate: float) -> Floats:
    """What a high-pass in the modulator of an FM or FSK signal adds to its frequency."""
    hz = _discriminate(samples) * (sample_rate / (2 * np.pi))
    return _high_pass(hz, corner_hz, sample_rate) - hz


def call_under_way(
    duration_s: float, sample_rate: float, deviation: float, rng: np.random.Generator
) -> Samples:
    """At least that long of a 4FSK call's voice frames, with neither its start nor its end."""
    shape = (math.ceil(duration_s / fsk4.FRAME_S), 2, fsk4.FIELD_BITS)
    frames = (fsk4.build_frame(*_VOICE_HEADER, *each) for each in rng.integers(0, 2, shape, "u1"))
    return whole_burst(fsk_modulator("4fsk", sample_rate, fsk4.SYMBOL_RATE, deviation), frames)
