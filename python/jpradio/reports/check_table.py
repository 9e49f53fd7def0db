# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of a transmitter's checks."""

from collections import Counter
from collections.abc import Sequence

from .._types import Record
from ..measure.checks import Check
from ..measure.emissions import NO_LIMIT
from .tables import Column

VERDICTS = {True: "pass", False: "FAIL", None: "unknown"}
_TITLES = {
    "frequency_error": "Frequency error",
    "power": "Power",
    "obw": "Occupied bandwidth",
    "leakage": "Adjacent leakage",
    "band_edge": "Band-edge power",
    "spurious": "Spurious emission",
    "on_time": "On time",
    "off_time": "Off time",
    "deviation": "Deviation",
    "symbol_rate": "Symbol rate",
    "carrier_sense": "Carrier sense",
}
_LAYOUTS = {"dBm": ".2f", "Hz": ".0f", "dB": ".1f", "s": ".3f", "symbol/s": ".3f", "starts": ".0f"}
_SIGNS = {"max": "<= ", "min": ">= ", "size": "+-"}


def _number(key: str) -> Column:
    def show(record: Record) -> str | None:
        if record[key] is None:
            return None
        sign = _SIGNS[record["bound"]] if key == "limit" else ""
        text = format(record[key], _LAYOUTS[record["unit"]])
        return sign + (text if float(text) else text.lstrip("-"))

    return Column(key.capitalize(), 11 if key == "limit" else 9, show)


def _verdict(record: Record) -> str:
    has_no_limit = record["limit"] is None and (
        record["value"] is not None or record["reason"] == NO_LIMIT
    )
    return "no limit" if has_no_limit else VERDICTS[record["pass"]]


def check_columns(_: Record | None = None) -> list[Column]:
    return [
        Column("Check", 18, lambda r: _TITLES.get(r["check"], r["check"]), align_left=True),
        *map(_number, ("value", "limit", "margin")),
        Column("Unit", 8, lambda r: "dB down" if r["unit"] == "dB" else r["unit"], align_left=True),
        Column("Verdict", 8, _verdict, align_left=True),
        Column("Notes", 0, lambda record: record["reason"] or "", align_left=True),
    ]


def tally(checks: Sequence[Check]) -> str:
    counts = Counter(check.record()["pass"] for check in checks)
    return f"{counts[True]} passed, {counts[False]} failed, {counts[None]} without a verdict"
