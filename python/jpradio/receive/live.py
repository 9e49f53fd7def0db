# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that people watch and hear: it tells of calls while they are still on the air."""

import math
import time
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from datetime import datetime, timezone
from itertools import count
from weakref import WeakKeyDictionary

from .._types import Record, Samples
from ..catalogue import Catalogue
from ..frames.position import utc_text
from ..frames.received import ReceivedFrame, VoiceFrame
from .calls import Call
from .correction import Corrector, Ppm
from .decoder import BandDecoder, Found
from .records import Tuning

_STEP_S, _LOOK_S = 0.02, 0.1
_UNSURE_S = 0.2  # Of a call's voice is kept, until it proves to be a call
_TAIL_S = 0.5
# A second core is taken once the work is this far behind what most of one core would have done.
_MOST_LOAD, _BEHIND_S = 0.7, 0.5
_NUMBERS = count(1)
VoiceHandler = Callable[[Sequence[tuple[int, Record, VoiceFrame]], float], None]


class LiveDecoder:
    """It outlasts a radio: each stream, from begin() to end(), has a decoder of its own."""

    def __init__(self, known: Catalogue, ppm: Ppm, tuned_ppm: float = 0.0) -> None:
        self.corrector = Corrector(ppm, is_live=True, tuned_ppm=tuned_ppm)
        self.on_frame: Callable[[ReceivedFrame, Call], None] | None = None
        # Gets each 20 ms: the voice frames with their calls' numbers and records, and the time.
        self.on_voice: VoiceHandler | None = None
        self.open: dict[Call, Record] = {}  # A new dictionary each time that it is looked at
        self.clipped_s = -math.inf
        self.is_watched = True  # Whether `open` is wanted
        self._known = known
        self._numbers: WeakKeyDictionary[Call, int] = WeakKeyDictionary()
        self._utcs: WeakKeyDictionary[Call, str] = WeakKeyDictionary()
        self._tuning, self._rate, self._count = Tuning(), 1.0, 0
        self._heard_at: float | None = None
        self._behind_s, self._second_core = 0.0, ThreadPoolExecutor(1)

    @property
    def seconds(self) -> float:
        """Of the latest sample, as the records count."""
        return self._tuning.start_s + self._count / self._rate

    def begin(self, rate: float, tuning: Tuning, systems: Iterable[str], voice: bool) -> None:
        self._rate, self._tuning, self._count, self._systems = rate, tuning, 0, list(systems)
        self._frames: list[tuple[ReceivedFrame, Call]] = []
        self._decoder = self._new_decoder(self._known, self._systems, voice, self._take)
        self._prompt: BandDecoder | None = None
        self._prompt_open: dict[Call, Record] = {}
        self._prompt_kinds: set[str] = set()
        self._looked_s, self._has_news, self._is_prepared = -math.inf, False, False

    def push(
        self, samples: Samples, clipped_s: list[float] | None = None, heard_at: float | None = None
    ) -> list[Found]:
        """The calls that are over. With `heard_at`, the last sample's Unix time, they are dated."""
        if self.on_voice and not self._is_prepared:
            self._prepare_voice()
        if clipped_s:
            self.clipped_s = self._tuning.start_s + max(clipped_s)
        pieces = max(round(len(samples) / (_STEP_S * self._rate)), 1) if self.on_voice else 1
        began = time.monotonic()
        size, ended = max(-(-len(samples) // pieces), 1), []
        for first in range(0, len(samples), size):
            piece = samples[first : first + size]
            self._count += len(piece)
            if heard_at is not None:
                self._heard_at = heard_at - (len(samples) - first - len(piece)) / self._rate
            if self._prompt:
                self._prompt.push(piece, [])
            found = self._decoder.push(piece, clipped_s if not first else clipped_s and [])
            ended += self._after(found)
        late_s = time.monotonic() - began - _MOST_LOAD * len(samples) / self._rate
        self._behind_s = max(self._behind_s + late_s, 0)
        if self._behind_s > _BEHIND_S:
            self._decoder.use(self._second_core)
        return ended

    def end(self, is_last: bool = True) -> list[Found]:
        """Unless it `is_last`, records may go on waiting for the crystal's error."""
        if self._prompt:
            self._prompt.finish()
        ended = self._after(self._decoder.finish())
        self.open = {}
        if self.on_voice and is_last:
            self.on_voice([], self.seconds + _TAIL_S)
        return ended + (list(map(self._dated, self.corrector.finish())) if is_last else [])

    def number_of(self, call: Call) -> int:
        if call not in self._numbers:
            self._numbers[call] = next(_NUMBERS)
        return self._numbers[call]

    def so_far(self, found: Found) -> Record:
        """The record of a call that is open, or waits to be corrected."""
        if (ppm := self.corrector.found_ppm) is not None:
            found = found.corrected(ppm)
        unknown = {"band": None, "channel": None} if self.corrector.is_holding else {}
        return self._dated(found).record | unknown

    def _new_decoder(
        self,
        known: Catalogue,
        systems: list[str],
        voice: bool,
        on_frame: Callable[[ReceivedFrame, Call], None],
    ) -> BandDecoder:
        return BandDecoder(
            known,
            self._rate,
            self._tuning,
            "audio" if self._tuning.is_audio else "iq",
            ordered=False,
            voice=voice,
            systems=systems,
            on_frame=on_frame,
            auto_ppm=self.corrector.given_ppm is None,
            prompt=known is not self._known,
        )

    def _prepare_voice(self) -> None:
        """Where records come from a receiver that looks ahead, the sound comes from another."""
        self._is_prepared = True
        systems = [self._known[name] for name in self._decoder.systems]
        prompt = Catalogue(
            replace(each, receivers=tuple(each.prompt_receivers.values()))
            for each in systems
            if each.prompt_receivers and not self._count
        )
        self._prompt_kinds = set(prompt.joined("prompt_receivers"))
        if prompt:
            self._prompt = self._new_decoder(prompt, list(prompt), True, self._take_voice)

    def _take(self, heard: ReceivedFrame, call: Call) -> None:
        self._has_news |= call.first is heard
        if self.on_frame:
            self.on_frame(heard, call)
        if self.on_voice and heard.modulation not in self._prompt_kinds:
            self._take_voice(heard, call)

    def _take_voice(self, heard: ReceivedFrame, call: Call) -> None:
        self._frames.append((heard, call))
        is_young = heard.reception.time_s < call.time_s + 2 * _UNSURE_S
        self._has_news |= is_young and call not in self.open and call not in self._prompt_open

    def _dated(self, found: Found) -> Found:
        """By the wall clock when it was first heard, since a radio's count of samples drifts."""
        if self._heard_at is None or found.call is None:
            return found
        if found.call not in self._utcs:
            began_at = self._heard_at - (self.seconds - found.record["time_s"])
            moment = datetime.fromtimestamp(began_at, timezone.utc)
            self._utcs[found.call] = utc_text(moment, "milliseconds")
        return replace(found, record=found.record | {"utc": self._utcs[found.call]})

    def _open_in(self, decoder: BandDecoder) -> dict[Call, Record]:
        return {call: self.so_far(decoder.record_of(call)) for call in decoder.open_calls()}

    def _after(self, ended: list[Found]) -> list[Found]:
        before = self.open, self._prompt_open
        is_due = ended or self._has_news or self.seconds >= self._looked_s + _LOOK_S
        if is_due and (self.is_watched or self.on_voice):
            self._looked_s, self._has_news = self.seconds, False
            self.open = self._open_in(self._decoder)
            self._prompt_open = self._open_in(self._prompt) if self._prompt else {}
        if self.on_voice:
            self.on_voice(self._voice_frames(self.open, self._prompt_open, *before), self.seconds)
        ready = self.corrector.take(map(self._dated, ended), self.seconds)
        return list(map(self._dated, ready))

    def _voice_frames(self, *real: dict[Call, Record]) -> list[tuple[int, Record, VoiceFrame]]:
        """Those of real calls. Noise, images and look-alikes give frames too."""
        frames, unsure = [], []
        for heard, call in self._frames:
            if record := next((each[call] for each in real if call in each), None):
                frames.append((self.number_of(call), record, VoiceFrame.of(heard)))
            elif self._count / self._rate < heard.reception.time_s + heard.duration_s + _UNSURE_S:
                unsure.append((heard, call))
        self._frames = unsure
        return frames
