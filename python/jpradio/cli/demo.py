# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio demo"""

import argparse
import tempfile
from pathlib import Path

import numpy as np

from ..recordings.sigmf_writer import pair_of, write_sigmf
from ..rules import channel_plan
from ..simulation.scene import plan_busy_band, render
from . import arguments, main
from .console import say

_CENTER_HZ = 351_293_750
_RATE = 240e3
_DURATION_S = 8.0
_CHANNELS = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--seed", type=arguments.whole_number(0, 2**32), default=1)
    parser.add_argument("--output", type=Path, metavar="X.sigmf-meta", help="keep the recording")


def run(args: argparse.Namespace) -> int:
    rng = np.random.default_rng(args.seed)
    offsets_hz = [channel.frequency_hz - _CENTER_HZ for channel in channel_plan("dcr")[:30]]
    chosen = rng.choice(offsets_hz, _CHANNELS, replace=False).tolist()
    calls = plan_busy_band(chosen, 2, _DURATION_S, 14, rng, ebn0_db=(6, 35))
    say(f"simulating {len(calls)} calls on {_CHANNELS} channels of the 351 MHz band")
    with tempfile.TemporaryDirectory() as folder:
        path = pair_of(args.output or Path(folder, "demo"))[0]
        chunks = render(calls, _RATE, _DURATION_S, rng)
        write_sigmf(path, chunks, _RATE, _CENTER_HZ, "Simulated DCR calls")
        return main(["decode", "--", str(path)])
