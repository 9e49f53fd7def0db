# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose which records are shown."""

import argparse
from datetime import datetime, timezone
from operator import attrgetter

from ..reports.record_filter import Filter, plain_name
from ..rules import SYSTEMS, channel_plan
from . import arguments
from .arguments import UsageError


def _moment(text: str) -> float | datetime:
    if text.count("-") < 2:
        return arguments.seconds(text)
    try:
        moment = datetime.fromisoformat(text.upper().replace("Z", "+00:00"))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text!r} is neither seconds nor a time like 2024-01-31T23:59:59Z"
        ) from None
    return moment if moment.tzinfo else moment.replace(tzinfo=timezone.utc)


def add_filter_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("filters")
    for name, summary in (
        ("--channel", "only these channels, such as 15 or 1,2,S1"),
        ("--band", "only this band, such as dcr351 or 142"),
        ("--caller", "only these identifiers, in systems with no call sign"),
        ("--csm", "only these call signs"),
    ):
        group.add_argument(name, type=arguments.name_list, action="extend", help=summary)
    group.add_argument("--frequency", type=arguments.frequency, help="only the channel at this")
    moment = "seconds into the file, or a time like 2024-01-31T23:59:59Z"
    group.add_argument("--start", type=_moment, metavar="T", help=f"only after this: {moment}")
    group.add_argument("--end", type=_moment, metavar="T", help="only before this")


def filter_of(args: argparse.Namespace) -> Filter:
    given = {key: getattr(args, key) for key in ("channel", "band", "csm", "caller")}
    wanted = {key: {plain_name(key, n) for n in names} for key, names in given.items() if names}
    if args.frames and (wanted or args.frequency):
        raise UsageError("frames have no channel or call sign; with --frames, filter by time")
    if any(not (len(csm) == 9 and csm.isdigit()) for csm in wanted.get("csm", ())):
        raise UsageError("--csm takes call signs of nine digits, such as 212345678")
    for key, name_of in (("band", attrgetter("band")), ("channel", attrgetter("name"))):
        plans = (channel_plan(system) for system in SYSTEMS if key in wanted)
        known = {str(name_of(channel)).upper() for plan in plans for channel in plan}
        if unknown := sorted(wanted.get(key, set()) - known):
            raise UsageError(f"there is no {key} {unknown[0]}; see jpradio channels SYSTEM")
    if type(args.start) is type(args.end) and args.start and args.start > args.end:
        raise UsageError("--start is after --end; swap them")
    return Filter(wanted, args.frequency, args.start, args.end)
