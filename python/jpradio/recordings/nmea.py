# SPDX-License-Identifier: GPL-3.0-or-later
"""Positions from the RMC and GGA sentences of NMEA 0183."""

import re
from datetime import datetime, timedelta, timezone
from functools import reduce
from operator import xor
from typing import Any

from ..frames.position import Fix

# The standard allows 82 characters, but receivers that print more decimals exceed it.
_LONGEST = 200
# A talker that starts with P is a maker's own: PGRMC is not an RMC.
_SENTENCE = re.compile(rb"\$([A-OQ-Z][A-Z](?:RMC|GGA),[^$*\r\n]{0,180})\*([0-9A-Fa-f]{2})")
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
        return datetime.strptime(text, "%d%m%y").replace(tzinfo=timezone.utc)
    except ValueError:
        return None


class NmeaReader:
    """Turns a GPS receiver's bytes, in pieces of any size, into one fix an epoch.

    A fix comes out once its epoch has each kind of sentence that the receiver has sent so far,
    or else when the next epoch starts. Only RMC has a date: with GGA alone, `utc` is None.
    """

    def __init__(self) -> None:
        self.sentences = self.bad_checksums = 0
        self._tail = b""
        self._clock: timedelta | None = None
        self._midnight: datetime | None = None
        self._fields: dict[str, Any] = {}
        self._kinds: set[str] = set()
        self._usual_kinds: set[str] = set()
        self._is_reported = False

    def feed(self, data: bytes) -> list[Fix]:
        data, end, fixes = self._tail + data, 0, []
        for match in _SENTENCE.finditer(data):
            end = match.end()
            self.sentences += 1
            if reduce(xor, match[1]) == int(match[2], 16):
                fixes += self._take(match[1].decode("ascii", "replace").split(","))
            else:
                self.bad_checksums += 1
        self._tail = data[max(end, len(data) - _LONGEST) :]
        return fixes

    def finish(self) -> list[Fix]:
        """The fix of an epoch that is still waiting for a sentence."""
        if self._is_reported or not self._fields:
            return []
        self._is_reported = True
        utc = (
            None if self._midnight is None or self._clock is None else self._midnight + self._clock
        )
        return [Fix(**self._fields, utc=utc)]

    def _take(self, words: list[str]) -> list[Fix]:
        kind = words[0][2:]
        words += [""] * 13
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
        if not has_fix or not (time := _CLOCK.fullmatch(words[1])):
            return []
        clock = timedelta(hours=int(time[1]), minutes=int(time[2]), seconds=float(time[3]))
        fixes = self._start_epoch(clock) if clock != self._clock else []
        if kind == "RMC":
            self._midnight = _midnight(words[9]) or self._midnight
        self._fields = {"latitude": fix.latitude, "longitude": fix.longitude} | more | self._fields
        self._kinds.add(kind)
        if self._kinds >= (self._usual_kinds or {"RMC", "GGA"}):
            fixes += self.finish()
        return fixes

    def _start_epoch(self, clock: timedelta) -> list[Fix]:
        fixes = self.finish()
        if self._midnight and self._clock and self._clock - clock > timedelta(hours=12):
            self._midnight += timedelta(days=1)
        self._usual_kinds |= self._kinds
        self._clock, self._fields, self._kinds, self._is_reported = clock, {}, set(), False
        return fixes
