# SPDX-License-Identifier: GPL-3.0-or-later
"""The values in SigMF metadata. A bad one costs a warning, and not the samples."""

import json
import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone
from typing import Any

from .model import InputError
from .names import plausible_time, unix_time

_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d(?:\.\d+)?)\s*(?:[Zz]|([+-]\d\d):?(\d\d))?"
)
_MOST_HZ = 1e12


def shown(value: Any) -> str:
    return "missing" if value is None else json.dumps(value)[:40]


def _number(value: Any) -> float | None:
    with suppress(TypeError, ValueError, OverflowError):
        if not isinstance(value, bool) and 0 <= (number := float(value)) < 1e19:
            return number
    return None


class Fields:
    def __init__(self, warnings: list[str]) -> None:
        self._warnings = warnings
        self._faulty: set[str] = set()

    def _warn(self, key: str, value: Any, fault: str, outcome: str = "it is ignored") -> None:
        if key not in self._faulty:
            self._faulty.add(key)
            self._warnings.append(f"its {key} is {shown(value)}, {fault}; {outcome}")

    def objects(self, entry: dict[str, Any], key: str) -> list[dict[str, Any]]:
        value = entry.get(key) or []
        items = value if isinstance(value, list) else [value]
        if (kept := [each for each in items if isinstance(each, dict)]) != value:
            self._warn(key, value, "not a list of objects", "what is no object is ignored")
        return kept

    def positive(self, entry: dict[str, Any], key: str) -> float | None:
        """A rate or a frequency. Writers that know none may put 0."""
        number = _number(value := entry.get(key))
        if number is not None and number < _MOST_HZ:
            return number or None
        if value is not None:
            self._warn(key, value, "not a usable number")
        return None

    def count(self, entry: dict[str, Any], key: str, default: int, is_needed: bool = False) -> int:
        number = _number(value := entry.get(key))
        if number is not None and not number % 1:
            return value if isinstance(value, int) else int(number)
        if value is not None and is_needed:
            raise InputError(f"its {key} is {shown(value)}, not a count; correct the metadata")
        if value is not None:
            self._warn(key, value, "not a count")
        return default

    def time(self, entry: dict[str, Any], key: str) -> datetime | None:
        value = entry.get(key)
        if isinstance(value, str) and (match := _TIME.fullmatch(value.strip())):
            year, month, day, hour, minute = map(int, match.groups()[:5])
            zone_minutes = int(match[7]) * 60 + int(match[7][0] + match[8]) if match[7] else 0
            with suppress(ValueError, OverflowError):
                start = datetime(year, month, day, hour, minute, tzinfo=timezone.utc)
                rest = timedelta(minutes=-zone_minutes, seconds=float(match[6]))
                return plausible_time(start + rest)
        # Of seconds, and of their thousandths and so on, only one gives a year of our time.
        times = (unix_time((_number(value) or 0) / 1000**power) for power in range(4))
        time, fault = next(filter(None, times), None), "not like 2024-01-31T23:59:59Z"
        if time:
            self._warn(key, value, fault, "it is taken as Unix time")
        elif value is not None:
            self._warn(key, value, fault)
        return time
