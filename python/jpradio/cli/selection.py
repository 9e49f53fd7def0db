# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose a channel and the rules that go with it."""

import argparse
from collections.abc import Sequence
from dataclasses import dataclass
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
    group = parser.add_argument_group("channel and use", "These decide which rules apply.")
    add = group.add_mutually_exclusive_group(required=required).add_argument
    add("--channel", type=arguments.name, help="Choose a channel by name, such as 15, S1 or 2+3.")
    summary = "Choose a channel by frequency, such as 351.2875M."
    add("--frequency", type=arguments.frequency, metavar="HZ", help=summary)
    add = group.add_argument
    add("--band", help="Choose the band of a DCR channel: dcr351 (default), dcr467 or dcr154.")
    summary = "Choose the channel's width, where one frequency has several."
    add("--spacing", type=arguments.spacing, metavar="HZ", help=summary)
    summary = f"Give the rated power, such as 5 or 100mW (default: {default_power})."
    add("--power", type=arguments.power, metavar="W", help=summary)
    add("--modulation", type=str.lower, metavar="NAME", help="Give the modulation, such as 4fsk.")
    add("--bit-rate", type=_bit_rate, metavar="N", help="Give the channel bits a second.")
    add("--gain-dbi", type=_gain, metavar="DBI", help="Check the EIRP with this antenna gain.")
    for flag, summary in (
        ("--no-sensing", "Work without carrier sense, where the rules allow that."),
        ("--telecontrol", "Apply the telecontrol timer of the 426 MHz band."),
        ("--conversation", "Apply a phone's limit of 180 s on a whole conversation."),
        ("--no-hopping", "Keep radio control on one frequency."),
    ):
        if flag not in without:
            add(flag, action="store_true", help=summary)
    parser.set_defaults(**{flag[2:].replace("-", "_"): False for flag in without})


@dataclass(frozen=True)
class Selection:
    system: str
    name: str | None
    frequency_hz: float | None
    spacing_hz: float | None
    band: str | None
    power_w: float | None
    sensing: bool
    usage: dict[str, Any]  # All but sensing, as keywords for the rules or the gate

    def channel(self) -> Channel:
        return find_channel(self.system, self.name, self.frequency_hz, self.spacing_hz, self.band)

    def rules(self, channel: Channel | None = None, **usage: Any) -> Rules:
        usage |= self.usage | {"sensing": self.sensing}
        return rules_for(self.system, channel or self.channel(), self.power_w, **usage)


def selection_of(args: argparse.Namespace) -> Selection:
    same = ("modulation", "bit_rate", "gain_dbi", "telecontrol", "conversation")
    usage = {key: getattr(args, key) for key in same} | {"hopping": not args.no_hopping}
    place = (args.channel, args.frequency, args.spacing, args.band)
    return Selection(args.system, *place, args.power, not args.no_sensing, usage)
