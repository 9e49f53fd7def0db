# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that a community radio sends."""

from dataclasses import dataclass

import numpy as np

from ..._types import Bits
from ...frames import fsk4
from ...frames.position import Fix
from . import messages
from .call import SUPERFRAME, UNIT_BITS
from .frames import CONTROL, SYNC_BURST, VOICE

# The standard's 1031 Hz test tone, as 20 ms of its codec. No block of silence is known.
TONE = bytes.fromhex("AFB6EFB59C208A06FD")
FRAME_VOICE_BYTES = 4 * len(TONE)
_MOST_SYNC_BURSTS = 25


@dataclass(frozen=True)
class CallContent:
    """What one press of the key says, apart from its voice."""

    caller: str
    message: str = "voice"
    called: str | None = None
    group: int = 0
    name: str | None = None
    fix: Fix | None = None
    call_control: int = 0
    # By default as many as a real radio sends: two before voice, otherwise six.
    sync_bursts: int | None = None


def emergency_control(message: str) -> int:
    """Emergency 2 is a voice call, and emergency 1 an alarm."""
    return 2 if message == "voice" else 1


class CallFramer:
    """Builds one transmission, as dibits. All that can be refused is refused at once."""

    def __init__(self, what: CallContent) -> None:
        if what.message not in messages.PURPOSES:
            known = ", ".join(messages.PURPOSES)
            raise ValueError(f"community radio has no message {what.message!r}; it has {known}")
        self._is_voice = what.message == "voice"
        usual = 2 if self._is_voice else 6
        self.sync_bursts = usual if what.sync_bursts is None else what.sync_bursts
        if not 1 <= self.sync_bursts <= _MOST_SYNC_BURSTS:
            raise ValueError(f"there must be from 1 to {_MOST_SYNC_BURSTS} sync bursts")
        purpose = messages.PURPOSES[what.message]
        caller = messages.pack_id(what.caller)
        ids = {"caller": caller, "called": messages.pack_id(what.called) if what.called else 0}
        common = {
            "call_type": messages.INDIVIDUAL_CALL if what.called else messages.GROUP_CALL,
            "call_control": what.call_control,
        }
        idle = messages.IDLE.pack(type=messages.IDLE_TYPE, maker=messages.maker_of(caller))
        self._group, self._idle = what.group, messages.SACCH.pack(group=what.group, unit=idle)

        place = messages.POSITION.pack(type=purpose, **common, **messages.position_fields(what.fix))
        self._sync_burst = self._coded(SYNC_BURST, messages.PICH1.pack(**ids), place)
        call = last = messages.CALL.pack(type=purpose, **common, **ids)
        if what.message in ("voice", "position"):
            motion = messages.time_fields(what.fix)
            last = messages.GPS_TIME.pack(type=messages.GPS_TIME_TYPE, **common, **motion)
        end = messages.CALL.pack(type=messages.END_OF_CALL, **common, **ids)
        self._end = self._coded(CONTROL, last, end)
        self._name = name = messages.pack_name(what.name) if what.name else []
        self._cycle = [name[0], call, name[1], call] if name else [call]
        self._voice_frames = 0
        self._waiting, self._last_block = b"", TONE

    def opening(self) -> Bits:
        """The preamble and the sync bursts."""
        return np.concatenate([fsk4.PREAMBLE, np.tile(self._sync_burst, self.sync_bursts)])

    def traffic(self, voice: bytes) -> list[Bits]:
        """The frames that these 9-byte blocks complete. The rest waits for more, or the close."""
        if voice and not self._is_voice:
            raise ValueError("only a voice call carries voice blocks")
        if len(voice) % len(TONE):
            raise ValueError(f"voice comes in blocks of 9 bytes; {len(voice)} bytes do not")
        self._last_block = voice[-len(TONE) :] or self._last_block
        voice = self._waiting + voice
        whole = len(voice) - len(voice) % FRAME_VOICE_BYTES
        self._waiting = voice[whole:]
        bits = np.unpackbits(np.frombuffer(voice[:whole], np.uint8))
        return [self._voice_frame(halves) for halves in bits.reshape(-1, 2, fsk4.FIELD_BITS)]

    def closing(self) -> Bits:
        """The last superframe, filled up with the last block, and the end frame."""
        sent = self._voice_frames * FRAME_VOICE_BYTES + len(self._waiting)
        blocks = -sent % (SUPERFRAME * FRAME_VOICE_BYTES) // len(TONE)
        frames = self.traffic(self._last_block * blocks)
        # The name's second part is in the third superframe, which a short call does not reach.
        if self._name and self._voice_frames < 3 * SUPERFRAME:
            frames.append(self._coded(CONTROL, *self._name))
        return np.concatenate([*frames, self._end])

    def whole(self, voice: bytes = b"") -> Bits:
        return np.concatenate([self.opening(), *self.traffic(voice), self.closing()])

    def _coded(self, rich: int, *words: int) -> Bits:
        first, second = (fsk4.code_block(word.to_bytes(fsk4.BLOCK_BYTES, "big")) for word in words)
        return fsk4.build_frame(rich, self._idle, first, second, parity=0)

    def _voice_frame(self, halves: Bits) -> Bits:
        superframe, index = divmod(self._voice_frames, SUPERFRAME)
        self._voice_frames += 1
        structure = SUPERFRAME - 1 - index
        message = self._cycle[superframe % len(self._cycle)] >> 8
        unit = (message >> UNIT_BITS * structure) % (1 << UNIT_BITS)
        sacch = messages.SACCH.pack(structure=structure, group=self._group, unit=unit)
        return fsk4.build_frame(VOICE, sacch, halves[0], halves[1], parity=0)
