# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses the records that are shown."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from .._types import Record
from ..frames.position import moment_of

_SAME_CHANNEL_HZ = 3125
_NUMBERS = ("caller", "user_code")


def plain_name(key: str, name: str) -> str:
    """An identifier may be written as `--id` takes it: short, or with colons."""
    return name.upper().replace(":", "").lstrip("0") if key in _NUMBERS else name.upper()


@dataclass
class Filter:
    """A record that lacks what a filter asks about does not pass it."""

    wanted: dict[str, set[str]]  # Plain names, by the record's key
    frequency_hz: float | None
    start: float | datetime | None
    end: float | datetime | None
    lacked: str | None = None  # What a record did not have that a filter asked about

    def __post_init__(self) -> None:
        self._by_date = datetime in map(type, (self.start, self.end))
        self._by_place = bool(self.frequency_hz or self.wanted.keys() & {"channel", "band"})
        self.is_open = not (self.wanted or self.frequency_hz) and self.start is self.end is None

    def passes(self, record: Record) -> bool:
        if self._by_date and not record.get("utc"):
            self.lacked = "a date and time"
        if self._by_place and record["frequency_hz"] is None:
            self.lacked = "a centre frequency"
        for key, names in self.wanted.items():
            if record[key] is None or plain_name(key, str(record[key])) not in names:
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
    utc = moment_of(record["utc"])
    return (utc - moment) / timedelta(seconds=1)
