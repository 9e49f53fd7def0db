# SPDX-License-Identifier: GPL-3.0-or-later
"""What the air does to a signal."""

import numpy as np

from .._types import Samples

NOISE_DBM_A_HZ = -166.0  # With a noise figure of 8 dB
_FADING_PATHS = 32


def noise(count: int, power: float, rng: np.random.Generator) -> Samples:
    parts = rng.standard_normal(2 * count, dtype=np.float32)
    parts *= np.float32(np.sqrt(power / 2))
    return parts.view(np.complex64)


def noise_power(ebn0_db: float, sample_rate: float, bit_rate: float) -> float:
    """The noise per sample that gives a signal of power 1 this Eb/N0 per channel bit."""
    return sample_rate / bit_rate / 10 ** (ebn0_db / 10)


def paths(samples: Samples, sample_rate: float, echo: tuple[float, float] | None) -> list[Samples]:
    """The direct signal and any echo, which share its power."""
    if not echo:
        return [samples]
    delay_s, ratio = echo[0], 10 ** (echo[1] / 20)
    length = len(samples) + int(delay_s * sample_rate)
    size = 1 << length.bit_length()
    lag = np.exp(-2j * np.pi * delay_s * np.fft.fftfreq(size, 1 / sample_rate))
    late = ratio * np.fft.ifft(np.fft.fft(samples, size) * lag)[:length]
    return [(each / np.hypot(1, ratio)).astype(np.complex64) for each in (samples, late)]


def rayleigh_gain(
    count: int, doppler_hz: float, sample_rate: float, rng: np.random.Generator
) -> Samples:
    """Flat fading of mean power 1 with the Jakes spectrum, as a sum of random paths."""
    step = max(1, int(sample_rate / (100 * doppler_hz)))
    knots = np.arange(0, count + step, step)
    shifts_hz = doppler_hz * np.cos(rng.uniform(0, 2 * np.pi, _FADING_PATHS))
    paths = noise(_FADING_PATHS, 1 / _FADING_PATHS, rng)
    gain = (paths * np.exp(2j * np.pi * np.outer(knots / sample_rate, shifts_hz))).sum(axis=1)
    return np.interp(np.arange(count), knots, gain).astype(np.complex64)
