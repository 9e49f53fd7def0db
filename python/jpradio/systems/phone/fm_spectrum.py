# SPDX-License-Identifier: GPL-3.0-or-later
"""A stream as overlapped spectra, from which any FM signal can be cut and demodulated."""

import math
from collections.abc import Iterator
from functools import cache, cached_property
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from ... import _native
from ..._types import Samples
from .fm_audio import Reals

RATE = 16000  # Of a channel that is cut out
PARTS = 4  # A piece of 80 ms has this many of 20 ms
_WINDOW, _MARGIN = 1600, 160
PIECE = _WINDOW - 2 * _MARGIN
# Half amplitude. A weak or crowded signal does best in a narrow filter, a strong one in a wide.
_CUTOFFS_HZ = (2800, 3700, 5000)
_SKIRT_HZ = 800
_GROUP = 25  # Bins that the search takes together: 250 Hz
_CHANNEL_GROUPS = 11  # On each side: as far as the narrowest filter reaches
_ABOVE_FLOOR = 1.8
_RANGE = 1e-10
_NEAR_DC = np.arange(-_WINDOW // 2, _WINDOW // 2)
_OFFSETS = np.fft.ifftshift(_NEAR_DC)


@cache
def _filters() -> Reals:
    hz = abs(np.fft.fftfreq(_WINDOW, 1 / RATE))
    edges = np.clip((np.array(_CUTOFFS_HZ)[:, None] - hz) / _SKIRT_HZ + 0.5, 0, 1)
    return (np.sin(np.pi / 2 * edges) ** 2).astype(np.float32)


def _roughness_and_power(samples: Samples) -> tuple[Reals, Reals]:
    """Of each part. Roughness is 1 for a steady envelope, even if it fades, and 2 for noise."""
    power = (abs(samples).astype(float) ** 2).reshape(len(samples), PARTS, 4, -1)
    count = power.shape[-1]
    mean, square = power.sum(-1) / count, np.einsum("...i,...i", power, power) / count
    return ((square + 2e-60) / (mean**2 + 1e-60)).sum(-1) / 4, mean.sum(-1) / 4


class Cut(NamedTuple):
    """One piece of one signal."""

    hz: Reals  # The discriminator's output, from the centre of the stream
    roughness: Reals
    power: Reals  # Of each part
    is_dc: bool  # Nothing but a line at 0 Hz: a recorder's offset, or a pause in a call there
    number: int  # Of the piece, in the stream
    samples: Samples


class Levels:
    """The power of a spectrum without its DC offset, in groups of bins from the lowest up."""

    def __init__(self, groups: Reals, bins: int, bin_hz: float) -> None:
        self.groups, self._zero, self._bin_hz = groups, bins // 2, bin_hz
        self.floor = float(np.partition(groups, len(groups) // 4)[len(groups) // 4])
        self.floor_db = _db(self.floor * _GROUP * (2 * _CHANNEL_GROUPS + 1))  # In a channel
        self._wrapped = np.concatenate(
            [groups[-_CHANNEL_GROUPS:], groups, groups[:_CHANNEL_GROUPS]]
        )

    def db_at(self, hz: float) -> float:
        """In the channel around a frequency."""
        first = int(hz / self._bin_hz + self._zero) // _GROUP % len(self.groups)
        return _db(_GROUP * sum(self._wrapped[first : first + 2 * _CHANNEL_GROUPS + 1].tolist()))


def _db(power: float) -> float:
    return 10 * math.log10(power + 1e-60)


class Spectrum:
    def __init__(
        self, bins: Samples, bin_hz: float, mean: complex, taper: Samples, number: int
    ) -> None:
        self.number = number
        self._bins, self._bin_hz, self._mean, self._taper = bins, bin_hz, mean, taper

    @cached_property
    def levels(self) -> Levels:
        squares = np.square(self._bins.view(np.float32))
        power = squares[::2] + squares[1::2]
        power[_NEAR_DC] = abs(self._bins[_NEAR_DC] - self._mean * self._taper) ** 2
        power = np.fft.fftshift(power)
        groups = power[: len(power) // _GROUP * _GROUP].reshape(-1, _GROUP)
        return Levels(np.einsum("ij->i", groups).astype(float) / _GROUP, len(power), self._bin_hz)

    @cached_property
    def peaks(self) -> list[float]:
        """Where signals may be, strongest first. A skirt or a sideband is no peak."""
        groups, window = self.levels.groups, np.hanning(27)
        smooth = ndimage.convolve1d(groups, window / window.sum(), mode="wrap")
        least = max(_ABOVE_FLOOR * self.levels.floor, _RANGE * smooth.max())
        is_peak = smooth == ndimage.maximum_filter1d(smooth, 27, mode="wrap")
        peaks = np.flatnonzero(is_peak & (smooth > least))
        peaks = peaks[np.argsort(-smooth[peaks])]
        return list((peaks * _GROUP + _GROUP // 2 - len(self._bins) // 2) * self._bin_hz)

    def cut(self, center_hz: float) -> Cut:
        center = round(center_hz / self._bin_hz)
        bins = self._bins.take(center + _OFFSETS, mode="wrap")
        # With one sample before the piece, for the discriminator.
        choices = _native.fft_rows(bins * _filters(), inverse=True)[:, _MARGIN - 1 : -_MARGIN]
        is_dc = False
        if abs(center_hz) < _CUTOFFS_HZ[-1] + _SKIRT_HZ:
            line = np.exp(-2j * np.pi * center / _WINDOW * np.arange(PIECE + 1))
            centred = choices * line.conj()
            is_dc = _is_line(centred[1])
            if not is_dc:
                choices = np.vstack([choices, (centred - _circle_centres(centred)) * line])
        roughness, power = _roughness_and_power(choices[:, 1:])
        # An offset fitted to the edge of a burst would put a steady carrier into the silence.
        is_made_up = (power > 2 * power[np.arange(len(power)) % len(_CUTOFFS_HZ)]).any(1)
        best = int(np.argmin(roughness.sum(1) + _PENALTY[: len(choices)] + 1e3 * is_made_up))
        samples = choices[best].astype(complex)
        turns = np.angle(samples[1:] * samples[:-1].conj()) / (2 * np.pi)
        hz = (turns * _WINDOW + center) * self._bin_hz
        return Cut(hz, roughness[best], power[best], is_dc, self.number, choices[best, 1:])


# Taking out an offset that is not there does harm, so it has to help clearly.
_PENALTY = np.repeat([0, 0.04], len(_CUTOFFS_HZ))


def _is_line(samples: Samples) -> bool:
    """Whether it stands still, with no more noise in its phase than in its size."""
    mean = samples.mean()
    turned, size = samples * mean.conj(), abs(mean) ** 2
    return bool(turned.imag.var() <= min(2 * turned.real.var() + 1e-4 * size**2, size**2 / 2))


def _circle_centres(rows: Samples) -> Samples:
    """FM runs round a circle, and a DC offset is the centre of that: fitted by least squares."""
    mean = rows.mean(1, keepdims=True)
    rest = rows - mean
    power = abs(rest) ** 2
    spread, skew, pull = (each.mean(1, keepdims=True) for each in (power, rest**2, rest * power))
    return mean + (spread * pull - skew * pull.conj()) / (spread**2 - abs(skew) ** 2 + 1e-100)


class Spectra:
    """One FFT for every 80 ms, whatever the number of signals."""

    def __init__(self, sample_rate: float) -> None:
        part = round(sample_rate * PIECE / RATE / PARTS)
        self._hop, size = PARTS * part, (PARTS + 1) * part
        self.piece_s, self._bin_hz = self._hop / sample_rate, sample_rate / size
        # It falls within the margins, and keeps strong signals from leaking across the band.
        inside = np.minimum(np.arange(size), size - np.arange(size)) / (0.06 * size)
        self._window = (np.sin(np.pi / 2 * np.minimum(inside, 1)) ** 2 / size).astype(np.float32)
        self._taper = _native.fft_rows(self._window).take(_NEAR_DC, mode="wrap")
        self._samples = np.zeros(size, np.complex64)
        self._filled = self._margin = part // 2
        self._count = 0

    def skip(self, samples: int) -> int:
        """In place of that many zeros, before the first push(). Returns the pieces left out."""
        self._count = max(samples + self._margin + self._hop - len(self._samples), 0) // self._hop
        self._filled = samples + self._margin - self._count * self._hop
        return self._count

    def push(self, samples: Samples) -> Iterator[Spectrum]:
        size = len(self._samples)
        while len(samples):
            new, samples = samples[: size - self._filled], samples[size - self._filled :]
            self._samples[self._filled : self._filled + len(new)] = new
            self._filled += len(new)
            if self._filled == size:
                yield self._transform()
                self._filled = size - self._hop
                self._samples[: self._filled] = self._samples[self._hop :]

    def finish(self) -> Iterator[Spectrum]:
        pieces = -((self._margin - self._filled) // self._hop)
        missing = len(self._samples) + (pieces - 1) * self._hop - self._filled
        return self.push(np.zeros(missing if pieces else 0, np.complex64))

    def _transform(self) -> Spectrum:
        values = self._samples.view(np.float32)
        if not -1e10 < values.min() <= values.max() < 1e10:
            values[~(abs(values) < 1e10)] = 0
        bins = _native.fft_rows(self._samples * self._window)
        mean = bins[0] / self._taper[_WINDOW // 2]
        self._count += 1
        return Spectrum(bins, self._bin_hz, mean, self._taper, self._count - 1)
