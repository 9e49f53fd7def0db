# SPDX-License-Identifier: GPL-3.0-or-later
"""A banner for emergencies, as a block."""

from collections import deque
from typing import Any

from PyQt5 import QtCore, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..receive.records import station_of
from ..reports.local_time import local_time
from ..reports.text import clipped, printable
from .panel import Panel, alias_of, call_of, label, row
from .settings import t

_MOST_SHOWN, _MOST_KEPT = 3, 500
_STYLE = "padding: 6px; font-size: 20px; font-weight: bold; color: white; background: "
_FLASHES = ("#c40000", "#6e0000")


def _line(call: Record) -> str:
    parts: tuple[Any, ...] = (
        t("EMERGENCY") if call["emergency"] else t("APPROACH ALARM"),
        clipped(alias_of(call), 30),
        station_of(call),
        call["channel"] and f"Ch {call['channel']}",
        call["utc"] and local_time(call["utc"])[5:],
        call["latitude"] is not None and f"{call['latitude']:.5f}, {call['longitude']:.5f}",
        call["text"],
    )
    return printable("   ".join(filter(None, parts)))


class _Banner(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.text, self.button = label(is_elastic=True), QtWidgets.QPushButton()
        self.button.setMinimumHeight(36)
        self._waiting: dict[str | None, Record] = {}  # By station
        self._acknowledged: deque[int] = deque(maxlen=_MOST_KEPT)  # Calls that may still be open
        self._timer, self._flashes = QtCore.QTimer(self), 0
        self._timer.timeout.connect(self._flash)
        self.button.clicked.connect(self._acknowledge)
        self.stack(row(self.text, self.button, stretched=self.text), is_bar=True)

    def write_texts(self) -> None:
        lines = [_line(call) for call in list(self._waiting.values())[:_MOST_SHOWN]]
        more = len(self._waiting) - len(lines)
        self.text.setText("\n".join([*lines, *[t("and {0} more", more)] * bool(more)]))
        self.button.setText(t("Acknowledge"))
        for part in (self.text, self.button):
            part.setVisible(bool(lines))

    def add(self, call: Record) -> None:
        if call["call"] in self._acknowledged or len(self._waiting) >= _MOST_KEPT:
            return
        # Its first frames may not have told who it is.
        if self._waiting.get(None, {}).get("call") == call["call"]:
            del self._waiting[None]
        old = self._waiting.get(station_of(call), {})
        place = ("latitude", "longitude") if old and call["latitude"] is None else ()
        self._waiting[station_of(call)] = call | {key: old[key] for key in place}
        self.write_texts()
        if not self._timer.isActive():
            self._timer.start(600)
            self._flash()

    def _flash(self) -> None:
        self.text.setStyleSheet(_STYLE + _FLASHES[self._flashes % 2])
        if not self._flashes % 4:
            QtWidgets.QApplication.beep()
            QtWidgets.QApplication.alert(self.window())
        self._flashes += 1

    def _acknowledge(self) -> None:
        """Only those that were shown."""
        for station in list(self._waiting)[:_MOST_SHOWN]:
            self._acknowledged.append(self._waiting.pop(station)["call"])
        if not self._waiting:
            self._timer.stop()
            self._flashes = 0
        self.write_texts()


class emergency_banner(MessageBlock):
    """Flashes and beeps for each emergency or alarm in a receiver's `activity`.

    Its `widget` takes no room until then, and shows each until the user acknowledges it.
    """

    def __init__(self) -> None:
        super().__init__("emergency_banner", {"activity": self._watch}, [])
        self.widget = _Banner()

    def _watch(self, meta: Record, _: Any) -> None:
        for call in meta["calls"]:
            if call.get("emergency") or call.get("alarm"):
                self.widget.later(self.widget.add, call_of(call) | {"call": int(call["call"])})
