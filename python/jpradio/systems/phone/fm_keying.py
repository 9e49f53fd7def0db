# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds where a carrier is keyed on or off, from the power in its channel before and after.

The squelch cannot tell: it also opens and closes on a steady carrier near its threshold.
"""

import math
import statistics
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile

from .fm_spectrum import Levels, Spectrum

_AHEAD, _BEHIND = 4, 4  # Pieces
_STEP_DB, _DEEP_DB = 3.0, 30.0
_SAME_GAIN_DB = 1.5
_NO_NOISE_DB = 45


class Timeline:
    """Holds spectra back, so that each is heard with a little of its future known."""

    def __init__(self, looks_ahead: bool = True) -> None:
        self._depth = _AHEAD * looks_ahead
        self.ahead: deque[Spectrum] = deque()
        self._past: deque[Levels] = deque(maxlen=_BEHIND + 1)  # The present is its last
        self._is_padded = False

    def push(self, spectra: Iterable[Spectrum]) -> Iterator[Spectrum]:
        for spectrum in spectra:
            self.ahead.append(spectrum)
            if len(self.ahead) > self._depth:
                yield self._advance()

    def finish(self, padded: Iterable[Spectrum]) -> Iterator[Spectrum]:
        """The zeros that fill the last spectra are nobody's future: no carrier ends there."""
        while self.ahead:
            yield self._advance()
        self._is_padded = True
        yield from padded

    def is_keyed(self, hz: float) -> bool:
        """Whether a carrier that is on now has just started, or is about to end."""
        if self._is_padded:
            return False
        now, *before = reversed(self._past)
        after = [each.levels for each in self.ahead]
        return _is_step(hz, now, before, after) or _is_step(hz, now, after, before)

    def has_risen(self, hz: float) -> bool:
        return (
            self._past[-1].db_at(hz) > self._past[max(len(self._past) - 3, 0)].db_at(hz) + _STEP_DB
        )

    def _advance(self) -> Spectrum:
        self._past.append(self.ahead[0].levels)
        return self.ahead.popleft()


def is_gain_change(hz: float, quiet: Levels, loud: Levels) -> bool:
    """Whether the noise moved as far: the receiver's gain changed, or samples were blanked."""
    step_db = min(loud.db_at(hz) - quiet.db_at(hz), _DEEP_DB)
    has_noise = loud.floor_db > loud.db_at(hz) - _NO_NOISE_DB
    return has_noise and loud.floor_db - quiet.floor_db > step_db - _SAME_GAIN_DB


def _is_step(hz: float, now: Levels, off: Sequence[Levels], on: Sequence[Levels]) -> bool:
    """Both sides are listed from the present outwards. The edge may lie in the first of `off`."""
    quiet, now_db = off[1:] or off, now.db_at(hz)
    if not quiet or quiet[0].db_at(hz) > now_db - _STEP_DB:
        return False
    middle_db = now_db - _STEP_DB / 2
    quiet = list(takewhile(lambda each: each.db_at(hz) < middle_db, quiet))
    quiet_db = [each.db_at(hz) for each in quiet]
    loud_db = [now_db, *takewhile(lambda db: db > middle_db, (each.db_at(hz) for each in on))]
    # The call may be short, or another may be close by, but one side must show its whole length.
    # Two spurs that beat rise and fall as far, and are level on neither.
    if len(quiet) == _AHEAD - 1:
        ripple_db = 3 * spread(quiet_db, now_db - _DEEP_DB) + spread(loud_db[:3])
    elif len(loud_db) > _AHEAD:
        ripple_db = spread(quiet_db, now_db - _DEEP_DB) + 10 * spread(loud_db)
    else:
        return False
    is_step = now_db - statistics.fmean(quiet_db) > _STEP_DB + ripple_db
    return is_step and not any(is_gain_change(hz, each, now) for each in quiet)


def spread(levels_db: Sequence[float], least_db: float = -math.inf) -> float:
    """What lies below `least_db` is all alike."""
    return max(*levels_db, least_db) - max(min(levels_db), least_db)
