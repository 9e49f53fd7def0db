# SPDX-License-Identifier: GPL-3.0-or-later
"""Records to a stream, one at a time: as JSON Lines or CSV."""

import csv
import json
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import compress
from operator import itemgetter
from typing import Any, Protocol

from .._native import flat_json
from .._types import Record
from .text import printable

Write = Callable[[str], object]


class Writer(Protocol):
    def add(self, record: Record) -> None: ...


class JsonWriter:
    def __init__(self, write: Write) -> None:
        self._write = write

    def add(self, record: Record) -> None:
        self._write((flat_json(record) or json.dumps(record)) + "\n")


# Excel turns these into numbers, dates or times, and loses digits doing so.
_CONVERTED = re.compile(r"[\d\s.,:/%+\-eE]+")
_FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")


@lru_cache(maxsize=4096)
def _cell(value: str, is_channel: bool) -> str:
    text = printable(value)
    if text.lstrip().startswith(_FORMULA_STARTS):
        return "'" + text
    # A trailing tab keeps it text and, unlike an apostrophe, does not show.
    return (
        text + "\t" if _CONVERTED.fullmatch(text) and not (is_channel and text.isdigit()) else text
    )


def _joined(items: list[Any]) -> str:
    return " ".join(json.dumps(it) if isinstance(it, dict | None) else str(it) for it in items)


class CsvWriter:
    """CSV for Excel, which takes a file with no byte-order mark for Shift_JIS in Japan."""

    def __init__(self, write: Write, keys: Sequence[str]) -> None:
        self.write = write
        self._values = itemgetter(*keys)
        self._is_channel = [key.startswith("channel") for key in keys]
        self._places = range(len(keys))
        self._rows = csv.writer(self)
        write("\ufeff")
        self._rows.writerow(keys)

    def add(self, record: Record) -> None:
        cells = list(self._values(record))
        for index in compress(self._places, cells):
            if isinstance(value := cells[index], (str, list)):
                text = value if isinstance(value, str) else _joined(value)
                cells[index] = _cell(text, self._is_channel[index])
        self._rows.writerow(cells)
