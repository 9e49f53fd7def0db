# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of recent calls, for what a call's own sums cannot tell."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from statistics import median
from typing import NamedTuple

from ..frames.received import ReceivedFrame, Reception, Sound
from . import crystal
from .calls import Call

SOURCE_HZ = 1500
_MOST_FRAMES = 256
# Longer than that many frames and a call's hang time.
_KEPT_S = 40.0
_TIDY_S = 5.0
# A transmitter's carrier may still be settling for this long, which also shifts its timing.
_KEY_UP_S = 0.07


class Entry(NamedTuple):
    reception: Reception
    good: bool


@dataclass
class Sounds:
    """Sums over all the frames of an FM call."""

    unclipped: int = 0
    audible: int = 0
    # By the stronger signal's offset, in steps of SOURCE_HZ: the frames, and their correlations.
    likeness: dict[int, tuple[int, float]] = field(default_factory=dict)

    def add(self, sound: Sound | None) -> None:
        if sound is None:
            self.unclipped += 1
            return
        self.audible += sound.is_audible
        for offset_hz, correlation in sound.likeness:
            frames, total = self.likeness.get(step := round(offset_hz / SOURCE_HZ), (0, 0.0))
            self.likeness[step] = frames + 1, total + correlation


class FrameLog:
    def __init__(self) -> None:
        self._entries: dict[Call, list[Entry]] = defaultdict(list)
        self._sounds: dict[Call, Sounds] = defaultdict(Sounds)
        self._tidied_s = 0.0

    def add(self, heard: ReceivedFrame, call: Call) -> None:
        self._entries[call].append(Entry(heard.reception, heard.good))
        if heard.modulation == "fm":
            self._sounds[call].add(heard.sound)

    def sounds(self, call: Call) -> Sounds:
        return self._sounds[call]

    def last(self, call: Call) -> list[Entry]:
        return self._entries[call][-_MOST_FRAMES:]

    def beside(self, call: Call, margin_s: float = 0.0) -> Iterator[Call]:
        """The others that were on the air at some time during it."""
        start_s, end_s = call.time_s - margin_s, call.end_s + margin_s
        for other in self._entries:
            if other is not call and other.time_s < end_s and start_s < other.end_s:
                yield other

    def at(self, call: Call, time_s: float, within_s: float) -> Reception | None:
        """Its frame that starts then."""
        entries = self._entries[call]
        index = bisect_left(entries, time_s - within_s, key=_time_of)
        is_there = index < len(entries) and _time_of(entries[index]) <= time_s + within_s
        return entries[index].reception if is_there else None

    def forget(self, call: Call) -> None:
        self._entries.pop(call, None)
        self._sounds.pop(call, None)

    def settle(self, time_s: float) -> bool:
        """Now and then it forgets what no call that is still open can need, and says so."""
        if time_s < self._tidied_s + _TIDY_S:
            return False
        self._tidied_s = time_s
        for call, entries in list(self._entries.items()):
            del entries[: bisect_left(entries, time_s - _KEPT_S, key=_time_of)]
            if not entries:
                self.forget(call)
        return True

    def sighting(self, call: Call, center_hz: float) -> crystal.Sighting:
        first = call.first
        settled_s = call.time_s + _KEY_UP_S
        frames = [e.reception for e in self.last(call) if e.good and _time_of(e) > settled_s]
        offset_hz = median(each.offset_hz for each in frames) if frames else call.offset_hz
        # RZ SSB's audio is cut into frames by our own clock.
        times_s = [] if first.modulation == "rzssb" else [each.time_s for each in frames]
        station = call.fields.get("csm") or call.fields.get("caller")
        return crystal.Sighting(
            first.system, station, center_hz + offset_hz, times_s, first.duration_s, call.snr_db
        )


def _time_of(entry: Entry) -> float:
    return entry.reception.time_s
