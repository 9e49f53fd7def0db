# SPDX-License-Identifier: GPL-3.0-or-later
"""What SDR programs put in their file names. Users add to them, so names are searched."""

import re
import unicodedata
from dataclasses import dataclass, field
from datetime import datetime, timezone
from pathlib import PurePath
from typing import NamedTuple

from .loose_figures import loose_figures, value_of
from .sample_types import SampleType, sample_type

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
# What a Japanese keyboard types for a hyphen and a point, and NFKC leaves alone.
_LOOK_ALIKES = str.maketrans("\u2010\u2212\u30fc\u3002", "---.")

_Y, _MO, _D = r"(?<!\d)(?P<year>\d{4})", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_H, _MI, _S = r"(?P<hour>\d\d)", r"(?P<minute>\d\d)", r"(?P<second>\d\d)(?!\d)"
_MS, _STAMP = r"(?P<ms>\d{3})(?!\d)", f"{_Y}{_MO}{_D}_{_H}{_MI}{_S}"
_FIGURE, _URH_FIGURE = r"\d{1,12}(?:[.,]\d{1,9})?[kmg]?", r"\d{1,4}(?:[_.,]\d{1,9})?[kmg]"
_HERTZ, _WHOLE = rf"(?P<centre>{_FIGURE})hz", r"(?P<centre>\d{4,11})(?![\da-z.,]*(?:hz|sps))"


class _Pattern(NamedTuple):
    text: str
    is_utc: bool = False
    writer: str = ""


# For each fact the first that matches counts, so a program's own pattern beats a user's words.
_PATTERNS = (
    _Pattern(rf"hackrf_{_STAMP}z(?:_{_HERTZ})?"),  # Local, despite the Z
    _Pattern(
        rf"gqrx_{_STAMP}(?:_(?P<centre>\d{{1,12}})(?:_(?P<rate>\d{{1,9}})_fc)?)?", True, "gqrx"
    ),
    _Pattern(rf"(?:sdrsharp|hdsdr|sdruno)_{_STAMP}z_{_HERTZ}", True),
    _Pattern(rf"(?:sdrsharp|hdsdr|sdruno|sdrconnect_iq)_{_STAMP}_{_HERTZ}"),
    _Pattern(  # Universal Radio Hacker, whose older versions give no time
        rf"(?:{_STAMP})?(?:^|-)(?P<centre>{_URH_FIGURE})hz-(?P<rate>{_URH_FIGURE})sps"
    ),
    _Pattern(
        rf"{_Y}-{_MO}-{_D}_{_H}-{_MI}-{_S}(?:-{_MS})?_(?P<rate>\d{{1,9}})sps_{_HERTZ}",
        True,
        "satdump",
    ),
    _Pattern(r"(?<!\d)(?P<rate>\d{4,9})sps_(?P<centre>\d{4,11})hz", writer="satdump"),
    _Pattern(rf"{_STAMP}(?:\.{_MS})?_{_WHOLE}_(?:.*_)?baseband"),  # sdrtrunk
    _Pattern(rf"(?<![\da-z])(?P<centre>\d{{8,10}})_baseband_{_STAMP}"),  # sdrtrunk's tuner
    _Pattern(
        rf"{_Y}{_MO}{_D}t{_H}{_MI}{_S}z_{_WHOLE}_(?:.*_)?(?:iq|n[bn]fm)(?![a-z])", True
    ),  # Kiwi
    _Pattern(rf"(?:(?:baseband|audio)_{_HERTZ}_)?{_H}-{_MI}-{_S}_{_D}-{_MO}-{_Y}(?!\d)"),  # SDR++
    _Pattern(  # SDR Console
        rf"{_D}-(?P<month>{'|'.join(_MONTHS)})-{_Y}[ _]{_H}{_MI}{_S}\.{_MS}(?:[ _]{_HERTZ})?"
    ),
    _Pattern(rf"{_Y}-{_MO}-{_D}t{_H}_{_MI}_{_S}_{_MS}", True, "sdrangel"),
    _Pattern(r"(?<![a-z\d])g\d{3,}_(?P<centre>\d{2,4}(?:\.\d+)?m)_(?P<rate>\d{1,5}k)"),  # rtl_433
    _Pattern(rf"{_Y}{_MO}{_D}[_t]{_H}{_MI}{_S}(?:\.{_MS})?z", True),
    _Pattern(rf"{_Y}{_MO}{_D}[_t]{_H}{_MI}{_S}"),  # PortaPack among others
    _Pattern(rf"{_Y}-{_MO}-{_D}[_t ]{_H}[-:]{_MI}[-:]{_S}z", True),
    _Pattern(rf"{_Y}-{_MO}-{_D}[_t ]{_H}[-:]{_MI}[-:]{_S}"),
)


