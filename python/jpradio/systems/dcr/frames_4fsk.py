# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of a 4FSK DCR call (ARIB STD-T98 part 3)."""

from collections.abc import Iterator

import numpy as np

from ..._types import Bits, Record
from ...frames import fsk4
from ...frames.ambe import SILENCE
from ...frames.bits import Layout
from ...frames.received import ReceivedFrame, Reception
from .call_sign import csm_fields, pack_csm
from .maker_data import NAMES, MakerData

SACCH = Layout(first=1, remaining=2, type=5, status=2, user_code=9, maker=7)
PICH = Layout(csm=36, free=44)

_SYNC_BURST, _END = 0x08, 0x4A
_TYPE_CALL, _TYPE_END = 1, 30
_KNOWN_TYPES = frozenset([*range(20), _TYPE_END])
_RICH_BY_CONTENT = {"voice": 0x46, "data": 0x48, "uncoded": 0x40}
_FIELD_CONTENTS = {
    0x40: ("uncoded", "uncoded"),
    0x42: ("data", "voice"),
    0x44: ("voice", "data"),
    0x46: ("voice", "voice"),
    0x48: ("data", "data"),
}
_PRIVACY = {0: False, 1: True}  # By status. Nothing is known of the other two
_FIELD_BYTES = fsk4.FIELD_BITS // 8
_EMPTY_FIELD = np.zeros(fsk4.FIELD_BITS, np.uint8)
# A sync burst whose RICH was misread is still tried if it was this close a thing, in nats.
_RICH_DOUBT = 4.0


