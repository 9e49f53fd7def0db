# SPDX-License-Identifier: GPL-3.0-or-later
"""The calls that `monitor` hears, on their way to its board, log, maps, files and speaker."""

import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

from .._types import Record
from ..radios.running import Chunk
from ..receive.calls import Call
from ..receive.correction import Ppm
from ..receive.decoder import Found
from ..receive.live import LiveDecoder
from ..reports.advice import Notices
from ..reports.keeper import Keeper
from ..reports.live_board import LiveBoard
from ..reports.maps import Maps
from ..reports.writers import Writer
from ..systems import CATALOGUE
from ..voice.decoders import why_muted
from ..voice.listener import Heard, Listener
from .arguments import tuned_ppm
from .console import Console
from .listening import alarm_of
from .listing import Chooser

_OVERLOAD_SHOWN_S = 5.0


@dataclass(frozen=True)
class Outputs:
    console: Console
    chooser: Chooser
    rows: Writer | None
    has_display: bool
    early: bool
    keeper: Keeper
    maps: Maps
    listener: Listener | None


class LiveCalls:
    def __init__(self, rate: float, ppm: Ppm, is_live: bool, outputs: Outputs) -> None:
        self._rate, self._is_live, self._out = rate, is_live, outputs
        self._tuned_ppm = tuned_ppm(ppm)
        self.decoder = LiveDecoder(CATALOGUE, ppm, self._tuned_ppm)
        self.decoder.on_voice = self._play if outputs.listener else None
        self._notices = Notices(self.decoder.corrector)
        self.board = LiveBoard()
        self.alarm = ""
        self._stream_s = 0.0
        self.heard_at = time.time()  # When the latest sample came
        self._open: dict[Call, Record] = {}
        self._announced: set[Call] = set()

    @property
    def seconds(self) -> float:
        return self.decoder.seconds

    def push(self, chunk: Chunk, clipped_s: list[float]) -> None:
        """`clipped_s` is by the radio's time, which goes on while samples are dropped."""
        self._stream_s += len(chunk.samples) / self._rate
        self.heard_at = chunk.arrived_at
        clipped_s = [each + self._stream_s - chunk.end_s for each in clipped_s]
        if self._out.keeper.saver:
            self._out.keeper.saver.add(chunk.samples)
        heard_at = self.heard_at if self._is_live else None
        self._report(self.decoder.push(chunk.samples, clipped_s, heard_at))

    def end(self) -> None:
        self._report(self.decoder.end())
        self._stream_s = 0.0

    @property
    def warnings(self) -> str:
        is_clipping = self.seconds < self.decoder.clipped_s + _OVERLOAD_SHOWN_S
        return "OVERLOAD: lower the gain  " * is_clipping + self.alarm

    def refresh_maps(self) -> None:
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)
        self._out.maps.refresh()

    def finish(self) -> None:
        if self.board.calls and (advice := self._notices.last()):
            self._out.console.say(advice)
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)

    def _play(self, frames: Sequence[Heard], now_s: float) -> None:
        assert self._out.listener
        passes = self._out.chooser.filter.passes
        self._out.listener.hear([each for each in frames if passes(each[1])], now_s)

    def _completed(self, call: Call | None, record: Record) -> Record:
        muted = why_muted(CATALOGUE, record, call.voice if call else b"")
        return self._out.chooser.completed(record | {"muted": muted})

    def _report(self, ended: list[Found]) -> None:
        for line in self._notices.fresh(self.decoder.clipped_s >= 0):
            self._out.console.say(line)
        for found in ended:
            record = self._completed(found.call, found.record)
            if not self._out.chooser.filter.passes(record):
                continue
            self._out.maps.add(record)
            self._out.keeper.keep(replace(found, record=record), self._tuned_ppm, self._is_live)
            self.board.add(record)
            if alarm := alarm_of(record):
                self.alarm = alarm
                if self._out.has_display:
                    self._out.console.write("\a")
                else:
                    self._out.console.say(alarm)
            if self._out.rows:
                self._out.rows.add(record)
        if ended or self._open is not self.decoder.open:
            self._show_open()

    def _show_open(self) -> None:
        decoder, passes = self.decoder, self._out.chooser.filter.passes
        self._open, held = decoder.open, decoder.corrector.held
        shown = {call: self._completed(call, it) for call, it in self._open.items() if passes(it)}
        self.board.open = list(shown.values())
        waiting = (self._completed(found.call, decoder.so_far(found)) for found in held)
        self.board.waiting = list(filter(passes, waiting))
        self.board.playing = self._out.listener.playing if self._out.listener else []
        for call, record in shown.items():
            # A call for help does not wait for the caller to stop talking.
            if record["emergency"]:
                self._out.maps.add(record)
            if self._out.rows and self._out.early and call not in self._announced:
                self._out.rows.add(record | {"duration_s": None})
        self._announced = set(shown)
        if saver := self._out.keeper.saver:
            saver.follow(list(self._open), [found.call for found in held if found.call])
