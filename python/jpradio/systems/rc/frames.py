# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control. The format is this project's own; docs/rc.md gives it bit for bit."""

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

VERSION = 1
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


class RcFrame(NamedTuple):
    identifier: int
    slot: int
    servos_us: tuple[float, ...]
    hopping: bool = True
    failsafe: bool = False  # The transmitter has no positions to send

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
        codes = [round((us - LEAST_US) * _STEPS_A_US) for us in self.servos_us]
        servos = 0
        for code in codes + [_UNUSED] * (MAX_SERVOS - len(codes)):
            servos = servos << _SERVO_BITS | code
        body = _BODY.pack(
            version=VERSION,
            hopping=self.hopping,
            failsafe=self.failsafe,
            slot=self.slot,
            identifier=self.identifier,
            servos=servos,
        )
        info = to_bits(body << _CRC_BITS | _crc(body), _BODY.width + _CRC_BITS)
        return np.concatenate(
            [packet_frames.preamble("gfsk"), packet_frames.coded_frame(info, "gfsk")]
        )


def _crc(body: int) -> int:
    return zlib.crc32(body.to_bytes((_BODY.width + 7) // 8, "big"))


def read_frame(on_air: Floats) -> RcFrame | None:
    """None on a bad CRC, for another version, or with a position out of range."""
    word = _native.PACKET_CODE.decode(packet_frames.code_word(on_air, "gfsk"))
    body, crc = divmod(to_int(word.info), 1 << _CRC_BITS)
    fields = _BODY.unpack(body)
    if not word.crc_ok or crc != _crc(body) or fields["version"] != VERSION:
        return None
    codes = [fields["servos"] >> _SERVO_BITS * i & _UNUSED for i in reversed(range(MAX_SERVOS))]
    used = codes[: [*codes, _UNUSED].index(_UNUSED)]
    servos_us = tuple(LEAST_US + code / _STEPS_A_US for code in used)
    if any(us > MOST_US for us in servos_us):
        return None
    flags = bool(fields["hopping"]), bool(fields["failsafe"])
    return RcFrame(fields["identifier"], fields["slot"], servos_us, *flags)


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
