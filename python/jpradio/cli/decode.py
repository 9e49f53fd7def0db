# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio decode"""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ..receive.files import Event, Settings, decode_file
from ..recordings import list_inputs
from ..systems import CATALOGUE
from . import arguments
from .arguments import UsageError
from .console import Console
from .decode_results import Results
from .filters import add_filter_arguments
from .inputs import add_input_arguments, input_options
from .listening import add_listening_arguments, levels_of
from .maps import add_map_arguments

if TYPE_CHECKING:
    from ..receive.archives.workers import Workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a recording, a folder of them, or - for a pipe"
    )
    _add_archive_arguments(parser)
    add_input_arguments(parser, auto_ppm=True)
    add_listening_arguments(parser, has_calibration=False)
    group = parser.add_argument_group("output")
    style = group.add_mutually_exclusive_group()
    style.add_argument("--json", action="store_true", help="JSON Lines in place of the table")
    style.add_argument("--csv", action="store_true", help="CSV for Excel in place of the table")
    rows = group.add_mutually_exclusive_group()
    rows.add_argument("--frames", action="store_true", help="a row for each 4FSK frame")
    rows.add_argument("--stations", action="store_true", help="a row for each call sign")
    group.add_argument("--annotate", type=Path, metavar="OUT", help="write SigMF annotations")
    group.add_argument("--plot", type=Path, metavar="OUT.png", help="draw a labelled waterfall")
    group.add_argument("--voice", type=Path, metavar="DIR", help="save each clear call's voice")
    group.add_argument("--pcap", type=Path, metavar="OUT.pcap", help="save the Ethernet frames")
    add_map_arguments(parser)
    add_filter_arguments(parser)


def _add_archive_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("large archives (the records stay the same)")
    where = group.add_mutually_exclusive_group()
    where.add_argument(
        "--jobs",
        type=arguments.whole_number(1, 256),
        default=1,
        metavar="N",
        help="use this many processes, also on one file",
    )
    where.add_argument(
        "--scheduler", metavar="ADDRESS", help="use a Dask cluster, such as tcp://HOST:8786"
    )
    group.add_argument("--resume", action="store_true", help="keep finished work, and skip it")
    group.add_argument(
        "--resume-dir", type=Path, metavar="DIR", help="the same, in DIR and not ~/.cache/jpradio"
    )
    group.add_argument(
        "--piece",
        type=arguments.quantity("30", "s", least=0.1, most=3600),
        metavar="S",
        help="seconds in a piece of a file (default: up to 120)",
    )


def run(args: argparse.Namespace) -> int:
    names = list_inputs(args.files)
    if args.frames and (args.annotate or args.plot or args.voice or args.pcap):
        raise UsageError("--annotate, --plot, --voice and --pcap work on calls; leave out --frames")
    if args.frames and (args.map or args.geojson or args.gpx or args.here):
        raise UsageError("--map, --geojson, --gpx and --here work on calls; leave out --frames")
    if args.frames and args.ppm == "auto":
        raise UsageError("--ppm auto works on calls; leave out --frames, or give the figure")
    if len(names) > 1 and (args.annotate or args.plot):
        raise UsageError(f"--annotate and --plot describe one recording, not {len(names)}")
    has_pipe = any(name == "-" or (os.path.exists(name) and Path(name).is_fifo()) for name in names)
    if has_pipe and (args.resume or args.resume_dir or args.scheduler is not None):
        raise UsageError("--resume and --scheduler need files, and a pipe is read only once")
    with ExitStack() as closing:
        workers = None if has_pipe else _workers(args, closing)
        console = closing.enter_context(Console("utf-8" if args.csv else None))
        results = Results(args, names, console, closing)
        try:
            for event in _events(args, names, workers, console, results):
                results.take(event)
        except KeyboardInterrupt:
            # A second Ctrl-C abandons the decoding, but not the positions found so far.
            results.maps.finish()
            raise
        results.finish()
    return 130 if console.interrupted else int(results.failures > 0)


def _workers(args: argparse.Namespace, closing: ExitStack) -> "Workers | None":
    if args.scheduler is not None:
        from ..receive.archives.cluster import Cluster

        if not args.scheduler.strip():
            raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
        return closing.enter_context(Cluster(args.scheduler))
    if args.jobs > 1:
        from ..receive.archives.workers import Processes

        return closing.enter_context(Processes(args.jobs))
    return None


def _events(
    args: argparse.Namespace,
    names: list[str],
    workers: "Workers | None",
    console: Console,
    results: Results,
) -> Iterator[Event]:
    settings = Settings(
        CATALOGUE,
        input_options(args),
        0.0 if args.ppm == "auto" else args.ppm,
        args.frames,
        bool(args.voice),
        tuple(args.system or ()),
        finite=bool(args.plot),
        auto_ppm=args.ppm == "auto",
        **levels_of(args),
    )
    if workers or args.resume or args.resume_dir:
        from ..receive.archives.decoding import decode_in_pieces
        from ..receive.archives.schedule import Schedule
        from ..receive.archives.store import Store

        store = Store(args.resume_dir) if args.resume or args.resume_dir else None
        schedule = Schedule(names, settings, workers, store, args.piece, console.stopped)
        return decode_in_pieces(schedule, results.pictures, with_samples=bool(args.plot))
    return chain.from_iterable(
        decode_file(name, settings, console.stopped, results.pictures)
        for name in names
        if not console.stopped()
    )
