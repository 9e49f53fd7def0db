# SPDX-License-Identifier: GPL-3.0-or-later
"""What the panels' widgets share."""

import traceback
from collections.abc import Callable
from typing import Any

from PyQt5 import QtCore, QtWidgets

from .._types import Record
from ..receive.records import station_of
from ..reports.log_lines import checked_call
from ..reports.text import printable
from .settings import settings


def call_of(meta: Record) -> Record:
    """With every key, and values that can be shown. Otherwise it raises ValueError."""
    if entry := checked_call(meta):
        return entry[0]
    raise ValueError("it is not a call")


def alias_of(call: Record) -> str:
    return printable(call["alias"] or settings().aliases.of(call) or call["name"] or "")


def who(call: Record) -> str:
    return alias_of(call) or printable(station_of(call) or "")


def place_hz(call: Record) -> float:
    return call["frequency_hz"] or call["offset_hz"] or 0


def label(text: str = "", is_elastic: bool = False) -> QtWidgets.QLabel:
    """Its text is never read as markup. An elastic one is cut off, and never widens the window."""
    made = QtWidgets.QLabel(text)
    made.setTextFormat(QtCore.Qt.TextFormat.PlainText)
    if is_elastic:
        made.setSizePolicy(QtWidgets.QSizePolicy.Ignored, QtWidgets.QSizePolicy.Preferred)
    return made


def row(
    *widgets: QtWidgets.QWidget, stretched: QtWidgets.QWidget | None = None
) -> QtWidgets.QHBoxLayout:
    layout = QtWidgets.QHBoxLayout()
    layout.setContentsMargins(0, 0, 0, 0)
    for widget in widgets:
        layout.addWidget(widget, widget is stretched)
    return layout


def bound(widget: Any, key: str) -> Any:
    """The widget, which now shows a setting and changes it."""
    chosen = settings()
    if isinstance(widget, QtWidgets.QAbstractButton):
        widget.setChecked(chosen[key])
        widget.toggled.connect(lambda value: chosen.__setitem__(key, value))
    elif isinstance(widget, QtWidgets.QLineEdit):
        widget.setText(chosen[key])
        widget.editingFinished.connect(lambda: chosen.__setitem__(key, widget.text().strip()))
    else:
        if isinstance(widget, QtWidgets.QAbstractSpinBox):
            widget.setKeyboardTracking(False)
        widget.setValue(type(widget.value())(chosen[key]))
        widget.valueChanged.connect(lambda value: chosen.__setitem__(key, value))
    return widget


class Panel(QtWidgets.QWidget):
    _posted = QtCore.pyqtSignal(object, tuple)

    def __init__(self) -> None:
        super().__init__()
        self._posted.connect(self._run, QtCore.Qt.ConnectionType.QueuedConnection)  # type: ignore[call-arg]
        settings().changed.connect(self._on_setting)

    def later(self, action: Callable[..., object], *arguments: Any) -> None:
        """Has it done in Qt's thread, from a block's."""
        self._posted.emit(action, arguments)

    def write_texts(self) -> None:
        """In the present language, with the present names."""
        self.update()

    def setting_changed(self, key: str) -> None:
        pass

    def stack(self, *parts: QtWidgets.QLayout | QtWidgets.QWidget, is_bar: bool = False) -> None:
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.setSpacing(3)
        for part in parts:
            layout.addLayout(part) if isinstance(part, QtWidgets.QLayout) else layout.addWidget(
                part
            )
        if is_bar:
            layout.setAlignment(QtCore.Qt.AlignmentFlag.AlignTop)
        self.write_texts()

    def _on_setting(self, key: str) -> None:
        self.setting_changed(key)
        if key in ("language", "names"):
            self.write_texts()

    def _run(self, action: Callable[..., object], arguments: tuple[Any, ...]) -> None:
        try:
            action(*arguments)
        # PyQt would abort the program, and with it the log.
        except Exception:
            traceback.print_exc()
