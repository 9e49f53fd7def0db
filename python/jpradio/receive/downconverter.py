# SPDX-License-Identifier: GPL-3.0-or-later
"""One channel of a stream, at a low rate and with no delay."""

from collections.abc import Iterable, Iterator

import numpy as np

from .._types import Samples

# The filter's skirt, as a share of its pass band's half width.
_SKIRT = 0.3
_OUT_SIZE = 2048


class Downconverter:
    """Overlap-save. Output sample n is at time n / rate, and `center_hz` is at its 0 Hz."""

    def __init__(self, sample_rate: float, offset_hz: float, half_width_hz: float) -> None:
        # The output rate is at least four half widths; it may be above the input's.
        self._size = int(_OUT_SIZE * 2 ** np.floor(np.log2(sample_rate / (4 * half_width_hz))))
        bin_hz = sample_rate / self._size
        self.rate = bin_hz * _OUT_SIZE
        # On this grid, the mixer's phase is the same at the start of every block.
        centre = 8 * round(offset_hz / bin_hz / 8)
        self.center_hz = centre * bin_hz
        bins = np.fft.ifftshift(np.arange(_OUT_SIZE) - _OUT_SIZE // 2)
        edge = np.clip((np.abs(bins) * bin_hz / half_width_hz - 1) / _SKIRT, 0, 1)
        recorded = np.abs(centre + bins) < self._size / 2
        self._gains = (np.cos(np.pi / 2 * edge) ** 2 * recorded * _OUT_SIZE / self._size).astype(
            "f4"
        )
        self._bins = (centre + bins) % self._size
        self.noise_bandwidth_hz = (
            float(np.sum(self._gains**2)) * (self._size / _OUT_SIZE) ** 2 * bin_hz
        )
        self._parts: list[Samples] = [np.zeros(self._size // 8, np.complex64)]

    def skip(self, count: int) -> int:
        """In place of that many zeros, before the first push(). Returns the outputs left out."""
        blocks, rest = divmod(count, self._size * 3 // 4)
        self._parts.append(np.zeros(rest, np.complex64))
        return blocks * _OUT_SIZE * 3 // 4

    def push(self, samples: Samples) -> Samples:
        self._parts.append(samples)
        if sum(map(len, self._parts)) < self._size:
            return samples[:0]
        from scipy import fft  # Only now: it takes a tenth of a short decode to load

        held, hop = np.concatenate(self._parts), self._size * 3 // 4
        segments = np.lib.stride_tricks.sliding_window_view(held, self._size)[::hop]
        self._parts = [held[len(segments) * hop :]]
        narrow = fft.ifft(fft.fft(segments)[:, self._bins] * self._gains)
        return narrow[:, _OUT_SIZE // 8 : -_OUT_SIZE // 8].ravel()

    def flush(self) -> Samples:
        """The rest, after the last push()."""
        count = (sum(map(len, self._parts)) - self._size // 8) * _OUT_SIZE // self._size
        return self.push(np.zeros(self._size, np.complex64))[:count]

    def run(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        yield from filter(len, map(self.push, chunks))
        yield self.flush()
