# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose which records are shown."""

import argparse
import time
from collections.abc import Callable
from datetime import datetime, timezone
from operator import attrgetter
from typing import Any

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
    return moment


def _zoned(moment: float | datetime | None, say: Callable[[str], None]) -> float | datetime | None:
    if not isinstance(moment, datetime) or moment.tzinfo:
        return moment
    if offset := time.strftime("%z").replace("+0000", ""):
        local = f"{moment.isoformat()}{offset[:3]}:{offset[3:]}"
        say(f"a time with no zone is taken as UTC; for local time, write {local}")
    return moment.replace(tzinfo=timezone.utc)


def add_filter_arguments(parser: argparse.ArgumentParser, has_band: bool = True) -> Any:
    group = parser.add_argument_group("filters", "They apply to every output.")
    for name, summary in (
        ("--channel", "Keep only these channels, such as 15 or 1,2,S1."),
        ("--band", "Keep only these bands, such as dcr351 or 142."),
        ("--caller", "Keep only these identifiers, in systems that have no call sign."),
        ("--csm", "Keep only these call signs."),
        ("--user-code", "Keep only these user codes."),
    ):
        if has_band or name != "--band":
            kept = {
                "dest": "only_" + name[2:].replace("-", "_"),
                "metavar": "LIST",
                "help": summary,
            }
            group.add_argument(name, type=arguments.name_list, action="extend", **kept)  # type: ignore[arg-type]
    add = group.add_argument
    summary = "Keep only the channel at this frequency, such as 351.2875M."
    add("--frequency", type=arguments.frequency, metavar="HZ", help=summary)
    moment = "seconds into the file, or a time like 2024-01-31T23:59+09:00"
    add("--start", type=_moment, metavar="T", help=f"Keep only calls after this: {moment}.")
    add("--end", type=_moment, metavar="T", help="Keep only calls before this.")
    return group


def filter_of(args: argparse.Namespace, say: Callable[[str], None]) -> Filter:
    if "start" not in args:  # The command has no filters.
        return Filter({}, None, None, None)
    given = {key[5:]: names for key, names in vars(args).items() if key.startswith("only_")}
    wanted = {key: {plain_name(key, n) for n in names} for key, names in given.items() if names}
    if args.frames and (wanted or args.frequency):
        raise UsageError("frames have no channel or call sign; with --frames, filter by time")
    if any(not (len(csm) == 9 and csm.isdigit()) for csm in wanted.get("csm", ())):
        raise UsageError("--csm takes call signs of nine digits, such as 212345678")
    if any(not (code.isdigit() and int(code) < 512) for code in given["user_code"] or ()):
        raise UsageError("--user-code takes numbers from 0 to 511")
    for key, name_of in (("band", attrgetter("band")), ("channel", attrgetter("name"))):
        plans = (channel_plan(system) for system in SYSTEMS if key in wanted)
        known = {str(name_of(channel)).upper() for plan in plans for channel in plan}
        if unknown := sorted(wanted.get(key, set()) - known):
            raise UsageError(f"there is no {key} {unknown[0]}; see jpradio channels SYSTEM")
    start: Any = _zoned(args.start, say)
    end: Any = _zoned(args.end, say)
    if type(start) is type(end) and start and start > end:
        raise UsageError("--start is after --end; swap them")
    return Filter(wanted, args.frequency, start, end)
