# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the files that put stations on a map: a page, GeoJSON and GPX."""

import time
from collections.abc import Callable
from pathlib import Path

from .._types import Record
from ..frames.position import Fix
from ..recordings.output import OutputError, whole_file
from .geo_files import geojson, gpx
from .map_page import MapPage
from .text import plural
from .whereabouts import Whereabouts, range_keys

_MOST_POINTS = 500_000
# A monitor writes them all again and again, between chunks of samples.
_MOST_LIVE_POINTS = 20_000
_REWRITE_S = 2.0
# With no news the files are still rewritten, so that the page can tell silence from a crash.
_HEARTBEAT_S = 10.0


class Maps:
    def __init__(
        self,
        page_path: Path | None,
        geojson_path: Path | None,
        gpx_path: Path | None,
        here: Fix | None,
        say: Callable[[str], None],
        is_live: bool = False,
        is_for_page: bool = False,
    ) -> None:
        """`is_for_page` keeps the whereabouts for a report's page, even with no file to write."""
        has_files = any((page_path, geojson_path, gpx_path))
        is_small = is_live or not has_files
        self.whereabouts = Whereabouts(here, _MOST_LIVE_POINTS if is_small else _MOST_POINTS)
        self.is_wanted = has_files or is_for_page
        self._say, self._is_live = say, is_live
        self._written_at = -_HEARTBEAT_S
        self._has_news = self._has_positions = self._is_failing = False
        self._outputs: dict[Path, Callable[[Whereabouts], str]] = {
            path: render for path, render in ((geojson_path, geojson), (gpx_path, gpx)) if path
        }
        if page_path:
            self.add_page(page_path)

    def add_page(self, path: Path) -> None:
        page, self._written_at = MapPage(), -_HEARTBEAT_S
        self._outputs[path] = lambda whereabouts: page.render(whereabouts, self._is_live)

    def ranged(self, call: Record) -> Record:
        """With its distance and bearing from `here`."""
        if not self.whereabouts.here:
            return call
        return call | range_keys(self.whereabouts.here, call["latitude"], call["longitude"])

    def add(self, call: Record) -> None:
        if self.is_wanted:
            self.whereabouts.add(call)
            self._has_news = True
            self._has_positions |= call["latitude"] is not None or bool(call["fixes"])

    def refresh(self) -> None:
        """Rewrites the files if it is time to. A full disk does not stop the listening."""
        if time.monotonic() - self._written_at < (_REWRITE_S if self._has_news else _HEARTBEAT_S):
            return
        error = self._write()
        if error and not self._is_failing:
            self._say(f"{error}; still listening, and trying again")
        self._written_at, self._has_news, self._is_failing = time.monotonic(), False, bool(error)

    def finish(self) -> None:
        self._is_live = False
        if error := self._write():
            raise error
        if self._outputs and not self._has_positions:
            self._say("no call had a position, so there is nothing to map")
        points, stations = self.whereabouts.dropped_points, self.whereabouts.dropped_stations
        if points or stations:
            lost = f"{plural(points, 'position')} and {plural(stations, 'station')}"
            self._say(f"the tracks are full, and leave out the oldest: {lost}")

    def _write(self) -> OutputError | None:
        """One file's failure does not cost the others."""
        failure = None
        for path, render in self._outputs.items():
            try:
                with whole_file(path) as stream:
                    stream.write(render(self.whereabouts).encode())
            except OutputError as error:
                failure = error
        return failure
