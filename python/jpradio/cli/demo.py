# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio demo"""

import argparse
import tempfile
from pathlib import Path

from ..systems.dcr.demo_band import CALLS_EACH, CHANNELS, write_demo
from . import arguments, main
from .console import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=arguments.whole_number(0, 2**32), default=1)
    parser.add_argument("--output", type=Path, metavar="X.sigmf-meta", help="keep the recording")


def run(args: argparse.Namespace) -> int:
    say(f"simulating {CHANNELS * CALLS_EACH} calls on {CHANNELS} channels of the 351 MHz band")
    with tempfile.TemporaryDirectory() as folder:
        path = write_demo(args.output or Path(folder, "demo"), args.seed)
        return main(["decode", "--", str(path)])
