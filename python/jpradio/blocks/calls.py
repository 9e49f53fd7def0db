# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames joined into calls."""

import math
from collections import Counter
from dataclasses import dataclass, field

from .._types import Record
from ..frames.heard import Assembler, Heard
from .copies import is_copy

# A call that has not been ended may go unheard this long.
_HANG_S = 0.8
_SAME_CARRIER_HZ = 250
_RHYTHM_S = 0.002
# Over half an hour of RZ SSB. A stuck transmitter must not fill the memory.
_MAX_VOICE_BYTES = 1 << 25


@dataclass(eq=False)
class Call:
    """One transmission. Times and offsets are those of the demodulator's input."""

    first: Heard
    last: Heard
    fields: Record = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    voice: bytearray = field(default_factory=bytearray)
    assembler: Assembler | None = None
    _counts: Counter[str] = field(default_factory=Counter)
    _votes: dict[str, Counter[object]] = field(default_factory=dict)
    _sums: list[float] = field(default_factory=lambda: [0.0, 0.0, 0.0])

    @property
    def time_s(self) -> float:
        return self.first.reception.time_s

    @property
    def end_s(self) -> float:
        return self.last.reception.time_s + self.last.duration_s

    @property
    def frames(self) -> int:
        """How many were sent from the first heard to the last, lost ones included."""
        return self._counts["all"] + self._counts["lost"]

    @property
    def bad_frames(self) -> int:
        return self.frames - self._counts["good"]

    @property
    def offset_hz(self) -> float:
        return self._sums[0] / self._counts["all"]

    @property
    def snr_db(self) -> float:
        return self._sums[1] / self._counts["all"]

    @property
    def power_db(self) -> float:
        return self._sums[2] / self._counts["all"]

    @property
    def is_own_system(self) -> bool:
        """False for a look-alike that shares the system's sync word."""
        is_named = "csm" in self.fields or "caller" in self.fields
        return is_named or self._counts["typical"] > self._counts["other"]

    def add(self, heard: Heard) -> None:
        counts, sums, reception = self._counts, self._sums, heard.reception
        lost = self._lost_before(heard)
        counts["lost"] += lost
        self.last = heard
        counts["all"] += 1
        counts[heard.kind] += 1
        counts["good"] += heard.good
        counts["typical"] += heard.typical
        sums[0] += reception.offset_hz
        sums[1] += reception.snr_db
        sums[2] += reception.power_db
        self.data += heard.data
        # A short CRC lets a wrong value through now and then, so the frames vote.
        for key, value in heard.fields.items():
            votes = self._votes.get(key) or self._votes.setdefault(key, Counter())
            votes[value] += 1
            if key not in self.fields or votes[value] > votes[self.fields[key]]:
                self.fields[key] = value
        if self.assembler:
            self.fields.update(self.assembler.add(heard, lost))
        if len(self.voice) < _MAX_VOICE_BYTES:
            self.voice += heard.voice

    def open_until_s(self) -> float:
        """No frame that starts after this belongs to the call."""
        if self.last.kind == "whole":
            return self.end_s
        return self.end_s + (self.last.duration_s / 2 if self.last.kind == "end" else _HANG_S)

    def takes(self, heard: Heard) -> bool:
        last, new = self.last.reception, heard.reception
        if (
            abs(new.offset_hz - last.offset_hz) > _SAME_CARRIER_HZ
            or new.inverted != last.inverted
            or (heard.system, heard.modulation) != (self.last.system, self.last.modulation)
            or not self.end_s - heard.duration_s / 2 < new.time_s < self.open_until_s()
            or "whole" in (heard.kind, self.last.kind)
            or heard.spacing_hz != self.last.spacing_hz
            or (self.assembler and not self.assembler.takes(heard, self._lost_before(heard)))
        ):
            return False
        gap_s = new.time_s - self.end_s
        in_rhythm = abs(math.remainder(gap_s, heard.duration_s)) < _RHYTHM_S
        if heard.kind == "start":
            # An assembler has already refused another caller's.
            most_s = (4.5 if self.assembler else 1.5) * heard.duration_s
            return in_rhythm and gap_s < most_s and self._repeats_start(heard)
        # A recorder that drops samples breaks the rhythm, but leaves no long gap.
        return in_rhythm or (gap_s < 2.5 * heard.duration_s and self._agrees(heard, "user_code"))

    def _lost_before(self, heard: Heard) -> int:
        return max(round((heard.reception.time_s - self.end_s) / self.first.duration_s), 0)

    def _repeats_start(self, heard: Heard) -> bool:
        return not (self._counts["traffic"] or self._counts["end"]) and self._agrees(heard, "csm")

    def _agrees(self, heard: Heard, key: str) -> bool:
        values = (self.fields.get(key), heard.fields.get(key))
        return None in values or values[0] == values[1]


class CallTracker:
    """Takes the frames of all signals, and gives back each call once it is over."""

    def __init__(self) -> None:
        self._open: dict[int, list[Call]] = {}  # By carrier, so that a busy band stays cheap
        self._closed: list[Call] = []

    def add(self, heard: Heard) -> Call:
        """Returns the call that the frame has joined or begun."""
        slot = round(heard.reception.offset_hz / _SAME_CARRIER_HZ)
        near = (
            (calls, call)
            for calls in (self._open.get(slot + step, []) for step in (0, -1, 1))
            for call in calls
            if call.takes(heard)
        )
        found = max(near, key=lambda pair: pair[1].end_s, default=None)
        if found:
            calls, call = found
            calls[:] = [other for other in calls if other is not call]
        else:
            call = Call(heard, heard, assembler=heard.assembler() if heard.assembler else None)
        call.add(heard)
        self._open.setdefault(slot, []).append(call)
        return call

    def open_calls(self) -> list[Call]:
        return [call for calls in self._open.values() for call in calls]

    def settle(self, time_s: float) -> list[Call]:
        """The calls that are over, given that no frame to come starts before `time_s`."""
        everything = self.open_calls()
        over = [call for call in everything if call.open_until_s() <= time_s]
        if not over:
            return []
        self._open = {
            slot: rest
            for slot, calls in self._open.items()
            if (rest := [call for call in calls if call.open_until_s() > time_s])
        }
        rivals = everything + self._closed
        real = [call for call in over if not any(is_copy(call, other) for other in rivals)]
        self._closed = [call for call in self._closed + over if call.end_s > time_s - 3 * _HANG_S]
        own = (call for call in real if call.is_own_system)
        return sorted(own, key=lambda call: (call.open_until_s(), call.offset_hz))
