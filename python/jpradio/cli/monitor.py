# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio monitor"""

import argparse
import json
import math
import os
import sys
import time
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import datetime, timedelta, timezone
from pathlib import Path
from typing import IO, Any

from gnuradio import gr

from .._types import Record, Samples
from ..frames.position import utc_text
from ..radios.front_end import USABLE
from ..radios.metered_source import MeteredSource
from ..radios.models import model_of
from ..radios.running import Chatter, Tap
from ..receive.call_saver import CallSaver
from ..receive.calls import Call
from ..receive.correction import Corrector, Ppm
from ..receive.decoder import BandDecoder, Found
from ..receive.records import Tuning
from ..recordings import open_recordings
from ..recordings.opener import files_of
from ..recordings.output import check_output
from ..reports.advice import Notices
from ..reports.live_board import LiveBoard
from ..reports.maps import Maps
from ..reports.text import plural
from ..reports.voice import VoiceFolder
from ..rules.channels import bands_of
from ..systems import CATALOGUE
from . import arguments
from .bands import tuning_for
from .console import Console
from .listening import add_listening_arguments, add_map_arguments, alarm_of, levels_of, map_paths
from .radio_options import add_radio_arguments

_REDRAW_S = 0.05
_OVERLOAD_SHOWN_S = 5.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_radio_arguments(parser, required=True, auto_ppm=True)
    group = parser.add_argument_group("what to listen to (for a recording: by default, all of it)")
    bands = dict.fromkeys(band for system in CATALOGUE for band in bands_of(system))
    group.add_argument("--band", choices=bands, help="default: the system's first, or dcr351")
    group.add_argument("--center", type=arguments.frequency, help="in place of the band's")
    group.add_argument("--rate", type=arguments.sample_rate, help="in place of the band's")
    group.add_argument("--duration", type=arguments.seconds, metavar="S", help="stop after this")
    group.add_argument("--fast", action="store_true", help="play a recording as fast as possible")
    add_listening_arguments(parser, has_calibration=True)
    add = parser.add_argument_group("output").add_argument
    add("--json", action="store_true", help="JSON Lines, as when piped")
    add("--early", action="store_true", help="in JSON, also a line as each call starts")
    add("--log", type=Path, metavar="FILE", help="append each call as a line of JSON")
    add("--save", type=Path, metavar="DIR", help="keep each call's samples as SigMF")
    add("--voice", type=Path, metavar="DIR", help="save each clear call's voice")
    add_map_arguments(parser)


@dataclass(frozen=True)
class _Outputs:
    console: Console
    as_json: bool
    early: bool
    log: IO[str] | None
    maps: Maps
    voices: VoiceFolder | None
    saver: CallSaver | None


class _Monitor:
    def __init__(
        self, decoder: BandDecoder, rate: float, ppm: Ppm, is_live: bool, outputs: _Outputs
    ) -> None:
        self._decoder, self._rate, self._is_live, self._out = decoder, rate, is_live, outputs
        self._tuned_ppm = arguments.tuned_ppm(ppm)
        self._corrector = Corrector(ppm, is_live=True, tuned_ppm=self._tuned_ppm)
        self._notices = Notices(self._corrector)
        self._clipped_s = -math.inf
        self.board = LiveBoard()
        self.seconds = 0.0
        self.alarm = ""
        self._announced: set[Call] = set()
        self._started: dict[Call, str] = {}

    def push(self, samples: Samples, clipped_s: list[float], radio_s: float) -> None:
        """`clipped_s` is by the radio's time, which these samples take to `radio_s`."""
        self.seconds += len(samples) / self._rate
        clipped_s = [each + self.seconds - radio_s for each in clipped_s]
        self._clipped_s = max([self._clipped_s, *clipped_s])
        if self._out.saver:
            self._out.saver.add(samples)
        self._report(self._corrector.take(self._decoder.push(samples, clipped_s), self.seconds))

    @property
    def warnings(self) -> str:
        is_clipping = self.seconds < self._clipped_s + _OVERLOAD_SHOWN_S
        return "OVERLOAD: lower the gain  " * is_clipping + self.alarm

    def refresh_maps(self) -> None:
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)
        self._out.maps.refresh()

    def finish(self) -> None:
        ended = self._corrector.take(self._decoder.finish(), self.seconds)
        self._report(ended + self._corrector.finish())
        if self.board.calls and (advice := self._notices.last()):
            self._out.console.say(advice)
        self._out.maps.whereabouts.reach(self.seconds, time.time() if self._is_live else None)

    def _dated(self, call: Call, record: Record) -> Record:
        """By the wall clock when it was first heard, since a radio's count of samples drifts."""
        if not self._is_live:
            return record
        if call not in self._started:
            utc = datetime.now(timezone.utc) - timedelta(seconds=self.seconds - call.time_s)
            self._started[call] = utc_text(utc, "milliseconds")
        return record | {"utc": self._started[call]}

    def _so_far(self, found: Found) -> Record:
        """The record of a call that is open, or waits to be corrected."""
        if (ppm := self._corrector.found_ppm) is not None:
            found = found.corrected(ppm)
        assert found.call
        unknown = {"band": None, "channel": None} if self._corrector.is_holding else {}
        return self._out.maps.ranged(self._dated(found.call, found.record | unknown))

    def _report(self, ended: list[Found]) -> None:
        for line in self._notices.fresh(self._clipped_s > -math.inf):
            self._out.console.say(line)
        for found in ended:
            assert found.call
            record = self._out.maps.ranged(self._dated(found.call, found.record))
            self._out.maps.add(record)
            if self._out.log:
                self._out.log.write(json.dumps(record) + "\n")
                self._out.log.flush()
            if self._out.saver:
                self._out.saver.save(found.call, record, found.ppm, found.ppm or self._tuned_ppm)
            if self._out.voices:
                # Named by the clock, so that the next run does not write over this one's.
                source = record["utc"].replace(":", "") if self._is_live else record["file"]
                self._out.voices.add(replace(found, record=record | {"file": source}))
            self.board.add(record)
            if alarm := alarm_of(record):
                self.alarm = alarm
                if self._out.as_json:
                    self._out.console.say(alarm)
                else:
                    self._out.console.write("\a")
            if self._out.as_json:
                self._out.console.write(json.dumps(record) + "\n")
        calls = self._decoder.open_calls()
        self.board.open = [self._so_far(self._decoder.record_of(call)) for call in calls]
        self.board.waiting = list(map(self._so_far, self._corrector.held))
        waiting = [found.call for found in self._corrector.held if found.call]
        for call, record in zip(calls, self.board.open, strict=True):
            # A call for help does not wait for the caller to stop talking.
            if record["emergency"]:
                self._out.maps.add(record)
            if self._out.as_json and self._out.early and call not in self._announced:
                self._out.console.write(json.dumps(record | {"duration_s": None}) + "\n")
        self._announced = set(calls)
        kept = {*calls, *waiting}
        self._started = {call: utc for call, utc in self._started.items() if call in kept}
        if self._out.saver:
            self._out.saver.follow(calls, waiting)


