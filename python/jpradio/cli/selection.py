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
    group = parser.add_argument_group("channel and use")
    place = group.add_mutually_exclusive_group(required=required)
    place.add_argument("--channel", type=arguments.name, help="such as 15, S1 or 2+3")
    place.add_argument("--frequency", type=arguments.frequency, help="such as 351.2875M")
    add = group.add_argument
    add("--band", help="for a DCR channel: dcr351 (default), dcr467 or dcr154")
    add("--spacing", type=arguments.spacing, help="where one frequency has several")
    add("--power", type=arguments.power, help=f"rated watts (default: {default_power})")
    add("--modulation", type=str.lower, help="such as 4fsk")
    add("--bit-rate", type=_bit_rate, help="channel bits a second")
    add("--gain-dbi", type=_gain, help="the antenna's gain, to check EIRP")
    for flag, summary in (
        ("--no-sensing", "no carrier sense, where the rules allow that"),
        ("--telecontrol", "the telecontrol timer at 426 MHz"),
        ("--conversation", "a phone's 180 s limit on a whole conversation"),
        ("--no-hopping", "radio control on one frequency"),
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
