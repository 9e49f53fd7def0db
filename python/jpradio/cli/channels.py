# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio channels"""

import argparse

from ..reports.rule_tables import channel_columns, channel_record
from ..rules import SYSTEMS
from ..rules.channels import in_band, megahertz
from ..rules.tables import table_of
from .console import Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", choices=SYSTEMS, metavar="SYSTEM", help=", ".join(SYSTEMS))
    parser.add_argument("--band", help="only this band, such as dcr351")
    parser.add_argument("--json", action="store_true", help="JSON Lines in place of the table")


def run(args: argparse.Namespace) -> int:
    with Console() as console:
        writer = console.writer(channel_columns, args.json)
        for channel in in_band(args.system, args.band):
            writer.add(channel_record(channel))
        if ranges_hz := table_of(args.system).ranges_hz:
            bands = " or ".join(f"{megahertz(low)}-{megahertz(high)}" for low, high in ranges_hz)
            console.say(f"{args.system} has no channel raster; use any frequency in {bands} MHz")
    return 0
