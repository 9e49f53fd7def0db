# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio decode"""

import argparse
import os
from contextlib import ExitStack
from dataclasses import fields
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING

from ..receive.files import Settings, decode_file
from ..recordings import list_inputs
from ..recordings.file_types import PCAP, PICTURE, SIGMF_META
from ..recordings.opener import files_of
from ..reports.maps import Maps
from ..systems import CATALOGUE
from . import arguments
from .arguments import UsageError, output
from .console import Console
from .decode_results import Outputs, Results
from .filters import add_filter_arguments
from .inputs import add_input_arguments, input_options
from .listening import add_listening_arguments, add_map_arguments, levels_of, map_paths
from .listing import Listing, add_listing_arguments
from .sound import add_vocoder_argument

if TYPE_CHECKING:
    from ..receive.archives.workers import Workers


def add_arguments(parser: argparse.ArgumentParser) -> None:
    summary = "Decode this recording, all those in this folder, or standard input (-)."
    parser.add_argument("files", nargs="+", metavar="FILE", help=summary)
    add_input_arguments(parser, auto_ppm=True)
    add_listening_arguments(parser, has_calibration=False)
    group, rows = add_listing_arguments(parser)
    rows.add_argument("--frames", action="store_true", help="Print a row for each 4FSK frame.")
    add = group.add_argument
    summary = "Write SigMF metadata with an annotation for each call."
    add("--annotate", type=output(SIGMF_META), metavar="OUT", help=summary)
    summary = "Draw a waterfall with each call labelled."
    add("--plot", type=output(PICTURE), metavar="OUT.png", help=summary)
    add("--voice", type=Path, metavar="DIR", help="Save the voice of each unscrambled call.")
    add_vocoder_argument(group)
    summary = "Save the Ethernet frames of a relief link."
    add("--pcap", type=output(PCAP), metavar="OUT.pcap", help=summary)
    add_map_arguments(parser)
    add_filter_arguments(parser)
    _add_archive_arguments(parser)


def _add_archive_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("large archives", "None of these changes the records.")
    add = group.add_mutually_exclusive_group().add_argument
    summary = "Use this many processes, also on one file."
    add("--jobs", type=arguments.whole_number(1, 256), default=1, metavar="N", help=summary)
    add("--scheduler", metavar="ADDRESS", help="Use a Dask cluster, such as tcp://HOST:8786.")
    add = group.add_argument
    add("--resume", action="store_true", help="Keep finished work, and skip it in the next run.")
    summary = "Resume, but keep the work in this folder and not in ~/.cache/jpradio."
    add("--resume-dir", type=Path, metavar="DIR", help=summary)
    summary = "Cut each file into pieces of this many seconds (default: 10 to 120)."
    length = arguments.quantity("30", "s", least=0.1, most=3600)
    add("--piece", type=length, metavar="S", help=summary)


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
    resumes = bool(args.resume or args.resume_dir)
    if has_pipe and (resumes or args.scheduler is not None):
        raise UsageError("--resume and --scheduler need files, and a pipe is read only once")
    with ExitStack() as closing:
        workers = None if has_pipe else _workers(args.jobs, args.scheduler, closing)
        console = closing.enter_context(Console("utf-8" if args.csv else None))
        inputs = chain.from_iterable(map(files_of, names))
        maps = Maps(*map_paths(args, inputs, (args.annotate, args.plot)), args.here, console.say)
        outputs = Outputs(**{each.name: getattr(args, each.name) for each in fields(Outputs)})
        listing = Listing(args, maps, console, names_files=len(names) > 1)
        results = Results(names, args.ppm, outputs, listing, maps, console, closing)
        settings = Settings(
            CATALOGUE,
            input_options(args),
            arguments.tuned_ppm(args.ppm),
            args.frames,
            bool(args.voice),
            tuple(args.system or ()),
            finite=bool(args.plot),
            auto_ppm=args.ppm == "auto",
            **levels_of(args),
        )
        try:
            if workers or resumes:
                from ..receive.archives.decoding import decode_in_pieces
                from ..receive.archives.schedule import Schedule
                from ..receive.archives.store import Store

                store = Store(args.resume_dir) if resumes else None
                schedule = Schedule(names, settings, workers, store, args.piece, console.stopped)
                events = decode_in_pieces(schedule, results.pictures, with_samples=bool(args.plot))
            else:
                events = chain.from_iterable(
                    decode_file(name, settings, console.stopped, results.pictures)
                    for name in names
                    if not console.stopped()
                )
            for event in events:
                results.take(event)
        except KeyboardInterrupt:
            # A second Ctrl-C abandons the decoding, but not the positions found so far.
            maps.finish()
            raise
        results.finish()
    return 130 if console.interrupted else int(results.failures > 0)


def _workers(jobs: int, scheduler: str | None, closing: ExitStack) -> "Workers | None":
    if scheduler is not None:
        from ..receive.archives.cluster import Cluster

        if not scheduler.strip():
            raise UsageError("--scheduler needs an address, such as tcp://HOST:8786")
        return closing.enter_context(Cluster(scheduler))
    if jobs > 1:
        from ..receive.archives.workers import Processes

        return closing.enter_context(Processes(jobs))
    return None
