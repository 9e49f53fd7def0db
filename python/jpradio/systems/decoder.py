# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver without a scheduler: the same parts, called in turn.

Recordings go this way. It costs no PDUs, and the end of a file is simply a call.
"""

import heapq
import math
from collections import Counter
from dataclasses import dataclass
from itertools import count
from typing import Literal

from .. import _native
from .._types import Record, Samples
from ..blocks.calls import Call, CallTracker
from ..blocks.records import Tuning
from ..frames import dcr
from ..frames.fsk4 import SoftFrame
from ..frames.heard import Reception

Content = Literal["iq", "audio", "real"]


@dataclass
class Found:
    record: Record
    voice: bytes = b""
    call: Call | None = None  # Only with keeps_calls


class BandDecoder:
    """Samples in; records of calls, or of frames, out.

    They come by start time or, with `ordered` off, as soon as each is over. `content` is
    "real" for samples with no imaginary part that may be audio or a whole band.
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
    ) -> None:
        self._receiver = _native.Receiver(sample_rate, ["4fsk"] * frames, content == "audio", voice)
        self._voice, self._keeps_calls = voice, keeps_calls
        self._tracker = CallTracker()
        self._tuning = tuning
        self._one_sided = content == "real"
        self._frames = frames
        self._ordered = ordered
        self._waiting: list[tuple[float, float, int, Found]] = []
        self._serial = count()
        self._settled_s = -math.inf
        self._frame_count = 0

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty result."""
        return Counter(
            frames=self._frame_count,
            busy_ms=round(1000 * self._receiver.busy_s),
        )

    def open_calls(self) -> list[Call]:
        """Those still going on, without look-alikes and the images of stronger ones."""
        calls = self._tracker.open_calls()
        real = (call for call in calls if not any(map(call.is_ghost_of, calls)))
        return [call for call in real if call.is_own_system]

    def push(self, samples: Samples) -> list[Found]:
        return self._take(self._receiver.push(samples), self._receiver.settled_s)

    def finish(self) -> list[Found]:
        return self._take(self._receiver.finish(), math.inf)

    def _take(self, received: list[_native.Frame], settled_s: float) -> list[Found]:
        for item in received:
            self._add_frame(item)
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

    def _add_frame(self, item: _native.Frame) -> None:
        reception = Reception(*item.reception)
        if self._one_sided and (reception.offset_hz < 0) != reception.inverted:
            return
        self._frame_count += item.modulation == "4fsk"
        if self._frames:
            record = self._tuning.frame_record(SoftFrame(item.soft), reception)
            self._queue(Found(record), reception.time_s)
        else:
            heard = dcr.read_frame(item.modulation, item.is_audio, item.soft, reception)
            heard.voice = heard.voice if self._voice else b""
            self._tracker.add(heard)

    def _queue(self, found: Found, time_s: float) -> None:
        offset_hz = found.record["offset_hz"] or 0
        heapq.heappush(self._waiting, (time_s, offset_hz, next(self._serial), found))
