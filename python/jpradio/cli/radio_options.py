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
        metavar="RADIO",
        help=f"Use this radio: {CHOICES}." + " sim:PATH is a simulated channel." * simulated,
    )
    add = group.add_argument
    summary = "Set the gain (default: 32 to receive, and the radio's least to send)."
    add("--gain", type=decibels, metavar="DB", help=summary)
    arguments.add_ppm_argument(group, auto_ppm)
    add("--antenna", default="", metavar="NAME", help="Use this port, such as RX2.")
    summary = "Choose among several devices, as in serial=3123A or ip:192.168.2.1."
    add("--address", default="", help=summary)
    summary = "Calibrate the receiver: give the power at the antenna that makes samples of size 1."
    add("--full-scale-dbm", type=decibels, metavar="DBM", help=summary)
    return group
