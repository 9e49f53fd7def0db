# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls that `monitor` hears, on their way to its board, log, maps and files."""

import json
import math
import time
from dataclasses import dataclass, replace
from datetime import datetime, timezone
from typing import IO

from .._types import Record
from ..frames.position import utc_text
from ..radios.running import Chunk
from ..receive.call_saver import CallSaver
from ..receive.calls import Call
from ..receive.correction import Corrector, Ppm
from ..receive.decoder import BandDecoder, Found
from ..reports.advice import Notices
from ..reports.live_board import LiveBoard
from ..reports.maps import Maps
from ..reports.voice import VoiceFolder
from ..reports.writers import Writer
from .arguments import tuned_ppm
from .console import Console
from .listening import alarm_of
from .listing import Chooser

_OVERLOAD_SHOWN_S = 5.0


@dataclass(frozen=True)
class Outputs:
    console: Console
    chooser: Chooser
    rows: Writer | None  # With none, there is a display
    early: bool
    log: IO[str] | None
    maps: Maps
    voices: VoiceFolder | None


class LiveCalls:
    """It outlasts a radio: each stream, from begin() to end(), has a decoder of its own."""

    def __init__(self, rate: float, ppm: Ppm, is_live: bool, outputs: Outputs) -> None:
        self._rate, self._is_live, self._out = rate, is_live, outputs
        self._tuned_ppm = tuned_ppm(ppm)
        self._corrector = Corrector(ppm, is_live=True, tuned_ppm=self._tuned_ppm)
        self._notices = Notices(self._corrector)
        self._clipped_s = -math.inf
        self.board = LiveBoard()
        self.alarm = ""
        self._start_s = self._stream_s = 0.0
        self.heard_at = time.time()  # When the latest sample came
        self._announced: set[Call] = set()
        self._started: dict[Call, str] = {}

    @property
    def seconds(self) -> float:
        """Of the latest sample, as the records count."""
        return self._start_s + self._stream_s

    def begin(self, decoder: BandDecoder, saver: CallSaver | None, start_s: float) -> None:
        self._decoder, self._saver, self._start_s, self._stream_s = decoder, saver, start_s, 0.0

    def push(self, chunk: Chunk, clipped_s: list[float]) -> None:
        """`clipped_s` is by the radio's time, which goes on while samples are dropped."""
        self._stream_s += len(chunk.samples) / self._rate
        self.heard_at = chunk.arrived_at
        clipped_s = [each + self._stream_s - chunk.end_s for each in clipped_s]
        self._clipped_s = max([self._clipped_s, *(self._start_s + each for each in clipped_s)])
        if self._saver:
            self._saver.add(chunk.samples)
        ended = self._decoder.push(chunk.samples, clipped_s)
        self._report(self._corrector.take(ended, self.seconds))

    def end(self) -> None:
        ended = self._corrector.take(self._decoder.finish(), self.seconds)
        self._report(ended + self._corrector.finish())

    @property
    def warnings(self) -> str:
        is_clipping = self.seconds < self._clipped_s + _OVERLOAD_SHOWN_S
        return "OVERLOAD: lower the gain  " * is_clipping + self.alarm

    def refresh_maps(self) -> None:
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)
        self._out.maps.refresh()

    def finish(self) -> None:
        if self.board.calls and (advice := self._notices.last()):
            self._out.console.say(advice)
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)

    def _dated(self, call: Call, record: Record) -> Record:
        """By the wall clock when it was first heard, since a radio's count of samples drifts."""
        if not self._is_live:
            return record
        if call not in self._started:
            began_at = self.heard_at - (self._stream_s - call.time_s)
            utc = datetime.fromtimestamp(began_at, timezone.utc)
            self._started[call] = utc_text(utc, "milliseconds")
        return record | {"utc": self._started[call]}

    def _so_far(self, found: Found) -> Record:
        """The record of a call that is open, or waits to be corrected."""
        if (ppm := self._corrector.found_ppm) is not None:
            found = found.corrected(ppm)
        assert found.call
        unknown = {"band": None, "channel": None} if self._corrector.is_holding else {}
        return self._out.chooser.completed(self._dated(found.call, found.record | unknown))

    def _report(self, ended: list[Found]) -> None:
        for line in self._notices.fresh(self._clipped_s > -math.inf):
            self._out.console.say(line)
        passes = self._out.chooser.filter.passes
        for found in ended:
            assert found.call
            record = self._out.chooser.completed(self._dated(found.call, found.record))
            if not passes(record):
                continue
            self._out.maps.add(record)
            if self._out.log:
                self._out.log.write(json.dumps(record) + "\n")
                self._out.log.flush()
            if self._saver:
                self._saver.save(found.call, record, found.ppm, found.ppm or self._tuned_ppm)
            if self._out.voices:
                # Named by the clock, so that the next run does not write over this one's.
                source = record["utc"].replace(":", "") if self._is_live else record["file"]
                self._out.voices.add(replace(found, record=record | {"file": source}))
            self.board.add(record)
            if alarm := alarm_of(record):
                self.alarm = alarm
                if self._out.rows:
                    self._out.console.say(alarm)
                else:
                    self._out.console.write("\a")
            if self._out.rows:
                self._out.rows.add(record)
        calls = self._decoder.open_calls()
        records = ((call, self._so_far(self._decoder.record_of(call))) for call in calls)
        shown = {call: record for call, record in records if passes(record)}
        self.board.open = list(shown.values())
        self.board.waiting = list(filter(passes, map(self._so_far, self._corrector.held)))
        waiting = [found.call for found in self._corrector.held if found.call]
        for call, record in shown.items():
            # A call for help does not wait for the caller to stop talking.
            if record["emergency"]:
                self._out.maps.add(record)
            if self._out.rows and self._out.early and call not in self._announced:
                self._out.rows.add(record | {"duration_s": None})
        self._announced = set(shown)
        kept = {*calls, *waiting}
        self._started = {call: utc for call, utc in self._started.items() if call in kept}
        if self._saver:
            self._saver.follow(calls, waiting)
