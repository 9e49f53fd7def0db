# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose and set up a radio."""

import argparse
from typing import Any

from ..radios.models import CHOICES, model_of
from . import arguments
from .arguments import decibels


def radio(text: str) -> str:
    with arguments.refusing(argparse.ArgumentTypeError):
        model_of(text)
    return text


def _radio_or_air(text: str) -> str:
    from ..radios.shared_air import parse_path

    if not text.startswith("sim:"):
        return radio(text)
    with arguments.refusing(argparse.ArgumentTypeError):
        parse_path(text.removeprefix("sim:"))
    return text


def add_radio_arguments(
    parser: argparse.ArgumentParser,
    choice: Any = None,
    required: bool = False,
    simulated: bool = False,
    auto_ppm: bool = False,
) -> Any:
    """`--radio` itself goes into `choice`, if that is given."""
    group = parser.add_argument_group("radio")
    (choice or group).add_argument(
        "--radio",
        type=_radio_or_air if simulated else radio,
        required=required,
        metavar="R",
        help=CHOICES + "; or sim:PATH, a simulated channel" * simulated,
    )
    add = group.add_argument
    add("--gain", type=decibels, metavar="DB", help="default: 32 to receive, the least to send")
    summary = "the oscillator's error: positive if signals appear too low"
    arguments.add_ppm_argument(group, summary, auto_ppm)
    add("--antenna", default="", metavar="NAME", help="such as RX2")
    add("--address", default="", help="which device, such as serial=3123A or ip:192.168.2.1")
    summary = "the receiver's calibration at its gain"
    add("--full-scale-dbm", type=decibels, metavar="DBM", help=summary)
    return group
