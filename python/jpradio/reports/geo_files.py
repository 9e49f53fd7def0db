# SPDX-License-Identifier: GPL-3.0-or-later
"""Last positions and tracks as GeoJSON (RFC 7946) and GPX 1.1."""

import json
from collections.abc import Sequence
from html import escape

from .._types import Record
from ..frames.position import Fix
from .whereabouts import Point, Whereabouts


def _coordinates(points: Sequence[Point | Fix]) -> list[list[float | None]]:
    """Readers expect one geometry's positions to be all of one length."""
    size = 3 if all(point.altitude_m is not None for point in points) else 2
    return [[point.longitude, point.latitude, point.altitude_m][:size] for point in points]


def _feature(points: Sequence[Point | Fix], properties: Record) -> Record:
    geometry: Record | None = None
    if len(points) == 1:
        geometry = {"type": "Point", "coordinates": _coordinates(points)[0]}
    elif points:
        geometry = {"type": "LineString", "coordinates": _coordinates(points)}
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def geojson(whereabouts: Whereabouts) -> str:
    features = []
    for station, track in whereabouts.stations():
        style = {"marker-color": "#d00000"} if station["emergency"] else {}
        features.append(_feature(track[-1:], {"kind": "station"} | station | style))
        if len(track) > 1:
            keys = ("id", "system", "caller", "name", "alias", "emergency")
            who = {key: station[key] for key in keys}
            times = [point.utc for point in track]
            features.append(_feature(track, {"kind": "track", **who, "times": times}))
    if whereabouts.here:
        features.append(_feature([whereabouts.here], {"kind": "here", "name": "Here"}))
    return json.dumps({"type": "FeatureCollection", "features": features}) + "\n"


def _elements(**texts: str | None) -> str:
    return "".join(f"<{tag}>{escape(text)}</{tag}>" for tag, text in texts.items() if text)


def _point(tag: str, point: Point, more: str = "") -> str:
    # The schema takes no exponent, and no longitude of +180.
    longitude = -180 if round(point.longitude, 7) == 180 else point.longitude
    altitude = None if point.altitude_m is None else f"{point.altitude_m:.1f}"
    inside = _elements(ele=altitude, time=point.utc) + more
    return f'<{tag} lat="{point.latitude:.7f}" lon="{longitude:.7f}">{inside}</{tag}>'


def _title(station: Record) -> str:
    return f"{'EMERGENCY ' * station['emergency']}{station['alias'] or station['name']}"


def gpx(whereabouts: Whereabouts) -> str:
    unplaced, waypoints, tracks = [], [], []
    for station, track in whereabouts.stations():
        if not track:
            if station["emergency"]:
                unplaced.append(f"{_title(station)} ({station['id']}): no position")
            continue
        is_over = station["had_emergency"] and not station["emergency"]
        notes = station["id"], "emergency cleared" * is_over, station["text"]
        about = _elements(name=_title(station), desc="; ".join(filter(None, notes)))
        symbol = _elements(sym="Flag, Red" if station["emergency"] else "Flag, Blue")
        waypoints.append(_point("wpt", track[-1], about + symbol))
        points = (_point("trkpt", point) for point in track)
        tracks += [f"<trk>{about}<trkseg>", *points, "</trkseg></trk>"]
    lines = [
        '<?xml version="1.0" encoding="UTF-8"?>',
        '<gpx version="1.1" creator="jpradio" xmlns="http://www.topografix.com/GPX/1/1">',
        f"<metadata>{_elements(desc='; '.join(unplaced))}</metadata>",
        *waypoints,
        *tracks,
        "</gpx>\n",
    ]
    return "\n".join(lines)
