# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio transmit"""

import argparse
from collections.abc import Iterator
from pathlib import Path

from .._types import Samples
from ..frames.dcr import CallFramer
from ..recordings.sigmf_writer import pair_of, write_sigmf
from ..rules import find_channel
from ..simulation.channel import shifted
from ..systems.dcr import modulate, silent_call
from . import arguments
from .arguments import UsageError
from .console import say


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", choices=["dcr"])
    parser.add_argument("--csm", required=True, help="the nine-digit call sign")
    parser.add_argument("--user-code", type=arguments.whole_number(0, 511), default=0, metavar="N")
    parser.add_argument("--channel", required=True, help="such as 15 or S1")
    parser.add_argument("--band", choices=["dcr351", "dcr467", "dcr154"], default="dcr351")
    parser.add_argument("--duration", type=arguments.seconds, default=1.0, metavar="S")
    parser.add_argument("--rate", type=arguments.sample_rate, default=48e3)
    parser.add_argument("--center", type=arguments.frequency, help="default: the carrier")
    parser.add_argument("--output", type=Path, required=True, metavar="X.sigmf-meta")


def run(args: argparse.Namespace) -> int:
    channel = find_channel(args.system, args.channel, args.band)
    try:
        framer = CallFramer(args.csm, args.user_code)
    except ValueError as error:
        raise UsageError(str(error)) from None
    center_hz = args.center or channel.frequency_hz
    offset_hz = channel.frequency_hz - center_hz
    if 2 * abs(offset_hz) + channel.spacing_hz > args.rate:
        raise UsageError("the channel lies outside the file's band; raise --rate or move --center")

    def chunks() -> Iterator[Samples]:
        first = 0
        for chunk in modulate(silent_call(framer, args.duration), args.rate):
            yield shifted(chunk, offset_hz, args.rate, first)
            first += len(chunk)

    count = write_sigmf(args.output, chunks(), args.rate, center_hz, f"DCR call of {args.csm}")
    say(f"wrote {count / args.rate:.2f} s to {pair_of(args.output)[0]}")
    return 0
