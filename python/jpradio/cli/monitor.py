# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio monitor"""

import argparse
import math
import sys
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio import gr

from ..radios.bands import tuning_for
from ..radios.front_end import USABLE
from ..radios.metered_source import MeteredSource
from ..radios.models import RadioLostError, model_of
from ..radios.outage import Outage
from ..radios.running import Chatter, Tap
from ..receive.call_saver import CallSaver
from ..receive.records import CALL_KEYS, Tuning
from ..recordings import open_recordings
from ..recordings.file_types import LOG
from ..recordings.opener import files_of
from ..recordings.output import make_folder
from ..reports.keeper import Keeper, open_log
from ..reports.maps import Maps
from ..reports.text import plural
from ..reports.voice import VoiceFolder
from ..reports.writers import CsvWriter, JsonWriter, Writer
from ..rules.channels import bands_of
from ..systems import CATALOGUE
from ..voice.vocoders import find_vocoder
from . import arguments
from .console import Console, say
from .filters import add_filter_arguments
from .listening import add_listening_arguments, add_map_arguments, levels_of, map_paths
from .listing import Chooser, add_listing_arguments
from .live_calls import LiveCalls, Outputs
from .radio_options import add_radio_arguments
from .sound import add_sound_arguments, listener_of, takes_stdout

_REDRAW_S = 0.05


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = add_radio_arguments(parser, required=True, auto_ppm=True)
    group.add_argument("--reconnect", action="store_true", help="Wait for a missing or lost radio.")
    about = "Without these, a recording is decoded across its whole width."
    add = parser.add_argument_group("what to listen to", about).add_argument
    bands = dict.fromkeys(band for system in CATALOGUE for band in bands_of(system))
    summary = "Watch this band: %(choices)s (default: the system's first, or dcr351)."
    add("--band", choices=bands, metavar="BAND", help=summary)
    summary = "Tune here, and not to the middle of the band."
    add("--center", type=arguments.frequency, metavar="HZ", help=summary)
    add("--rate", type=arguments.sample_rate, help="Use this sample rate, and not the band's.")
    add("--duration", type=arguments.seconds, metavar="S", help="Stop after this many seconds.")
    add("--fast", action="store_true", help="Play a recording as fast as possible.")
    add_listening_arguments(parser, has_calibration=True)
    add = add_listing_arguments(parser, has_stations=False)[0].add_argument
    summary = "In JSON or CSV, also print a line as each call starts."
    add("--early", action="store_true", help=summary)
    summary = "Append each call as a line of JSON, for jpradio report."
    add("--log", type=arguments.output(LOG), metavar="FILE", help=summary)
    add("--save", type=Path, metavar="DIR", help="Save each call's samples as SigMF.")
    add("--voice", type=Path, metavar="DIR", help="Save the voice of each unscrambled call.")
    add_sound_arguments(parser)
    add_map_arguments(parser)
    add_filter_arguments(parser, has_band=False)


class _Monitor:
    """Feeds the calls from one opening of the radio after another, and shows how it goes."""

    def __init__(
        self,
        calls: LiveCalls,
        outage: Outage,
        console: Console,
        title: str,
        display: Any,
        duration_s: float,
    ) -> None:
        self._calls, self._outage, self._console = calls, outage, console
        self._title, self._display, self._duration_s = title, display, duration_s
        self._overflows = self._told_overflows = 0
        self._drawn_at = 0.0

    @property
    def seconds(self) -> float:
        return self._calls.seconds + self._outage.length_s

    @property
    def status(self) -> str:
        counts = (plural(self._calls.board.calls, "call"), plural(self._overflows, "overflow"))
        deaf_s = self._outage.total_s + self._outage.length_s
        deaf = f", deaf for {deaf_s:.0f} s of them" * bool(deaf_s)
        return f"{', '.join(counts)} in {self.seconds:.0f} s{deaf}"

    def is_over(self) -> bool:
        """It also brings the maps and the display up to date."""
        self._calls.refresh_maps()
        if self._display and time.monotonic() - self._drawn_at > _REDRAW_S:
            warnings = "NO RADIO  " * self._outage.is_on + self._calls.warnings
            self.draw(f"{self._title}  {self.status}  {warnings}")
        if not self._display and self._overflows > 2 * self._told_overflows:
            self._told_overflows = self._overflows
            self._console.say(f"samples were lost: {plural(self._overflows, 'overflow')} so far")
        return self._console.stopped() or self.seconds >= self._duration_s

    def draw(self, heading: str) -> None:
        board = self._calls.board.render(heading, *self._display.console.size)
        self._display.update(board, refresh=True)
        self._drawn_at = time.monotonic()

    def listen(self, source: MeteredSource, tap: Tap, begin: Callable[[float], None]) -> None:
        """Until the user or a recording ends it. Raises RadioError if the radio does."""
        graph, earlier, has_begun = gr.top_block(), self._overflows, False
        graph.connect(source, tap)
        try:
            with closing(tap.chunks(graph, source)) as chunks:
                for chunk in chunks:
                    if chunk and not has_begun:
                        begin(
                            self._calls.seconds + self._outage.end(chunk.arrived_at - chunk.end_s)
                        )
                        has_begun = True
                    if chunk:
                        self._calls.push(chunk, source.clipped_s(chunk))
                    self._overflows = earlier + tap.overflows
                    if self.is_over():
                        break
        finally:
            if has_begun:
                self._calls.end()
            graph.disconnect_all()
            source.close()


