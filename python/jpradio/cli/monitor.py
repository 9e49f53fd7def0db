# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio monitor"""

import argparse
import json
import math
import os
import sys
import time
from contextlib import ExitStack, closing
from dataclasses import replace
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
from ..receive.correction import Corrector
from ..receive.decoder import BandDecoder, Found
from ..receive.records import Tuning
from ..recordings import open_recordings
from ..recordings.opener import files_of
from ..recordings.output import check_output
from ..reports.advice import Notices
from ..reports.live_board import LiveBoard
from ..reports.text import plural
from ..reports.voice import VoiceFolder
from ..rules.channels import bands_of
from ..systems import CATALOGUE
from . import arguments
from .bands import tuning_for
from .console import Console
from .listening import add_listening_arguments, alarm_of, levels_of
from .maps import Maps, add_map_arguments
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
    group = parser.add_argument_group("output")
    group.add_argument("--json", action="store_true", help="JSON Lines, as when piped")
    group.add_argument(
        "--early", action="store_true", help="in JSON, also a line as each call starts"
    )
    group.add_argument(
        "--log", type=Path, metavar="FILE", help="append each call as a line of JSON"
    )
    group.add_argument("--save", type=Path, metavar="DIR", help="keep each call's samples as SigMF")
    group.add_argument("--voice", type=Path, metavar="DIR", help="save each clear call's voice")
    add_map_arguments(parser)


class _Monitor:
    def __init__(
        self,
        args: argparse.Namespace,
        console: Console,
        center_hz: float | None,
        rate: float,
        log: IO[str] | None,
        maps: Maps,
    ) -> None:
        model = model_of(args.radio)
        self._args, self._console, self._log, self._rate = args, console, log, rate
        self.is_live = model.driver != "file"
        start_utc = None if self.is_live else open_recordings(model.arguments)[0].captures[0].utc
        tuning = Tuning(center_hz, 0, args.radio, 0, start_utc, False, **levels_of(args))
        voice, systems = bool(args.voice), args.system or ()
        self._decoder = BandDecoder(
            CATALOGUE,
            rate,
            tuning,
            ordered=False,
            voice=voice,
            systems=systems,
            auto_ppm=args.ppm == "auto",
        )
        self._corrector = Corrector(args.ppm, is_live=True, tuned_ppm=_tuned_ppm(args))
        self._notices = Notices(self._corrector)
        self._clipped_s = -math.inf
        inputs = [str(path) for path in _inputs(args.radio)]
        self._voices = VoiceFolder(CATALOGUE, args.voice, inputs) if voice else None
        self._maps = maps
        self._saver = CallSaver(args.save, rate, center_hz) if args.save else None
        self.as_json = args.json or not sys.stdout.isatty()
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
        if self._saver:
            self._saver.add(samples)
        self._report(self._corrector.take(self._decoder.push(samples, clipped_s), self.seconds))

    @property
    def warnings(self) -> str:
        is_clipping = self.seconds < self._clipped_s + _OVERLOAD_SHOWN_S
        return "OVERLOAD: lower the gain  " * is_clipping + self.alarm

    def refresh_maps(self) -> None:
        self._maps.whereabouts.reach(self.seconds, time.time() if self.is_live else None)
        self._maps.refresh()

    def finish(self) -> None:
        ended = self._corrector.take(self._decoder.finish(), self.seconds)
        self._report(ended + self._corrector.finish())
        if self.board.calls and (advice := self._notices.last()):
            self._console.say(advice)
        self._maps.whereabouts.reach(self.seconds, time.time() if self.is_live else None)

    def _dated(self, call: Call, record: Record) -> Record:
        """By the wall clock when it was first heard, since a radio's count of samples drifts."""
        if not self.is_live:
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
        return self._maps.ranged(self._dated(found.call, found.record | unknown))

    def _report(self, ended: list[Found]) -> None:
        for line in self._notices.fresh(self._clipped_s > -math.inf):
            self._console.say(line)
        for found in ended:
            assert found.call
            record = self._maps.ranged(self._dated(found.call, found.record))
            self._maps.add(record)
            if self._log:
                self._log.write(json.dumps(record) + "\n")
                self._log.flush()
            if self._saver:
                self._saver.save(found.call, record, found.ppm, found.ppm or _tuned_ppm(self._args))
            if self._voices:
                # Named by the clock, so that the next run does not write over this one's.
                source = record["utc"].replace(":", "") if self.is_live else record["file"]
                self._voices.add(replace(found, record=record | {"file": source}))
            self.board.add(record)
            if alarm := alarm_of(record):
                self.alarm = alarm
                if self.as_json:
                    self._console.say(alarm)
                else:
                    self._console.write("\a")
            if self.as_json:
                self._console.write(json.dumps(record) + "\n")
        calls = self._decoder.open_calls()
        self.board.open = [self._so_far(self._decoder.record_of(call)) for call in calls]
        self.board.waiting = list(map(self._so_far, self._corrector.held))
        waiting = [found.call for found in self._corrector.held if found.call]
        for call, record in zip(calls, self.board.open, strict=True):
            # A call for help does not wait for the caller to stop talking.
            if record["emergency"]:
                self._maps.add(record)
            if self.as_json and self._args.early and call not in self._announced:
                self._console.write(json.dumps(record | {"duration_s": None}) + "\n")
        self._announced = set(calls)
        kept = {*calls, *waiting}
        self._started = {call: utc for call, utc in self._started.items() if call in kept}
        if self._saver:
            self._saver.follow(calls, waiting)


def _tuned_ppm(args: argparse.Namespace) -> float:
    """A figure goes to the radio's tuning. What is measured goes to the records."""
    return 0.0 if args.ppm == "auto" else float(args.ppm)


def _inputs(radio: str) -> list[Path]:
    model = model_of(radio)
    return files_of(model.arguments) if model.driver == "file" else []


def _open_log(path: Path, radio: str) -> IO[str]:
    check_output(path, _inputs(radio))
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
        center_hz, rate = tuning_for(args, console)
        maps = Maps(args, _inputs(args.radio), [args.log], console.say, is_live=True)
        log = stack.enter_context(_open_log(args.log, args.radio)) if args.log else None
        settings = (args.gain, _tuned_ppm(args), args.antenna, args.address, args.full_scale_dbm)
        source = MeteredSource(args.radio, center_hz or 0, rate, *settings, paced=not args.fast)
        monitor = _Monitor(args, console, center_hz, rate, log, maps)
        graph, tap = gr.top_block(), Tap(rate, drops=monitor.is_live)
        graph.connect(source, tap)
        where = f"{(center_hz or 0) / 1e6:.5f} MHz +-{USABLE * rate / 2e3:.0f} kHz"
        console.say(f"listening on {args.radio} to {where}")

        def status() -> str:
            overflows = tap.overflows + chatter.overflows
            counts = f"{plural(monitor.board.calls, 'call')}, {plural(overflows, 'overflow')}"
            return f"{counts} in {monitor.seconds:.0f} s"

        live = None if monitor.as_json else stack.enter_context(_live_display())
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
                        live.update(
                            monitor.board.render(heading, live.console.height), refresh=True
                        )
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