@dataclass
class NameFacts:
    sample_type: SampleType | None = None
    rate: float | None = None
    center_hz: float | None = None
    utc: datetime | None = None
    doubts: dict[str, str] = field(default_factory=dict)  # Why "rate" or "centre" may be wrong
    time_is_local: bool = False
    # SDRangel's name is UTC where the header that it writes is local time.
    overrules_header_time: bool = False


def plain(name: str) -> str:
    """With full-width digits, letters and signs as ASCII."""
    return unicodedata.normalize("NFKC", name).translate(_LOOK_ALIKES)


def read_name(name: str) -> NameFacts:
    name = plain(name)
    suffix = PurePath(name.lower()).suffix[1:]
    facts = NameFacts(sample_type(suffix))
    for pattern in _PATTERNS:
        if match := re.search(pattern.text, name, re.IGNORECASE | re.ASCII):
            _take(facts, {k: v.lower() for k, v in match.groupdict().items() if v}, pattern, suffix)
    centre, rate = loose_figures(name, has_underscore_point=suffix.startswith("complex"))
    if facts.center_hz is None and centre:
        facts.center_hz, facts.doubts["centre"] = centre
    if facts.rate is None and rate:
        facts.rate, facts.doubts["rate"] = rate
    return facts


def _take(facts: NameFacts, found: dict[str, str], pattern: _Pattern, suffix: str) -> None:
    if facts.center_hz is None and "centre" in found:
        facts.center_hz = value_of(found["centre"])
    if facts.rate is None and "rate" in found:
        facts.rate = value_of(found["rate"])
        if pattern.writer == "gqrx":
            facts.sample_type = facts.sample_type or sample_type("cf32")
        if pattern.writer == "satdump" and suffix in ("u8", "s8", "s16", "s32", "f32"):
            facts.sample_type = sample_type("c" + suffix)
    if facts.utc is None and "year" in found:
        facts.utc, facts.time_is_local = _time(found, pattern.is_utc), not pattern.is_utc
        facts.overrules_header_time = pattern.writer == "sdrangel"


def _time(found: dict[str, str], is_utc: bool) -> datetime | None:
    if found["month"] in _MONTHS:
        found = found | {"month": str(_MONTHS.index(found["month"]) + 1)}
    keys = ("year", "month", "day", "hour", "minute", "second", "ms")
    year, month, day, hour, minute, second, ms = (int(found.get(key, 0)) for key in keys)
    try:
        zone = timezone.utc if is_utc else None
        time = datetime(year, month, day, hour, minute, second, 1000 * ms, zone)
        return plausible_time(time.astimezone(timezone.utc))
    except (ValueError, OverflowError):
        return None


def plausible_time(time: datetime) -> datetime | None:
    """None for what a clock that was never set, or damage, leaves behind."""
    return time if 1990 <= time.year <= 2200 else None


def unix_time(seconds: float) -> datetime | None:
    try:
        return plausible_time(datetime.fromtimestamp(seconds, timezone.utc))
    except (ValueError, OverflowError, OSError):
        return None
