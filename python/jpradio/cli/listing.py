# SPDX-License-Identifier: GPL-3.0-or-later
"""What `decode`, `monitor` and `report` do with each call: name it, filter it and list it."""

import argparse
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

from .._types import Record
from ..receive.records import CALL_KEYS, FRAME_KEYS
from ..reports.aliases import Aliases
from ..reports.call_tables import call_columns, frame_columns
from ..reports.maps import Maps
from ..reports.stations import STATION_KEYS, Stations, station_columns
from ..reports.tables import Column
from ..reports.text import plural
from ..reports.writers import CsvWriter, Writer
from .arguments import add_json_argument
from .console import Console
from .filters import filter_of


def add_listing_arguments(
    parser: argparse.ArgumentParser, has_stations: bool = True
) -> tuple[Any, Any]:
    """Gives the group of outputs, and that of the options which choose the kind of row."""
    group = parser.add_argument_group("output")
    style = group.add_mutually_exclusive_group()
    add_json_argument(style.add_argument)
    style.add_argument("--csv", action="store_true", help="Print CSV that Excel can open.")
    rows = group.add_mutually_exclusive_group() if has_stations else None
    if rows:
        rows.add_argument("--stations", action="store_true", help="Print a row for each station.")
    summary = "Show your own names for stations, from a CSV of call signs and names."
    group.add_argument("--names", type=Path, metavar="FILE", help=summary)
    parser.set_defaults(frames=False, stations=False)
    return group, rows


class Chooser:
    """Adds the alias and the range to calls, and tells which pass the filters."""

    def __init__(self, args: argparse.Namespace, maps: Maps, console: Console) -> None:
        self.filter = filter_of(args, console.say)
        self.aliases = Aliases(args.names, console.say)
        self._maps, self._are_calls = maps, not args.frames
        self.is_idle = self.filter.is_open and not self.aliases and not maps.whereabouts.here

    def completed(self, record: Record) -> Record:
        if self._are_calls:
            record = self._maps.ranged(record)
            if self.aliases and (alias := self.aliases.of(record)):
                record = record | {"alias": alias}
        return record


class Listing:
    """The rows on standard output, the maps and the counts."""

    def __init__(
        self,
        args: argparse.Namespace,
        maps: Maps,
        console: Console,
        names_files: bool | None = False,
        has_rows: bool = True,
    ) -> None:
        self._chooser, self._maps, self._console = Chooser(args, maps, console), maps, console
        self._frames, self._by_station = args.frames, args.stations
        self._has_alias = bool(self._chooser.aliases)
        self._has_rows = has_rows and not args.stations
        self.stations, self._sums_up = Stations(), args.stations or getattr(args, "html", None)
        self._heard: set[str | None] = set()
        self.shown = self._hidden = 0
        keys = FRAME_KEYS if args.frames else STATION_KEYS if args.stations else CALL_KEYS
        columns: Callable[[Record], Sequence[Column]] = self._columns
        self._writer: Writer = (
            CsvWriter(console.write, keys)
            if args.csv
            else console.writer(frame_columns if args.frames else columns, args.json, names_files)
        )

    def _columns(self, record: Record) -> Sequence[Column]:
        self._has_alias = self._has_alias or bool(record["alias"])
        return (station_columns if self._by_station else call_columns)(record, self._has_alias)

    def take(self, record: Record) -> Record | None:
        """The record as it was listed, if it passed."""
        if not self._chooser.is_idle:
            if not self._chooser.filter.passes(record):
                self._hidden += 1
                return None
            record = self._chooser.completed(record)
        self.shown += 1
        if self._has_rows:
            self._writer.add(record)
        if not self._frames:
            self._heard.add(record["csm"] or record["caller"])
            if self._sums_up:
                self.stations.add(record)
            self._maps.add(record)
        return record

    def finish(self) -> None:
        stations = self.stations.records() if self._by_station else []
        self._has_alias = self._has_alias or any(each["alias"] for each in stations)
        for station in stations:
            self._writer.add(station)

    def summary(self, where: str, copies: int) -> list[str]:
        found = plural(self.shown, "frame" if self._frames else "call")
        stations = sum(map(bool, self._heard))
        if not self._frames and (stations or not self.shown):
            found += f" from {plural(stations, 'station')}"
        lacked = self._chooser.filter.lacked
        parts = {
            f"{found} in {where}": True,
            f"{plural(copies, 'duplicate')} left out": copies,
            f"{self._hidden} more left out by the filters": self._hidden,
            f"a filter needs {lacked}, which some lack": lacked,
        }
        return [part for part, applies in parts.items() if applies]
