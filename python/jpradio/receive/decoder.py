# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver without a scheduler.

Recordings go this way. It costs no PDUs, and the end of a file is simply a call. Its first half
does the work and soon forgets; its second half is cheap and remembers. So the pieces of a file
can go through receivers of their own, and then through one collector.
"""

import heapq
import math
from collections import Counter
from collections.abc import Callable, Iterable
from concurrent.futures import Executor
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal, NamedTuple

from .._types import Record, Samples
from ..catalogue import Catalogue
from ..frames.bits import soft_bytes, soft_of
from ..frames.received import Memory, ReceivedFrame
from .calls import Call, CallTracker
from .clipping import WINDOW_S, ClipDetector, Overload
from .copies import is_copy
from .crystal import MOST_PPM, Sighting
from .distortion import has_stronger_twin, is_product, judge_sounds
from .frame_log import FrameLog
from .narrow_band import frame_receiver
from .receivers import BandSettings, receivers_for, settled_s, systems_for
from .records import Tuning
from .shared_spectrum import sharing_receivers_for

Content = Literal["iq", "audio", "real"]
# Clipping that only just shows is not seen in every window.
_STILL_CLIPPING_S = 0.2
# No receiver gives a frame this late.
_LATE_S = 10.0


@dataclass
class Found:
    record: Record
    voice: bytes = b""
    call: Call | None = field(default=None, compare=False)  # Not for a frame
    tuning: Tuning | None = None  # What made a call's record
    sighting: Sighting | None = None

    @property
    def ppm(self) -> float:
        return self.tuning.ppm if self.tuning else 0.0

    def corrected(self, ppm: float) -> "Found":
        assert self.call and self.tuning
        tuning = replace(self.tuning, ppm=ppm)
        record = tuning.call_record(self.call, self.record["overload"])
        return replace(self, record=record, tuning=tuning)


class FrameBatch(NamedTuple):
    """What one chunk of samples gave."""

    frames: list[ReceivedFrame]
    settled_s: float  # No frame that is still to come starts before this
    held: list[float]  # See Receiver.held
    # The ends of the windows in which the receiver clipped. None in pieces stored without them.
    clipped_s: list[float] | None


class ReceiverBank:
    """Samples in, from number `first` of a stream on; the frames of every system out.

    `content` is "real" for samples with no imaginary part that may be audio or a whole band.
    With no `systems`, the centre frequency chooses them. `ppm` is the tuner's error, or None
    where that is still to be measured. With `prompt`, each receiver takes the whole stream: that
    costs far more in a wide band, but no frame waits for a receiver to be started.
    """

    def __init__(
        self,
        known: Catalogue,
        sample_rate: float,
        center_hz: float | None,
        content: Content,
        frames: bool,
        voice: bool,
        systems: Iterable[str],
        first: int = 0,
        ppm: float | None = 0.0,
        prompt: bool = False,
    ) -> None:
        # Some receivers look only at their channels, and must know where those appear.
        center_hz = center_hz and center_hz * (1 + (ppm or 0) * 1e-6)
        doubt_hz = (center_hz or 0) * MOST_PPM * 1e-6 if ppm is None else 0
        span_hz = sample_rate + 2 * doubt_hz
        wanted = frozenset(() if frames else systems_for(known, span_hz, center_hz, systems))
        settings = BandSettings(
            known, sample_rate, center_hz, wanted, content == "audio", voice, doubt_hz
        )
        make = receivers_for if prompt else sharing_receivers_for
        self._receivers = [frame_receiver(settings)] if frames else make(settings)
        self.systems = None if frames else settings.systems
        self._voice, self._one_sided = voice, content == "real"
        self._detector = None if content == "audio" else ClipDetector(sample_rate, first)
        self._overload, self._clipped_ms = Overload(WINDOW_S), 0
        for receiver in self._receivers if first else ():
            receiver.skip(first)

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty or a poor result."""
        return sum(
            (receiver.seen for receiver in self._receivers), Counter(clipped_ms=self._clipped_ms)
        )

    def use(self, second_core: Executor) -> None:
        for receiver in self._receivers:
            receiver.use(second_core)

    def push(self, samples: Samples, clipped_s: list[float] | None = None) -> FrameBatch:
        """`clipped_s` is for samples that were filtered since, and no longer show it."""
        frames = [heard for receiver in self._receivers for heard in receiver.push(samples)]
        if clipped_s is None:
            is_urgent = any(map(_cannot_wait, frames))
            clipped_s = (
                self._detector.push(samples, is_urgent, not frames) if self._detector else []
            )
        self._judge(frames, clipped_s)
        held = [x for receiver in self._receivers for x in receiver.held]
        return FrameBatch(self._wanted(frames), settled_s(self._receivers), held, clipped_s)

    def finish(self) -> FrameBatch:
        frames = [heard for receiver in self._receivers for heard in receiver.finish()]
        clipped_s = self._detector.finish() if self._detector else []
        self._judge(frames, clipped_s)
        return FrameBatch(self._wanted(frames), math.inf, [], clipped_s)

    def _judge(self, frames: list[ReceivedFrame], clipped_s: list[float]) -> None:
        """Here, because FM's audio may go no further."""
        if clipped_s:
            self._clipped_ms += round(1000 * WINDOW_S) * len(clipped_s)
            self._overload.add(clipped_s)
        if self._clipped_ms:
            judge_sounds(h for h in frames if h.modulation == "fm" and self._is_clipped(h))
            self._overload.forget(settled_s(self._receivers) - _LATE_S)

    def _is_clipped(self, heard: ReceivedFrame) -> bool:
        time_s = heard.reception.time_s
        return bool(self._overload.during(time_s - _STILL_CLIPPING_S, time_s + heard.duration_s))

    def _wanted(self, frames: list[ReceivedFrame]) -> list[ReceivedFrame]:
        wanted = []
        for heard in frames:
            if self._one_sided and (heard.reception.offset_hz < 0) != heard.reception.inverted:
                continue
            if self.systems is None or heard.system in self.systems:
                if not self._voice:
                    heard.voice, heard.soft_voice = b"", None
                elif heard.soft_voice is not None:
                    # As a stored piece has it.
                    heard.soft_voice = soft_of(soft_bytes(heard.soft_voice))
                wanted.append(heard)
        # A receiver's own order depends on which signal it found first.
        wanted.sort(key=lambda heard: heard.reception)
        return wanted


