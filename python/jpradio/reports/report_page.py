# SPDX-License-Identifier: GPL-3.0-or-later
"""The report: one HTML file with the use of the channels, the stations and their map."""

from collections.abc import Sequence
from pathlib import Path, PurePath
from string import Template

from .._types import Record
from ..receive.records import station_of
from ..recordings.output import whole_file
from .local_time import local_time
from .map_page import MapPage
from .pages import own_file, policy_hashes, script_json, with_words
from .text import clipped, printable
from .usage import Usage
from .whereabouts import Whereabouts

_MOST_STATIONS = 20_000


def _text(value: str | None) -> str:
    return clipped(printable(value or ""), 200)


def _row(station: Record) -> list[object]:
    """In the order of COLUMNS in report_stations.js."""
    return [
        _text(station_of(station)),
        _text(station["alias"] or station["name"]),
        _text(station["station_class"]),
        station["calls"],
        round(station["airtime_s"], 1),
        *(utc and local_time(utc) for utc in (station["first_utc"], station["last_utc"])),
        _text(" ".join(station["channels"])),
    ]


class ReportPage:
    def __init__(self, path: Path, language: str | None, logs: Sequence[str]) -> None:
        self.path, self.usage = path, Usage()
        self._about = {"language": language, "logs": [printable(PurePath(n).name) for n in logs]}
        self._map = MapPage()

    def save(self, stations: Sequence[Record], whereabouts: Whereabouts) -> None:
        """`stations` has the busiest first."""
        shown = stations[:_MOST_STATIONS]
        has_map = any(track for _, track in whereabouts.stations())
        data = self._about | self.usage.summary([station_of(each) or "" for each in shown])
        data |= {
            "stations": [_row(each) for each in shown],
            "station_count": len(stations),
            "map": self._map.render(whereabouts, False, has_tiles=False) if has_map else None,
        }
        script = with_words("report_usage.js", "report_stations.js", "report_page.js")
        page = Template(own_file("report_page.html")).substitute(
            data=script_json(data),
            script=script,
            style=own_file("report_page.css"),
            # The map's frame inherits this page's policy.
            hashes=f"{policy_hashes([script])} {self._map.hashes}",
        )
        with whole_file(self.path) as stream:
            stream.write(page.encode())
