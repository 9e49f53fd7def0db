# SPDX-License-Identifier: GPL-3.0-or-later
"""Track files: NMEA 0183 logs and GPX, told apart by their content."""

import codecs
import re
from pathlib import Path

from ..frames.position import Fix
from .gpx import parse_gpx
from .model import InputError
from .nmea import NmeaReader

__all__ = ["NmeaReader", "read_track"]

MOST_BYTES = 64 << 20
MOST_POINTS = 500_000
# UTF-32's little-endian mark starts with UTF-16's.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_UNMARKED = {rb"(?:[\t-~]\0){8}": "utf-16-le", rb"(?:\0[\t-~]){8}": "utf-16-be"}


def read_track(path: Path) -> list[Fix]:
    """At least one fix, in the file's order. An error's message starts with the path."""
    try:
        with path.open("rb") as file:
            data = file.read(MOST_BYTES + 1)
        if len(data) > MOST_BYTES:
            raise InputError(f"a track file holds at most {MOST_BYTES >> 20} MiB; split it")
        if data.startswith((b"PK\3\4", b"\x1f\x8b")):
            raise InputError("this is a compressed file; unpack the track first")
        text = _text(data).lstrip("\ufeff")
        if not text.strip():
            raise InputError("the file is empty")
        return parse_gpx(text, MOST_POINTS) if re.match(r"\s*<[?!\w]", text) else _parse_nmea(text)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except InputError as error:
        raise InputError(f"{path}: {error}") from None


def _text(data: bytes) -> str:
    """Only markup, numbers and times are read, so a code page need not be known."""
    marked = (name for mark, name in _MARKS.items() if data.startswith(mark))
    unmarked = (name for pattern, name in _UNMARKED.items() if re.match(pattern, data))
    return data.decode(next(marked, None) or next(unmarked, "utf-8"), "replace")


def _parse_nmea(text: str) -> list[Fix]:
    reader = NmeaReader()
    fixes = reader.feed(text.encode("ascii", "replace")) + reader.finish()
    if len(fixes) > MOST_POINTS:
        raise InputError(f"more than {MOST_POINTS:,} points; split the track")
    if fixes:
        return fixes
    if reader.sentences > reader.bad_checksums:
        raise InputError("no RMC or GGA sentence has a position: the GPS had no fix yet")
    if reader.sentences or re.search(r"\$[A-Z]{2}(RMC|GGA),", text):
        raise InputError("every RMC and GGA sentence has a wrong checksum, or none")
    raise InputError("neither GPX nor an NMEA 0183 log with RMC or GGA sentences")
