# SPDX-License-Identifier: GPL-3.0-or-later
"""The 80 ms 4FSK frame that DCR, community radio and NXDN48 share."""

import numpy as np

from .. import _native
from .._types import Bits, Floats
from .bits import to_bits, to_dibits

SYMBOL_RATE = 2400
BIT_RATE = 2 * SYMBOL_RATE
FRAME_BITS = 384
FRAME_S = FRAME_BITS / BIT_RATE
FIELD_BITS = 144
BLOCK_BYTES = 10
PREAMBLE = to_dibits(to_bits(_native.FSK4_LAYOUT.preamble_word, 24))

_SYNC = to_bits(_native.FSK4_LAYOUT.sync_word, 20)
_RICH = slice(20, 36, 2)
_FIELDS = (slice(96, 240), slice(240, 384))


def code_block(block: bytes) -> Bits:
    """A field that holds ten bytes under CRC and convolutional code."""
    return _native.FSK4_FIELD_CODE.encode(np.unpackbits(np.frombuffer(block, np.uint8)))


def _with_parity(rich: int, parity: int | None) -> Bits:
    return to_bits(rich << 1 | (rich.bit_count() & 1 if parity is None else parity), 8)


def build_frame(
    rich: int, sacch: int, first: Bits, second: Bits, parity: int | None = None
) -> Bits:
    """The 192 dibits of a frame, from the RICH's 7 bits, the SACCH's 26 and two fields.

    The RICH's parity bit is by default that of all seven.
    """
    rich_bits = np.ones(16, np.uint8)
    rich_bits[::2] = _with_parity(rich, parity)
    coded_sacch = _native.FSK4_SACCH_CODE.encode(to_bits(sacch, 26))
    plain = np.concatenate([_SYNC, rich_bits, coded_sacch, first, second])
    return to_dibits(plain ^ _native.FSK4_LAYOUT.whitening)


class SoftFrame:
    """A received frame, from 384 log-likelihood ratios as on the air."""

    def __init__(self, soft: Floats) -> None:
        # The SACCH is None on a bad CRC.
        self._soft, self._hard, self.rich, self.sacch = _native.read_fsk4_header(soft)

    def rich_doubt(self, rich: int, parity: int | None = None) -> float:
        """ln of how much likelier the RICH as read is than `rich`."""
        signs = 2.0 * _with_parity(rich, parity) - 1
        return float(np.maximum(0, -signs * self._soft[_RICH]).sum())

    def block(self, index: int) -> bytes | None:
        """The ten bytes coded in a field; None on a bad CRC."""
        word = _native.FSK4_FIELD_CODE.decode(self._soft[_FIELDS[index]])
        return np.packbits(word.info).tobytes() if word.is_meant else None

    @property
    def soft_fields(self) -> Floats:
        """Both, without their whitening."""
        return self._soft[_FIELDS[0].start :]

    def field(self, index: int) -> bytes:
        """The 18 bytes of an uncoded field."""
        return self._hard[_FIELDS[index].start // 8 : _FIELDS[index].stop // 8]
