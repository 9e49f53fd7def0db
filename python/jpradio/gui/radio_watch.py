# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Qt receiver does about its radio's refusals and failures."""

from collections.abc import Callable
from typing import Any

from PyQt5 import QtCore, QtWidgets

from ..radios.running import Pulse


class RadioWatch:
    def __init__(self, window: Any, end: Callable[[], None]) -> None:
        self._window, self._end, self._center_hz = window, end, window.center_hz
        self.failure: OSError | None = None
        self._pulse = Pulse(window.radio)

    def check(self) -> None:
        window, source = self._window, self._window.source
        self.failure = source.failure or self._pulse.failure(source.sample_count)
        if self.failure:
            self._end()
        elif refusal := source.refusal:
            if window.center_hz != self._center_hz:
                window.set_center_hz(self._center_hz)
                box = QtWidgets.QMessageBox(window)
                box.setWindowTitle("This radio cannot tune there")
                box.setTextFormat(QtCore.Qt.TextFormat.PlainText)
                box.setText(str(refusal))
                box.show()
        else:
            self._center_hz = window.center_hz
