# SPDX-License-Identifier: GPL-3.0-or-later
"""A grid of channels that light up, as a block."""

import time
from bisect import bisect_left, bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from PyQt5 import QtCore, QtGui, QtWidgets

from .._types import Record, Samples
from ..rules import Channel
from ..rules.channels import megahertz
from ..voice.decoders import FOREIGN, PRIVACY
from .panel import Panel, call_of, place_hz, who
from .settings import t
from .tuned_sink import TunedSink, channels_of, first_tuning

_WIDTH, _HEIGHT, _MOST_ROWS_IN_VIEW = 76, 30, 6
_AFTERGLOW_S = 0.7  # So that a short burst is seen
_MOST_CELLS, _RASTER_HZ = 2000, 6250
_IDLE, _BUSY, _MUTED, _URGENT = "#dcdfe6", "#8fe3a0", "#ffd98a", "#c40000"
_Align = QtCore.Qt.AlignmentFlag


@dataclass(eq=False)
class Cell:
    name: str
    hz: float
    call: Record | None = None  # The latest
    lit_until: float = 0.0
    look: tuple[Any, ...] = ()


class _Grid(Panel):
    def __init__(self, choose: Callable[[float | None], None]) -> None:
        super().__init__()
        self.cells: list[Cell] = []
        self.chosen: Cell | None = None
        self._choose, self._playing_hz = choose, list[float]()
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._refresh)
        self._timer.start(500)

    def write_texts(self) -> None:
        self._refresh()

    def retune(self, channels: list[Channel]) -> None:
        if [each.frequency_hz for each in channels] != [cell.hz for cell in self.cells]:
            self.cells = [Cell(each.name, each.frequency_hz) for each in channels[:_MOST_CELLS]]
            self.chosen = None
            self._choose(None)
            self._fit()

    def show_calls(self, calls: list[Record]) -> None:
        places, now = [cell.hz for cell in self.cells], time.monotonic()
        for call in calls:
            hz, reach_hz = place_hz(call), max(0.4 * (call["spacing_hz"] or 0), _RASTER_HZ / 2)
            cells = self.cells[
                bisect_left(places, hz - reach_hz) : bisect_right(places, hz + reach_hz)
            ]
            named = [cell for cell in cells if cell.name in (call["channel"] or "").split("+")]
            # While the crystal is being measured, no call is known to be on its channel.
            is_free = not call["band"] and not (
                self.cells and call["system"] in ("dcr", "community")
            )
            if not cells and is_free and len(self.cells) < _MOST_CELLS:
                hz = round(hz / _RASTER_HZ) * _RASTER_HZ
                cells, at = [Cell(megahertz(hz), hz)], bisect_left(places, hz)
                self.cells[at:at], places[at:at] = cells, [hz]
                self._fit()
            for cell in named or sorted(cells, key=lambda cell: abs(cell.hz - hz))[:1]:
                # A call that has ended may be reported after the next has begun.
                if not cell.call or call["time_s"] >= cell.call["time_s"] or now > cell.lit_until:
                    cell.call, cell.lit_until = call, now + _AFTERGLOW_S
        self._refresh()

    def show_playing(self, playing_hz: list[float]) -> None:
        self._playing_hz = playing_hz
        self._refresh()

    def place_of(self, index: int) -> QtCore.QRect:
        across = self._across
        width = self.width() // across
        return QtCore.QRect(
            index % across * width, index // across * _HEIGHT, width - 2, _HEIGHT - 2
        )

    @property
    def _across(self) -> int:
        longest = max(
            (len(cell.name) for cell in self.cells[:: len(self.cells) // 8 + 1]), default=0
        )
        return max(self.width() // (_WIDTH if longest < 6 and len(self.cells) > 60 else 112), 1)

    def _fit(self) -> None:
        rows = max(-(-len(self.cells) // self._across), 1)
        self.setMinimumHeight(rows * _HEIGHT)
        if (port := self.parentWidget()) and (area := port.parentWidget()):
            area.setFixedHeight(min(rows, _MOST_ROWS_IN_VIEW) * _HEIGHT)
        self._refresh()
        self.update()

    def _look(self, cell: Cell, now: float) -> tuple[Any, ...]:
        """Its colour, its two lines and its level, and whether it is being played."""
        if not (call := cell.call):
            return _IDLE, "", "", False
        if now > cell.lit_until:
            return _IDLE, who(call), "", False
        muted = {PRIVACY: t("privacy"), FOREIGN: t("codec")}.get(call["muted"] or "")
        colour = _URGENT if call["emergency"] or call["alarm"] else _MUTED if muted else _BUSY
        level = "" if call["snr_db"] is None else f"{call['snr_db']:.0f} dB"
        is_playing = any(abs(hz - place_hz(call)) < 2000 for hz in self._playing_hz)
        return colour, who(call) or call["modulation"] or "", muted or level, is_playing

    def _refresh(self) -> None:
        now = time.monotonic()
        for index, cell in enumerate(self.cells):
            if (look := self._look(cell, now)) != cell.look:
                cell.look = look
                self.update(self.place_of(index))

    def resizeEvent(self, _: object) -> None:
        self._fit()

    def mousePressEvent(self, event: Any) -> None:
        for index, cell in enumerate(self.cells):
            if self.place_of(index).contains(event.pos()):
                self.chosen = None if cell is self.chosen else cell
                self._choose(self.chosen.hz if self.chosen else None)
                self.update()

    def paintEvent(self, event: Any) -> None:
        pen, font, region = QtGui.QPainter(self), self.font(), event.region()
        font.setPixelSize(11)
        pen.setFont(font)
        if not self.cells:
            pen.drawText(
                self.rect(),
                _Align.AlignCenter,
                t("No channel plan here. Calls appear as they are heard."),
            )
        first, across = self.place_of(0), self._across
        for index, cell in enumerate(self.cells):
            place = first.translated(
                index % across * (first.width() + 2), index // across * _HEIGHT
            )
            if not (cell.look and region.intersects(place)):
                continue
            colour, name, level, is_playing = cell.look
            pen.fillRect(place, QtGui.QColor(colour))
            pen.setPen(QtGui.QColor({_IDLE: "#596070", _URGENT: "white"}.get(colour, "black")))
            inner = place.adjusted(3, 0, -3, 0)
            pen.drawText(inner, _Align.AlignTop, cell.name + " ♪" * is_playing)
            pen.drawText(inner, _Align.AlignRight, level)
            name = pen.fontMetrics().elidedText(
                name, QtCore.Qt.TextElideMode.ElideRight, inner.width() + 2
            )
            pen.drawText(inner, _Align.AlignBottom, name)
            if cell is self.chosen:
                pen.setPen(QtGui.QPen(QtGui.QColor("#1558b0"), 2))
                pen.drawRect(place.adjusted(1, 1, -1, -1))


class channel_grid(TunedSink):
    """The channels of its input, lit by a receiver's `activity` with who is on them.

    A click on one sends its `only_hz` on `chosen`, for a voice_player and a signal_panel; a
    second click sends None. A player's `status` marks what is being played.
    """

    def __init__(self, sample_rate: float = 48e3, center_hz: float | None = None) -> None:
        inputs = {"activity": self._show, "status": self._mark}
        super().__init__("channel_grid", first_tuning(sample_rate, center_hz), inputs, ["chosen"])
        self.grid = _Grid(lambda hz: self._publish("chosen", {"only_hz": hz}))
        self.widget = QtWidgets.QScrollArea()
        self.widget.setWidgetResizable(True)
        self.widget.setFrameShape(QtWidgets.QFrame.NoFrame)
        self.widget.setWidget(self.grid)

    def _retune(self, tuning: Record) -> None:
        if tuning:
            self.grid.later(self.grid.retune, channels_of(tuning))

    def _take(self, samples: Samples, is_clipped: bool) -> None:
        pass

    def _show(self, meta: Record, _: Any) -> None:
        self.grid.later(self.grid.show_calls, list(map(call_of, meta["calls"])))

    def _mark(self, meta: Record, _: Any) -> None:
        if "playing_hz" in meta:
            self.grid.later(self.grid.show_playing, [float(hz or 0) for hz in meta["playing_hz"]])
