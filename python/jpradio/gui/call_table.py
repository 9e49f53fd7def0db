# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt table of calls, as a block."""

import time
import unicodedata
from collections import deque
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from PyQt5 import QtCore, QtGui, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..receive.records import CALL_KEYS, station_of
from ..recordings.file_types import LOG, truly_named
from ..recordings.output import OutputError, whole_file
from ..reports.call_tables import each_note
from ..reports.local_time import local_time
from ..reports.text import printable
from ..reports.writers import CsvWriter, JsonWriter
from .panel import Panel, alias_of, call_of, label, place_hz, row
from .settings import settings, t

_MOST_ROWS = 5000
_WIDTHS = (112, 44, 92, 96, 62, 44, 50, 44)
_Role, _Order = QtCore.Qt.ItemDataRole, QtCore.Qt.SortOrder


class _Row(NamedTuple):
    call: Record  # Without its nulls
    cells: tuple[str, ...]
    keys: tuple[Any, ...]
    text: str  # To search in


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


def _row_of(call: Record, number: int) -> _Row:
    words = {
        "EMERGENCY": t("EMERGENCY"),
        "ALARM": t("APPROACH ALARM"),
        "privacy": t("privacy"),
        "foreign codec": t("foreign codec"),
        "no call sign heard": t("no call sign heard"),
    }
    numbers = [call[key] for key in ("user_code", "duration_s", "snr_db")]
    cells = (
        local_time(call["utc"])[5:] if call["utc"] else f"{call['time_s']:.2f} s",
        call["channel"] or f"{place_hz(call) / 1e6:.4f}",
        station_of(call) or "",
        alias_of(call),
        call["modulation"] or "",
        *(
            "" if it is None else f"{it:.{digits}f}"
            for it, digits in zip(numbers, (0, 1, 0), strict=True)
        ),
        ", ".join(words.get(note, note) for note in each_note(call)),
    )
    cells = tuple(map(printable, cells))
    when = call["utc"] or "", call["time_s"], number
    keys = (when, place_hz(call), *cells[2:5], *(it or 0 for it in numbers), cells[-1])
    known = {key: value for key, value in call.items() if value is not None}
    return _Row(known, cells, keys, _folded(" ".join((*cells, call["system"]))))


