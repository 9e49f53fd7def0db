# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that say what to listen for, and what to map."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from .._types import Record
from ..recordings.file_types import GEOJSON, GPX, PAGE
from ..recordings.output import check_output
from ..systems import CATALOGUE
from .arguments import UsageError, decibels, output, position


def add_listening_arguments(parser: argparse.ArgumentParser, has_calibration: bool) -> None:
    add = parser.add_argument_group("systems").add_argument
    summary = (
        "Seek only this system: %(choices)s. It may be repeated. By default, all that have a "
        "channel in the band are sought."
    )
    add("--system", choices=list(CATALOGUE), action="append", metavar="SYSTEM", help=summary)
    if not has_calibration:
        summary = "Show levels in dBm, given the power at the antenna that makes samples of size 1."
        add("--full-scale-dbm", type=decibels, metavar="DBM", help=summary)
    summary = "Raise an alarm for an animal's collar that is this strong."
    add("--alarm-dbm", type=decibels, metavar="DBM", help=summary)


def levels_of(args: argparse.Namespace) -> dict[str, float | None]:
    """As keywords for a Tuning."""
    if args.alarm_dbm is not None and args.full_scale_dbm is None:
        raise UsageError("--alarm-dbm needs the receiver's calibration; give --full-scale-dbm")
    return {"full_scale_dbm": args.full_scale_dbm, "alarm_dbm": args.alarm_dbm}


def add_map_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("positions").add_argument
    add("--map", type=output(PAGE), metavar="OUT.html", help="Write a map for a browser.")
    add("--geojson", type=output(GEOJSON), metavar="OUT", help="Write the tracks as GeoJSON.")
    add("--gpx", type=output(GPX), metavar="OUT", help="Write the tracks as GPX.")
    summary = "Show each position's distance and bearing from this place."
    add("--here", type=position, metavar="LAT,LON", help=summary)


def map_paths(
    args: argparse.Namespace,
    inputs: Iterable[Path],
    other_outputs: Iterable[Path | None] = (),
    pages: Iterable[Path | None] = (),
) -> tuple[Path | None, Path | None, Path | None]:
    """Of the page, the GeoJSON and the GPX. None of them may replace another file in use."""
    paths = [path for path in (args.map, args.geojson, args.gpx, *pages) if path]
    files = [*inputs, *filter(None, [args.names])] if paths else []
    for path in paths:
        check_output(path, files)
    taken = {path.resolve() for path in other_outputs if path}
    for path in paths:
        if path.resolve() in taken:
            raise UsageError(f"two outputs are named {path}; give each its own file")
        taken.add(path.resolve())
    return args.map, args.geojson, args.gpx


def alarm_of(call: Record) -> str | None:
    if not call.get("alarm"):
        return None
    where = f" at {call['frequency_hz'] / 1e6:.4f} MHz" if call["frequency_hz"] else ""
    collar = call["alias"] or call["caller"] or "pulses"
    return f"ALARM: collar {collar}{where}, {call['level_dbm']:.0f} dBm"
