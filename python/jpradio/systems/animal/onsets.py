# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the moments at which a spectral line appears."""

import itertools
import math
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ... import _native
from ..._types import Samples

# A Hann window this long is within 0.5 dB of the matched filter for a 20 ms pulse.
_WINDOW_S = 0.032
_HOPS = 4
_GROUP = 64  # Bins that share an estimate of the noise
_FLOOR_GROUPS = 12
_ABOVE_NOISE, _ABOVE_QUIETEST = 15.0, 14.5
_ABOVE_PAST = 5.0
# The past is these frames back: they share no sample with the present.
_PAST = range(_HOPS + 1, _HOPS + 7)
_PEAK_BINS = 8
# Below this, a line is taken to be a product of the strongest one.
_RANGE = 1e-8
_BATCH = 16


def fast_size(least: int) -> int:
    """As scipy.fft.next_fast_len, which takes longer to load than an idle band takes to search."""
    return next(size for size in itertools.count(least) if not pow(2 * 3 * 5 * 7 * 11, 32, size))


class Onset(NamedTuple):
    sample: int
    hz: float
    floor: float  # The noise in 1 Hz of the band around it


class OnsetFinder:
    """It searches from `low_hz` to `high_hz`, in batches that do not depend on the chunks."""

    def __init__(self, rate: float, low_hz: float, high_hz: float) -> None:
        self._hop = fast_size(round(rate * _WINDOW_S / _HOPS))
        size = _HOPS * self._hop
        window = np.hanning(size + 1)[:-1]
        self._window = (window / math.sqrt(np.sum(window**2) * rate)).astype(np.float32)
        self._bin_hz = rate / size
        bins = np.arange(math.ceil(low_hz / self._bin_hz), math.floor(high_hz / self._bin_hz))
        self._bins = bins
        groups = max(len(bins) // _GROUP, 1)
        firsts = np.linspace(0, max(len(bins) - _GROUP, 0), groups).astype(int)
        self._groups = firsts[:, None] + np.arange(min(_GROUP, len(bins)))
        self._group_of = np.arange(len(bins)) * groups // len(bins)
        self._history = np.zeros((_PAST.stop, len(bins)), np.float32)
        self._held = np.zeros(size // 2, np.complex64)
        self._frames, self._quietest = 0, 0.0

    @property
    def searched(self) -> int:
        """No onset to come is before this sample."""
        return (self._frames - 1) * self._hop

    def skip(self, count: int) -> None:
        """In place of that many zeros, before the first push()."""
        batches, rest = divmod(count, _BATCH * self._hop)
        self._frames = batches * _BATCH
        self._held = np.zeros(len(self._held) + rest, np.complex64)

    def push(self, samples: Samples) -> list[Onset]:
        """In order of time, and then the strongest first."""
        self._held = np.concatenate([self._held, samples])
        found, needed = [], (_BATCH + _HOPS - 1) * self._hop
        while len(self._held) >= needed:
            found += self._search(self._held[:needed])
            self._held = self._held[_BATCH * self._hop :]
            self._frames += _BATCH
        return found

    def _search(self, samples: Samples) -> list[Onset]:
        frames = sliding_window_view(samples, len(self._window))[:: self._hop] * self._window
        parts = _native.fft_rows(frames).view(np.float32)
        parts *= parts
        fresh = (parts[:, ::2] + parts[:, 1::2]).take(self._bins, 1, mode="wrap")
        power = np.concatenate([self._history, fresh])
        self._history = power[-_PAST.stop :]
        # The newest frame waits: it only shows whether the one before has stopped growing.
        first = _PAST.stop - 1
        now = power[first:-1]
        # Nine batches in ten of an idle band end here.
        quietest, self._quietest = self._quietest, float(now.mean(0)[self._groups].mean(1).min())
        if now.max() < _ABOVE_QUIETEST * min(quietest, self._quietest):
            return []
        middle = self._groups.shape[1] // 2
        noise = np.partition(now[:, self._groups], middle)[..., middle] / math.log(2)
        # The greatest of three, so that the edge of a wide signal is no line.
        padded = np.pad(noise, ((0, 0), (1, 1)), "edge")
        local = np.maximum(np.maximum(padded[:, :-2], padded[:, 2:]), noise)
        least = np.maximum(_ABOVE_NOISE * local, _RANGE * now.max(axis=1, keepdims=True))
        rows, bins = np.nonzero(now > least[:, self._group_of])
        level = now[rows, bins]
        past = power[(first + rows)[:, None] - np.array(_PAST), bins[:, None]].mean(axis=1)
        around = np.clip(bins[:, None] + np.arange(-_PEAK_BINS, _PEAK_BINS + 1), 0, len(now.T) - 1)
        is_onset = (level > _ABOVE_PAST * past) & (level > 0.7 * power[first + rows + 1, bins])
        # It must be the peak of what is new, so that a steady line beside it does not hide it.
        rows, bins, level, around = (each[is_onset] for each in (rows, bins, level, around))
        earlier = power[(first + rows)[:, None, None] - np.array(_PAST), around[..., None]]
        rise = now[rows[:, None], around] - 2 * earlier.mean(axis=2)
        is_onset = rise[:, _PEAK_BINS] >= rise.max(axis=1)
        found = []
        for index in sorted(np.flatnonzero(is_onset), key=lambda i: (rows[i], -level[i])):
            group = self._group_of[bins[index]]
            floor = np.median(noise[:, max(group - _FLOOR_GROUPS, 0) : group + _FLOOR_GROUPS + 1])
            sample = self.searched + int(rows[index]) * self._hop
            found.append(Onset(sample, float(self._bins[bins[index]] * self._bin_hz), float(floor)))
        return found
