# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR call sign: nine BCD digits, the first of which gives the station's class."""

import numpy as np

from ..._types import Record

_STATION_CLASSES = {"1": "licensed", "2": "registered"}


def pack_csm(csm: str | int) -> int:
    """The 36 bits of a call sign; ValueError if it is not one."""
    digits = str(csm)
    if not (len(digits) == 9 and digits.isascii() and digits.isdigit()):
        raise ValueError(f"a call sign is nine digits, such as 212345678, not {digits!r}")
    if digits[0] not in _STATION_CLASSES:
        raise ValueError(f"a call sign starts with 1 (licensed) or 2 (registered), not {digits[0]}")
    return int(digits, 16)


def random_csm(rng: np.random.Generator) -> str:
    return str(rng.integers(100_000_000, 300_000_000))


def csm_fields(bits: int) -> Record:
    """The record keys that 36 bits give: none unless they are a call sign."""
    digits = f"{bits:09x}"
    if not digits.isdigit() or digits[0] not in _STATION_CLASSES:
        return {}
    return {"csm": digits, "station_class": _STATION_CLASSES[digits[0]]}
