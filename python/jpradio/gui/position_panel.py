# SPDX-License-Identifier: GPL-3.0-or-later
"""Where the stations are, how far and which way, as a block."""

import tempfile
import time
from pathlib import Path
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..frames.position import parse_fix
from ..recordings.names import plain
from ..recordings.output import OutputError
from ..reports.local_time import local_time
from ..reports.maps import Maps
from ..reports.text import printable
from .panel import Panel, alias_of, bound, call_of, label, row
from .settings import settings, t

_MOST_ROWS = 100


class _Positions(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.here, self.map = bound(QtWidgets.QLineEdit(), "here"), QtWidgets.QPushButton()
        self.table, self.news = QtWidgets.QTableWidget(0, 4), label()
        self.news.setWordWrap(True)
        self._maps = Maps(None, None, None, None, self._say, is_live=True, is_for_page=True)
        self._folder: tempfile.TemporaryDirectory[str] | None = None
        self._has_news = self._is_live = False
        table = self.table
        table.setEditTriggers(table.NoEditTriggers)
        table.setStyleSheet("QTableView, QHeaderView { font-size: 12px }")
        table.horizontalHeader().setSectionResizeMode(0, QtWidgets.QHeaderView.Stretch)
        for column in (1, 2, 3):
            table.setColumnWidth(column, 64)
        table.verticalHeader().hide()
        table.verticalHeader().setMinimumSectionSize(20)
        table.verticalHeader().setDefaultSectionSize(20)
        self.map.clicked.connect(self._open_map)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(1000)
        self.setMinimumWidth(300)
        self.stack(row(self.here, self.map), self.news, table)
        self.setting_changed("here")

    def write_texts(self) -> None:
        self.here.setPlaceholderText(t("Here: latitude, longitude"))
        self.map.setText(t("Map"))
        self.table.setHorizontalHeaderLabels([t("Station"), t("Distance"), t("Bearing"), t("Time")])

    def setting_changed(self, key: str) -> None:
        if key == "here":
            try:
                text = plain(settings()["here"])
                self._maps.whereabouts.here, self._has_news = (
                    parse_fix(text) if text else None,
                    True,
                )
                self._say("")
            except ValueError:
                self._say(t("Write the position in degrees, such as 36.335, 137.66"))

    def add(self, call: Record) -> None:
        self._maps.add(call | {"alias": call["alias"] or settings().aliases.of(call)})
        self._has_news |= bool(call["caller"] or call["emergency"])

    def _say(self, line: str) -> None:
        self.news.setText(printable(line))
        self.news.setVisible(bool(line))

    def _refresh(self) -> None:
        if self._folder:
            self._maps.whereabouts.reach(0, time.time())
            self._maps.refresh()
        if not self._has_news:
            return
        stations = [each for each, track in self._maps.whereabouts.stations() if track][:_MOST_ROWS]
        self._has_news = False
        self.table.setRowCount(len(stations))
        for index, each in enumerate(stations):
            name = alias_of(each | {"csm": None})
            metres, degrees = each["distance_m"], each["bearing_deg"]
            cells = (
                "SOS " * each["emergency"] + name,
                ""
                if metres is None
                else f"{metres:.0f} m"
                if metres < 999.5
                else f"{metres / 1e3:.1f} km",
                "" if degrees is None else f"{round(degrees) % 360}°",
                local_time(each["utc"])[11:] if each["utc"] else "",
            )
            for column, text in enumerate(cells):
                item = QtWidgets.QTableWidgetItem(text)
                item.setToolTip(f"{each['latitude']:.5f}, {each['longitude']:.5f}")
                if each["emergency"]:
                    item.setBackground(QtGui.QColor("#ffc9c2"))
                self.table.setItem(index, column, item)

    def _open_map(self) -> None:
        self._folder = self._folder or tempfile.TemporaryDirectory(prefix="jpradio-")
        path = Path(self._folder.name, "map.html")
        try:
            self._maps.add_page(path)
        except (OSError, OutputError) as error:
            self._say(str(error))
            return
        self._maps.refresh()
        if not QtGui.QDesktopServices.openUrl(QtCore.QUrl.fromLocalFile(str(path))):
            self._say(t("Open {0} in a browser.", path))


class position_panel(MessageBlock):
    """Lists the stations that have sent a position on `calls`, in its `widget`.

    Once the user has typed their own position, each has its distance and bearing. A button
    opens the map in a browser, and keeps it up to date.
    """

    def __init__(self) -> None:
        super().__init__("position_panel", {"calls": self._show}, [])
        self.widget = _Positions()

    def _show(self, call: Record, _: Any) -> None:
        self.widget.later(self.widget.add, call_of(call))
