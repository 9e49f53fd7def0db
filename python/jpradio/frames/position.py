# SPDX-License-Identifier: GPL-3.0-or-later
"""A position, as every system and track file gives it."""

import math
from dataclasses import dataclass
from datetime import datetime, timezone

from .._types import Record

LIGHT_KM_A_SECOND = 299_792.458


def utc_text(moment: datetime, timespec: str = "seconds") -> str:
    return moment.astimezone(timezone.utc).isoformat(timespec=timespec).replace("+00:00", "Z")


def moment_of(utc: str) -> datetime:
    return datetime.fromisoformat(utc.replace("Z", "+00:00"))


@dataclass(frozen=True)
class Fix:
    """Decimal degrees, north and east positive."""

    latitude: float
    longitude: float
    altitude_m: float | None = None
    utc: datetime | None = None
    speed_m_s: float | None = None
    course_deg: float | None = None

    def __post_init__(self) -> None:
        if not (abs(self.latitude) <= 90 and abs(self.longitude) <= 180):
            raise ValueError("a latitude is within 90 degrees, and a longitude within 180")

    def record(self) -> Record:
        """As keys of a call's record."""
        return {
            "latitude": round(self.latitude, 7),
            "longitude": round(self.longitude, 7),
            "altitude_m": self.altitude_m,
            "fix_utc": self.utc and utc_text(self.utc),
            "speed_m_s": self.speed_m_s,
            "course_deg": self.course_deg,
        }


def parse_fix(text: str) -> Fix:
    """From "LAT,LON" or "LAT,LON,ALTITUDE"."""
    try:
        latitude, longitude, *rest = map(float, text.split(","))
        if len(rest) > 1 or not all(map(math.isfinite, rest)):
            raise ValueError
        return Fix(latitude, longitude, rest[0] if rest else None)
    except ValueError:
        raise ValueError(
            f"{text!r} is not latitude and longitude in degrees, like 35.6812,139.7671"
        ) from None
