# SPDX-License-Identifier: GPL-3.0-or-later
"""The tones of CTCSS and the codes of DCS, which FM radios send below the speech."""

import re
from dataclasses import dataclass
from functools import cache

from ..._types import Record

CTCSS_HZ = (
    *(67.0, 69.3, 71.9, 74.4, 77.0, 79.7, 82.5, 85.4, 88.5, 91.5, 94.8, 97.4, 100.0, 103.5),
    *(107.2, 110.9, 114.8, 118.8, 123.0, 127.3, 131.8, 136.5, 141.3, 146.2, 151.4, 156.7),
    *(159.8, 162.2, 165.5, 167.9, 171.3, 173.8, 177.3, 179.9, 183.5, 186.2, 189.9, 192.8),
    *(196.6, 199.5, 203.5, 206.5, 210.7, 218.1, 225.7, 229.1, 233.6, 241.8, 250.3, 254.1),
)
_DCS_OCTAL = """
    023 025 026 031 032 036 043 047 051 053 054 065 071 072 073 074 114 115 116 122 125 131 132
    134 143 145 152 155 156 162 165 172 174 205 212 223 225 226 243 244 245 246 251 252 255 261
    263 265 266 271 274 306 311 315 325 331 332 343 346 351 356 364 365 371 411 412 413 423 431
    432 445 446 452 454 455 462 464 465 466 503 506 516 523 526 532 546 565 606 612 624 627 631
    632 654 662 664 703 712 723 731 732 734 743 754
"""
DCS_CODES = tuple(f"D{octal}N" for octal in _DCS_OCTAL.split())
DCS_BITS = 23
DCS_BIT_RATE = 134.4  # Also the frequency of the tone that turns a code off
_GOLAY = 0xC75
_MASK = (1 << DCS_BITS) - 1


def dcs_word(name: str) -> int:
    """Bit 0 goes first, and a one raises the frequency."""
    data = 0x800 | int(name[1:4], 8)
    rest = data << 11
    for shift in range(11, -1, -1):
        if rest >> (shift + 11) & 1:
            rest ^= _GOLAY << shift
    return (rest << 12 | data) ^ (_MASK if name.endswith("I") else 0)


def dcs_levels(name: str) -> list[int]:
    word = dcs_word(name)
    return [2 * (word >> bit & 1) - 1 for bit in range(DCS_BITS)]


@cache
def normal_name(name: str) -> str:
    """A word repeats with no marker, so each inverted code is also a normal one: D023I is D047N."""
    word = dcs_word(name)
    turns = {(word >> bit | word << (DCS_BITS - bit)) & _MASK for bit in range(DCS_BITS)}
    return next(each for each in DCS_CODES if dcs_word(each) in turns)


@dataclass(frozen=True)
class Tone:
    """A CTCSS tone, a DCS code by its normal name, or neither."""

    ctcss_hz: float | None = None
    dcs: str | None = None

    def __bool__(self) -> bool:
        return bool(self.ctcss_hz or self.dcs)

    @property
    def fields(self) -> Record:
        return {"ctcss_hz": self.ctcss_hz, "dcs": self.dcs}

    @classmethod
    def named(cls, name: str | float | None) -> "Tone":
        text = str(name or "").strip().upper()
        if not text:
            return cls()
        if code := re.fullmatch(r"D(\d{3})([NI]?)", text):
            if f"D{code[1]}N" not in DCS_CODES:
                raise ValueError(f"{text} is not one of the 104 standard DCS codes, like D023N")
            return cls(dcs=normal_name(text))
        if not (number := re.fullmatch(r"(\d+(?:\.\d*)?) ?(HZ)?", text)):
            raise ValueError(f"{name!r} is no CTCSS tone or DCS code; write it like 88.5 or D023N")
        hz = float(number[1])
        if hz not in CTCSS_HZ:
            nearest_hz = min(CTCSS_HZ, key=lambda each: abs(each - hz))
            raise ValueError(f"{hz:g} Hz is no standard CTCSS tone; the nearest is {nearest_hz}")
        return cls(ctcss_hz=hz)
