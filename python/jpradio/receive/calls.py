# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames joined into calls."""

import math
from collections import Counter
from dataclasses import dataclass, field
from enum import IntEnum

from .._types import Record
from ..frames.received import Assembler, ReceivedFrame, VoiceFrame
from .copies import is_copy

# A call that has not been ended may go unheard this long. Where the frames' rhythm shows that it
# is the same call that comes back, it may be a fade of two seconds and the frames around it.
_HANG_S, _FADE_S = 0.8, 2.25
_HAS_RHYTHM = ("4fsk", "pi4qpsk")
_NEXT_FRAMES = 2.5  # A gap of less is a frame or two that were lost
_RHYTHM_S, _EXACT_RHYTHM_S = 0.002, 0.0005
# A synthesiser that is settling moves further than this from one frame to the next.
_SAME_CARRIER_HZ, _SETTLING_HZ = 250, 1600
_SETTLING_S, _SETTLED_HZ = 0.3, 60
# Two stations are seldom so alike.
_SAME_STATION_HZ, _SAME_STATION_DB = 15, 1.5
_FADE_DB = 8
# Over half an hour of RZ SSB. A stuck transmitter must not fill the memory.
_MAX_VOICE_BYTES, _MOST_VOICE_FRAMES = 1 << 25, 1 << 14


class Fit(IntEnum):
    """Whether a frame belongs to a call."""

    NO = 0
    DOUBTFUL = 1  # Its user code, maker or rhythm differs
    YES = 2


@dataclass(eq=False)
class Call:
    """One transmission. Times and offsets are those of the demodulator's input."""

    first: ReceivedFrame
    last: ReceivedFrame
    fields: Record = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    voice: bytearray = field(default_factory=bytearray)
    voice_frames: list[VoiceFrame] = field(default_factory=list)  # Where there are soft bits
    assembler: Assembler | None = None
    # Frames that may be another station's, until later ones tell.
    doubtful: list[ReceivedFrame] = field(default_factory=list)
    is_replaced: bool = False  # Another station has begun on its channel since its last frame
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
        return self._sums[0] / self._counts["settled"]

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

    def add(self, heard: ReceivedFrame) -> None:
        counts, sums, reception = self._counts, self._sums, heard.reception
        lost = self._lost_before(heard)
        counts["lost"] += lost
        moved_hz = abs(reception.offset_hz - self.last.reception.offset_hz)
        if moved_hz > _SETTLED_HZ and reception.time_s < self.time_s + _SETTLING_S:
            sums[0] = counts["settled"] = 0
        self.last, self.is_replaced = heard, False
        counts["settled"] += 1
        counts["all"] += 1
        counts[heard.kind] += 1
        counts["good"] += heard.good
        counts["typical"] += heard.typical
        sums[0] += reception.offset_hz
        sums[1] += reception.snr_db
        sums[2] += reception.power_db
        # A short CRC lets a wrong value through now and then, so the frames vote.
        for key, value in heard.fields.items():
            votes = self._votes.get(key) or self._votes.setdefault(key, Counter())
            votes[value] += 1
            if key not in self.fields or votes[value] > votes[self.fields[key]]:
                self.fields[key] = value
        if heard.assembler and not self.assembler:
            self.assembler = heard.assembler()
        if self.assembler:
            self.fields.update(self.assembler.add(heard, lost))
        self.data += heard.data
        if len(self.voice) < _MAX_VOICE_BYTES:
            self.voice += heard.voice
        is_kept = self.voice_frames or heard.soft_voice is not None
        if is_kept and len(self.voice_frames) < _MOST_VOICE_FRAMES:
            self.voice_frames.append(VoiceFrame.of(heard))

    def open_until_s(self) -> float:
        """No frame that starts after this belongs to the call."""
        if self.last.kind == "whole":
            return self.end_s
        if self.last.kind == "end":
            return self.end_s + self.last.duration_s / 2
        return self.end_s + (_FADE_S if self._has_rhythm else _HANG_S)

    @property
    def _has_rhythm(self) -> bool:
        is_brief = self.assembler is not None and self.assembler.is_brief
        return self.last.modulation in _HAS_RHYTHM and not is_brief

    def fit(self, heard: ReceivedFrame) -> Fit:
        last, new, end_s = self.last.reception, heard.reception, self.end_s
        if (
            new.inverted != last.inverted
            or (heard.system, heard.modulation) != (self.last.system, self.last.modulation)
            or new.time_s <= end_s - heard.duration_s / 2
            or (new.time_s > end_s + _RHYTHM_S and new.time_s >= self.open_until_s())
            or "whole" in (heard.kind, self.last.kind)
            or (self.last.kind == "end" and heard.kind not in ("end", "unknown"))
            or heard.spacing_hz != self.last.spacing_hz
            or (self.assembler and not self.assembler.takes(heard, self._lost_before(heard)))
        ):
            return Fit.NO
        gap_s, moved_hz = new.time_s - end_s, abs(new.offset_hz - last.offset_hz)
        slip_s = abs(math.remainder(gap_s, heard.duration_s))
        is_next = gap_s < _NEXT_FRAMES * heard.duration_s
        if self.is_replaced and self._has_rhythm and not is_next:
            return Fit.NO
        if moved_hz > (_SETTLING_HZ if is_next and slip_s < _EXACT_RHYTHM_S else _SAME_CARRIER_HZ):
            return Fit.NO
        in_rhythm = slip_s < _RHYTHM_S
        if gap_s > _HANG_S:
            in_rhythm = slip_s < _EXACT_RHYTHM_S and moved_hz < 2 * _SETTLED_HZ
        if heard.kind == "start":
            # An assembler has already refused another caller's.
            is_known = self.assembler and self.assembler.knows_the_caller
            most_s = (4.5 if is_known else 1.5) * heard.duration_s
            repeats = in_rhythm and gap_s < most_s and self._repeats_start(heard)
            return Fit.YES if repeats else Fit.NO
        agrees = self._agrees(heard, "user_code") and self._agrees(heard, "maker")
        if in_rhythm:
            return Fit.YES if agrees else Fit.DOUBTFUL
        if not (is_next and agrees) or self.last.kind == "end":
            return Fit.NO
        # A recorder that drops samples breaks the rhythm too, but not the carrier or the level.
        # Audio shows neither.
        is_same_station = (
            0 < moved_hz < _SAME_STATION_HZ and abs(new.power_db - last.power_db) < _SAME_STATION_DB
        )
        return Fit.YES if is_same_station else Fit.DOUBTFUL

    def keep_doubtful(self) -> None:
        for heard in self.doubtful:
            self.add(heard)
        self.doubtful = []

    def _lost_before(self, heard: ReceivedFrame) -> int:
        return max(round((heard.reception.time_s - self.end_s) / self.first.duration_s), 0)

    def _repeats_start(self, heard: ReceivedFrame) -> bool:
        # What could not be read may be a damaged start, or only the noise before this one.
        is_noise = not self._counts["good"] and self.power_db < heard.reception.power_db - _FADE_DB
        is_under_way = self._counts["traffic"] or self._counts["end"]
        return not (is_noise or is_under_way) and self._agrees(heard, "csm")

    def _agrees(self, heard: ReceivedFrame, key: str) -> bool:
        mine, its = self.fields.get(key), heard.fields.get(key)
        return mine == its or mine is None or its is None


