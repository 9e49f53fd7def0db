# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control. The format is this project's own; docs/systems/rc.md gives it bit for bit."""

import binascii
import hashlib
import re
import zlib
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from ... import _native
from ..._types import Bits, Floats
from ...frames.bits import Layout, to_bits, to_int
from ...packet import frames as packet_frames
from ...packet.authentication import Authenticator, now_us

VERSION, KEYED_VERSION = 1, 2
SLOT_S = 0.01
COPIES = 2  # Of each update, in successive slots
UPDATE_S = COPIES * SLOT_S
SLOTS = 256
HOPS, HOP_SPACING_HZ = 16, 200_000
SPAN_HZ = HOPS * HOP_SPACING_HZ
MAX_SERVOS = 12
LEAST_US, MOST_US = 1000, 2000

# A hop is not used again for this many slots, which gives it the dwell timer's rest.
_RESTING_SLOTS = 5
# Of one hop in a cycle of slots. Five cycles span the 12 s in which it may be on for 0.4 s.
_MOST_USES = 19
_SERVO_BITS, _STEPS_A_US = 11, 2
_UNUSED = (1 << _SERVO_BITS) - 1
_BODY = Layout(
    version=3,
    hopping=1,
    failsafe=1,
    spare=2,
    slot=8,
    identifier=48,
    servos=_SERVO_BITS * MAX_SERVOS,
)
_CRC_BITS = 32
# A keyed frame has room for eight servos. With more, two updates take turns, and both have the
# first four.
_KEYED_SERVOS, _SHARED_SERVOS = 8, 4
_ALL, _FIRST_HALF, _SECOND_HALF = range(3)
_TIME_BITS, _TAG_BYTES, _KEYED_CRC_BITS = 28, 4, 16
_KEYED_BODY = Layout(
    version=3,
    hopping=1,
    failsafe=1,
    half=2,
    slot=8,
    identifier=48,
    servos=_SERVO_BITS * _KEYED_SERVOS,
    time_ms=_TIME_BITS,
    tag=8 * _TAG_BYTES,
)
_INFO_BITS = _BODY.width + _CRC_BITS