class _Model(QtCore.QAbstractTableModel):
    """It sorts and searches by itself, since Qt's proxy would call Python for each comparison."""

    def __init__(self) -> None:
        super().__init__()
        self.rows: deque[_Row] = deque()
        self.shown: list[_Row] = []
        self.titles: list[str] = []
        self.words: list[str] = []
        self._column, self._is_falling, self._count = 0, True, 0

    def rowCount(self, parent: Any = None) -> int:
        return 0 if parent and parent.isValid() else len(self.shown)

    def columnCount(self, _: Any = None) -> int:
        return len(_WIDTHS) + 1

    def headerData(self, section: int, _: Any, role: int = _Role.DisplayRole) -> Any:
        return (
            self.titles[section]
            if role == _Role.DisplayRole and section < len(self.titles)
            else None
        )

    def data(self, index: QtCore.QModelIndex, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.DisplayRole:
            return self.shown[index.row()].cells[index.column()]
        if role == _Role.BackgroundRole and self.shown[index.row()].call.get("emergency"):
            return QtGui.QColor("#ffc9c2")
        return None

    def sort(self, column: int, order: Any = _Order.AscendingOrder) -> None:
        self._column, self._is_falling = column, order == _Order.DescendingOrder
        self.rebuild()

    def rebuild(self) -> None:
        self.beginResetModel()
        self.shown = sorted(
            filter(self._matches, self.rows), key=self._key, reverse=self._is_falling
        )
        self.endResetModel()

    def add(self, call: Record) -> None:
        top = QtCore.QModelIndex()
        if len(self.rows) == _MOST_ROWS and self._matches(oldest := self.rows.popleft()):
            at = self._place_of(oldest)
            self.beginRemoveRows(top, at, at)
            del self.shown[at]
            self.endRemoveRows()
        self._count += 1
        self.rows.append(new := _row_of(call, self._count))
        if self._matches(new):
            at = self._place_of(new)
            self.beginInsertRows(top, at, at)
            self.shown.insert(at, new)
            self.endInsertRows()

    def _key(self, each: _Row) -> tuple[Any, int]:
        return each.keys[self._column], each.keys[0]

    def _matches(self, each: _Row) -> bool:
        return all(word in each.text for word in self.words)

    def _place_of(self, each: _Row) -> int:
        low, high, key = 0, len(self.shown), self._key(each)
        while low < high:
            other = self._key(self.shown[middle := (low + high) // 2])
            is_before = other > key if self._is_falling else other < key
            low, high = (middle + 1, high) if is_before else (low, middle)
        return low


class _Table(Panel):
    def __init__(self, choose: Callable[[Record], None]) -> None:
        super().__init__()
        self.model, self.view = _Model(), QtWidgets.QTableView()
        self.search, self.export, self.news = (
            QtWidgets.QLineEdit(),
            QtWidgets.QPushButton(),
            label(is_elastic=True),
        )
        view = self.view
        view.setModel(self.model)
        view.setSelectionBehavior(view.SelectRows)
        view.setSelectionMode(view.SingleSelection)
        view.setAlternatingRowColors(True)
        view.setWordWrap(False)
        view.sortByColumn(0, _Order.DescendingOrder)
        view.setSortingEnabled(True)
        view.setStyleSheet("QTableView, QHeaderView { font-size: 12px }")
        view.horizontalHeader().setStretchLastSection(True)
        view.verticalHeader().hide()
        view.verticalHeader().setMinimumSectionSize(20)
        view.verticalHeader().setDefaultSectionSize(20)
        for column, width in enumerate(_WIDTHS):
            view.setColumnWidth(column, width)
        view.clicked.connect(lambda index: choose(self.model.shown[index.row()].call))
        self.search.setClearButtonEnabled(True)
        self.search.textChanged.connect(self._search)
        self.export.clicked.connect(self._export)
        self.setMinimumSize(400, 150)
        self.stack(row(self.search, self.export, self.news, stretched=self.news), view)

    def write_texts(self) -> None:
        model = self.model
        model.titles = [
            f"{t('Time')} {time.strftime('%Z')}",
            "Ch",
            t("Station"),
            t("Name"),
            t("Mode"),
            t("User"),
            t("Secs"),
            "SNR",
            t("Notes"),
        ]
        model.rows = deque(_row_of(call_of(it.call), it.keys[0][-1]) for it in model.rows)
        model.rebuild()
        self.search.setPlaceholderText(t("Search"))
        self.export.setText(t("Export…"))

    def add(self, call: Record) -> None:
        self.model.add(call)
        # A channel may be named by its frequency, and an identifier have twelve digits.
        for column in (1, 2):
            width = 8 * len(self.model.rows[-1].cells[column]) + 10
            if self.view.columnWidth(column) < width < 140:
                self.view.setColumnWidth(column, width)

    def _search(self, text: str) -> None:
        self.model.words = _folded(text).split()
        self.model.rebuild()

    def _export(self) -> None:
        first = str(Path.home() / "calls.csv")
        name, _ = QtWidgets.QFileDialog.getSaveFileName(self, t("Export…"), first, "*.csv;;*.jsonl")
        if not name:
            return
        path, calls = truly_named(Path(name), (".csv", *LOG), self.news.setText), self.model.shown
        try:
            if str(path) == settings()["log"]:
                raise OSError(t("That is the log; choose another name."))
            with whole_file(path) as stream:

                def write(text: str) -> None:
                    stream.write(text.encode())

                writer = (
                    JsonWriter(write) if path.suffix.lower() in LOG else CsvWriter(write, CALL_KEYS)
                )
                for each in calls:
                    call = dict.fromkeys(CALL_KEYS) | each.call
                    writer.add(call | {"alias": call["alias"] or settings().aliases.of(call)})
            self.news.setText(t("Wrote {0} calls to {1}", len(calls), printable(path.name)))
        except (OSError, OutputError) as error:
            self.news.setText(printable(str(error)))


class call_table(MessageBlock):
    """Shows the last 5000 PDUs on `calls` in its `widget`, to be sorted, searched and exported.

    A click on a row sends that call's record on `chosen`.
    """

    def __init__(self) -> None:
        super().__init__("call_table", {"calls": self._show}, ["chosen"])
        self.widget = _Table(lambda call: self._publish("chosen", call))

    def _show(self, call: Record, _: Any) -> None:
        self.widget.later(self.widget.add, call_of(call))
