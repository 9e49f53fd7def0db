# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells FM from plain carriers, of which there may be several, with drift, hum and noise."""

import numpy as np
from scipy import fft

from ..._types import Samples
from .fm_spectrum import PIECE, RATE, Cut

# From past the correlation of the noise up to 4 ms, within which drift and hum turn no phase.
_LAGS = np.arange(4, 64)
_WEIGHTS = (64 - _LAGS) / (64 - _LAGS).sum()
_LEAST_COHERENCE = 0.45
_HZ = abs(np.fft.fftfreq(PIECE, 1 / RATE))
_CARRIER_HZ = 100
_SPEECH = ((_HZ >= 300) & (_HZ <= 3000))[: PIECE // 2 + 1]
_LEAST_PHASE_RAD = 0.11
_MOMENTS, _CLICKS = 32, 4
_WINDOW = np.hanning(PIECE)


def is_modulated(cut: Cut) -> bool:
    samples = cut.samples / np.sqrt(cut.power.mean() + 1e-60)
    return _is_spread(samples, float(cut.roughness.mean())) or _has_sidebands(samples)


def _is_spread(samples: Samples, roughness: float) -> bool:
    """Whether a steady envelope has more power than its lines: wide deviation, however weak.

    For any sum of carriers in noise, 2 - roughness and the square of the autocorrelation are both
    the sum of the squares of their powers. Modulation lowers only the second.
    """
    spectrum = fft.fft(samples, PIECE + 256)
    correlation = fft.ifft(spectrum * spectrum.conj())[_LAGS] / (PIECE - _LAGS)
    return bool(abs(correlation) ** 2 @ _WEIGHTS < _LEAST_COHERENCE * (2 - roughness) - 0.03)


def _has_sidebands(samples: Samples) -> bool:
    """Quiet speech moves only the carrier's phase. Noise and other lines move its size as much."""
    spectrum = fft.fft(samples * _WINDOW)
    is_near = np.roll(_HZ < _CARRIER_HZ, int(np.argmax(abs(spectrum))))
    carrier = fft.ifft(spectrum * is_near)
    turned = samples * _WINDOW * np.exp(-1j * np.angle(carrier))
    size, phase = fft.irfft(fft.rfft([turned.real, turned.imag]) * _SPEECH) ** 2
    excess = phase - 2 * size - _LEAST_PHASE_RAD**2 * abs(carrier) ** 2
    # Without its largest moments, which an impulse or a jump of phase would be.
    return bool(np.sort(excess.reshape(_MOMENTS, -1).sum(1))[:-_CLICKS].sum() > 0)