def _slot_of(heard: ReceivedFrame) -> int:
    return round(heard.reception.offset_hz / _SETTLING_HZ)


def _call_of(frames: list[ReceivedFrame]) -> Call:
    first = frames[0]
    call = Call(first, first)
    for heard in frames:
        call.add(heard)
    return call


def _successor(old: Call, heard: ReceivedFrame) -> Call | None:
    """The call of `old`'s doubtful frames, if this is theirs. Once it is sure, they leave `old`."""
    new, fits_old = _call_of(old.doubtful), old.fit(heard) == Fit.YES
    if new.fit(heard) < Fit.YES or (fits_old and heard.fields):
        return None
    new.add(heard)
    # A frame whose control bits were lost cannot tell two user codes apart.
    old.doubtful = [*old.doubtful, heard] if fits_old else []
    return new


class CallTracker:
    """Takes the frames of all signals, and gives back each call once it is over."""

    def __init__(self) -> None:
        self._open: dict[int, list[Call]] = {}  # By carrier, so that a busy band stays cheap
        self._closed: list[Call] = []

    def add(self, heard: ReceivedFrame) -> Call:
        """Returns the call that the frame has joined or begun."""
        slot, slots = _slot_of(heard), self._open
        near = [*slots.get(slot, ()), *slots.get(slot - 1, ()), *slots.get(slot + 1, ())]
        # Nearly every frame of a busy band goes this way.
        if len(near) == 1 and not (only := near[0]).doubtful and only.fit(heard) is Fit.YES:
            old_slot = _slot_of(only.last)
            only.add(heard)
            return only if slot == old_slot else self._file(only, old_slot)
        fits = ((call.fit(heard), call.end_s, call) for call in near)
        fit, _, call = max(fits, key=lambda each: each[:2], default=(Fit.NO, 0, None))
        for old in near:
            if old.doubtful and (fit < Fit.YES or old is call) and (new := _successor(old, heard)):
                return new if old.doubtful else self._begin(new, near)
        if call is None or fit == Fit.NO:
            return self._begin(_call_of([heard]), near)
        if fit == Fit.DOUBTFUL:
            call.doubtful.append(heard)
            return _call_of(call.doubtful)
        # Those that overlap it were another signal's.
        ends_s = heard.reception.time_s - heard.duration_s / 2
        call.doubtful = [each for each in call.doubtful if each.reception.time_s < ends_s]
        old_slot = _slot_of(call.last)
        call.keep_doubtful()
        call.add(heard)
        return self._file(call, old_slot)

    def _begin(self, call: Call, near: list[Call]) -> Call:
        for old in near:
            old.is_replaced |= (
                old.last.system == call.first.system
                and call.time_s > old.end_s - old.last.duration_s / 2
                and abs(old.offset_hz - call.offset_hz) < _SETTLING_HZ
            )
        return self._file(call)

    def _file(self, call: Call, old_slot: int | None = None) -> Call:
        if (slot := _slot_of(call.last)) != old_slot:
            if old_slot is not None:
                self._open[old_slot].remove(call)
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
        for call in over:
            call.keep_doubtful()
        rivals = everything + self._closed
        real = [call for call in over if not any(is_copy(call, other) for other in rivals)]
        self._closed = [call for call in self._closed + over if call.end_s > time_s - 2 * _FADE_S]
        own = (call for call in real if call.is_own_system)
        return sorted(own, key=lambda call: (call.open_until_s(), call.offset_hz))
