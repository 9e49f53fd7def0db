# SPDX-License-Identifier: GPL-3.0-or-later
"""What SDR programs put in their file names. Users add to them, so names are searched."""

import re
from dataclasses import dataclass, field
from datetime import datetime, timezone
from pathlib import PurePath

from .sample_types import SampleType, sample_type

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9}
# A smaller figure in Hz is more likely a sample rate or a bandwidth.
_LEAST_CENTER_HZ = 21e6

_GQRX = re.compile(r"gqrx_\d{8}_\d{6}_(\d{1,12})(?:_(\d{1,9})_fc)?")
# Some locales write a decimal comma. With no unit, a small m is metres and not megahertz.
_NUMBER = re.compile(
    r"(?<![a-z\d])(?<!\d[.,])(\d{1,12}(?:[.,]\d{1,9})?)([kmg]?)(hz|sps)?(?![a-z\d])", re.I | re.A
)

_Y, _MO, _D = r"(?P<year>\d{4})", r"(?P<month>\d\d)", r"(?P<day>\d\d)"
_H, _MI, _S = r"(?P<hour>\d\d)", r"(?P<minute>\d\d)", r"(?P<second>\d\d)"
# Each pattern, and whether its time is UTC.
_TIMES = (
    (rf"hackrf_{_Y}{_MO}{_D}_{_H}{_MI}{_S}z", False),  # Local, despite the Z
    (rf"gqrx_{_Y}{_MO}{_D}_{_H}{_MI}{_S}", True),
    (rf"{_Y}{_MO}{_D}_{_H}{_MI}{_S}z", True),  # SDR#, HDSDR, SDRuno
    (rf"{_Y}{_MO}{_D}_{_H}{_MI}{_S}", False),
    (rf"{_Y}-{_MO}-{_D}t{_H}_{_MI}_{_S}_(?P<ms>\d{{3}})", True),  # SDRangel
    (rf"{_H}-{_MI}-{_S}_{_D}-{_MO}-{_Y}", False),  # SDR++
    (rf"{_D}-(?P<month>{'|'.join(_MONTHS)})-{_Y}[ _]{_H}{_MI}{_S}\.(?P<ms>\d{{3}})", False),
)


@dataclass
class NameFacts:
    sample_type: SampleType | None = None
    rate: float | None = None
    center_hz: float | None = None
    utc: datetime | None = None
    doubts: list[str] = field(default_factory=list)  # What the name gives more than one of
    time_is_local: bool = False
    # SDRangel's name is UTC where the header that it writes is local time.
    overrules_header_time: bool = False


def read_name(name: str) -> NameFacts:
    path = PurePath(name.lower())
    facts = NameFacts(sample_type(path.suffix[1:]))
    _read_numbers(PurePath(name).name, facts)
    if re.search(r"\dsps_\d+hz", path.name) and path.suffix in (".s8", ".s16", ".f32"):
        facts.sample_type = sample_type("c" + path.suffix[1:])  # SatDump
    if gqrx := _GQRX.search(path.name):
        facts.center_hz, facts.doubts = float(gqrx[1]), []
        if gqrx[2]:
            facts.rate = float(gqrx[2])
            facts.sample_type = facts.sample_type or sample_type("cf32")
    _read_time(path.name, facts)
    return facts


def _read_numbers(name: str, facts: NameFacts) -> None:
    """A figure with its unit counts before one without, and then the first before a later."""
    rates, centres = [], []
    for number, prefix, unit in sorted(_NUMBER.findall(name), key=lambda match: not match[2]):
        value = round(float(number.replace(",", ".")) * _PREFIXES[prefix.lower()], 3)
        # With no unit, rtl_433's rule holds: k is the rate and M the frequency.
        if unit.lower() == "sps" or (
            not unit and prefix.lower() == "k" and 8e3 <= value < _LEAST_CENTER_HZ
        ):
            rates.append(value)
        elif (unit or prefix in ("k", "M", "G")) and value >= _LEAST_CENTER_HZ:
            centres.append(value)
    facts.rate, facts.center_hz = next(iter(rates), None), next(iter(centres), None)
    facts.doubts = [
        key for key, found in (("rate", rates), ("centre", centres)) if len(set(found)) > 1
    ]


def _read_time(name: str, facts: NameFacts) -> None:
    for pattern, is_utc in _TIMES:
        if not (match := re.search(rf"(?<!\d){pattern}(?!\d)", name)):
            continue
        month = _MONTHS.index(match["month"]) + 1 if match["month"].isalpha() else match["month"]
        parts = (match["year"], month, *match.group("day", "hour", "minute", "second"))
        year, month, day, hour, minute, second = map(int, parts)
        microsecond = 1000 * int(match.groupdict().get("ms", 0))
        try:
            zone = timezone.utc if is_utc else None
            time = datetime(year, month, day, hour, minute, second, microsecond, zone)
            facts.utc = plausible_time(time.astimezone(timezone.utc))
        except (ValueError, OverflowError):
            continue
        facts.time_is_local = not is_utc
        facts.overrules_header_time = is_utc and "ms" in match.groupdict()
        return


def plausible_time(time: datetime) -> datetime | None:
    """None for what a clock that was never set, or damage, leaves behind."""
    return time if 1990 <= time.year <= 2200 else None


def unix_time(seconds: float) -> datetime | None:
    try:
        return plausible_time(datetime.fromtimestamp(seconds, timezone.utc))
    except (ValueError, OverflowError, OSError):
        return None
