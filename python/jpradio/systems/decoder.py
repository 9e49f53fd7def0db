# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver without a scheduler.

Recordings go this way. It costs no PDUs, and the end of a file is simply a call. Its first half
does the work and soon forgets; its second half is cheap and remembers. So the pieces of a file
can go through listeners of their own, and then through one collector.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Literal, NamedTuple

from .._types import Record, Samples
from ..blocks.calls import Call, CallTracker
from ..blocks.copies import is_copy
from ..blocks.records import Tuning
from ..frames.heard import Heard, Memory
from .dcr.ear import FrameEar
from .ears import Ear, Listening, ears_for, settled_s, systems_for

Content = Literal["iq", "audio", "real"]


@dataclass
class Found:
    record: Record
    voice: bytes = b""
    call: Call | None = None  # Only with keeps_calls


class Hearing(NamedTuple):
    """What one chunk of samples gave."""

    frames: list[Heard]
    settled_s: float  # No frame that is still to come starts before this
    held: list[float]  # See Ear.held


class BandListener:
    """Samples in, from number `first` of a stream on; the frames of every system out.

    `content` is "real" for samples with no imaginary part that may be audio or a whole band.
    With no `systems`, the centre frequency chooses them.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float | None,
        content: Content,
        frames: bool,
        voice: bool,
        systems: Iterable[str],
        first: int = 0,
    ) -> None:
        # Community radio alone is the way to ask for 4FSK alone.
        wanted = ["community"] if frames else systems_for(sample_rate, center_hz, systems)
        listening = Listening(sample_rate, center_hz, frozenset(wanted), content == "audio", voice)
        self._ears: list[Ear] = [FrameEar(listening)] if frames else ears_for(listening)
        self._systems = None if frames else listening.systems
        self._voice, self._one_sided = voice, content == "real"
        for ear in self._ears if first else ():
            ear.skip(first)

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty result."""
        return sum((ear.seen for ear in self._ears), Counter())

    def push(self, samples: Samples) -> Hearing:
        frames = self._wanted([heard for ear in self._ears for heard in ear.push(samples)])
        return Hearing(frames, settled_s(self._ears), [x for ear in self._ears for x in ear.held])

    def finish(self) -> Hearing:
        frames = self._wanted([heard for ear in self._ears for heard in ear.finish()])
        return Hearing(frames, math.inf, [])

    def _wanted(self, frames: list[Heard]) -> list[Heard]:
        wanted = []
        for heard in frames:
            if self._one_sided and (heard.reception.offset_hz < 0) != heard.reception.inverted:
                continue
            if self._systems is None or heard.system in self._systems:
                heard.voice = heard.voice if self._voice else b""
                wanted.append(heard)
        # An ear's own order depends on which signal it found first.
        wanted.sort(key=lambda heard: heard.reception)
        return wanted


class Collector:
    """Frames in; records of calls, or of frames, out.

    They come by start time or, with `ordered` off, as soon as each is over.
    """

    def __init__(
        self,
        tuning: Tuning,
        frames: bool,
        ordered: bool,
        keeps_calls: bool = False,
        on_frame: Callable[[Heard, Call], None] | None = None,
    ) -> None:
        self._tuning, self._frames, self._ordered = tuning, frames, ordered
        self._keeps_calls, self._on_frame = keeps_calls, on_frame
        self._tracker = CallTracker()
        self._memories: dict[object, Memory] = {}
        self._waiting: list[tuple[float, float, int, Found]] = []
        self._serial = count()
        self._settled_s = -math.inf

    def open_calls(self) -> list[Call]:
        """Those still going on, without look-alikes and the images of stronger ones."""
        calls = self._tracker.open_calls()
        real = (call for call in calls if not any(is_copy(call, other) for other in calls))
        return [call for call in real if call.is_own_system]

    def take(self, hearing: Hearing) -> list[Found]:
        for heard in hearing.frames:
            if self._frames:
                self._queue(Found(self._tuning.frame_record(heard)), heard.reception.time_s)
            elif self._recall(heard):
                call = self._tracker.add(heard)
                if self._on_frame:
                    self._on_frame(heard, call)
        return self._settle(hearing.settled_s)

    def _recall(self, heard: Heard) -> bool:
        if heard.memory is None:
            return True
        if heard.memory not in self._memories:
            self._memories[heard.memory] = heard.memory()
        return self._memories[heard.memory].read(heard)

    def _settle(self, settled_s: float) -> list[Found]:
        if settled_s < self._settled_s + 0.05:
            return []
        self._settled_s = settled_s
        for call in self._tracker.settle(settled_s):
            kept = call if self._keeps_calls else None
            self._queue(Found(self._tuning.call_record(call), bytes(call.voice), kept), call.time_s)
        if not self._waiting:
            return []
        due_s = settled_s if self._ordered else math.inf
        if self._ordered:
            due_s = min([due_s, *(call.time_s for call in self._tracker.open_calls())])
        ready = []
        while self._waiting and self._waiting[0][0] < due_s:
            ready.append(heapq.heappop(self._waiting)[-1])
        return ready

    def _queue(self, found: Found, time_s: float) -> None:
        offset_hz = found.record["offset_hz"] or 0
        heapq.heappush(self._waiting, (time_s, offset_hz, next(self._serial), found))


class BandDecoder:
    """A listener and a collector as one: samples in, records out."""

    def __init__(
        self,
        sample_rate: float,
        tuning: Tuning,
        content: Content = "iq",
        frames: bool = False,
        ordered: bool = True,
        voice: bool = True,
        keeps_calls: bool = False,
        systems: Iterable[str] = (),
        on_frame: Callable[[Heard, Call], None] | None = None,
    ) -> None:
        self._listener = BandListener(
            sample_rate, tuning.center_hz, content, frames, voice, systems
        )
        self._collector = Collector(tuning, frames, ordered, keeps_calls, on_frame)

    @property
    def seen(self) -> Counter[str]:
        return self._listener.seen

    def open_calls(self) -> list[Call]:
        return self._collector.open_calls()

    def push(self, samples: Samples) -> list[Found]:
        return self._collector.take(self._listener.push(samples))

    def finish(self) -> list[Found]:
        return self._collector.take(self._listener.finish())
