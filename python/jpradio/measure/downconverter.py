# SPDX-License-Identifier: GPL-3.0-or-later
"""One channel of a stream, at a low rate and with no delay."""

from collections.abc import Iterable, Iterator

import numpy as np
from scipy import fft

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
        bins = np.rint(fft.fftfreq(_OUT_SIZE) * _OUT_SIZE).astype(int)
        edge = np.clip((np.abs(bins) * bin_hz / half_width_hz - 1) / _SKIRT, 0, 1)
        recorded = np.abs(centre + bins) < self._size / 2
        self._gains = (np.cos(np.pi / 2 * edge) ** 2 * recorded * _OUT_SIZE / self._size).astype(
            "f4"
        )
        self._bins = (centre + bins) % self._size
        self.noise_bandwidth_hz = (
            float(np.sum(self._gains**2)) * (self._size / _OUT_SIZE) ** 2 * bin_hz
        )

    def run(self, chunks: Iterable[Samples]) -> Iterator[Samples]:
        margin, out_margin = self._size // 8, _OUT_SIZE // 8
        hop = self._size - 2 * margin
        parts, held = [np.zeros(margin, np.complex64)], margin

        def blocks(samples: Samples) -> Samples:
            segments = np.lib.stride_tricks.sliding_window_view(samples, self._size)[::hop]
            narrow = fft.ifft(fft.fft(segments)[:, self._bins] * self._gains)
            return narrow[:, out_margin:-out_margin].ravel()

        for chunk in chunks:
            parts.append(chunk)
            held += len(chunk)
            if held >= self._size:
                samples = np.concatenate(parts)
                yield blocks(samples)
                parts = [samples[(held - 2 * margin) // hop * hop :]]
                held = len(parts[0])
        rest = blocks(np.concatenate([*parts, np.zeros(self._size, np.complex64)]))
        yield rest[: (held - margin) * _OUT_SIZE // self._size]