def _open_log(path: Path, inputs: list[Path]) -> IO[str]:
    check_output(path, inputs)
    log = path.open("a", encoding="utf-8")
    with path.open("rb") as old:
        # A line that a crash cut short must not swallow the next.
        if old.seek(max(os.path.getsize(path) - 1, 0)) is not None and old.read(1) not in b"\n":
            log.write("\n")
    return log


def run(args: argparse.Namespace) -> int:
    with ExitStack() as stack:
        chatter = stack.enter_context(Chatter())
        console = stack.enter_context(Console())
        model, systems = model_of(args.radio), args.system or ()
        asked = (args.band, args.center, args.rate)
        center_hz, rate = tuning_for(args.radio, systems, *asked, console)
        is_live = model.driver != "file"
        inputs = [] if is_live else files_of(model.arguments)
        maps = Maps(*map_paths(args, inputs, [args.log]), args.here, console.say, is_live=True)
        log = stack.enter_context(_open_log(args.log, inputs)) if args.log else None
        ppm = arguments.tuned_ppm(args.ppm)
        settings = (args.gain, ppm, args.antenna, args.address, args.full_scale_dbm)
        source = MeteredSource(args.radio, center_hz or 0, rate, *settings, paced=not args.fast)
        start_utc = None if is_live else open_recordings(model.arguments)[0].captures[0].utc
        decoder = BandDecoder(
            CATALOGUE,
            rate,
            Tuning(center_hz, 0, args.radio, 0, start_utc, False, **levels_of(args)),
            ordered=False,
            voice=bool(args.voice),
            systems=systems,
            auto_ppm=args.ppm == "auto",
        )
        voices = VoiceFolder(CATALOGUE, args.voice, list(map(str, inputs))) if args.voice else None
        saver = CallSaver(args.save, rate, center_hz) if args.save else None
        as_json = args.json or not sys.stdout.isatty()
        outputs = _Outputs(console, as_json, args.early, log, maps, voices, saver)
        monitor = _Monitor(decoder, rate, args.ppm, is_live, outputs)
        graph, tap = gr.top_block(), Tap(rate, drops=is_live)
        graph.connect(source, tap)
        where = f"{(center_hz or 0) / 1e6:.5f} MHz +-{USABLE * rate / 2e3:.0f} kHz"
        console.say(f"listening on {args.radio} to {where}")

        def status() -> str:
            overflows = tap.overflows + chatter.overflows
            counts = f"{plural(monitor.board.calls, 'call')}, {plural(overflows, 'overflow')}"
            return f"{counts} in {monitor.seconds:.0f} s"

        live = None if as_json else stack.enter_context(_live_display())
        drawn_at, overflows = 0.0, 0
        try:
            with closing(tap.chunks(graph, args.radio)) as chunks:
                for samples in chunks:
                    if len(samples):
                        radio_s = tap.position / rate
                        monitor.push(samples, source.meter.take(radio_s), radio_s)
                    monitor.refresh_maps()
                    if live and time.monotonic() - drawn_at > _REDRAW_S:
                        heading = f"{args.radio}  {where}  {status()}  {monitor.warnings}"
                        board = monitor.board.render(heading, live.console.height)
                        live.update(board, refresh=True)
                        drawn_at = time.monotonic()
                    if not live and tap.overflows + chatter.overflows > 2 * overflows:
                        overflows = tap.overflows + chatter.overflows
                        console.say(f"samples were lost: {plural(overflows, 'overflow')} so far")
                    if console.stopped() or monitor.seconds >= (args.duration or float("inf")):
                        break
        finally:
            monitor.finish()
            if live:
                live.update(monitor.board.render(f"{args.radio}  {where}", live.console.height))
                live.stop()
            console.say(status())
            maps.finish()
    return 0


def _live_display() -> Any:
    from rich.live import Live

    return Live(auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
