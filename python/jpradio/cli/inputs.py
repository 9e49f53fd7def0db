# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say how to read a recording."""

import argparse

from ..recordings import Options
from ..recordings.sample_types import SampleType, sample_type
from . import arguments


def _format(text: str) -> SampleType:
    if found := sample_type(text):
        return found
    raise argparse.ArgumentTypeError(
        f"{text!r} is not a sample type; use cu8, cs8, cs16 or cf32 for I/Q, s16 or f32 for audio"
    )


def add_input_arguments(parser: argparse.ArgumentParser, auto_ppm: bool = False) -> None:
    group = parser.add_argument_group("input (each overrules the file's metadata and name)")
    add = group.add_argument
    add("--format", type=_format, help="cu8, cs8, cs16, cf32; s16 or f32 for audio")
    add("--rate", type=arguments.sample_rate, help="samples a second, such as 2.4M")
    add("--center", type=arguments.frequency, help="centre frequency, such as 351.3M")
    summary = "the tuner's error, as for rtl_sdr -p: positive if signals appear too low"
    arguments.add_ppm_argument(group, summary, auto_ppm)


def input_options(args: argparse.Namespace) -> Options:
    return Options(args.format, args.rate, args.center)
