# SPDX-License-Identifier: GPL-3.0-or-later
"""Positions from the RMC and GGA sentences of NMEA 0183, and dates from RMC and ZDA."""

import re
from datetime import datetime, timedelta, timezone
from functools import reduce
from operator import xor
from typing import Any

from ..frames.position import Fix
from .names import plausible_time

# The standard allows 82 characters, but receivers that print more decimals exceed it.
_LONGEST = 200
# A talker that starts with P is a maker's own: PGRMC is not an RMC.
_SENTENCE = re.compile(rb"\$([A-OQ-Z][A-Z](?:RMC|GGA|ZDA),[^$*\r\n]{0,180})\*([0-9A-Fa-f]{2})")
_ANGLE = re.compile(r"(\d{1,3})([0-5]\d(?:\.\d*)?)")
_CLOCK = re.compile(r"([01]\d|2[0-3])([0-5]\d)((?:[0-5]\d|60)(?:\.\d*)?)")
_NUMBER = re.compile(r"[+-]?\d{1,6}(?:\.\d*)?")
_KNOT_M_S = 1852 / 3600


def _angle(text: str, side: str, sides: tuple[str, str]) -> float:
    if not (match := _ANGLE.fullmatch(text)):
        raise ValueError
    return (int(match[1]) + float(match[2]) / 60) * (1, -1)[sides.index(side)]


def _number(text: str, scale: float = 1) -> float | None:
    return float(text) * scale if _NUMBER.fullmatch(text) else None


def _midnight(text: str) -> datetime | None:
    try:
        layout = "%d%m%y" if len(text) < 8 else "%d%m%Y"
        return plausible_time(datetime.strptime(text, layout).replace(tzinfo=timezone.utc))
    except ValueError:
        return None


def _clock(text: str) -> timedelta | None:
    time = _CLOCK.fullmatch(text)
    return time and timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))


class NmeaReader:
    """Turns a GPS receiver's bytes, in pieces of any size, into one fix an epoch.

    A fix comes out once its epoch has each kind of sentence that the receiver has sent so far,
    or else when the next epoch starts. Until an RMC or a ZDA has given the date, `utc` is None.
    """

    def __init__(self, first_day: datetime | None = None) -> None:
        self.first_day = first_day  # The midnight before the first sentence, once it is known
        self.sentences = self.bad_checksums = 0
        self._tail = b""
        # The epoch's time and the latest sentence's count from this midnight.
        self._midnight = first_day
        self._epoch: timedelta | None = None
        self._latest = timedelta()
        self._fields: dict[str, Any] = {}
        self._kinds: set[str] = set()
        self._usual_kinds: set[str] = set()
        self._is_reported = False

    def feed(self, data: bytes) -> list[Fix]:
        data, end, fixes = self._tail + data, 0, []
        for match in _SENTENCE.finditer(data):
            end = match.end()
            is_position = match[1][2:5] != b"ZDA"
            self.sentences += is_position
            if reduce(xor, match[1]) == int(match[2], 16):
                fixes += self._take(match[1].decode("ascii", "replace").split(","))
            elif is_position:
                self.bad_checksums += 1
        self._tail = data[max(end, len(data) - _LONGEST) :]
        return fixes

    def finish(self) -> list[Fix]:
        """The fix of an epoch that is still waiting for a sentence."""
        if self._is_reported or not self._fields:
            return []
        self._is_reported = True
        utc = self._midnight and self._midnight + (self._epoch or timedelta())
        return [Fix(**self._fields, utc=utc)]

    def _take(self, words: list[str]) -> list[Fix]:
        kind = words[0][2:]
        words += [""] * 13
        if kind == "ZDA":
            day = _midnight(words[2].zfill(2) + words[3].zfill(2) + words[4])
            if day and (clock := _clock(words[1])) is not None:
                self._set_date(day, self._unwrapped(clock) - clock)
            return []
        if kind == "RMC":
            has_fix, place = words[2] == "A" and words[12] != "N", words[3:7]
            more = {"speed_m_s": _number(words[7], _KNOT_M_S), "course_deg": _number(words[8])}
        else:
            has_fix, place = words[6] not in ("", "0"), words[2:6]
            more = {"altitude_m": _number(words[9])}
        try:
            fix = Fix(
                _angle(place[0], place[1], ("N", "S")), _angle(place[2], place[3], ("E", "W"))
            )
        except ValueError:
            return []
        if not has_fix or (clock := _clock(words[1])) is None:
            return []
        epoch = self._unwrapped(clock)
        fixes = self._start_epoch(epoch) if epoch != self._epoch else []
        if kind == "RMC" and (day := _midnight(words[9])):
            self._set_date(day, epoch - clock)
        self._fields = {"latitude": fix.latitude, "longitude": fix.longitude} | more | self._fields
        self._kinds.add(kind)
        if self._kinds >= (self._usual_kinds or {"RMC", "GGA"}):
            fixes += self.finish()
        return fixes

    def _unwrapped(self, clock: timedelta) -> timedelta:
        time = timedelta(days=self._latest.days) + clock
        if self._latest - time > timedelta(hours=12):
            time += timedelta(days=1)
        elif self._latest.days and time - self._latest > timedelta(hours=23):
            time -= timedelta(days=1)  # A ZDA may be a little ahead of the fixes.
        self._latest = time
        return time

    def _set_date(self, day: datetime, since_first: timedelta) -> None:
        self._midnight = day - since_first
        self.first_day = self.first_day or self._midnight

    def _start_epoch(self, epoch: timedelta) -> list[Fix]:
        fixes = self.finish()
        self._usual_kinds |= self._kinds
        self._epoch, self._fields, self._kinds, self._is_reported = epoch, {}, set(), False
        return fixes
