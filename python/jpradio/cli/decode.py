# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio decode"""

import argparse
import os
from collections.abc import Iterator
from contextlib import ExitStack
from itertools import chain
from pathlib import Path

from ..recordings import list_inputs
from ..systems.files import Event, Settings, decode_file, decode_in_parallel
from . import arguments
from .arguments import UsageError
from .console import Console
from .decode_results import Results
from .filters import add_filter_arguments
from .inputs import add_input_arguments, input_options
from .listening import add_listening_arguments, levels_of
from .maps import add_map_arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a recording, a folder of them, or - for a pipe"
    )
    parser.add_argument(
        "--jobs",
        type=arguments.whole_number(1, 256),
        default=1,
        metavar="N",
        help="files at a time",
    )
    add_input_arguments(parser)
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


def run(args: argparse.Namespace) -> int:
    names = list_inputs(args.files)
    if args.frames and (args.annotate or args.plot or args.voice or args.pcap):
        raise UsageError("--annotate, --plot, --voice and --pcap work on calls; leave out --frames")
    if args.frames and (args.map or args.geojson or args.gpx or args.here):
        raise UsageError("--map, --geojson, --gpx and --here work on calls; leave out --frames")
    if len(names) > 1 and (args.annotate or args.plot):
        raise UsageError(f"--annotate and --plot describe one recording, not {len(names)}")
    with Console("utf-8" if args.csv else None) as console, ExitStack() as closing:
        results = Results(args, names, console, closing)
        try:
            for event in _events(args, names, console, results):
                results.take(event)
        except KeyboardInterrupt:
            # A second Ctrl-C abandons the decoding, but not the positions found so far.
            results.maps.finish()
            raise
        results.finish()
    return 130 if console.interrupted else int(results.failures > 0)


def _events(
    args: argparse.Namespace, names: list[str], console: Console, results: Results
) -> Iterator[Event]:
    settings = Settings(
        input_options(args),
        args.ppm,
        args.frames,
        bool(args.voice),
        tuple(args.system or ()),
        **levels_of(args),
    )
    has_pipe = any(name == "-" or (os.path.exists(name) and Path(name).is_fifo()) for name in names)
    if args.jobs > 1 and len(names) > 1 and not has_pipe:
        return decode_in_parallel(names, settings, min(args.jobs, len(names)), console.stopped)
    return chain.from_iterable(
        decode_file(name, settings, console.stopped, results.pictures)
        for name in names
        if not console.stopped()
    )