def _cannot_wait(heard: ReceivedFrame) -> bool:
    """For the verdict on clipping. After any other frame, a call stays open for long enough."""
    return heard.kind in ("end", "whole") or heard.modulation == "fm"


class Collector:
    """Frames in; records of calls, or of frames, out.

    They come by start time or, with `ordered` off, as soon as each is over.
    """

    def __init__(
        self,
        known: Catalogue,
        tuning: Tuning,
        frames: bool,
        ordered: bool,
        on_frame: Callable[[ReceivedFrame, Call], None] | None = None,
    ) -> None:
        self._tuning, self._frames, self._ordered = tuning, frames, ordered
        self._known, self._on_frame = known, on_frame
        self._tracker, self._log, self._overload = CallTracker(), FrameLog(), Overload(WINDOW_S)
        self._memories: dict[object, Memory] = {}
        self._waiting: list[tuple[float, float, int, Found]] = []
        self._serial = count()
        self._settled_s = -math.inf

    def open_calls(self) -> list[Call]:
        """Those still going on, without look-alikes and the images of stronger ones."""
        calls = self._tracker.open_calls()
        real = (call for call in calls if not any(is_copy(call, other) for other in calls))
        return [call for call in real if call.is_own_system and not self._is_product(call)]

    def record_of(self, call: Call) -> Found:
        overload = self._overload.during(call.time_s, call.end_s)
        tuning = self._tuning
        if tuning.alarm_dbm is not None and not self._known[call.first.system].raises_alarm:
            tuning = replace(tuning, alarm_dbm=None)
        return Found(tuning.call_record(call, overload), b"", call, tuning)

    def take(self, batch: FrameBatch) -> list[Found]:
        self._overload.add(batch.clipped_s, batch.settled_s)
        for heard in batch.frames:
            if self._frames:
                self._queue(Found(self._tuning.frame_record(heard)), heard.reception.time_s)
            elif self._recall(heard):
                call = self._tracker.add(heard)
                self._log.add(heard, call)
                if self._on_frame:
                    self._on_frame(heard, call)
        return self._settle(batch.settled_s)

    def _recall(self, heard: ReceivedFrame) -> bool:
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
            if self._is_product(call) or has_stronger_twin(call, self._log):
                # Two that are equally strong must not each be dropped for the other.
                self._log.forget(call)
            else:
                self._queue(
                    self._ended(call), call.time_s if self._ordered else call.open_until_s()
                )
        if self._log.settle(settled_s):
            starts_s = (call.time_s for call in self._tracker.open_calls())
            self._overload.forget(min(starts_s, default=settled_s) - _LATE_S)
        if not self._waiting:
            return []
        due_s = settled_s if self._ordered else math.inf
        if self._ordered:
            due_s = min([due_s, *(call.time_s for call in self._tracker.open_calls())])
        ready = []
        while self._waiting and self._waiting[0][0] < due_s:
            ready.append(heapq.heappop(self._waiting)[-1])
        return ready

    def _is_product(self, call: Call) -> bool:
        is_clipped = self._overload.during(call.time_s, call.end_s)
        return bool(is_clipped) and is_product(call, self._log, self._overload)

    def _ended(self, call: Call) -> Found:
        found = self.record_of(call)
        found.voice = bytes(call.voice)
        is_reference = self._known[call.first.system].is_reference
        if is_reference and self._tuning.center_hz and not self._tuning.is_audio:
            found.sighting = self._log.sighting(call, self._tuning.center_hz)
        return found

    def _queue(self, found: Found, time_s: float) -> None:
        offset_hz = found.record["offset_hz"] or 0
        heapq.heappush(self._waiting, (time_s, offset_hz, next(self._serial), found))


class BandDecoder:
    """A receiver and a collector as one: samples in, records out."""

    def __init__(
        self,
        known: Catalogue,
        sample_rate: float,
        tuning: Tuning,
        content: Content = "iq",
        frames: bool = False,
        ordered: bool = True,
        voice: bool = True,
        systems: Iterable[str] = (),
        on_frame: Callable[[ReceivedFrame, Call], None] | None = None,
        auto_ppm: bool = False,
        prompt: bool = False,
    ) -> None:
        ppm = None if auto_ppm else tuning.ppm
        self._bank = ReceiverBank(
            known, sample_rate, tuning.center_hz, content, frames, voice, systems, 0, ppm, prompt
        )
        self._collector = Collector(known, tuning, frames, ordered, on_frame)
        self.systems = sorted(self._bank.systems or ())

    @property
    def seen(self) -> Counter[str]:
        return self._bank.seen

    def open_calls(self) -> list[Call]:
        return self._collector.open_calls()

    def record_of(self, call: Call) -> Found:
        """Of one that is still open."""
        return self._collector.record_of(call)

    def use(self, second_core: Executor) -> None:
        self._bank.use(second_core)

    def push(self, samples: Samples, clipped_s: list[float] | None = None) -> list[Found]:
        return self._collector.take(self._bank.push(samples, clipped_s))

    def finish(self) -> list[Found]:
        return self._collector.take(self._bank.finish())
