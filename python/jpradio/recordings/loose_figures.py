# SPDX-License-Identifier: GPL-3.0-or-later
"""The centre and the sample rate in a file name that follows no program's pattern."""

import re
from typing import NamedTuple

from ..rules import SYSTEMS
from ..rules.channels import is_within
from .model import MAX_RATE, MIN_RATE

_PREFIXES = {"k": 10**3, "m": 10**6, "g": 10**9}
# A smaller figure in Hz is more likely a sample rate or a bandwidth.
_LEAST_CENTER_HZ = 21e6
_BAND_WIDTH_HZ = 10e6
_USUAL_RATES = (44.1e3, 62.5e3, 0.96e6, 1.024e6, 1.2e6, 1.8e6, 1.92e6, 2.048e6, 2.4e6, 2.5e6, 3.2e6)
# Some locales write a decimal comma, and some people an underscore.
_NUMBER = re.compile(
    r"(?<![a-z\d])(?<!\d[.,])(?:(?P<before>\d{1,4})_(?=\d+[kmg](?:hz|sps)))?"
    r"(?P<digits>\d{1,12}(?:[.,]\d{1,9})?)(?P<prefix>[kmg]?)(?P<unit>hz|sps)?(?![a-z\d])"
    r"(?P<band>[ _-]?(?:帯|バンド|band(?![a-z])))?",
    re.IGNORECASE | re.ASCII,
)


class Figure(NamedTuple):
    value: float
    doubt: str = ""  # Why it may be wrong


def value_of(text: str) -> float:
    """Of a figure like 351.25M, 2_048m or 48000."""
    number = re.sub("[_,]", ".", text.lower().rstrip("kmg"))
    return round(float(number) * _PREFIXES.get(text[-1].lower(), 1), 3)


def loose_figures(name: str, has_underscore_point: bool) -> tuple[Figure | None, Figure | None]:
    """The centre and the rate. A figure with its unit counts before one without, then the first."""
    found: dict[str, list[tuple[int, Figure]]] = {"centre": [], "rate": []}
    for match in _NUMBER.finditer(name):
        prefix, unit = match["prefix"], (match["unit"] or "").lower()
        figure = Figure(value_of(match["digits"] + prefix))
        if match["before"]:
            joined = value_of(f"{match['before']}_{match['digits']}{prefix}")
            if unit == "hz":
                figure = _likelier_centre(figure.value, joined)
            else:
                is_sure = has_underscore_point or match["digits"].startswith("0")
                figure = _likelier_rate(figure.value, joined, is_sure)
        is_low = figure.value < _LEAST_CENTER_HZ
        # With no unit, rtl_433's rule holds: k is the rate and M the frequency. An m is metres.
        if unit == "sps" or (not unit and prefix in ("k", "K") and is_low):
            found["rate"] += [(int(not unit), figure)] * bool(unit or figure.value >= MIN_RATE)
        elif (unit or prefix in ("k", "M", "G")) and not is_low:
            if match["band"]:
                figure = Figure(figure.value, "its name gives a band, which may not be the centre")
            found["centre"].append((2 if match["band"] else int(not unit), figure))
    return _best(found["centre"], "centre"), _best(found["rate"], "rate")


def _best(ranked: list[tuple[int, Figure]], what: str) -> Figure | None:
    top = min((rank for rank, _ in ranked), default=None)
    rivals = [figure for rank, figure in ranked if rank == top]
    # An exact centre with no unit is as good as a round one with it.
    if what == "centre" and top == 0 and not rivals[0].value % 1e6:
        rivals += [figure for rank, figure in ranked if rank == 1 and figure.value % 1e6]
    if len({figure.value for figure in rivals}) < 2:
        return next(iter(rivals), None)
    finer = (each.value for each in rivals if 0 < each.value - rivals[0].value < 1e6)
    is_round = what == "centre" and not rivals[0].value % 1e6
    value = next(finer, rivals[0].value) if is_round else rivals[0].value
    return Figure(value, f"its name has more than one {what}")


def _likelier_centre(alone_hz: float, joined_hz: float) -> Figure:
    """Is 351_25MHz 25 MHz or 351.25? And take_2_351MHz?"""
    alone_fits, joined_fits = (
        any(is_within(system, hz, _BAND_WIDTH_HZ) for system in SYSTEMS)
        for hz in (alone_hz, joined_hz)
    )
    if alone_fits != joined_fits or joined_hz < _LEAST_CENTER_HZ:
        return Figure(joined_hz if joined_fits else alone_hz)
    return Figure(joined_hz if joined_hz > 100e6 else alone_hz, _either(alone_hz, joined_hz, "Hz"))


def _likelier_rate(alone: float, joined: float, is_sure: bool) -> Figure:
    if not MIN_RATE <= joined <= MAX_RATE:
        return Figure(alone)
    if is_sure or not MIN_RATE <= alone <= MAX_RATE:
        return Figure(joined)
    return (
        Figure(joined, _either(alone, joined, "S/s")) if joined in _USUAL_RATES else Figure(alone)
    )


def _either(one: float, other: float, unit: str) -> str:
    return f"its name may mean {one / 1e6:g} or {other / 1e6:g} M{unit}"
