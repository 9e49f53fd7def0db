# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of a pi/4-shift QPSK DCR call. None of this has met a radio."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np

from ... import _native
from ..._types import Bits, Floats
from ...frames.bits import Layout, to_bits, to_dibits, to_int
from ...frames.patterns import pattern
from ...frames.received import ReceivedFrame, Reception
from .call_sign import csm_fields, pack_csm

BIT_RATE = 9600
FRAME_BITS = 384
FRAME_S = FRAME_BITS / BIT_RATE
PAYLOAD_BYTES = 32

RICH = Layout(unused=2, kind=3, mode=3, agreed_seed=1, user_code=9, spare=6)
PICH = Layout(csm=36, user_code=12, zero=1)

_BURST, _TRAFFIC = 0b111, 0b011
_MODE_BURST, _MODE_END = 0b100, 0b101
_MODES = {"voice": 0b001, "uncoded": 0b010, "data": 0b011}
_BURST_SYNC = to_bits(_native.PI4QPSK_BURST_SYNC, 32)
_TRAFFIC_SYNC = to_bits(_native.PI4QPSK_TRAFFIC_SYNC, 20)
_PREAMBLE = np.tile(np.array([1, 0, 0, 1], np.uint8), 22)
# The amplifier's lineariser may be trained on any data.
_TRAINING = pattern("pn9", 40, 40)

_SYNC_AT = 184
_BURST_RICH, _TRAFFIC_RICH = np.r_[128:184, 216:230], np.r_[128:184, 204:218]
_PICH = slice(256, 376)
_SCRAMBLED = np.r_[32:128, 218:384]
_PAYLOAD = np.r_[32:128, 224:384]
# What a PICH needs to be believed when the RICH beside it is lost.
_MARGIN_ALONE = 2 * _native.DQPSK_MIN_MARGIN


@lru_cache(maxsize=512)
def _scrambling(user_code: int) -> Bits:
    """For each bit of a traffic frame, whether it is inverted."""
    sequence = [user_code >> bit & 1 for bit in range(9)]
    while len(sequence) < len(_SCRAMBLED):
        sequence.append(sequence[-9] ^ sequence[-5])
    mask = np.zeros(FRAME_BITS, np.uint8)
    mask[_SCRAMBLED] = sequence
    return mask


class CallFramer:
    """Builds one station's frames, as dibits. The call sign cannot be changed afterwards.

    The CRC's start is not published. It is all ones, as in STD-T61, unless `zero_start`.
    """

    def __init__(self, csm: str | int, user_code: int = 0, zero_start: bool = False) -> None:
        self._user_code, self._zero_start = user_code, zero_start
        rich = self._rich(_BURST, _MODE_BURST)
        pich = to_bits(PICH.pack(csm=pack_csm(csm), user_code=user_code), PICH.width)
        coded = _native.PI4QPSK_PICH_CODE.encode(pich, zero_start)
        head = [_TRAINING, _PREAMBLE, rich[:56], _BURST_SYNC, rich[56:]]
        self.__burst = to_dibits(np.concatenate([*head, _PREAMBLE[:26], coded, _PREAMBLE[:8]]))

    def opening(self) -> Bits:
        return self.__burst.copy()

    def traffic(self, payload: bytes, content: str = "voice") -> Iterator[Bits]:
        """Frames of 32 bytes, the last filled up with zeros. `content` only sets the RICH."""
        if content not in _MODES:
            raise ValueError(f"the content must be voice, data or uncoded, not {content!r}")
        starts = range(0, len(payload), PAYLOAD_BYTES)
        return (self._frame(_MODES[content], payload[at : at + PAYLOAD_BYTES]) for at in starts)

    def closing(self) -> Bits:
        return self._frame(_MODE_END, b"")

    def _rich(self, kind: int, mode: int) -> Bits:
        word = RICH.pack(kind=kind, mode=mode, user_code=self._user_code)
        return _native.PI4QPSK_RICH_CODE.encode(to_bits(word, RICH.width), self._zero_start)

    def _frame(self, mode: int, payload: bytes) -> Bits:
        bits = np.zeros(FRAME_BITS, np.uint8)
        bits[:32] = np.r_[_TRAINING[:30], 1, 0]
        bits[_TRAFFIC_RICH] = self._rich(_TRAFFIC, mode)
        bits[_SYNC_AT : _SYNC_AT + len(_TRAFFIC_SYNC)] = _TRAFFIC_SYNC
        bits[_PAYLOAD] = np.unpackbits(np.frombuffer(payload.ljust(PAYLOAD_BYTES, b"\0"), np.uint8))
        return to_dibits(bits ^ _scrambling(self._user_code))


def payload_of(soft: Floats, user_code: int) -> bytes:
    return np.packbits(((soft > 0) ^ _scrambling(user_code))[_PAYLOAD]).tobytes()


def read_frame(soft: Floats, reception: Reception) -> ReceivedFrame:
    if len(soft) != FRAME_BITS:
        raise ValueError(f"a frame has {FRAME_BITS} soft bits, not {len(soft)}")
    sync = soft[_SYNC_AT:]
    scores = [np.dot(sync[:20], word[:20] - 0.5) for word in (_BURST_SYNC, _TRAFFIC_SYNC)]
    is_burst = bool(scores[0] > scores[1])
    word = _native.PI4QPSK_RICH_CODE.decode(soft[_BURST_RICH if is_burst else _TRAFFIC_RICH])
    rich = RICH.unpack(to_int(word.info))
    good = word.is_meant and rich["kind"] == (_BURST if is_burst else _TRAFFIC)
    heard = ReceivedFrame(reception, FRAME_S, "dcr", "pi4qpsk", "unknown", good, typical=good)
    if good:
        heard.kind = "end" if rich["mode"] == _MODE_END else "traffic"
        heard.fields = {"user_code": rich["user_code"], "privacy": bool(rich["agreed_seed"])}
    if is_burst:
        _read_pich(soft, word.zero_start if good else None, heard)
    elif heard.kind == "traffic" and not rich["agreed_seed"]:
        payload = payload_of(soft, rich["user_code"])
        if rich["mode"] == _MODES["voice"]:
            heard.voice = payload
        else:
            heard.data = [payload.hex().upper()]
    return heard


def _read_pich(soft: Floats, zero_start: bool | None, heard: ReceivedFrame) -> None:
    """`zero_start` is how the RICH's CRC started, which the PICH's must match."""
    word = _native.PI4QPSK_PICH_CODE.decode(soft[_PICH], margin=True)
    pich = PICH.unpack(to_int(word.info))
    margin = _MARGIN_ALONE if zero_start is None else _native.DQPSK_MIN_MARGIN
    believed = word.crc_ok and word.margin >= margin and zero_start in (None, word.zero_start)
    fields = csm_fields(pich["csm"]) if believed and not pich["zero"] else {}
    heard.fields.update(fields)
    heard.kind = "start" if heard.good or fields else "unknown"
    heard.good = heard.good and bool(fields)
