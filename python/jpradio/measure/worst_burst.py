# SPDX-License-Identifier: GPL-3.0-or-later
"""An average over the bursts can hide a bad one, or blame them all for lying apart."""

import math
from dataclasses import replace
from typing import NamedTuple

from .checks import Check

# A verdict on one burst must hold by this many standard deviations of its reading.
_SURE = 4


class Burst(NamedTuple):
    start_s: float
    seconds: float
    checks: dict[str, Check]
    is_rough: bool  # Its carrier is only its spectrum's centroid


def _doubt(burst: Burst, check: Check) -> float:
    """How far the data and the noise of so short a time may move the reading."""
    width_hz = burst.checks["obw"].value or 0
    share = _SURE / math.sqrt(max(burst.seconds * max(width_hz, 1000) / 3, 1))
    if check.name == "frequency_error":
        return share * width_hz / (4 if burst.is_rough else 40)
    if check.name == "obw":
        return share * width_hz / 4
    return 10 * math.log10(1 + 2 * share) if check.unit == "dB" else 0


def by_worst_burst(overall: Check, bursts: list[Burst]) -> Check:
    own = [(it, it.checks[overall.name]) for it in bursts if overall.name in it.checks]
    judged = [(it, check) for it, check in own if check.passed is not None]
    failing = [(it, c) for it, c in judged if not c.passed and -(c.margin or 0) > _doubt(it, c)]
    all_pass = len(own) > 1 and all(check.passed for _, check in own)
    if len(own) < 2 or not (failing or (all_pass and overall.passed is False)):
        return overall
    burst, worst = min(failing or judged, key=lambda each: each[1].margin or 0)
    where = f"the worst of {len(own)} bursts, at {burst.start_s:.2f} s"
    return replace(worst, note="; ".join(filter(None, (worst.note, where))))
