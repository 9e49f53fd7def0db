# SPDX-License-Identifier: GPL-3.0-or-later
"""When a receiver was clipping."""

import math
from bisect import bisect_right

# Times of frames and of windows are rounded differently.
_ROUNDING_S = 1e-6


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
