# SPDX-License-Identifier: GPL-3.0-or-later
"""The limits on how long a station may send. Time is counted in whole ticks."""

import math
from collections import deque

from .limits import Timer

# The rules do not say how long a break ends "continuous" transmission. This is our reading.
_BREAK_S = 0.1
# Nor how far a hop must go.
_HOP_HZ = 50e3


def ticks_within(seconds: float, tick_s: float) -> int:
    return math.floor(seconds / tick_s + 1e-9)


def ticks_to_cover(seconds: float, tick_s: float) -> int:
    return math.ceil(seconds / tick_s - 1e-9)


class Clock:
    """No limit. Subclasses group emissions into sessions, with a rest between sessions."""

    longest: float = math.inf

    def at(self, frequency_hz: float) -> "Clock":
        """The clock that counts for an emission on this frequency."""
        return self

    def fresh(self, now: int) -> float:
        """How long an emission that opens a new session now may last."""
        return self.longest

    def continued(self, now: int) -> float:
        """How long an emission that belongs to the current session may last."""
        return 0

    def note(self, start: int, end: int, opens: bool) -> None:
        """Records an emission."""


class _Sessions(Clock):
    """Every emission is a session of its own."""

    def __init__(self, timer: Timer, tick_s: float) -> None:
        self.longest = ticks_within(timer.max_on_s, tick_s)
        self._timer, self._tick_s = timer, tick_s
        self._rest = ticks_to_cover(timer.min_off_s or timer.max_on_s, tick_s)
        self._first = self._last = -math.inf
        self._total = 0

    def fresh(self, now: int) -> float:
        return self.longest if now - self._last >= self._rest_due() else 0

    def note(self, start: int, end: int, opens: bool) -> None:
        if opens:
            self._first, self._total = start, 0
        self._last = end
        self._total += end - start

    def _rest_due(self) -> float:
        return self._rest


class _Window(_Sessions):
    def continued(self, now: int) -> float:
        return max(self._first + self.longest - now, 0)


class _Dwell(_Sessions):
    """A window for each frequency."""

    def __init__(self, timer: Timer, tick_s: float) -> None:
        super().__init__(timer, tick_s)
        self._windows: dict[float, Clock] = {}

    def at(self, frequency_hz: float) -> Clock:
        for known_hz, window in self._windows.items():
            if abs(known_hz - frequency_hz) < _HOP_HZ:
                return window
        return self._windows.setdefault(frequency_hz, _Window(self._timer, self._tick_s))


class _Continuous(_Window):
    def _rest_due(self) -> float:
        ran_out = self._last - self._first >= self.longest
        return self._rest if ran_out else ticks_to_cover(_BREAK_S, self._tick_s)


class _Budget(_Sessions):
    def continued(self, now: int) -> float:
        span = ticks_within(self._timer.span_s or 0, self._tick_s)
        return max(min(self._first + span - now, self.longest - self._total), 0)

    def _rest_due(self) -> float:
        span = self._last - self._first
        return span * (self._timer.rest_share or 0) if span > self.longest else self._rest


class _Duty(Clock):
    def __init__(self, timer: Timer, tick_s: float) -> None:
        self.longest = ticks_within(timer.max_on_s, tick_s)
        self._span = ticks_to_cover(timer.span_s or 0, tick_s)
        self._emissions: deque[tuple[int, int]] = deque()

    def fresh(self, now: int) -> float:
        tail = now - self._span
        while self._emissions and self._emissions[0][1] <= tail:
            self._emissions.popleft()
        left = self.longest - sum(end - max(start, tail) for start, end in self._emissions)
        # As the window slides on, old silence leaving it uses up what is left; old emission
        # leaving it makes room for as much new.
        for start, end in self._emissions:
            if start - tail > left:
                break
            left -= max(start - tail, 0)
            tail = end
        return min(tail + left - (now - self._span), self.longest)

    def note(self, start: int, end: int, opens: bool) -> None:
        self._emissions.append((start, end))


_CLOCKS: dict[str, type[_Sessions | _Duty]] = {
    "each": _Sessions,
    "window": _Window,
    "continuous": _Continuous,
    "budget": _Budget,
    "dwell": _Dwell,
    "duty": _Duty,
}


def make_clock(timer: Timer | None, tick_s: float) -> Clock:
    return _CLOCKS[timer.kind](timer, tick_s) if timer else Clock()
