# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio report"""

import argparse
import gc
import os
import time
from contextlib import suppress
from pathlib import Path

from ..recordings.file_types import PAGE
from ..reports.duplicates import Duplicates
from ..reports.logs import Entry, Log, list_logs, merged
from ..reports.maps import Maps
from ..reports.text import plural
from ..reports.translation import LANGUAGES
from ..systems import CATALOGUE
from .arguments import output
from .console import Console
from .filters import add_filter_arguments
from .listening import add_map_arguments, map_paths
from .listing import Listing, add_listing_arguments

_CALLS_A_LOOK = 2048


def add_arguments(parser: argparse.ArgumentParser) -> None:
    summary = "Read this output of monitor --log or decode --json, a folder of them, or a pipe (-)."
    parser.add_argument("logs", nargs="+", metavar="LOG", help=summary)
    group, _ = add_listing_arguments(parser)
    summary = "Write a page of channel use and stations, in place of the table."
    group.add_argument("--html", type=output(PAGE), metavar="OUT.html", help=summary)
    summary = "Open the page in this language (default: the browser's)."
    group.add_argument("--lang", choices=LANGUAGES, help=summary)
    add_map_arguments(parser)
    filters = add_filter_arguments(parser)
    filters.add_argument(
        "--system",
        dest="only_system",
        choices=list(CATALOGUE),
        action="append",
        metavar="SYSTEM",
        help="Keep only this system: %(choices)s. It may be repeated.",
    )


class _Report:
    def __init__(self, args: argparse.Namespace, console: Console) -> None:
        self._console, self._began_at = console, time.monotonic()
        names = list_logs(args.logs)
        self._logs = [Log(name, number) for number, name in enumerate(names)]
        self._bytes = sum(os.path.getsize(name) for name in names if os.path.isfile(name))
        # The next line of a pipe may be long in coming.
        console.is_prompt = not all(map(os.path.isfile, names))
        paths = map_paths(args, map(Path, names), pages=[args.html])
        self._maps = Maps(*paths, args.here, console.say, is_for_page=bool(args.html))
        self._page = None
        if args.html:
            from ..reports.report_page import ReportPage

            self._page = ReportPage(args.html, args.lang, names)
        has_rows = args.json or args.csv or not args.html
        self._listing = Listing(args, self._maps, console, None, has_rows)
        self._duplicates: Duplicates[Entry] = Duplicates(holds=len(names) > 1)

    def read(self) -> None:
        console, take = self._console, self._duplicates.take
        for count, entry in enumerate(merged(self._logs)):
            call, epoch_s, number = entry
            for due in take(call, entry, epoch_s, (number, call["file"])):
                self._list(due)
            if console.is_prompt or not count % _CALLS_A_LOOK:
                if console.stopped():
                    return
                if not console.is_prompt:
                    console.progress(sum(log.bytes_read for log in self._logs) / (self._bytes or 1))

    def _list(self, entry: Entry) -> None:
        if (call := self._listing.take(entry[0])) and self._page:
            self._page.usage.add(call, entry[1])

    def finish(self) -> int:
        for due in self._duplicates.finish():
            self._list(due)
        self._listing.finish()
        for log in self._logs:
            if line := log.failure or log.warning:
                self._console.say(f"{log.name}: {line}")
        failures = sum(bool(log.failure) for log in self._logs)
        # With no log read, an empty page would only replace a good one.
        if failures == len(self._logs):
            return 1
        if self._page:
            self._maps.whereabouts.reach(0, self._page.usage.last_s)
            self._page.save(self._listing.stations.records(), self._maps.whereabouts)
        self._maps.finish()
        parts = self._listing.summary(
            plural(len(self._logs) - failures, "log"), self._duplicates.count
        )
        parts += [f"{plural(failures, 'input')} failed"] * bool(failures)
        parts += ["stopped early"] * self._console.stopped()
        parts += [f"wrote {self._page.path}"] if self._page else []
        self._console.say("; ".join([*parts, f"took {time.monotonic() - self._began_at:.1f} s"]))
        return 130 if self._console.interrupted else int(failures > 0)


def run(args: argparse.Namespace) -> int:
    with Console("utf-8" if args.csv else None) as console:
        report = _Report(args, console)
        # Records form no cycles, and looking for some would take a tenth of the time.
        gc.disable()
        try:
            with suppress(KeyboardInterrupt), console.abruptly(console.is_prompt):
                report.read()
        finally:
            gc.enable()
        return report.finish()
