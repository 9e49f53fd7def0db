# SPDX-License-Identifier: GPL-3.0-or-later
"""Positions from GPX 1.0 and 1.1."""

import math
import re
from datetime import datetime, timedelta, timezone
from typing import NoReturn
from xml.parsers import expat

from ..frames.position import Fix
from .model import InputError

_POINTS = ("trkpt", "rtept", "wpt")
_VALUES = ("ele", "time", "speed", "course")
_DEEPEST = 64
_TIME = re.compile(r"(\d{4}-\d\d-\d\d)[T ](\d\d:\d\d:\d\d)(\.\d+)?(?:Z|([+-]\d\d):?(\d\d)?)?", re.I)


def _number(name: str, text: str | None) -> float | None:
    if not text:
        return None
    try:
        if math.isfinite(value := float(text)):
            return value
    except ValueError:
        pass
    raise ValueError(f"{name} {text[:40]!r} is not a number like 35.68")


def _time(text: str | None) -> datetime | None:
    """GPX times are in UTC unless they say otherwise."""
    if not text:
        return None
    try:
        if match := _TIME.fullmatch(text):
            day, clock, fraction, hours, minutes = match.groups()
            moment = datetime.fromisoformat(f"{day}T{clock}{hours or '+00'}:{minutes or '00'}")
            return moment.astimezone(timezone.utc) + timedelta(seconds=float(fraction or 0))
    except (ValueError, OverflowError):
        pass
    raise ValueError(f"time {text[:40]!r} is not like 2024-05-01T09:30:00Z")


class _Points:
    """Expat's handlers. No tree is built, and prefixes are ignored, declared or not."""

    def __init__(self, most: int) -> None:
        self.found: dict[str, list[Fix]] = {kind: [] for kind in _POINTS}
        self._most = most
        self._path: list[str] = []
        self._values: dict[str, str] = {}
        self._text: list[str] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        name = name.rpartition(":")[2]
        if not self._path and name != "gpx":
            raise ValueError(f"this is <{name[:40]}>, not <gpx>; export the track as GPX")
        if len(self._path) >= _DEEPEST:
            raise ValueError(f"elements are nested more than {_DEEPEST} deep")
        self._path.append(name)
        self._text.clear()
        if self._is_point():
            self._values = {key: attributes.get(key, "").strip() for key in ("lat", "lon")}

    def text(self, text: str) -> None:
        if self._path[-1] in _VALUES:
            self._text.append(text)

    def end(self, _: str) -> None:
        name = self._path[-1]
        if self._is_point():
            self.found[name].append(self._fix())
            if len(self.found[name]) > self._most:
                raise ValueError(f"more than {self._most:,} points; split the track")
        # GPX 1.1 moved speed and course into extensions, so those count at any depth.
        elif name in ("speed", "course") or (name in _VALUES and self._path[-2] in _POINTS):
            self._values.setdefault(name, "".join(self._text).strip())
        self._path.pop()

    def _is_point(self) -> bool:
        return self._path[-1] in _POINTS and "extensions" not in self._path

    def _fix(self) -> Fix:
        latitude, longitude, altitude_m, speed_m_s, course_deg = (
            _number(key, self._values.get(key)) for key in ("lat", "lon", "ele", "speed", "course")
        )
        if latitude is None or longitude is None:
            raise ValueError("a point lacks lat or lon")
        utc = _time(self._values.get("time"))
        return Fix(latitude, longitude, altitude_m, utc, speed_m_s, course_deg)


def _refuse_entity(*_: object) -> NoReturn:
    raise ValueError("it declares an XML entity, which GPX never needs; remove the DOCTYPE")


def parse_gpx(text: str, most_points: int) -> list[Fix]:
    """Track points, else route points, else waypoints."""
    points, parser = _Points(most_points), expat.ParserCreate()
    parser.StartElementHandler, parser.EndElementHandler = points.start, points.end
    parser.CharacterDataHandler = points.text
    parser.EntityDeclHandler = _refuse_entity
    body = text.lstrip()
    skipped = text.count("\n", 0, len(text) - len(body))
    try:
        parser.Parse(body.rstrip("\0\x1a \r\n"), True)
    except expat.ExpatError as error:
        cause = f"broken XML ({expat.ErrorString(error.code)}); export the track again"
        raise InputError(f"line {error.lineno + skipped}: {cause}") from None
    except ValueError as error:
        raise InputError(f"line {parser.CurrentLineNumber + skipped}: {error}") from None
    for fixes in points.found.values():
        if fixes:
            return fixes
    raise InputError("this GPX file has no track points, route points or waypoints")
