# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio demo"""

import argparse
import tempfile
from pathlib import Path

from ..recordings.writer import files_for
from ..systems.dcr.demo_band import CALLS_EACH, CHANNELS, write_demo
from . import arguments, main
from .console import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the simulated band").add_argument
    summary = "Draw other stations and calls from this number (default: 1)."
    add("--seed", type=arguments.whole_number(0, 2**32), default=1, metavar="N", help=summary)
    summary = "Keep the recording, as NAME.sigmf-meta or NAME.wav."
    add("--output", type=Path, metavar="FILE", help=summary)


def run(args: argparse.Namespace) -> int:
    if args.output:
        files_for(args.output, say)
    say(f"simulating {CHANNELS * CALLS_EACH} calls on {CHANNELS} channels of the 351 MHz band")
    with tempfile.TemporaryDirectory() as folder:
        path = write_demo(args.output or Path(folder, "demo"), args.seed)
        return main(["decode", "--", str(path)])
