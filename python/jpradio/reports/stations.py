# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls summed up by call sign."""

from dataclasses import replace
from pathlib import PurePath

from .._types import Record
from ..receive.records import station_of
from .call_tables import ALIAS
from .local_time import local_time, zone_at
from .tables import Column, column
from .text import clipped

STATION_KEYS = (
    *("csm", "station_class", "caller", "name", "calls", "airtime_s", "channels"),
    *("first_file", "first_time_s", "first_utc", "last_file", "last_time_s", "last_utc", "alias"),
)


class Stations:
    def __init__(self) -> None:
        self._stations: dict[str, Record] = {}

    def add(self, call: Record) -> None:
        if not (name := call["csm"] or call["caller"]):
            return
        station, utc = self._stations.get(name), call["utc"]
        # Wall times order the calls where both have one; otherwise the order of input does.
        is_first = station is None or (utc and utc < (station["first_utc"] or ""))
        if station is None:
            station = self._stations[name] = dict.fromkeys(STATION_KEYS)
            station.update({key: call[key] for key in ("csm", "station_class", "caller")})
            station.update(calls=0, airtime_s=0.0, channels=[])
        if is_first:
            station.update(first_file=call["file"], first_time_s=call["time_s"], first_utc=utc)
        if not utc or utc >= (station["last_utc"] or ""):
            station["last_file"], station["last_time_s"] = call["file"], call["time_s"]
            station["last_utc"] = utc
        station["calls"] += 1
        station["airtime_s"] += call["duration_s"]
        if call["name"] or call["alias"] or call["caller"]:
            station.update({key: call[key] or station[key] for key in ("name", "alias", "caller")})
        if call["channel"] and call["channel"] not in station["channels"]:
            station["channels"].append(call["channel"])

    def records(self) -> list[Record]:
        """The busiest first."""
        for each in self._stations.values():
            each["airtime_s"] = round(each["airtime_s"], 3)
        return sorted(
            self._stations.values(), key=lambda each: (-each["airtime_s"], station_of(each))
        )


def _heard(end: str, is_dated: bool, worths: tuple[int | None, int | None]) -> Column:
    def show(station: Record) -> str:
        if utc := station[f"{end}_utc"]:
            return f"{local_time(utc)} {zone_at(utc)}"
        name = clipped(PurePath(station[f"{end}_file"] or "-").name, 20)
        return f"{station[f'{end}_time_s']:.2f} s in {name}"

    title = f"{end.capitalize()} heard"
    if is_dated:
        return Column(title, 23, show, True, worths[1])
    seconds = column(f"{title} s", 8, f"{end}_time_s", ".2f", worth=worths[1])
    return Column(title, 34, show, True, worths[0], seconds)


def station_columns(station: Record, has_alias: bool = False) -> list[Column]:
    who = [column("Call sign", 9, "csm"), column("Class", 10, "station_class", worth=3)]
    if not station["csm"]:
        name = replace(column("Name", 12, "name", worth=5), overflow="clip")
        who = [column("From", 12, "caller"), name]
    is_dated = bool(station["first_utc"] and station["last_utc"])
    return [
        who[0],
        *[ALIAS] * has_alias,
        who[1],
        column("Calls", 5, "calls", "d"),
        column("Airtime s", 8, "airtime_s", ".1f"),
        _heard("first", is_dated, (1, 4)),
        _heard("last", is_dated, (2, 6)),
        Column("Channels", 8, lambda it: " ".join(it["channels"]) or None, True, overflow="wrap"),
    ]
