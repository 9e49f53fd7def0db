# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the records that are shown."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from .._types import Record

_SAME_CHANNEL_HZ = 3125


def plain_name(key: str, name: str) -> str:
    """An identifier may be written as `--id` takes it: short, or with colons."""
    return name.upper().replace(":", "").lstrip("0") if key == "caller" else name.upper()


@dataclass
class Filter:
    """A record that lacks what a filter asks about does not pass it."""

    wanted: dict[str, set[str]]  # Plain names, by the record's key
    frequency_hz: float | None
    start: float | datetime | None
    end: float | datetime | None
    lacked: str | None = None  # What a record did not have that a filter asked about

    def passes(self, record: Record) -> bool:
        if datetime in map(type, (self.start, self.end)) and not record.get("utc"):
            self.lacked = "a date and time"
        by_place = self.frequency_hz or self.wanted.keys() - {"csm", "caller"}
        if by_place and record["frequency_hz"] is None:
            self.lacked = "a centre frequency"
        wanted = self.wanted.items()
        if any(plain_name(key, record[key] or "") not in names for key, names in wanted):
            return False
        if self.frequency_hz and (
            abs((record["frequency_hz"] or 0) - self.frequency_hz) > _SAME_CHANNEL_HZ
        ):
            return False
        length_s = record.get("duration_s", 0)
        return (self.start is None or _seconds_after(record, self.start) + length_s >= 0) and (
            self.end is None or _seconds_after(record, self.end) <= 0
        )


def _seconds_after(record: Record, moment: float | datetime) -> float:
    if not isinstance(moment, datetime):
        return record["time_s"] - moment
    if not record.get("utc"):
        return float("nan")
    utc = datetime.fromisoformat(record["utc"].replace("Z", "+00:00"))
    return (utc - moment) / timedelta(seconds=1)
