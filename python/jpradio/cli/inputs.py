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
    group = parser.add_argument_group("input", "Each overrules the file's metadata and its name.")
    add = group.add_argument
    summary = "Read the samples as cu8, cs8, cs16 or cf32, or as audio in s16 or f32."
    add("--format", type=_format, help=summary)
    add("--rate", type=arguments.sample_rate, help="Give the sample rate, such as 2.4M.")
    summary = "Give the centre frequency, such as 351.3M."
    add("--center", type=arguments.frequency, metavar="HZ", help=summary)
    arguments.add_ppm_argument(group, auto_ppm)


def input_options(args: argparse.Namespace) -> Options:
    return Options(args.format, args.rate, args.center)
