# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio channels"""

import argparse

from ..reports.rule_tables import channel_columns, channel_record
from ..rules import SYSTEMS
from ..rules.channels import in_band, megahertz
from ..rules.tables import table_of
from .arguments import add_json_argument, add_system_argument
from .console import Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_system_argument(parser, SYSTEMS)
    add = parser.add_argument_group("output").add_argument
    add("--band", help="List only this band, such as dcr351.")
    add_json_argument(add)


def run(args: argparse.Namespace) -> int:
    with Console() as console:
        writer = console.writer(channel_columns, args.json)
        for channel in in_band(args.system, args.band):
            writer.add(channel_record(channel))
        if ranges_hz := table_of(args.system).ranges_hz:
            bands = " or ".join(f"{megahertz(low)}-{megahertz(high)}" for low, high in ranges_hz)
            console.say(f"{args.system} has no channel raster; use any frequency in {bands} MHz")
    return 0
