# SPDX-License-Identifier: GPL-3.0-or-later
"""Any PDUs as lines of text, as a block."""

from collections import deque
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..reports.text import clipped, printable
from .panel import Panel, label

_MOST_LINES, _MOST_BYTES = 200, 24


def _text(value: Any) -> str:
    if isinstance(value, list):
        return " ".join(map(_text, value[:16]))
    return f"{value:.9g}" if isinstance(value, float) else str(value)


class _Lines(Panel):
    def __init__(self, title: str) -> None:
        super().__init__()
        self.waiting: deque[str] = deque(maxlen=_MOST_LINES)
        self.text = QtWidgets.QPlainTextEdit()
        self.text.setReadOnly(True)
        self.text.setMaximumBlockCount(_MOST_LINES)
        self.text.setLineWrapMode(self.text.NoWrap)
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._show)
        self._timer.start(150)
        self.stack(label(title), self.text)

    def _show(self) -> None:
        if lines := [self.waiting.popleft() for _ in range(len(self.waiting))]:
            self.text.appendPlainText("\n".join(lines))


class message_panel(MessageBlock):
    """Shows the last 200 PDUs on `in` in its `widget`, a line for each.

    `keys` chooses what is shown of the metadata, as in "time_s event reason"; by default, all.
    """

    def __init__(self, title: str = "", keys: str = "") -> None:
        super().__init__("message_panel", {"in": self._show}, [])
        self.widget, self._keys = _Lines(title), keys.replace(",", " ").split()

    def _show(self, meta: Record, payload: Any) -> None:
        keys = self._keys or meta
        parts = [f"{key} {_text(meta[key])}" for key in keys if meta.get(key) is not None]
        if payload.dtype == np.uint8 and len(payload):
            head = payload[:_MOST_BYTES].tobytes()
            is_text = head.isascii() and head.decode().isprintable()
            parts.append(f'"{head.decode()}"' if is_text else head.hex(" ").upper())
        if parts:
            self.widget.waiting.append(clipped(printable(",  ".join(parts)[:400]), 300))
