# SPDX-License-Identifier: GPL-3.0-or-later
"""What the relief links' bursts carry, in our own format: docs/formats/relief-format.md."""

import binascii
import struct
import zlib
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ...packet.authentication import TRAILER_BYTES, Authenticator

LEAST_BYTES, MOST_BYTES = 14, 1518

_VLAN, _IPV4, _IPV6 = b"\x81\x00", b"\x08\x00", b"\x86\xdd"
# 802.1Q priority 5 is voice. In IP that is DSCP 40 and up, with 46 the usual mark.
_VOICE_CLASS = 5
SYSTEMS = ("disaster-ofdm", "disaster-qam")
DUPLEX_HZ = 37_400_000
FRAME_S = 0.04
FRAME_NUMBERS = 1 << 16
MAX_CHILDREN = 15
MAX_BURST_BYTES = (1 << 14) - 1

BULK, VOICE, CONTROL = range(3)
HEAD_BYTES = CHECK_BYTES = 4

_FIRST, _LAST, _KEYED, _SIZE = 1 << 13, 1 << 12, 1 << 11, (1 << 11) - 1
_BEACON, _REPORT, _GOODBYE = 1, 2, 3
_INVITATION = 15
_OPENING = struct.Struct(">B6sH")
_ENTRY = struct.Struct(">BH6s")
_REPORT_BODY = struct.Struct(">bHH")


def check_frame(frame: bytes) -> None:
    if not LEAST_BYTES <= len(frame) <= MOST_BYTES:
        raise ValueError(
            f"an Ethernet frame has from {LEAST_BYTES} to {MOST_BYTES} bytes, not {len(frame)}"
        )


def is_voice(frame: bytes) -> bool:
    rest = frame[12:20].ljust(8, b"\0")
    if rest[:2] == _VLAN:
        if rest[2] >> 5 >= _VOICE_CLASS:
            return True
        rest = rest[4:]
    its_class = {_IPV4: rest[3] >> 5, _IPV6: rest[2] >> 1 & 7}.get(rest[:2], 0)
    return its_class >= _VOICE_CLASS


def with_check(message: bytes) -> bytes:
    return message + zlib.crc32(message).to_bytes(CHECK_BYTES, "little")


def segment(
    kind: int, data: bytes, is_first: bool = True, is_last: bool = True, is_keyed: bool = False
) -> bytes:
    flags = _FIRST * is_first | _LAST * is_last | _KEYED * is_keyed
    word = (kind << 14 | flags | len(data)).to_bytes(2, "big")
    return word + binascii.crc_hqx(word, 0xFFFF).to_bytes(2, "big") + data


def flow_of(kind: int, station: int, is_uplink: bool) -> str:
    """For a key. `station` is a control message's sender, and for the others the child."""
    return f"relief {kind} {'up' if is_uplink else 'down'} {station:012X}"


class Grant(NamedTuple):
    """A child's turn on the uplink. With `invited`, the child of that identifier may join."""

    station: int
    start_s: float
    mcs: int = 0
    size: int = 0
    attenuation_db: int = 0
    advance_s: float = 0.0
    invited: int | None = None

    def pack(self) -> bytes:
        mcs, rest = _INVITATION, (self.invited or 0).to_bytes(6, "big")
        if self.invited is None:
            advance = round(self.advance_s * 1e6).to_bytes(3, "big", signed=True)
            mcs, rest = self.mcs, struct.pack(">HB", self.size, self.attenuation_db) + advance
        return _ENTRY.pack(self.station << 4 | mcs, round(self.start_s * 1e6), rest)

    @staticmethod
    def unpack(first: int, start_us: int, rest: bytes) -> "Grant":
        if first & 15 == _INVITATION:
            return Grant(first >> 4, start_us / 1e6, invited=int.from_bytes(rest, "big"))
        size, attenuation_db = struct.unpack(">HB", rest[:3])
        advance_s = int.from_bytes(rest[3:], "big", signed=True) / 1e6
        return Grant(first >> 4, start_us / 1e6, first & 15, size, attenuation_db, advance_s)


@dataclass(frozen=True)
class Beacon:
    source: int
    frame: int
    lead_s: float = 0.0  # From its own start to the uplink frame that its grants divide
    grants: tuple[Grant, ...] = ()

    def pack(self, authenticator: Authenticator | None = None) -> bytes:
        lead = round(self.lead_s * 1e3).to_bytes(2, "big")
        grants = b"".join(each.pack() for each in self.grants)
        return _control(_BEACON, self, lead + grants, authenticator)


