# SPDX-License-Identifier: GPL-3.0-or-later
"""Averaged power spectra of streams."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np
from scipy import fft

from .._types import Floats, Samples

# Sidelobes 100 dB down, since the limits reach 70 dB below the carrier.
_KAISER_BETA = 13.0
_HOPS_A_SEGMENT = 6
_MAX_SIZE = 1 << 21


@dataclass(frozen=True)
class Spectrum:
    """Power in each bin, lowest frequency first. Frequencies count from the stream's centre."""

    power: Floats
    bin_hz: float
    seconds: float = 0.0  # How much went into the average

    @property
    def hz(self) -> Floats:
        return (np.arange(len(self.power)) - len(self.power) // 2) * self.bin_hz

    def band(self, low_hz: float, high_hz: float) -> "slice":
        middle = len(self.power) // 2
        first, last = (round(edge / self.bin_hz) + middle for edge in (low_hz, high_hz))
        return slice(max(first, 0), max(last + 1, 0))

    def within(self, low_hz: float, high_hz: float) -> float:
        return float(self.power[self.band(low_hz, high_hz)].sum())

    def less(self, noise: "Spectrum") -> "Spectrum":
        return replace(self, power=self.power - noise.power)

    def centroid_hz(self, low_hz: float, high_hz: float) -> float:
        band = self.band(low_hz, high_hz)
        power = np.maximum(self.power[band], 0) + 1e-300
        return float(np.dot(self.hz[band], power) / power.sum())

    def occupied_hz(self, low_hz: float, high_hz: float) -> tuple[float, float]:
        """The edges that leave 0.5 % of the band's power on each side."""
        band = self.band(low_hz, high_hz)
        below = np.r_[0, np.cumsum(self.power[band])]
        edges_hz = self.hz[band][0] + (np.arange(len(below)) - 0.5) * self.bin_hz
        # With the noise taken out, the sum may dip. Its first and last crossings count.
        low = np.interp(0.005 * below[-1], np.minimum.accumulate(below[::-1])[::-1], edges_hz)
        high = np.interp(0.995 * below[-1], np.maximum.accumulate(below), edges_hz)
        return float(low), float(high)


def sliding_sums(values: Floats, width: int) -> Floats:
    """The sum of each run of `width` values."""
    sums = np.r_[0, np.cumsum(values)]
    return sums[width:] - sums[:-width]


def fft_size(sample_rate: float, bin_hz: float) -> int:
    return int(np.clip(2 ** np.ceil(np.log2(sample_rate / bin_hz)), 256, _MAX_SIZE))


@lru_cache(maxsize=4)
def _window(length: int) -> Floats:
    window = np.kaiser(length, _KAISER_BETA)
    return (window / np.sqrt(np.sum(window**2))).astype(np.float32)


class Averager:
    """Welch's method over separate stretches. No segment spans the gap between two."""

    def __init__(self, sample_rate: float, size: int, hops: int = _HOPS_A_SEGMENT) -> None:
        self._rate, self._size, self._hop = sample_rate, size, size // hops
        self._sum = np.zeros(size)
        self._weight = 0.0
        self._parts: list[Samples] = []
        self._held = self._length = 0

    def add(self, samples: Samples) -> None:
        self._parts.append(samples)
        self._held += len(samples)
        self._length += len(samples)
        if self._held < self._size:
            return
        held = np.concatenate(self._parts)
        starts = range(0, len(held) - self._size + 1, self._hop)
        segments = np.lib.stride_tricks.sliding_window_view(held, self._size)[:: self._hop]
        self._take(segments, self._hop)
        self._parts = [held[starts[-1] + self._hop :]]
        self._held = len(self._parts[0])

    def end_stretch(self) -> None:
        """A stretch shorter than a segment is one shorter segment."""
        if 16 <= self._length < self._size:
            self._take(np.concatenate(self._parts)[None], self._length)
        self._parts, self._held, self._length = [], 0, 0

    def result(self) -> Spectrum | None:
        self.end_stretch()
        if not self._weight:
            return None
        power = fft.fftshift(self._sum) / (self._weight * self._size)
        return Spectrum(power, self._rate / self._size, self._weight / self._rate)

    def _take(self, segments: Samples, weight: int) -> None:
        spectra = fft.fft(segments * _window(segments.shape[1]), self._size, overwrite_x=True)
        self._sum += weight * (np.abs(spectra) ** 2).sum(axis=0, dtype=np.float64)
        self._weight += weight * len(segments)
