# SPDX-License-Identifier: GPL-3.0-or-later
"""The controls of a voice player, as a block."""

from collections.abc import Callable
from typing import Any

from PyQt5 import QtCore, QtWidgets

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..reports.text import printable
from ..voice.vocoders import NONE_FOUND
from .panel import Panel, bound, label, row
from .settings import settings, t

_KEYS = ("volume", "mix", "hold_s", "priority")


class _Controls(Panel):
    def __init__(self, send: Callable[[], None]) -> None:
        super().__init__()
        self._send, self._lines = send, dict[str, None]()
        self.volume = QtWidgets.QSlider(QtCore.Qt.Orientation.Horizontal)
        self.volume.setRange(0, 100)
        self.volume.setMinimumWidth(80)
        self.hold = QtWidgets.QDoubleSpinBox()
        self.hold.setDecimals(0)
        self.hold.setSuffix(" s")
        self.mix, self.priority = QtWidgets.QCheckBox(), QtWidgets.QLineEdit()
        for widget, key in zip(
            (self.volume, self.mix, self.hold, self.priority), _KEYS, strict=True
        ):
            bound(widget, key)
        self._volume_title, self._hold_title, self.news = label(), label(), label()
        self.news.setWordWrap(True)
        self.news.setStyleSheet("padding: 4px; color: black; background: #fff3c4")
        controls = (
            self._volume_title,
            self.volume,
            self.mix,
            self._hold_title,
            self.hold,
            self.priority,
        )
        self.stack(row(*controls), self.news, is_bar=True)

    def write_texts(self) -> None:
        self._volume_title.setText(t("Volume"))
        self._hold_title.setText(t("Hold"))
        self.hold.setToolTip(t("How long to stay on a channel after a call, for the answer"))
        self.mix.setText(t("Mix all"))
        self.priority.setPlaceholderText(t("Priority: channels, call signs"))
        no_vocoder = t(
            "DCR's voice needs an AMBE+2 decoder: see docs/receive/sound.md and its patent notice."
        )
        self.news.setText("\n".join(no_vocoder if it == NONE_FOUND else it for it in self._lines))
        self.news.setVisible(bool(self._lines))

    def setting_changed(self, key: str) -> None:
        if key in _KEYS:
            self._send()

    def say(self, line: str) -> None:
        self._lines = dict.fromkeys([*self._lines, printable(line)][-2:])
        self.write_texts()

    def mousePressEvent(self, _: object) -> None:
        self._lines.clear()
        self.write_texts()


class sound_panel(MessageBlock):
    """Volume, mixing, hold and priority in its `widget`, sent on `control` to a voice_player.

    It shows the messages on that player's `status`, such as why there is no sound.
    """

    def __init__(self) -> None:
        super().__init__("sound_panel", {"status": self._show}, ["control"])
        self.widget, self._chosen = _Controls(self._send), settings()

    def start(self) -> bool:
        self._send()
        return True

    def _send(self) -> None:
        meta = {key: self._chosen[key] for key in _KEYS}
        self._publish("control", meta | {"volume": (meta["volume"] / 70) ** 2})

    def _show(self, meta: Record, _: Any) -> None:
        if "message" in meta:
            self.widget.later(self.widget.say, str(meta["message"]))