def run(args: argparse.Namespace) -> int:
    with ExitStack() as stack:
        console = stack.enter_context(Console("utf-8" if args.csv else None))
        stack.enter_context(Chatter(console.say))
        model, systems = model_of(args.radio), args.system or ()
        is_live, duration_s = model.driver != "file", args.duration or math.inf
        outage = Outage(args.reconnect, console.say)
        asked = (args.radio, args.address, systems, args.band, args.center, args.rate)
        tuned = outage.retry(
            partial(tuning_for, CATALOGUE, *asked, console.say),
            lambda: console.stopped() or outage.length_s >= duration_s,
        )
        if tuned is None:
            return 0
        center_hz, rate = tuned
        inputs = [] if is_live else files_of(model.arguments)
        maps = Maps(*map_paths(args, inputs, [args.log]), args.here, console.say, is_live=True)
        chooser = Chooser(args, maps, console)
        kept = [*inputs, *filter(None, [args.names])]
        has_sound = args.listen or args.audio_out
        vocoder = find_vocoder(args.vocoder) if has_sound or args.voice else None
        keeper = Keeper(stack.enter_context(open_log(args.log, kept)) if args.log else None)
        if args.voice:
            names = list(map(str, inputs))
            keeper.voices = VoiceFolder(CATALOGUE, args.voice, names, vocoder, console.say)
        if args.save:
            make_folder(args.save)
        in_use = [*kept, *filter(None, [args.log])]
        if listener := listener_of(args, vocoder, in_use, console, say):
            stack.callback(listener.close)
        rows: Writer | None = None
        if (args.csv or args.json or not sys.stdout.isatty()) and not takes_stdout(args):
            rows = CsvWriter(console.write, CALL_KEYS) if args.csv else JsonWriter(console.write)
        display = None if rows or takes_stdout(args) else _live_display()
        outputs = Outputs(console, chooser, rows, bool(display), args.early, keeper, maps, listener)
        calls = LiveCalls(rate, args.ppm, is_live, outputs)
        calls.decoder.is_watched = bool(display or args.early or args.save or maps.is_wanted)
        start_utc = None if is_live else open_recordings(model.arguments)[0].captures[0].utc
        tuning = Tuning(center_hz, 0, args.radio, 0, start_utc, False, **levels_of(args))

        def begin(start_s: float) -> None:
            has_voice = bool(args.voice or has_sound)
            calls.decoder.begin(rate, replace(tuning, start_s=start_s), systems, has_voice)
            keeper.saver = CallSaver(args.save, rate, center_hz) if args.save else None

        ppm = arguments.tuned_ppm(args.ppm)
        settings = (args.gain, ppm, args.antenna, args.address, args.full_scale_dbm)

        def open_source() -> MeteredSource:
            return MeteredSource(args.radio, center_hz or 0, rate, *settings, paced=not args.fast)

        where = f"{(center_hz or 0) / 1e6:.5f} MHz +-{USABLE * rate / 2e3:.0f} kHz"
        title = f"{args.radio}  {where}"
        monitor = _Monitor(calls, outage, console, title, display, duration_s)
        # Unless it is to wait, a radio that cannot be opened leaves only its one line.
        source = None if args.reconnect else open_source()
        console.say(f"listening on {args.radio} to {where}")
        if display:
            stack.enter_context(display)
        try:
            while source := source or outage.retry(open_source, monitor.is_over):
                try:
                    monitor.listen(source, Tap(args.radio, rate, drops=is_live), begin)
                    break
                except RadioLostError as error:
                    outage.begin(error, calls.heard_at)
                source = None
        finally:
            calls.finish()
            if display:
                monitor.draw(title)
                display.stop()
            console.say(monitor.status)
            maps.finish()
    return 0


def _live_display() -> Any:
    from rich.live import Live

    return Live(auto_refresh=False, redirect_stdout=False, redirect_stderr=False)
