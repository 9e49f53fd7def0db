# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps an output's name from promising another type than it has."""

from collections.abc import Callable, Sequence
from pathlib import Path

from .sample_types import sample_type

PICTURE = (".png", ".svg", ".pdf", ".jpg", ".jpeg", ".tif", ".tiff", ".eps", ".webp")
PAGE = (".html", ".htm")
GEOJSON = (".geojson", ".json", ".txt")
GPX = (".gpx", ".xml", ".txt")
PCAP = (".pcap",)
LOG = (".jsonl", ".ndjson", ".json", ".txt")
SIGMF_META = (".sigmf-meta", ".json", ".txt")
# An ending that is not here, such as .tmp or .1, says nothing of the type.
_KNOWN = {
    *(*PICTURE, *PAGE, *GEOJSON, *GPX, *PCAP, *LOG, *SIGMF_META),
    *(".bmp", ".gif", ".ps", ".csv", ".tsv", ".xls", ".xlsx", ".doc", ".docx", ".md", ".yaml"),
    *(".kml", ".kmz", ".nmea", ".shp", ".pcapng", ".db", ".sqlite", ".npy", ".mat", ".h5"),
    *(".gz", ".xz", ".bz2", ".zst", ".zip", ".tar", ".wav", ".mp3", ".flac", ".ogg", ".mp4"),
    *(".sigmf", ".sigmf-data", ".sdriq", ".raw", ".iq"),
}


def names_a_type(path: Path) -> bool:
    return path.suffix.lower() in _KNOWN or bool(sample_type(path.suffix[1:]))


def truly_named(path: Path, endings: Sequence[str], warn: Callable[[str], None]) -> Path:
    """`path`, with the first of `endings` added if its own is that of another type."""
    if path.suffix.lower() in endings or not names_a_type(path):
        return path
    named = path.with_name(path.name + endings[0])
    warn(f"this output cannot be {path.suffix}, so it goes to {named}")
    return named
