# SPDX-License-Identifier: GPL-3.0-or-later
"""The 80 ms 4FSK frame that DCR, community radio and NXDN48 share."""

import numpy as np

from .. import _native
from .._types import Bits, Floats
from .bits import to_bits, to_dibits, to_int

SYMBOL_RATE = 2400
BIT_RATE = 2 * SYMBOL_RATE
FRAME_BITS = 384
FRAME_S = FRAME_BITS / BIT_RATE
FIELD_BITS = 144
BLOCK_BYTES = 10
PREAMBLE = to_dibits(to_bits(_native.FSK4_PREAMBLE, 24))

_SYNC = to_bits(_native.FSK4_SYNC, 20)
_RICH = slice(20, 36, 2)
_SACCH = slice(36, 96)
_FIELDS = (slice(96, 240), slice(240, 384))
_WHITENING_SIGNS = 1 - 2 * _native.FSK4_WHITENING.astype(np.float32)


def code_block(block: bytes) -> Bits:
    """A field that holds ten bytes under CRC and convolutional code."""
    return _native.FSK4_FIELD_CODE.encode(np.unpackbits(np.frombuffer(block, np.uint8)))


def build_frame(rich: int, sacch: int, first: Bits, second: Bits) -> Bits:
    """The 192 dibits of a frame, from the RICH's 7 bits, the SACCH's 26 and two fields."""
    rich_bits = np.ones(16, np.uint8)
    rich_bits[::2] = to_bits(rich << 1 | rich.bit_count() & 1, 8)
    coded_sacch = _native.FSK4_SACCH_CODE.encode(to_bits(sacch, 26))
    plain = np.concatenate([_SYNC, rich_bits, coded_sacch, first, second])
    return to_dibits(plain ^ _native.FSK4_WHITENING)


class SoftFrame:
    """A received frame, from 384 log-likelihood ratios as on the air."""

    def __init__(self, soft: Floats) -> None:
        if len(soft) != FRAME_BITS:
            raise ValueError(f"a frame has {FRAME_BITS} soft bits, not {len(soft)}")
        self._soft = soft * _WHITENING_SIGNS
        self._hard = np.packbits(self._soft > 0).tobytes()
        self.rich = to_int(self._soft[_RICH] > 0) >> 1
        sacch = _decode(_native.FSK4_SACCH_CODE, self._soft[_SACCH])
        self.sacch = None if sacch is None else to_int(sacch)

    def rich_doubt(self, rich: int) -> float:
        """ln of how much likelier the RICH as read is than `rich` with even parity."""
        signs = 2.0 * to_bits(rich << 1 | rich.bit_count() & 1, 8) - 1
        return float(np.maximum(0, -signs * self._soft[_RICH]).sum())

    def block(self, index: int) -> bytes | None:
        """The ten bytes coded in a field; None on a bad CRC."""
        info = _decode(_native.FSK4_FIELD_CODE, self._soft[_FIELDS[index]])
        return None if info is None else np.packbits(info).tobytes()

    def field(self, index: int) -> bytes:
        """The 18 bytes of an uncoded field."""
        return self._hard[_FIELDS[index].start // 8 : _FIELDS[index].stop // 8]


def _decode(code: _native.BlockCode, soft: Floats) -> Bits | None:
    word = code.decode(soft)
    # With no evidence, the CRC passed by luck on bits that were never coded.
    return word.info if word.crc_ok and word.evidence_bits > 0 else None
