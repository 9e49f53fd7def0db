# SPDX-License-Identifier: GPL-3.0-or-later
"""The .TXT file that a PortaPack saves beside each capture."""

import re
from pathlib import Path

from .model import Recording
from .names import plain
from .text_files import text_of

SUFFIXES = (".c16", ".c8")
_MOST_BYTES = 1 << 16


def read_portapack(recording: Recording, path: Path | None) -> None:
    if path is None:
        recording.no_rate = "the .TXT file that a PortaPack saves beside it is missing"
        return
    with path.open("rb") as stream:
        text = plain(text_of(stream.read(_MOST_BYTES)))

    def number(key: str) -> float | None:
        line = rf"(?:^|[\r\n])[ \t]*{key}[ \t]*=[ \t]*(\d{{1,12}}(?:\.\d*)?)[ \t\0]*(?:[\r\n]|$)"
        match = re.search(line, text, re.IGNORECASE)
        return (match and float(match[1])) or None

    recording.no_rate = f"{path.name} has no line like sample_rate=500000"
    recording.stated_rate = recording.stated_rate or number("sample_rate")
    recording.captures[0].center_hz = number("center_frequency")
    recording.origins |= dict.fromkeys(("rate", "centre"), path.name)
