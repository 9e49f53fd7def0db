# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls summed up by call sign."""

from pathlib import PurePath

from .._types import Record
from ..receive.records import station_of
from .writers import Column, column

STATION_KEYS = (
    *("csm", "station_class", "caller", "name", "calls", "airtime_s", "channels"),
    *("first_file", "first_time_s", "first_utc", "last_file", "last_time_s", "last_utc"),
)


class Stations:
    def __init__(self) -> None:
        self._stations: dict[str, Record] = {}

    def add(self, call: Record) -> None:
        if (name := station_of(call)) is None:
            return
        blank = dict.fromkeys(STATION_KEYS) | {"calls": 0, "airtime_s": 0.0, "channels": []}
        station = self._stations.setdefault(name, blank)
        # Wall times order the calls where both have one; otherwise the order of input does.
        dated = call["utc"] and station["first_utc"] and station["last_utc"]
        ends = {
            "first": call["utc"] < station["first_utc"] if dated else not station["calls"],
            "last": call["utc"] >= station["last_utc"] if dated else True,
        }
        for end in (end for end, moves in ends.items() if moves):
            station.update({f"{end}_{key}": call[key] for key in ("file", "time_s", "utc")})
        station.update(
            csm=call["csm"],
            caller=call["caller"],
            name=call["name"] or station["name"],
            station_class=call["station_class"],
            calls=station["calls"] + 1,
            airtime_s=round(station["airtime_s"] + call["duration_s"], 3),
        )
        if call["channel"] and call["channel"] not in station["channels"]:
            station["channels"].append(call["channel"])

    def records(self) -> list[Record]:
        """The busiest first."""
        return sorted(
            self._stations.values(), key=lambda each: (-each["airtime_s"], station_of(each))
        )


def _heard(end: str) -> Column:
    def show(station: Record) -> str:
        utc = station[f"{end}_utc"]
        if utc:
            return f"{utc[:10]} {utc[11:19]} UTC"
        name = PurePath(station[f"{end}_file"]).name
        return (
            f"{station[f'{end}_time_s']:.2f} s in {name if len(name) < 21 else name[:17] + '...'}"
        )

    return Column(f"{end.capitalize()} heard", 32, show, align_left=True)


def station_columns(station: Record) -> list[Column]:
    who = [column("Call sign", 9, "csm"), column("Class", 10, "station_class")]
    return [
        *(who if station["csm"] else [column("From", 12, "caller"), column("Name", 12, "name")]),
        column("Calls", 5, "calls", "d"),
        column("Airtime s", 8, "airtime_s", ".1f"),
        _heard("first"),
        _heard("last"),
        Column("Channels", 0, lambda station: " ".join(station["channels"]) or None, True),
    ]
