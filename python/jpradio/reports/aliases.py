# SPDX-License-Identifier: GPL-3.0-or-later
"""The user's own names for call signs and identifiers, from a CSV file as Excel saves it."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from pathlib import Path

from .._types import Record
from ..recordings import InputError
from ..recordings.names import plain
from ..recordings.text_files import text_of
from .text import plural

_MOST_BYTES = 16 << 20
# Of each kind of title, the groups that a file has are used, the first before the others.
_ID_TITLES = (
    "csm(番号|コード)?|callsigns?|caller|identifiers?|呼び?出し?(名称|符号)(csm)?|コールサイン|識別(符号|番号|子)",
    "(radio|station|端末|無線機|個別)?id|from",
)
_NAME_TITLES = (
    "alias|別名|エイリアス|label|ラベル|表示名",
    "names?|名前|なまえ|名称|氏名|局名|使用者名?|担当者名?",
)
_IDENTIFIER = re.compile(r"[0-9A-F]{1,16}")
_ROUNDED = re.compile(r"\d(\.\d+)?E\+\d+")
Row = tuple[int, list[str]]  # With its line


def _identifier(cell: str) -> str:
    """Without what keeps it text in a spreadsheet, or groups its digits."""
    text = plain(cell).upper().strip()
    is_grouped = re.fullmatch(r"\d{1,3}(\.\d{3}){2,}", text)
    text = text.replace(".", "") if is_grouped else re.sub(r"\.0+$", "", text)
    return re.sub(r"""^0X|[\s'"=,:_-]""", "", text)


def _key(identifier: str) -> str:
    return identifier.lstrip("0")


class Aliases:
    def __init__(self, path: Path | None, say: Callable[[str], None]) -> None:
        self._names: dict[str, str] = {}
        if path is None:
            return
        try:
            warnings = self._take(_rows_of(path))
        except (InputError, csv.Error) as error:
            raise InputError(f"{path}: {error}") from None
        for line in warnings:
            say(f"{path}: {line}")

    def __bool__(self) -> bool:
        return bool(self._names)

    def of(self, call: Record) -> str | None:
        return self._names.get(_key((call["csm"] or call["caller"] or "-").upper()))

    def _take(self, rows: list[Row]) -> list[str]:
        rows, id_columns, name_columns, guess = _layout(rows)
        faults: dict[str, list[int]] = {}
        for line, cells in rows:
            cell, name = (
                next((cells[i] for i in columns if i < len(cells) and cells[i]), "")
                for columns in (id_columns, name_columns)
            )
            identifier, fault = _identifier(cell), ""
            # Our own CSV puts an apostrophe before what looks like a formula.
            name = " ".join(re.sub(r"^'(?=[=+@-])", "", name).splitlines())
            if not name or not cell:
                continue
            if _ROUNDED.fullmatch(plain(cell).upper()):
                fault = (
                    "Excel has rounded the identifier; format its column as text and type it again"
                )
            elif not _IDENTIFIER.fullmatch(identifier):
                fault = "there is no call sign or identifier"
            elif self._names.setdefault(_key(identifier), name) != name:
                fault = "the identifier already has another name"
            if fault:
                faults.setdefault(fault, []).append(line)
        warnings = [
            f"skipped {plural(len(lines), 'row')} (the first is line {lines[0]}), where {fault}"
            for fault, lines in faults.items()
        ]
        if not self._names:
            warnings.append("it has no name yet; fill in the column alias or name")
        return warnings + [guess] * bool(guess)


def _rows_of(path: Path) -> list[Row]:
    try:
        with path.open("rb") as stream:
            data = stream.read(_MOST_BYTES + 1)
    except OSError as error:
        raise InputError(error.strerror) from None
    if len(data) > _MOST_BYTES:
        raise InputError(f"a list of names holds at most {_MOST_BYTES >> 20} MiB")
    if data.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0")):
        raise InputError("this is a workbook; in Excel, save it as CSV")
    text = text_of(data).replace("\0", "").rstrip("\x1a")

    def split(text: str, delimiter: str) -> list[Row]:
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        rows = ((reader.line_num, [cell.strip() for cell in cells]) for cells in reader)
        return [row for row in rows if any(row[1])]

    def fit(delimiter: str) -> int:
        rows = (cells for _, cells in split(text[:65536], delimiter) if len(cells) > 1)
        return sum(
            2 * any(map(_is_identifier, cells)) + bool(_titled(cells, _ID_TITLES[0]))
            for cells in rows
        )

    return split(text, max(",;\t|", key=fit))


def _is_identifier(cell: str) -> bool:
    return bool(_IDENTIFIER.fullmatch(_identifier(cell)) or _ROUNDED.fullmatch(cell.upper()))


def _titled(cells: Sequence[str], titles: str) -> list[int]:
    bare = (re.sub(r"\(.*\)|[\W_]", "", plain(cell).lower()) for cell in cells)
    return [index for index, text in enumerate(bare) if re.fullmatch(titles, text)]


def _layout(rows: list[Row]) -> tuple[list[Row], list[int], list[int], str]:
    """The rows of data, the columns of identifiers and of names, and what had to be guessed."""
    ids: list[int] = []
    names: list[int] = []
    for index, (_, cells) in enumerate(rows[:100]):
        if sum(map(bool, cells)) > 1 and not any(map(_is_identifier, cells)):
            titled = _titled(cells, _ID_TITLES[0]) or _titled(cells, _ID_TITLES[1])
            named = [at for titles in _NAME_TITLES for at in _titled(cells, titles)]
            if titled or named:
                ids, names, rows = titled, named, rows[index + 1 :]
                break
    if ids and names:
        return rows, ids, names, ""
    columns: dict[int, list[str]] = {}
    for _, cells in rows:
        for index, cell in enumerate(cells if any(map(_is_identifier, cells)) else ()):
            columns.setdefault(index, []).extend([cell] * bool(cell))

    def likeness(index: int) -> int:
        """A row number or a telephone number could be an identifier too, but is less like one."""
        lengths = (len(_identifier(cell)) for cell in columns[index] if _is_identifier(cell))
        return sum(9 if length in (9, 12) else 1 + (length > 3) for length in lengths)

    ids = ids or sorted(columns.keys() - names, key=lambda index: (-likeness(index), index))[:1]
    others = [index for index in sorted(columns.keys() - ids) if columns[index]]
    worded = [index for index in others if not all(map(str.isdigit, columns[index]))] or others
    if not ids or not (names or worded):
        raise InputError(
            "it needs a column of call signs or identifiers and one of names, as in 212345678,Gate"
        )
    guess = ""
    if not names and len(worded) > 1:
        guess = (
            f"the names are taken from column {worded[0] + 1}; to choose another, title it alias"
        )
    first = next((i for i, (_, cells) in enumerate(rows) if any(map(_is_identifier, cells))), 0)
    return rows[first:], ids, names or worded[:1], guess