@dataclass(frozen=True)
class Report:
    """It opens each of a child's bursts."""

    source: int
    frame: int  # Of the beacon that granted this burst
    snr_db: float = 0.0  # Of the downlink
    voice_bytes: int = 0  # Still waiting after this burst
    bulk_bytes: int = 0
    is_goodbye: bool = False

    def pack(self, authenticator: Authenticator | None = None) -> bytes:
        halves = min(max(round(2 * self.snr_db), -128), 127)
        waiting = (min(each, 0xFFFF) for each in (self.voice_bytes, self.bulk_bytes))
        kind = _GOODBYE if self.is_goodbye else _REPORT
        return _control(kind, self, _REPORT_BODY.pack(halves, *waiting), authenticator)


def _control(kind: int, message: Beacon | Report, body: bytes, by: Authenticator | None) -> bytes:
    opening = _OPENING.pack(kind, message.source.to_bytes(6, "big"), message.frame % FRAME_NUMBERS)
    flow = flow_of(CONTROL, message.source, kind != _BEACON)
    trailer = by.trailer(flow, opening + body) if by else b""
    return segment(CONTROL, with_check(opening + body + trailer), is_keyed=bool(by))


REPORT_BYTES = len(Report(0, 0).pack())


def _read_control(data: bytes) -> Beacon | Report | None:
    try:
        kind, identifier, frame = _OPENING.unpack_from(data)
        source, body = int.from_bytes(identifier, "big"), data[_OPENING.size :]
        if kind == _BEACON:
            grants = tuple(Grant.unpack(*each) for each in _ENTRY.iter_unpack(body[2:]))
            return Beacon(source, frame, int.from_bytes(body[:2], "big") / 1e3, grants)
        halves, voice, bulk = _REPORT_BODY.unpack(body)
    except struct.error:
        return None
    report = Report(source, frame, halves / 2, voice, bulk, kind == _GOODBYE)
    return report if kind in (_REPORT, _GOODBYE) else None


def _segments(payload: bytes) -> Iterator[tuple[int, bytes]]:
    """After a damaged head, it hunts for the next."""
    at = 0
    while at + HEAD_BYTES <= len(payload):
        word = payload[at] << 8 | payload[at + 1]
        end = at + HEAD_BYTES + (word & _SIZE)
        if end > len(payload) or binascii.crc_hqx(payload[at : at + HEAD_BYTES], 0xFFFF):
            at += 1
            continue
        yield word, payload[at + HEAD_BYTES : end]
        at = end


class Joiner:
    """Joins one sender's segments. A lost one shows in the check of the whole."""

    def __init__(self, accepts: Callable[[int, bytes, bytes], bool] = lambda *_: True) -> None:
        """`accepts` is given each whole message's kind, its bytes and its trailer."""
        self.damaged, self.is_keyed, self._accepts = 0, False, accepts
        self._parts: dict[int, bytes] = {}

    def add(self, payload: bytes) -> list[bytes | Beacon | Report]:
        """The Ethernet frames and control messages that this burst completes."""
        found: list[bytes | Beacon | Report] = []
        for word, data in _segments(payload):
            kind = word >> 14
            before = self._parts.pop(kind, b"")
            self.damaged += bool(before and word & _FIRST)
            data = data if word & _FIRST else before + data
            if not word & _LAST and len(data) <= MOST_BYTES + TRAILER_BYTES + CHECK_BYTES:
                self._parts[kind] = data
            elif with_check(message := data[:-CHECK_BYTES]) != data:
                self.damaged += 1
            else:
                self.is_keyed = bool(word & _KEYED)
                found += filter(None, [self._read(kind, message)])
        return found

    def _read(self, kind: int, whole: bytes) -> bytes | Beacon | Report | None:
        cut = max(len(whole) - TRAILER_BYTES * self.is_keyed, 0)
        message, trailer = whole[:cut], whole[cut:]
        is_frame = kind < CONTROL and LEAST_BYTES <= len(message) <= MOST_BYTES
        read = _read_control(message) if kind == CONTROL else message if is_frame else None
        return read if read and self._accepts(kind, message, trailer) else None


def sender_of(control: bytes) -> int:
    return int.from_bytes(_OPENING.unpack_from(control)[1], "big")
