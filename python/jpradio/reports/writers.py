# SPDX-License-Identifier: GPL-3.0-or-later
"""Records to a stream, one at a time: as JSON Lines, CSV or a table."""

import csv
import json
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from .._types import Record
from .text import columns_of, printable

Write = Callable[[str], object]


class Writer(Protocol):
    def add(self, record: Record) -> None: ...


class JsonWriter:
    def __init__(self, write: Write) -> None:
        self._write = write

    def add(self, record: Record) -> None:
        self._write(json.dumps(record) + "\n")


class CsvWriter:
    """CSV for Excel, which takes a file with no byte-order mark for Shift_JIS in Japan."""

    # Excel turns these into numbers, dates or times, and loses digits doing so.
    _CONVERTED = re.compile(r"[\d\s.,:/%+\-eE]+")
    _FORMULA_STARTS = tuple("=+-@\uff1d\uff0b\uff0d\uff20")

    def __init__(self, write: Write, keys: Sequence[str]) -> None:
        self.write = write
        self._keys = keys
        self._rows = csv.writer(self)
        write("\ufeff")
        self._rows.writerow(keys)

    def add(self, record: Record) -> None:
        self._rows.writerow(self._cell(key, record.get(key)) for key in self._keys)

    def _cell(self, key: str, value: Any) -> Any:
        if isinstance(value, list):
            value = " ".join(
                "null"
                if item is None
                else json.dumps(item)
                if isinstance(item, dict)
                else str(item)
                for item in value
            )
        if not isinstance(value, str):
            return value
        text = printable(value)
        if text.lstrip().startswith(self._FORMULA_STARTS):
            return "'" + text
        # A trailing tab keeps it text and, unlike an apostrophe, does not show.
        is_plain_channel = key.startswith("channel") and text.isdigit()
        return text + "\t" if self._CONVERTED.fullmatch(text) and not is_plain_channel else text


@dataclass(frozen=True)
class Column:
    title: str
    width: int
    show: Callable[[Record], str | None]
    align_left: bool = False


def column(title: str, width: int, key: str, layout: str = "", scale: float = 1) -> Column:
    """A column that shows one key: text on the left, or a number in `layout` on the right."""

    def show(record: Record) -> str | None:
        value = record[key]
        if value is None or not layout:
            return None if value is None else str(value)
        return format(value if scale == 1 else value * scale, layout)

    return Column(title, width, show, align_left=not layout)


class TableWriter:
    """Fixed columns, so that each row can be printed as soon as it is known."""

    def __init__(
        self, write: Write, columns: Callable[[Record], Sequence[Column]], names_files: bool = False
    ) -> None:
        self._names_files = names_files
        self._write = write
        self._choose_columns = columns
        self._heading: object = None

    def add(self, record: Record) -> None:
        columns = self._choose_columns(record)
        heading = (record.get("file"), [each.title for each in columns])
        if heading != self._heading:
            if record.get("file") and (self._names_files or self._heading):
                self._write("\n" * bool(self._heading) + printable(record["file"]) + "\n")
            self._heading = heading
            self._row(columns, [each.title for each in columns])
        self._row(columns, [each.show(record) for each in columns])

    def _row(self, columns: Sequence[Column], cells: Sequence[str | None]) -> None:
        parts = []
        for each, cell in zip(columns, cells, strict=True):
            text = "-" if cell is None else printable(cell)
            padding = " " * (max(each.width, len(each.title)) - columns_of(text))
            parts.append(text + padding if each.align_left else padding + text)
        self._write("  ".join(parts).rstrip() + "\n")
