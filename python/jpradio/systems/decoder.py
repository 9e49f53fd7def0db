# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver without a scheduler.

Recordings go this way. It costs no PDUs, and the end of a file is simply a call.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from itertools import count
from typing import Literal

from .._types import Record, Samples
from ..blocks.calls import Call, CallTracker
from ..blocks.records import Tuning
from ..frames.heard import Heard
from .dcr_ear import FrameEar
from .ears import Ear, Listening, ears_for, settled_s, systems_for

Content = Literal["iq", "audio", "real"]


@dataclass
class Found:
    record: Record
    voice: bytes = b""
    call: Call | None = None  # Only with keeps_calls


class BandDecoder:
    """Samples in; records of calls, or of frames, out.

    They come by start time or, with `ordered` off, as soon as each is over. `content` is
    "real" for samples with no imaginary part that may be audio or a whole band. With no
    `systems`, the centre frequency chooses them.
    """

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
        # Community radio alone is the way to ask for 4FSK alone.
        wanted = ["community"] if frames else systems_for(sample_rate, tuning.center_hz, systems)
        self._systems = frozenset(wanted)
        listening = Listening(
            sample_rate, tuning.center_hz, self._systems, content == "audio", voice
        )
        self._ears: list[Ear] = [FrameEar(listening)] if frames else ears_for(listening)
        self._voice, self._keeps_calls, self._on_frame = voice, keeps_calls, on_frame
        self._tracker = CallTracker()
        self._tuning = tuning
        self._one_sided = content == "real"
        self._frames = frames
        self._ordered = ordered
        self._waiting: list[tuple[float, float, int, Found]] = []
        self._serial = count()
        self._settled_s = -math.inf

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty result."""
        return sum((ear.seen for ear in self._ears), Counter())

    def open_calls(self) -> list[Call]:
        """Those still going on, without look-alikes and the images of stronger ones."""
        calls = self._tracker.open_calls()
        real = (call for call in calls if not any(map(call.is_ghost_of, calls)))
        return [call for call in real if call.is_own_system]

    def push(self, samples: Samples) -> list[Found]:
        for ear in self._ears:
            self._add(ear.push(samples))
        return self._take(settled_s(self._ears))

    def finish(self) -> list[Found]:
        for ear in self._ears:
            self._add(ear.finish())
        return self._take(math.inf)

    def _take(self, settled_s: float) -> list[Found]:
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

    def _add(self, frames: list[Heard]) -> None:
        for heard in frames:
            reception = heard.reception
            if self._one_sided and (reception.offset_hz < 0) != reception.inverted:
                continue
            if self._frames:
                record = self._tuning.frame_record(heard.part, reception)
                self._queue(Found(record), reception.time_s)
            elif heard.system in self._systems:
                heard.voice = heard.voice if self._voice else b""
                call = self._tracker.add(heard)
                if self._on_frame:
                    self._on_frame(heard, call)

    def _queue(self, found: Found, time_s: float) -> None:
        offset_hz = found.record["offset_hz"] or 0
        heapq.heappush(self._waiting, (time_s, offset_hz, next(self._serial), found))
