# SPDX-License-Identifier: GPL-3.0-or-later
"""Where each station is and has been, and whether it is in trouble."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from operator import attrgetter
from typing import NamedTuple

from .._types import Record
from ..frames.position import Fix, moment_of
from ..receive.records import station_of
from .text import printable

MOST_STATIONS = 500
# A history may carry a position more coarsely than its first report did.
_SAME_PLACE_DEG = 1e-4
# How far back an undated position is looked for: more than a terminal's history of 24.
_RECENT = 32


def range_keys(here: Fix | None, latitude: float | None, longitude: float | None) -> Record:
    """The distance on the WGS 84 ellipsoid, and the bearing from true north."""
    if here is None or latitude is None or longitude is None:
        return {"distance_m": None, "bearing_deg": None}
    from geographiclib.geodesic import Geodesic

    line = Geodesic.WGS84.Inverse(here.latitude, here.longitude, latitude, longitude)
    distance_m = round(line["s12"], 1)
    bearing_deg = round(line["azi1"] % 360, 1) % 360 if distance_m else None
    return {"distance_m": distance_m, "bearing_deg": bearing_deg}


def _epoch_s(utc: str | None) -> float | None:
    return moment_of(utc).timestamp() if utc else None


class Moment(NamedTuple):
    """When a record was heard."""

    elapsed_s: float  # Through all the recordings, end to end
    epoch_s: float | None

    def since(self, other: "Moment") -> float:
        if self.epoch_s is None or other.epoch_s is None:
            return self.elapsed_s - other.elapsed_s
        return self.epoch_s - other.epoch_s


class Point(NamedTuple):
    latitude: float
    longitude: float
    altitude_m: float | None
    utc: str | None
    order: float  # Its time; or, with none, that of the point before
    sequence: int | None

    def is_near(self, other: "Point", within_deg: float = 0) -> bool:
        return (
            abs(self.latitude - other.latitude) <= within_deg
            and abs(self.longitude - other.longitude) <= within_deg
        )


@dataclass
class Station:
    system: str
    identifier: str | None
    heard: Moment
    said: Record = field(default_factory=dict)  # The latest value of each key in _KEPT
    track: list[Point] = field(default_factory=list)
    located: Moment | None = None
    emergency: bool = False
    emergency_heard: Moment | None = None
    _emergency_fix_s: float | None = None
    _calm_heard: Moment | None = None

    _KEPT = ("alias", "name", "text", "message", "alarm", "channel", "utc")

    def add(self, call: Record, moment: Moment) -> None:
        said = {key: call[key] for key in self._KEPT if call[key] not in (None, "")}
        is_latest = moment.since(self.heard) >= 0
        self.said = self.said | said if is_latest else said | self.said
        if is_latest:
            self.heard = moment
        self._note_emergency(call, moment)
        history = call["fixes"] or []
        known = {point[:2] for point in self.track[-_RECENT - len(history) :]}
        last = self.track[-1:]
        for fix in history:
            if fix.get("fix_utc") or (fix["latitude"], fix["longitude"]) not in known:
                self._insert(fix)
        self._insert(call)
        is_here_still = call["latitude"] is not None and self.track[-1].utc == call["fix_utc"]
        if self.track[-1:] != last or (is_here_still and is_latest):
            self.located = moment

    def _note_emergency(self, call: Record, moment: Moment) -> None:
        fix_s = _epoch_s(call["fix_utc"])
        if call["emergency"]:
            if self.emergency_heard is None or moment.since(self.emergency_heard) >= 0:
                self.emergency_heard, self._emergency_fix_s = moment, fix_s
                self.emergency = moment.since(self._calm_heard or moment) >= 0
        elif call["emergency"] is not None:
            # A relay may repeat a report from before the emergency, which clears nothing.
            if fix_s and self._emergency_fix_s and fix_s < self._emergency_fix_s:
                return
            if self._calm_heard is None or moment.since(self._calm_heard) >= 0:
                self._calm_heard = moment
            if moment.since(self.emergency_heard or moment) >= 0:
                self.emergency = False

    def _insert(self, fix: Record) -> None:
        if fix["latitude"] is None or fix["longitude"] is None:
            return
        track, utc, by_order = self.track, fix.get("fix_utc"), attrgetter("order")
        order = _epoch_s(utc) or (track[-1].order if track else 0)
        place = fix["latitude"], fix["longitude"], fix.get("altitude_m")
        point = Point(*place, utc, order, fix.get("sequence"))
        end = bisect_right(track, order, key=by_order)
        if utc:
            same_time = track[max(bisect_left(track, order, key=by_order), end - _RECENT) : end]
            is_known = any(point.is_near(each, _SAME_PLACE_DEG) for each in same_time)
        else:
            copies = [each for each in track[-_RECENT:] if each.sequence == point.sequence]
            rivals = track[-1:] + (copies if point.sequence is not None else [])
            is_known = any(point.is_near(each) for each in rivals)
        if not is_known:
            track.insert(end, point)


class Whereabouts:
    """Keeps at most `most_points`: beyond that, the longest track loses its oldest."""

    def __init__(self, here: Fix | None, most_points: int) -> None:
        self.here = here
        self.dropped_points = self.dropped_stations = 0
        self._most_points, self._points = most_points, 0
        self._stations: dict[tuple[str, str | None], Station] = {}
        self._now = Moment(0, None)
        self._start_s = 0.0
        self._start_epoch_s: float | None = None

    def add(self, call: Record) -> None:
        is_located = call["latitude"] is not None or call["fixes"]
        is_terminal = call["caller"] and call["system"] != "dcr"
        if not (is_terminal or call["emergency"] or call["alarm"] or is_located):
            return
        moment = Moment(self._start_s + call["time_s"], _epoch_s(call["utc"]))
        if moment.epoch_s is not None:
            self._start_epoch_s = moment.epoch_s - call["time_s"]
        self.reach(call["time_s"])
        key = call["system"], station_of(call)
        station = self._stations.setdefault(key, Station(*key, moment))
        self._points -= len(station.track)
        station.add(call, moment)
        self._points += len(station.track)
        self._trim()

    def reach(self, time_s: float, epoch_s: float | None = None) -> None:
        """Ages count up to this time in the present recording, or by this wall clock."""
        if epoch_s is None and self._start_epoch_s is not None:
            epoch_s = max(self._start_epoch_s + time_s, self._now.epoch_s or 0)
        elapsed_s = max(self._start_s + time_s, self._now.elapsed_s)
        self._now = Moment(elapsed_s, epoch_s or self._now.epoch_s)

    def end_recording(self, duration_s: float) -> None:
        self.reach(duration_s)
        self._start_s, self._start_epoch_s = self._now.elapsed_s, None

    def _trim(self) -> None:
        if len(self._stations) > MOST_STATIONS:
            key, gone = min(
                self._stations.items(),
                key=lambda item: (item[1].emergency, item[1].heard.epoch_s or 0, item[1].heard[0]),
            )
            del self._stations[key]
            self._points -= len(gone.track)
            self.dropped_stations += 1
        while (excess := self._points - self._most_points) > 0:
            longest = max((each.track for each in self._stations.values()), key=len)
            count = min(excess, len(longest) // 8 + 1)
            del longest[:count]
            self._points -= count
            self.dropped_points += count

    def stations(self) -> list[tuple[Record, list[Point]]]:
        """Each station's summary and track. Emergencies come first."""
        found = [(self._summary(each), each.track) for each in self._stations.values()]
        return sorted(
            found, key=lambda item: (not item[0]["emergency"], not item[0]["alarm"], item[0]["id"])
        )

    def _age_s(self, moment: Moment | None) -> float | None:
        return None if moment is None else round(max(self._now.since(moment), 0), 1)

    def _summary(self, station: Station) -> Record:
        said = {key: printable(v) if isinstance(v, str) else v for key, v in station.said.items()}
        identifier = printable(station.identifier or "unknown")
        last = station.track[-1] if station.track else None
        latitude, longitude, altitude_m, fix_utc = last[:4] if last else (None,) * 4
        located = station.located
        if located and located.epoch_s and (fix_s := _epoch_s(fix_utc)):
            located = located._replace(epoch_s=min(fix_s, located.epoch_s))
        return {
            "id": f"{station.system} {identifier}",
            "system": station.system,
            "caller": identifier,
            "name": said.get("name", identifier),
            "alias": said.get("alias"),
            **{key: said.get(key) for key in ("text", "message", "channel", "utc")},
            "emergency": station.emergency,
            "had_emergency": station.emergency_heard is not None,
            "alarm": bool(said.get("alarm")),
            "latitude": latitude,
            "longitude": longitude,
            "altitude_m": altitude_m,
            "fix_utc": fix_utc,
            **range_keys(self.here, latitude, longitude),
            "heard_age_s": self._age_s(station.heard),
            "fix_age_s": self._age_s(located),
            "emergency_age_s": self._age_s(station.emergency_heard),
        }