class CallFramer:
    """Builds one station's frames, as dibits. The call sign cannot be changed afterwards."""

    def __init__(self, csm: str | int, user_code: int = 0, maker: int = 0) -> None:
        pich = PICH.pack(csm=pack_csm(csm)).to_bytes(fsk4.BLOCK_BYTES, "big")
        self.__pich = fsk4.code_block(pich)
        self._sacch = SACCH.pack(first=1, type=_TYPE_CALL, user_code=user_code, maker=maker)
        self._end_sacch = SACCH.pack(first=1, type=_TYPE_END, user_code=user_code, maker=maker)
        self._last_fields = (_EMPTY_FIELD, _EMPTY_FIELD)

    def opening(self) -> Bits:
        """The preamble and the sync burst."""
        self._last_fields = (_EMPTY_FIELD, _EMPTY_FIELD)
        burst = fsk4.build_frame(_SYNC_BURST, self._sacch, self.__pich, _EMPTY_FIELD)
        return np.concatenate([fsk4.PREAMBLE, burst])

    def traffic(self, payload: bytes, content: str = "voice") -> Iterator[Bits]:
        """Frames of "voice" (9-byte AMBE blocks), coded "data" or "uncoded" data.

        The last frame is filled up with silence or zeros.
        """
        if content not in _RICH_BY_CONTENT:
            raise ValueError(f"the content must be voice, data or uncoded, not {content!r}")
        if content == "voice" and len(payload) % len(SILENCE):
            raise ValueError(f"voice comes in blocks of 9 bytes; {len(payload)} bytes do not")
        size = fsk4.BLOCK_BYTES if content == "data" else _FIELD_BYTES
        filler = SILENCE if content == "voice" else b"\0"
        payload += filler * (-len(payload) % (2 * size) // len(filler))
        return self._frames(payload, size, _RICH_BY_CONTENT[content])

    def closing(self) -> Bits:
        """The end frame. As in the standard's test signals, it repeats the last fields."""
        return fsk4.build_frame(_END, self._end_sacch, *self._last_fields)

    def _frames(self, payload: bytes, size: int, rich: int) -> Iterator[Bits]:
        def field(start: int) -> Bits:
            chunk = payload[start : start + size]
            if size == fsk4.BLOCK_BYTES:
                return fsk4.code_block(chunk)
            return np.unpackbits(np.frombuffer(chunk, np.uint8))

        for start in range(0, len(payload), 2 * size):
            self._last_fields = (field(start), field(start + size))
            yield fsk4.build_frame(rich, self._sacch, *self._last_fields)


def read_frame(frame: fsk4.SoftFrame, reception: Reception) -> ReceivedFrame:
    """What a frame means if it is DCR's."""
    heard = ReceivedFrame(
        reception, fsk4.FRAME_S, "dcr", "4fsk", "unknown", frame.sacch is not None
    )
    rich = frame.rich & ~1  # The last bit is the direction.
    if rich == _SYNC_BURST:
        heard.kind = "start"
        heard.fields = _read_pich(frame, rich_is_sure=True)
        heard.good = heard.good and bool(heard.fields)
    elif rich in _FIELD_CONTENTS:
        heard.kind = "traffic"
        _read_traffic(frame, _FIELD_CONTENTS[rich], heard)
    elif rich == _END:
        heard.kind = "end" if _is_surely_end(frame) else "unknown"
    elif heard.good:
        heard.kind = "other"

    if rich not in (_SYNC_BURST, _RICH_BY_CONTENT["voice"]) and _may_be_sync_burst(frame):
        heard.fields = _read_pich(frame, rich_is_sure=False)
        heard.kind = "start" if heard.fields else heard.kind

    if frame.sacch is not None and heard.kind != "other":
        sacch = SACCH.unpack(frame.sacch)
        # NXDN and community radio use some of the same RICH values, with `first` clear.
        heard.typical = bool(sacch["first"]) and sacch["type"] in _KNOWN_TYPES
        if heard.typical:
            privacy = _PRIVACY.get(sacch["status"])
            heard.fields.update(user_code=sacch["user_code"], maker=sacch["maker"], privacy=privacy)
            if sacch["maker"] in NAMES:
                heard.fields["maker_name"] = NAMES[sacch["maker"]]
        if not sacch["first"] or sacch["remaining"] or sacch["maker"]:
            heard.part, heard.assembler = frame.sacch, MakerData
    if heard.data:
        heard.assembler = MakerData
    return heard


def _is_surely_end(frame: fsk4.SoftFrame) -> bool:
    """It closes its call, and two wrong symbols make any RICH look like it."""
    return frame.sacch is not None and (
        SACCH.unpack(frame.sacch)["type"] == _TYPE_END
        or min(map(frame.rich_doubt, _FIELD_CONTENTS)) > 3 * _RICH_DOUBT
    )


def _may_be_sync_burst(frame: fsk4.SoftFrame) -> bool:
    return frame.rich_doubt(_SYNC_BURST) < _RICH_DOUBT


def _read_pich(frame: fsk4.SoftFrame, rich_is_sure: bool) -> Record:
    block = frame.block(0)
    if block is None:
        return {}
    pich = PICH.unpack(int.from_bytes(block, "big"))
    # The free bits are normally zero. If they are not, the rest of the frame must agree.
    is_backed = frame.sacch is not None or frame.field(1).count(0) > _FIELD_BYTES // 2
    if pich["free"] and not (rich_is_sure and is_backed):
        return {}
    return csm_fields(pich["csm"])


def _read_traffic(frame: fsk4.SoftFrame, contents: tuple[str, str], heard: ReceivedFrame) -> None:
    if contents == ("voice", "voice"):
        heard.soft_voice = frame.soft_fields
    elif "voice" in contents:
        heard.soft_voice = frame.soft_fields * np.repeat(
            np.array(contents) == "voice", fsk4.FIELD_BITS
        )
    for index, content in enumerate(contents):
        if content == "voice":
            heard.voice += frame.field(index)
        elif content == "uncoded":
            heard.data.append(frame.field(index).hex().upper())
        elif (block := frame.block(index)) is not None:
            heard.data.append(block.hex().upper())
        else:
            heard.good = False
