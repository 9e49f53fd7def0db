# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds the times at which a receiver clips, and remembers them."""

import math
from bisect import bisect_right

import numpy as np

from .._types import Floats, Samples

WINDOW_S = 0.02
# A thin sample of the stream shows the pile as well as all of it would.
_THIN_RATE = 12e3
_IDLE_BATCHES = 4  # Taken as one while nothing is heard. Within the three seconds of a memory
_BATCH_WINDOWS = 35  # Shorter than the time for which a call may go unheard
_LEAST_SHARE, _AT_PEAK = 0.02, 0.995
# Of a window's parts, this many must clip. Impulses reach only a few.
_PARTS, _LEAST_PARTS = 8, 6
_BINS, _LEAST_BINS = 256, 32
# A steady envelope also dwells near its peaks, but twice as long in this many levels below.
_LEVELS_BELOW = 8
# Of 8 bits, and of 12 and 14 bits in the low end of 16.
_FULL_SCALES = (1, 2**-4, 2**-2)
# Times of frames and of windows are rounded differently.
_ROUNDING_S = 1e-6


def stride_at(sample_rate: float) -> int:
    # Odd, so that carriers on a raster seldom alias to a standstill.
    return max(int(sample_rate / _THIN_RATE) - 1, 0) | 1


class ClipDetector:
    """Judges windows at fixed places in a stream, from sample `first` on."""

    def __init__(self, sample_rate: float, first: int = 0) -> None:
        self._stride = stride_at(sample_rate)
        self.window = _PARTS * max(round(WINDOW_S * sample_rate / self._stride / _PARTS), 1)
        self.window_s = self.window * self._stride / sample_rate
        self._position = first
        self._judged, held = divmod(-(-first // self._stride), self.window)
        self._thin = [np.zeros(held, np.complex64)]
        self._batch = _BATCH_WINDOWS * self.window * self._stride
        self._is_idle = True

    def push(self, samples: Samples, is_urgent: bool = True, is_idle: bool = False) -> list[float]:
        """The ends of clipped windows, in seconds. With `is_urgent`, none is kept for later."""
        stride, count = self._stride, len(samples)
        self._thin.append(samples[-self._position % stride :: stride].copy())
        self._position += count
        # NumPy's cost is mostly for each call, so windows are judged in batches.
        self._is_idle &= is_idle
        batch = self._batch * _IDLE_BATCHES if self._is_idle else self._batch
        if not is_urgent and self._position % batch >= count:
            return []
        return self.finish()

    def finish(self) -> list[float]:
        """Judges the windows that are complete."""
        self._is_idle = True
        thin = np.concatenate(self._thin, dtype=np.complex64)
        if not (count := len(thin) // self.window):
            self._thin = [thin]
            return []
        self._thin = [thin[count * self.window :]]
        windows = thin[: count * self.window].view(np.float32).reshape(count, 2 * self.window)
        first, self._judged = self._judged, self._judged + count
        clipped = (index for index in _suspects(windows) if _is_clipped(windows[index]))
        return [(first + index + 1) * self.window_s for index in clipped]


def _suspects(windows: Floats) -> list[int]:
    """Quick tests that pass few but the clipped windows."""
    # The peak must recur in three quarters of the window. That of noise hardly ever does.
    quarters = np.maximum.reduceat(
        windows.ravel(), np.arange(0, windows.size, windows.shape[1] // 4)
    )
    quarters = np.sort(quarters.reshape(-1, 4))
    flat = [
        index
        for index, (_, third, _, peak) in enumerate(quarters.tolist())
        if third >= _AT_PEAK * peak and not _is_quiet_8_bit(peak)
    ]
    if not flat:
        return []
    # So does that of a steady envelope, but with more values just below it.
    windows, peaks = windows[flat], quarters[flat, 3:]
    at_peak, near_peak = ((windows >= share * peaks).sum(axis=1) for share in (_AT_PEAK, 0.95))
    return [flat[index] for index in np.flatnonzero(2 * at_peak > near_peak)]


def _is_quiet_8_bit(peak: float) -> bool:
    """Its few levels are no piles."""
    return peak < 0.45 and (256 * peak).is_integer()


def _is_clipped(values: Floats) -> bool:
    low, high = float(values.min()), float(values.max())
    if not (1e-10 < high < 1e10 and abs(high + low) < 0.1 * high):
        return False
    bins = np.rint((values - low) * ((_BINS - 1) / (high - low))).astype(np.intp)
    counts = np.bincount(bins, minlength=_BINS)
    piled = counts[0] + counts[-1]
    used = np.flatnonzero(counts)
    if len(used) < _LEAST_BINS:
        # Either it is driven so hard that little else is left, or it has few levels anyway.
        is_full = any(0.99 * full <= high <= full for full in _FULL_SCALES)
        return (is_full or len(used) > 4) and bool(piled > 0.9 * len(values))
    reach = 1 + _LEVELS_BELOW * int(np.diff(used).min())
    below = counts[1:reach].sum() + counts[-reach:-1].sum()
    parts = ((bins == 0) | (bins == _BINS - 1)).reshape(_PARTS, -1).any(axis=1)
    return bool(piled >= max(below, _LEAST_SHARE * len(values)) and parts.sum() >= _LEAST_PARTS)


class Overload:
    """Knows runs of clipped windows, each window by its end."""

    def __init__(self, window_s: float) -> None:
        self._window_s = window_s
        self._firsts_s: list[float] = []
        self._lasts_s: list[float] = []
        self._unwatched_s = -math.inf

    def add(self, clipped_s: list[float] | None, until_s: float = math.inf) -> None:
        """None means that nothing looked for clipping before `until_s`."""
        if clipped_s is None:
            self._unwatched_s = until_s
        for end_s in clipped_s or ():
            if self._lasts_s and end_s < self._lasts_s[-1] + 1.5 * self._window_s:
                self._lasts_s[-1] = end_s
            else:
                self._firsts_s.append(end_s)
                self._lasts_s.append(end_s)

    def during(self, start_s: float, end_s: float) -> bool | None:
        """A window that ends later does not count, as it may not have been judged yet."""
        index = bisect_right(self._firsts_s, end_s - _ROUNDING_S)
        if index and self._lasts_s[index - 1] > min(start_s, end_s - 1.5 * self._window_s):
            return True
        return None if start_s < self._unwatched_s else False

    def forget(self, before_s: float) -> None:
        count = bisect_right(self._lasts_s, before_s)
        del self._firsts_s[:count], self._lasts_s[:count]
