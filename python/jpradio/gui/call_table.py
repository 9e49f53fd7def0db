# SPDX-License-Identifier: GPL-3.0-or-later
"""A Qt table of calls, as a block."""

from datetime import datetime
from typing import Any

from PyQt5 import QtCore, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..receive.records import CALL_KEYS
from ..reports.call_tables import call_columns
from ..reports.text import printable

_MAX_ROWS = 500


class _Table(QtWidgets.QTableWidget):
    arrived = QtCore.pyqtSignal(dict)

    def __init__(self) -> None:
        super().__init__()
        self._use_columns(dict.fromkeys(CALL_KEYS) | {"frequency_hz": 0, "system": "dcr"})
        self.horizontalHeader().setDefaultSectionSize(84)
        self.horizontalHeader().setStretchLastSection(True)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(22)
        self.setEditTriggers(self.NoEditTriggers)
        self.setAlternatingRowColors(True)
        self.setMinimumHeight(220)
        self.arrived.connect(self._add)

    def _use_columns(self, like: Record) -> None:
        self._columns = [c for c in call_columns(like) if not c.title.startswith("Time ")]
        self.setColumnCount(1 + len(self._columns))
        self.setHorizontalHeaderLabels(["Ended", *(column.title for column in self._columns)])

    def _add(self, call: Record) -> None:
        self._use_columns(call)
        self.insertRow(0)
        cells = [f"{datetime.now():%H:%M:%S}", *(column.show(call) for column in self._columns)]
        for index, text in enumerate(cells):
            # An item's text is never read as markup.
            self.setItem(
                0, index, QtWidgets.QTableWidgetItem(printable("-" if text is None else text))
            )
        self.resizeColumnToContents(len(cells) - 4)
        self.setRowCount(min(self.rowCount(), _MAX_ROWS))


class call_table(MessageBlock):
    """Shows the last 500 PDUs on `calls` in its `widget`, the newest first."""

    def __init__(self) -> None:
        super().__init__("call_table", {"calls": self._show}, [])
        self.widget = _Table()

    def _show(self, call: Record, _: Any) -> None:
        # Any key that is missing fails here, and not in Qt's thread.
        for column in call_columns(call):
            column.show(call)
        self.widget.arrived.emit(call)
