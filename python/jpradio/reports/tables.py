# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables for a terminal: their columns, and which of them a narrow one has room for."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from .._types import Record
from .text import clipped, columns_of, printable, wrapped

GAP = "  "


@dataclass(frozen=True)
class Column:
    title: str
    width: int  # A last column that wraps needs at least this
    show: Callable[[Record], str | None]
    align_left: bool = False
    # With too little room, the column of the lowest worth is dropped, or replaced by its `narrow`.
    worth: int | None = None
    narrow: "Column | None" = None
    overflow: str = ""  # With limited room, "clip" or "wrap"

    @property
    def room(self) -> int:
        return max(self.width, columns_of(self.title))


def column(
    title: str, width: int, key: str, layout: str = "", scale: float = 1, worth: int | None = None
) -> Column:
    """A column that shows one key: text on the left, or a number in `layout` on the right."""

    def text(record: Record) -> str | None:
        return None if (value := record[key]) is None else str(value)

    def number(record: Record) -> str | None:
        return None if (value := record[key]) is None else format(value * scale, layout)

    return Column(title, width, number if layout else text, not layout, worth)


def fitted(columns: Sequence[Column], width: int | None) -> list[Column]:
    """Those that fit. A last column that wraps gets the room that is left."""
    kept = list(columns)
    if width is None:
        return [replace(each, overflow="") for each in kept]
    while (spare := width + len(GAP) - sum(each.room + len(GAP) for each in kept)) < 0:
        ranked = [(each.worth, at) for at, each in enumerate(kept) if each.worth is not None]
        if not ranked:
            break
        _, at = min(ranked)
        kept[at : at + 1] = filter(None, [kept[at].narrow])
    if kept[-1].overflow == "wrap":
        kept[-1] = replace(kept[-1], width=max(kept[-1].room + spare, len("EMERGENCY,")))
    return kept


class Layout:
    def __init__(self, columns: Sequence[Column], width: int | None) -> None:
        self._columns = fitted(columns, width)
        self._shows = [each.show for each in self._columns]
        self.titles = [each.title for each in self._columns]
        self._plain = GAP.join(f"%{'-' * c.align_left}{c.room}s" for c in self._columns)
        self._most = len(self._plain % (("",) * len(self.titles))) if width else 1 << 60

    def row(self, record: Record) -> str:
        cells = ["-" if (cell := show(record)) is None else cell for show in self._shows]
        line = self._plain % tuple(cells)
        is_plain = line.isascii() and line.isprintable() and len(line) <= self._most
        return line.rstrip() + "\n" if is_plain else self.lines(cells)

    def lines(self, cells: Sequence[str]) -> str:
        parts, rest, used = [], "", 0
        for each, cell in zip(self._columns, cells, strict=True):
            text = printable(cell)
            if each.overflow == "clip":
                text = clipped(text, each.room)
            elif each.overflow == "wrap":
                text, *more = wrapped(text, max(self._most - used, len("EMERGENCY,")))
                rest = "".join(f"\n{' ' * used}{line}" for line in more)
            padding = " " * (each.room - columns_of(text))
            parts.append(text + padding if each.align_left else padding + text)
            used += columns_of(parts[-1]) + len(GAP)
        return GAP.join(parts).rstrip() + rest + "\n"


class TableWriter:
    """Fixed columns, so that each row can be printed as soon as it is known.

    The rows of each file stand under its name if `names_files`, or once there is a second file.
    Where that is None, only undated rows do.
    """

    def __init__(
        self,
        write: Callable[[str], object],
        columns: Callable[[Record], Sequence[Column]],
        names_files: bool | None = False,
        width: int | None = None,
    ) -> None:
        self._write, self._choose_columns = write, columns
        self._names_files, self._width = names_files, width
        self._columns: Sequence[Column] = ()
        self._heading: tuple[str | None, list[str]] | None = None

    def add(self, record: Record) -> None:
        if (columns := self._choose_columns(record)) is not self._columns:
            self._columns, self._layout = columns, Layout(columns, self._width)
        file = None if self._names_files is None and record.get("utc") else record.get("file")
        if (heading := (file, self._layout.titles)) != self._heading:
            is_other = file != self._heading[0] if self._heading else self._names_files is not False
            if file and is_other:
                self._write("\n" * bool(self._heading) + printable(file) + "\n")
            self._heading = heading
            self._write(self._layout.lines(self._layout.titles))
        self._write(self._layout.row(record))
