# SPDX-License-Identifier: GPL-3.0-or-later
"""The pseudo-random bit patterns of the measurement methods."""

from functools import cache

import numpy as np

from .._types import Bits

# Each bit is the xor of the bits this far back: x^9 + x^5 + 1 and x^15 + x^14 + 1.
_TAPS = {"pn9": (9, 5), "pn15": (15, 14)}


@cache
def _period(name: str) -> Bits:
    far, near = _TAPS[name]
    bits = np.ones(2**far - 1 + near, np.uint8)
    for first in range(far, 2**far - 1, near):
        bits[first : first + near] = bits[first - far :][:near] ^ bits[first - near : first]
    return bits[: 2**far - 1]


def pattern(name: str, first: int, count: int) -> Bits:
    """`count` bits of "pn9" or "pn15", from bit `first` of the endless sequence."""
    return np.take(_period(name), np.arange(first, first + count), mode="wrap")
