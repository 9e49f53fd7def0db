# SPDX-License-Identifier: GPL-3.0-or-later
"""Who calls whom, from the makers' 4FSK messages. docs/systems/dcr.md says how sure each is."""

from binascii import crc_hqx
from contextlib import suppress
from datetime import datetime
from functools import cache

from ..._types import Record
from ...frames.bits import Layout
from ...frames.received import Assembler, ReceivedFrame

ICOM, FRC = 14, 48
NAMES = {ICOM: "Icom", FRC: "F.R.C."}

_UNIT = Layout(first=1, remaining=2, type=5, message=18)
_MESSAGE = Layout(status=2, user_code=9, maker=7, own=54)
_ICOM = Layout(zero=2, kind=3, also_zero=1, source=16, target=16, spare=16)
_ICOM_TYPES = frozenset(range(2, 20)) - {6}
_ICOM_INDIVIDUAL = 4
_FRC_IS_GROUP = {0x80: False, 0x88: False, 0x20: True, 0x30: True}
_FRC_HEADER, _FRC_NAME = 0x01, 0x3F
_FRC_MESSAGES = {0x0F: "data", 0x32: "status {}", 0x33: "reply"}
_EVERYONE = 0xFFFF
_UNITS, _BLOCK_BYTES, _UNCODED_BYTES = 4, 10, 36


def _parties(source: int, target: int, is_group: bool) -> Record:
    return {
        "caller": str(source),
        "called": None if is_group or target == _EVERYONE else str(target),
        "group": target if is_group and target != _EVERYONE else None,
    }


def _icom(own: int) -> Record:
    said = _ICOM.unpack(own)
    is_group = said["kind"] != _ICOM_INDIVIDUAL
    return _parties(said["source"], said["target"], is_group) | {"message": "call"}


def _frc_parties(pair: bytes, kind: int) -> Record:
    if kind not in _FRC_IS_GROUP:
        return {}
    return _parties(*divmod(int.from_bytes(pair, "big"), 1 << 16), _FRC_IS_GROUP[kind])


@cache
def _time_whitening() -> int:
    bits = [0, 1, 1, 0, 0, 1, 0, 0, 1]
    while len(bits) < 8 * _UNCODED_BYTES:
        bits.append(bits[-9] ^ bits[-5])
    return int("".join(map(str, bits)), 2)


def _time(fields: bytes) -> Record:
    """Maker 34's time signal. Its CRC is long enough to tell it by."""
    plain = (int.from_bytes(fields, "big") ^ _time_whitening()).to_bytes(len(fields), "big")
    if plain[3:5] == b"\1\0" and crc_hqx(plain[3:32], 0) == int.from_bytes(plain[32:34], "big"):
        with suppress(ValueError):
            moment = datetime.strptime("20" + plain[5:11].hex(), "%Y%m%d%H%M%S")
            return {"message": "time", "text": str(moment)}
    return {}


class MakerData(Assembler):
    """A frame's `part` is its SACCH, if that had a good CRC."""

    knows_the_caller = False

    def __init__(self) -> None:
        self._maker, self._is_clear, self._blocks = 0, False, 0
        self._units: list[dict[str, int]] = []
        self._name_parts: dict[int, bytes] = {}
        self._noted: set[str] = set()
        self._has_message = False

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        if "maker" in heard.fields:
            self._maker, self._is_clear = heard.fields["maker"], heard.fields["privacy"] is False
        said: Record = {}
        blocks = list(map(bytes.fromhex, heard.data))
        if sum(map(len, blocks)) == _UNCODED_BYTES:
            said |= _time(b"".join(blocks))
        for block in blocks:
            # With privacy, the blocks are scrambled too.
            if len(block) == _BLOCK_BYTES and self._is_clear:
                said |= self._read_block(block)
        said = self._read_sacch(heard, lost) | said
        # A header says less than what follows it.
        if said.get("message") == "call" and self._has_message:
            del said["message"]
        self._has_message |= "message" in said
        return said

    def _read_block(self, block: bytes) -> Record:
        self._blocks += 1
        if self._maker == FRC:
            return self._read_frc(block)
        unit = _UNIT.unpack(block[0] << 18)
        message = _MESSAGE.unpack(int.from_bytes(block[1:], "big"))
        is_header = self._blocks <= 2 and unit["first"] and unit["type"] in _ICOM_TYPES
        return (
            _icom(message["own"]) if is_header and message["maker"] == self._maker == ICOM else {}
        )

    def _read_sacch(self, heard: ReceivedFrame, lost: int) -> Record:
        unit = None if heard.part is None else _UNIT.unpack(heard.part)
        if not unit or lost or unit["first"]:
            self._units = []
        if not unit:
            return {}
        is_next = unit["remaining"] == _UNITS - 1 - len(self._units)
        is_same = unit["type"] == self._units[0]["type"] if self._units else unit["first"]
        self._units = [*self._units, unit] if is_next and is_same else []
        if len(self._units) < _UNITS:
            return {}
        bits = sum(each["message"] << 18 * each["remaining"] for each in self._units)
        if (text := f"{bits:018X}") not in self._noted and len(self._noted) < 64:
            self._noted.add(text)
            heard.data = [*(each for each in heard.data if each != text), text]
        message = _MESSAGE.unpack(bits)
        if message["maker"] == ICOM and unit["type"] in _ICOM_TYPES:
            return _icom(message["own"])
        block = (message["own"] << 2).to_bytes(7, "big")
        is_frc = message["maker"] == FRC and block[0] in (_FRC_HEADER, _FRC_NAME)
        return self._read_frc(block) if is_frc else {}

    def _read_frc(self, block: bytes) -> Record:
        if block[0] == _FRC_HEADER:
            parties = _frc_parties(block[2:6], block[6])
            return parties and parties | {"message": "call"}
        if block[0] in _FRC_MESSAGES:
            parties = _frc_parties(block[3:7], block[2])
            return parties and parties | {"message": _FRC_MESSAGES[block[0]].format(block[8])}
        if block[0] != _FRC_NAME or block[1] != 0x82 or block[6] < 0x80:
            return {}
        parts = self._name_parts
        parts[block[6] >> 2 & 7] = block[2:6]
        if not parts.keys() >= {1, 2, 3, 4}:
            return {}
        name = parts[1] + parts[2] + parts[3]
        if sum(name).to_bytes(2, "big") not in (parts[4][:2], parts[4][2:]):
            return {}
        return {"name": name.decode("cp932", "replace").strip("\0 \u3000") or None}