class RcFrame(NamedTuple):
    identifier: int
    slot: int
    servos_us: tuple[float, ...]
    hopping: bool = True
    failsafe: bool = False  # The transmitter has no positions to send
    half: int = _ALL  # Which servos these are
    time_ms: int = 0  # The low bits of a keyed frame's timestamp
    tag: bytes = b""

    @property
    def caller(self) -> str:
        return f"{self.identifier:012X}"

    @property
    def hop_hz(self) -> float:
        """Of its carrier, from the link's centre."""
        if not self.hopping:
            return 0.0
        return (hop_sequence(self.identifier)[self.slot] - (HOPS - 1) / 2) * HOP_SPACING_HZ

    def dibits(self) -> Bits:
        """With the preamble, for the modulator."""
        info = to_bits(_with_crc(self._body(), bool(self.tag)), _INFO_BITS)
        return np.concatenate(
            [packet_frames.preamble("gfsk"), packet_frames.coded_frame(info, "gfsk")]
        )

    def all_servos(self, before: tuple[float, ...]) -> tuple[float, ...]:
        """Its positions, with those from `before` that the other half carries."""
        own = self.servos_us
        if self.half == _FIRST_HALF:
            return own + before[_KEYED_SERVOS:]
        if self.half == _SECOND_HALF:
            middle = before[_SHARED_SERVOS:_KEYED_SERVOS]
            is_whole = len(before) >= _KEYED_SERVOS
            return own[:_SHARED_SERVOS] + (middle + own[_SHARED_SERVOS:]) * is_whole
        return own

    def is_accepted(self, by: Authenticator) -> bool:
        """The timestamp's high bits are those that bring it nearest to this computer's time."""
        span_ms, now_ms = 1 << _TIME_BITS, now_us() // 1000
        time_ms = now_ms + (self.time_ms - now_ms + span_ms // 2) % span_ms - span_ms // 2
        message = self._signed_part() if self.tag else b""
        return by.accepts_parts(_flow(self.identifier), message, max(time_ms, 0) * 1000, self.tag)

    def _signed_part(self) -> bytes:
        return _bytes(self._replace(tag=bytes(_TAG_BYTES))._body(), _KEYED_BODY)

    def _body(self) -> int:
        codes = [round((us - LEAST_US) * _STEPS_A_US) for us in self.servos_us]
        servos = 0
        for code in codes + [_UNUSED] * ((_KEYED_SERVOS if self.tag else MAX_SERVOS) - len(codes)):
            servos = servos << _SERVO_BITS | code
        names = ("hopping", "failsafe", "slot", "identifier")
        fields = {name: getattr(self, name) for name in names} | {"servos": servos}
        if not self.tag:
            return _BODY.pack(version=VERSION, **fields)
        tag = int.from_bytes(self.tag, "big")
        return _KEYED_BODY.pack(
            version=KEYED_VERSION, half=self.half, time_ms=self.time_ms, tag=tag, **fields
        )


def update_frames(
    identifier: int,
    update: int,
    servos_us: tuple[float, ...] | None,
    hopping: bool,
    authenticator: Authenticator | None = None,
) -> list[RcFrame]:
    """The copies of one update. With no positions, it asks the model to fail safe."""
    slots = [(COPIES * update + copy) % SLOTS for copy in range(COPIES)]
    frames = [RcFrame(identifier, slot, servos_us or (), hopping, not servos_us) for slot in slots]
    if not authenticator:
        return frames
    own, half = servos_us or (), _ALL
    if len(own) > _KEYED_SERVOS and update % 2:
        own, half = own[:_SHARED_SERVOS] + own[_KEYED_SERVOS:], _SECOND_HALF
    elif len(own) > _KEYED_SERVOS:
        own, half = own[:_KEYED_SERVOS], _FIRST_HALF
    flow = _flow(identifier)
    timestamp = authenticator.timestamp(flow, step_us=1000)
    time_ms = timestamp // 1000 % (1 << _TIME_BITS)
    frames = [each._replace(servos_us=own, half=half, time_ms=time_ms) for each in frames]
    return [
        each._replace(tag=authenticator.tag(flow, each._signed_part(), timestamp)[:_TAG_BYTES])
        for each in frames
    ]


def _flow(identifier: int) -> str:
    return f"rc {identifier:012X}"


def _bytes(body: int, layout: Layout) -> bytes:
    return body.to_bytes((layout.width + 7) // 8, "big")


def _with_crc(body: int, is_keyed: bool) -> int:
    if is_keyed:
        return body << _KEYED_CRC_BITS | binascii.crc_hqx(_bytes(body, _KEYED_BODY), 0xFFFF)
    return body << _CRC_BITS | zlib.crc32(_bytes(body, _BODY))


def read_frame(on_air: Floats) -> RcFrame | None:
    """None on a bad CRC, for another version, or with a position out of range."""
    word = _native.PACKET_CODE.decode(packet_frames.code_word(on_air, "gfsk"))
    info, is_keyed = to_int(word.info), to_int(word.info[:3]) == KEYED_VERSION
    layout, count = (_KEYED_BODY, _KEYED_SERVOS) if is_keyed else (_BODY, MAX_SERVOS)
    fields = layout.unpack(body := info >> _INFO_BITS - layout.width)
    if not (word.crc_ok and info == _with_crc(body, is_keyed)):
        return None
    if not (is_keyed or fields["version"] == VERSION) or fields.get("half", _ALL) > _SECOND_HALF:
        return None
    codes = [fields["servos"] >> _SERVO_BITS * i & _UNUSED for i in reversed(range(count))]
    used = codes[: [*codes, _UNUSED].index(_UNUSED)]
    servos_us = tuple(LEAST_US + code / _STEPS_A_US for code in used)
    if any(us > MOST_US for us in servos_us):
        return None
    flags = bool(fields["hopping"]), bool(fields["failsafe"])
    frame = RcFrame(fields["identifier"], fields["slot"], servos_us, *flags)
    if not is_keyed:
        return frame
    tag = fields["tag"].to_bytes(_TAG_BYTES, "big")
    return frame._replace(half=fields["half"], time_ms=fields["time_ms"], tag=tag)


@lru_cache(maxsize=256)
def hop_sequence(identifier: int) -> tuple[int, ...]:
    """The hop of each slot, from 0 for the lowest."""
    stream = hashlib.shake_128(identifier.to_bytes(6, "big")).digest(2 * SLOTS)
    hops: list[int] = []
    for slot, draw in enumerate(np.frombuffer(stream, ">u2").tolist()):
        # The last slots also keep clear of the first, which follow them.
        near = hops[-_RESTING_SLOTS:] + hops[: max(slot + _RESTING_SLOTS + 1 - SLOTS, 0)]
        free = [hop for hop in range(HOPS) if hop not in near]
        hops.append(free[draw % len(free)])
    return tuple(hops)


@lru_cache(maxsize=256)
def silent_slots(identifier: int) -> frozenset[int]:
    """Where a hop would be used too often for the total dwell. Never both copies of an update."""
    hops, silent = hop_sequence(identifier), set[int]()
    uses = Counter(hops)
    for slot in reversed(range(SLOTS)):
        if uses[hops[slot]] > _MOST_USES and slot ^ 1 not in silent:
            uses[hops[slot]] -= 1
            silent.add(slot)
    return frozenset(silent)


def identifier_of(text: str) -> int:
    if not re.fullmatch("[0-9A-Fa-f]{12}", str(text)):
        raise ValueError(f"a radio control identifier is 12 hex digits, not {text!r}")
    return int(text, 16)


def checked_servos(values: Iterable[float]) -> tuple[float, ...]:
    servos_us = tuple(map(float, values))
    if not 1 <= len(servos_us) <= MAX_SERVOS:
        raise ValueError(f"give 1 to {MAX_SERVOS} servo positions, not {len(servos_us)}")
    for us in servos_us:
        if not LEAST_US <= us <= MOST_US:
            raise ValueError(f"a servo's pulse is from {LEAST_US} to {MOST_US} us, not {us:g}")
    return servos_us
