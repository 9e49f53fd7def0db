# SPDX-License-Identifier: GPL-3.0-or-later
"""One measured quantity and its verdict."""

from dataclasses import dataclass, replace
from typing import Literal

from .._types import Record

_DIGITS = {"Hz": 1, "dB": 2, "dBm": 2, "s": 4, "symbol/s": 4, "starts": 0}


@dataclass(frozen=True)
class Check:
    name: str
    value: float | None
    limit: float | None
    unit: str
    # None where the recording cannot show it, or there is no limit; `note` then says why.
    passed: bool | None
    note: str | None = None
    bound: Literal["max", "min", "size"] = "max"  # "size" bounds both signs

    @property
    def margin(self) -> float | None:
        """Positive on the allowed side of the limit."""
        if self.value is None or self.limit is None:
            return None
        if self.bound == "min":
            return self.value - self.limit
        return self.limit - (abs(self.value) if self.bound == "size" else self.value)

    def record(self) -> Record:
        def shown(number: float | None) -> float | None:
            return None if number is None else round(float(number), _DIGITS[self.unit]) + 0.0

        return {
            "check": self.name,
            "value": shown(self.value),
            "limit": shown(self.limit),
            "bound": self.bound,
            "margin": shown(self.margin),
            "unit": self.unit,
            "pass": None if self.passed is None else bool(self.passed),
            "reason": self.note,
        }


def within(check: Check, nominal: float, share: float, doubt: float, note: str) -> Check:
    """Judges a value that must be within `share` of its nominal, and is known to +-`doubt`."""
    error, allowed = (check.value or 0) - nominal, share * nominal
    passed = None if abs(abs(error) - allowed) < doubt else abs(error) <= allowed
    if passed is None:
        note = f"too short or too noisy to tell: known only to {doubt:.2g} {check.unit}; {note}"
    if error < 0:
        return replace(check, limit=nominal - allowed, passed=passed, note=note, bound="min")
    return replace(check, limit=nominal + allowed, passed=passed, note=note)
