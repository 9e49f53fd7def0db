# SPDX-License-Identifier: GPL-3.0-or-later
"""Track files: NMEA 0183 logs and GPX, told apart by their content."""

import re
from pathlib import Path

from ..frames.position import Fix
from .gpx import parse_gpx
from .model import InputError
from .nmea import NmeaReader
from .text_files import text_of

__all__ = ["NmeaReader", "read_track"]

MOST_BYTES = 64 << 20
MOST_POINTS = 500_000


def read_track(path: Path) -> list[Fix]:
    """At least one fix, in the file's order. An error's message starts with the path."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise InputError(f"a track file holds at most {MOST_BYTES >> 20} MiB; split it")
        if data.startswith((b"PK\3\4", b"\x1f\x8b")):
            raise InputError("this is a compressed file; unpack the track first")
        text = text_of(data)
        if not text.strip():
            raise InputError("the file is empty")
        return parse_gpx(text, MOST_POINTS) if re.match(r"\s*<[?!\w]", text) else _parse_nmea(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _parse_nmea(text: str) -> list[Fix]:
    data, reader = text.encode("ascii", "replace"), NmeaReader()
    fixes = reader.feed(data) + reader.finish()
    if fixes and not fixes[0].utc and reader.first_day:
        # The date came late, and holds for what came before it too.
        reader = NmeaReader(reader.first_day)
        fixes = reader.feed(data) + reader.finish()
    if len(fixes) > MOST_POINTS:
        raise InputError(f"more than {MOST_POINTS:,} points; split the track")
    if fixes:
        return fixes
    if reader.sentences > reader.bad_checksums:
        raise InputError("no RMC or GGA sentence has a position: the GPS had no fix yet")
    if reader.sentences or re.search(r"\$[A-Z]{2}(RMC|GGA),", text):
        raise InputError("every RMC and GGA sentence has a wrong checksum, or none")
    raise InputError("neither GPX nor an NMEA 0183 log with RMC or GGA sentences")
