# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that choose which records are shown."""

import argparse
from datetime import datetime, timedelta, timezone
from operator import attrgetter

from .._types import Record
from ..rules import SYSTEMS, channel_plan
from . import arguments
from .arguments import UsageError

_SAME_CHANNEL_HZ = 3125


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


def _plain(key: str, name: str) -> str:
    """An identifier may be written as `--id` takes it: short, or with colons."""
    return name.upper().replace(":", "").lstrip("0") if key == "caller" else name.upper()


class Filter:
    """A record that lacks what a filter asks about does not pass it."""

    def __init__(self, args: argparse.Namespace) -> None:
        given = {key: getattr(args, key) for key in ("channel", "band", "csm", "caller")}
        self._wanted = {
            key: {_plain(key, n) for n in names} for key, names in given.items() if names
        }
        self.lacked: str | None = None  # What a record did not have that a filter asked about
        self._frequency_hz, self._start, self._end = args.frequency, args.start, args.end
        if args.frames and (self._wanted or self._frequency_hz):
            raise UsageError("frames have no channel or call sign; with --frames, filter by time")
        if any(not (len(csm) == 9 and csm.isdigit()) for csm in self._wanted.get("csm", ())):
            raise UsageError("--csm takes call signs of nine digits, such as 212345678")
        for key, name_of in (("band", attrgetter("band")), ("channel", attrgetter("name"))):
            plans = (channel_plan(system) for system in SYSTEMS if key in self._wanted)
            known = {str(name_of(channel)).upper() for plan in plans for channel in plan}
            if unknown := sorted(self._wanted.get(key, set()) - known):
                raise UsageError(f"there is no {key} {unknown[0]}; see jpradio channels SYSTEM")
        if type(self._start) is type(self._end) and self._start and self._start > self._end:
            raise UsageError("--start is after --end; swap them")

    def passes(self, record: Record) -> bool:
        if datetime in map(type, (self._start, self._end)) and not record.get("utc"):
            self.lacked = "a date and time"
        by_place = self._frequency_hz or self._wanted.keys() - {"csm", "caller"}
        if by_place and record["frequency_hz"] is None:
            self.lacked = "a centre frequency"
        if any(_plain(key, record[key] or "") not in names for key, names in self._wanted.items()):
            return False
        if self._frequency_hz and (
            abs((record["frequency_hz"] or 0) - self._frequency_hz) > _SAME_CHANNEL_HZ
        ):
            return False
        length_s = record.get("duration_s", 0)
        return (self._start is None or _seconds_after(record, self._start) + length_s >= 0) and (
            self._end is None or _seconds_after(record, self._end) <= 0
        )


def _seconds_after(record: Record, moment: float | datetime) -> float:
    if not isinstance(moment, datetime):
        return record["time_s"] - moment
    if not record.get("utc"):
        return float("nan")
    utc = datetime.fromisoformat(record["utc"].replace("Z", "+00:00"))
    return (utc - moment) / timedelta(seconds=1)
