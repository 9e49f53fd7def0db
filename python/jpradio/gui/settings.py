# SPDX-License-Identifier: GPL-3.0-or-later
"""What the user has chosen in the window. All the panels of a program share it."""

import json
from contextlib import suppress
from functools import cache
from typing import Any

from PyQt5 import QtCore

from .._types import Record
from ..radios.models import SIMULATED
from ..reports.aliases import Aliases
from ..reports.translation import japanese

_DEFAULTS: Record = {
    "radio": SIMULATED,
    "address": "",
    "antenna": "",
    "band": "",
    "system": "",
    "center_mhz": 0.0,
    "gain_db": 32.0,
    "ppm": 0.0,
    "auto_ppm": False,
    "volume": 70.0,
    "mix": False,
    "hold_s": 2.0,
    "priority": "",
    "log": "",
    "is_logging": False,
    "folder": "",
    "is_saving": False,
    "names": "",
    "here": "",
    "language": "",
    "geometry": "",
}


class Settings(QtCore.QObject):
    changed = QtCore.pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self._values = dict(_DEFAULTS)
        self._store: QtCore.QSettings | None = None
        self.aliases = Aliases(None, print)
        self.full_scale_dbm: float | None = None
        self.vocoder = "auto"

    def remember(self) -> None:
        """Reads what was stored, and stores each change. A damaged entry keeps its default."""
        self._store = QtCore.QSettings("gr-jpradio", "receiver")
        for key, default in _DEFAULTS.items():
            with suppress(ValueError, TypeError):
                value = json.loads(self._store.value(key, ""))
                if type(value) is type(default) and not (
                    isinstance(value, float) and not abs(value) < 1e5
                ):
                    self._values[key] = value

    def __getitem__(self, key: str) -> Any:
        return self._values[key]

    def __setitem__(self, key: str, value: Any) -> None:
        value = type(_DEFAULTS[key])(value)
        if value != self._values[key]:
            self._values[key] = value
            if self._store:
                self._store.setValue(key, json.dumps(value))
            self.changed.emit(key)

    @property
    def language(self) -> str:
        is_japanese = QtCore.QLocale.system().name().startswith("ja")
        return self["language"] or ("ja" if is_japanese else "en")


settings = cache(Settings)


def t(english: str, *values: object) -> str:
    text = japanese().get(english, english) if settings().language == "ja" else english
    return text.format(*values) if values else text
