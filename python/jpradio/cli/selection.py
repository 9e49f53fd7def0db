# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a channel and the rules that go with it."""

import argparse
from collections.abc import Sequence
from typing import Any

from ..rules import Channel, Rules, find_channel, rules_for
from . import arguments

_bit_rate = arguments.quantity("9600", "bit/s", "bps", least=1, most=1e9)
_gain = arguments.quantity("2.14", "dbi", least=-100, most=100)


def add_selection_arguments(
    parser: argparse.ArgumentParser,
    required: bool,
    default_power: str = "the most allowed",
    without: Sequence[str] = (),
) -> None:
    group = parser.add_argument_group("channel and use")
    place = group.add_mutually_exclusive_group(required=required)
    place.add_argument("--channel", type=arguments.name, help="such as 15, S1 or 2+3")
    place.add_argument("--frequency", type=arguments.frequency, help="such as 351.2875M")
    group.add_argument("--band", help="for a DCR channel: dcr351 (default), dcr467 or dcr154")
    group.add_argument("--spacing", type=arguments.spacing, help="where one frequency has several")
    group.add_argument(
        "--power", type=arguments.power, help=f"rated watts (default: {default_power})"
    )
    group.add_argument("--modulation", type=str.lower, help="such as 4fsk")
    group.add_argument("--bit-rate", type=_bit_rate, help="channel bits a second")
    group.add_argument("--gain-dbi", type=_gain, help="the antenna's gain, to check EIRP")
    for flag, summary in (
        ("--no-sensing", "no carrier sense, where the rules allow that"),
        ("--telecontrol", "the telecontrol timer at 426 MHz"),
        ("--conversation", "a phone's 180 s limit on a whole conversation"),
        ("--no-hopping", "radio control on one frequency"),
    ):
        if flag not in without:
            group.add_argument(flag, action="store_true", help=summary)
    parser.set_defaults(**{flag[2:].replace("-", "_"): False for flag in without})


def selected_channel(args: argparse.Namespace) -> Channel:
    return find_channel(args.system, args.channel, args.frequency, args.spacing, args.band)


def selected_usage(args: argparse.Namespace) -> dict[str, Any]:
    """All but sensing, as keywords for the rules or the gate."""
    same = ("modulation", "bit_rate", "gain_dbi", "telecontrol", "conversation")
    return {key: getattr(args, key) for key in same} | {"hopping": not args.no_hopping}


def selected_rules(args: argparse.Namespace, channel: Channel, **usage: Any) -> Rules:
    usage |= selected_usage(args)
    return rules_for(args.system, channel, args.power, sensing=not args.no_sensing, **usage)
