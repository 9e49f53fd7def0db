# SPDX-License-Identifier: GPL-3.0-or-later
"""Integers as bits and as fields, most significant bit first."""

import numpy as np
from numpy.typing import NDArray

from .._types import Bits, Floats


def to_bits(value: int, width: int) -> Bits:
    packed = np.frombuffer(value.to_bytes((width + 7) // 8, "big"), np.uint8)
    return np.unpackbits(packed)[-width:]


def to_int(bits: NDArray[np.uint8 | np.bool_]) -> int:
    return int.from_bytes(np.packbits(bits).tobytes(), "big") >> (-len(bits) % 8)


def to_dibits(bits: Bits) -> Bits:
    return bits[::2] * 2 + bits[1::2]


class Layout:
    """Unsigned fields in the order sent, given as name=width."""

    def __init__(self, **widths: int) -> None:
        self.width = shift = sum(widths.values())
        self._places = {}
        for name, width in widths.items():
            shift -= width
            self._places[name] = (shift, (1 << width) - 1)

    def pack(self, **values: int) -> int:
        """Fields that are not given are zero."""
        word = 0
        for name, value in values.items():
            shift, largest = self._places[name]
            if not 0 <= value <= largest:
                raise ValueError(f"{name.replace('_', ' ')} {value} is not from 0 to {largest}")
            word |= value << shift
        return word

    def unpack(self, word: int) -> dict[str, int]:
        return {name: word >> shift & mask for name, (shift, mask) in self._places.items()}


def soft_bytes(soft: Floats) -> bytes:
    """Log-likelihood ratios in eighths of a nat."""
    return np.rint(soft * 8).clip(-127, 127).astype(np.int8).tobytes()


def soft_of(stored: bytes) -> Floats:
    return np.frombuffer(stored, np.int8) / np.float32(8)
