# SPDX-License-Identifier: GPL-3.0-or-later
"""One call's eye or constellation, its frequency error and its quality, as a block."""

import time
from collections import deque
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets

from .._types import Record, Samples
from ..blocks.pdus import check_numbers
from ..measure.diagrams import Diagram, diagram_of, needed_s
from ..reports.text import printable
from ..rules import SYSTEMS, nearest_channel
from ..voice.player import is_on
from .panel import Panel, call_of, label, place_hz, who
from .settings import t
from .spectrum_panel import polygon
from .tuned_sink import TunedSink, first_tuning

_KEPT_S, _MOST_KEPT = 1.0, 4_000_000
_REDRAW_S, _TABLE_HOLD_S = 0.35, 10.0


class _Plot(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.diagram: Diagram | None = None
        self.setMinimumSize(150, 80)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)

    def paintEvent(self, _: object) -> None:
        pen, width, middle = QtGui.QPainter(self), self.width(), self.height() / 2
        pen.fillRect(self.rect(), QtGui.QColor("#10131c"))
        pen.setPen(QtGui.QColor("#dde"))
        if not self.diagram:
            pen.drawText(self.rect(), QtCore.Qt.AlignmentFlag.AlignCenter, t("No diagram"))
            return
        kind, values = self.diagram
        titles = {"eye": t("Eye"), "constellation": t("Constellation"), "waveform": t("Waveform")}
        pen.drawText(4, 14, titles[kind])
        if kind == "constellation":
            pen.setPen(QtGui.QPen(QtGui.QColor("#7fe0c0"), 3))
            points = values * 0.7 * min(middle, width / 2)
            pen.drawPoints(polygon(width / 2 + points.real, middle - points.imag))
            return
        pen.setPen(QtGui.QPen(QtGui.QColor(127, 224, 192, 110 if kind == "eye" else 255), 0))
        x = np.linspace(0, width, values.shape[1])
        for trace in middle * (1 - 0.55 * values.clip(-3, 3)):
            pen.drawPolyline(polygon(x, trace))


class _Signal(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.title, self.figures, self.plot = (
            label(is_elastic=True),
            label(is_elastic=True),
            _Plot(),
        )
        self.title.setStyleSheet("font-weight: bold")
        self.figures.setStyleSheet("font-size: 12px")
        self._call: Record | None = None
        self.stack(self.title, self.plot, self.figures)

    def show_call(self, call: Record | None, diagram: Diagram | None) -> None:
        self._call, self.plot.diagram = call, diagram
        self.write_texts()

    def write_texts(self) -> None:
        self.plot.update()
        if not (call := self._call):
            self.title.setText(t("No call"))
            self.figures.setText("\n\n")
            return
        where = f"Ch {call['channel']}" if call["channel"] else f"{place_hz(call) / 1e6:.5f} MHz"
        self.title.setText(printable(f"{where}  {who(call)}  {call['modulation']}"))
        is_placed = call["channel"] and call["system"] in SYSTEMS
        channel = is_placed and nearest_channel(call["system"], place_hz(call), call["spacing_hz"])
        error_hz = place_hz(call) - channel.frequency_hz if channel else 0
        error = (
            f"{error_hz:+.0f} Hz, {1e6 * error_hz / channel.frequency_hz:+.1f} ppm"
            if channel
            else "-"
        )
        unit = "dbfs" if call["level_dbm"] is None else "dbm"
        snr, level = (
            "-" if call[key] is None else f"{call[key]:.0f}" for key in ("snr_db", f"level_{unit}")
        )
        lines = (
            t("Error {0}", error),
            f"Eb/N0 {snr} dB, {level} {'dBFS' if unit == 'dbfs' else 'dBm'}",
            t("{0} of {1} frames bad", call["bad_frames"] or 0, call["frames"] or 0),
        )
        self.figures.setText("\n".join(lines))


class signal_panel(TunedSink):
    """The diagram and the figures of one call of a receiver's `activity`, in its `widget`.

    It takes that receiver's samples. On `chosen`, a channel_grid picks the channel and a
    call_table the call. Until then, it shows what a player's `status` says is being played.
    """

    def __init__(self, sample_rate: float = 48e3, center_hz: float | None = None) -> None:
        inputs = {"activity": self._follow, "chosen": self._choose, "status": self._note}
        super().__init__("signal_panel", first_tuning(sample_rate, center_hz), inputs, [])
        self.widget = _Signal()
        self._chunks: deque[Samples] = deque()
        self._kept = self._count = self._number = 0
        self._only_hz: float | None = None
        self._playing_hz: list[float] = []
        self._due_at = 0.0

    def _retune(self, tuning: Record) -> None:
        self._chunks.clear()
        self._kept = self._count = 0

    def _take(self, samples: Samples, is_clipped: bool) -> None:
        self._chunks.append(samples.copy())
        self._kept, self._count = self._kept + len(samples), self._count + len(samples)
        while self._kept - len(self._chunks[0]) > min(
            _KEPT_S * self._tuning["sample_rate"], _MOST_KEPT
        ):
            self._kept -= len(self._chunks.popleft())

    def _choose(self, meta: Record, _: Any) -> None:
        if "only_hz" in meta:
            self._only_hz, self._due_at = meta["only_hz"] and float(meta["only_hz"]), 0
            self.widget.later(self.widget.show_call, None, None)
        else:  # Its samples are gone.
            self.widget.later(self.widget.show_call, call_of(meta), None)
            self._due_at = time.monotonic() + _TABLE_HOLD_S

    def _note(self, meta: Record, _: Any) -> None:
        if "playing_hz" in meta:
            self._playing_hz = [float(hz or 0) for hz in meta["playing_hz"]]

    def _follow(self, meta: Record, _: Any) -> None:
        if time.monotonic() < self._due_at or not self._tuning:
            return
        calls = [
            it
            for it in map(call_of, meta["calls"])
            if not self._only_hz or is_on(it, self._only_hz)
        ]

        def interest(call: Record) -> tuple[Any, ...]:
            is_playing = any(is_on(call, hz) for hz in self._playing_hz)
            return call["is_open"], is_playing, call["call"] == self._number, call["time_s"]

        if call := max(calls, key=interest, default=None):
            check_numbers(call, "position_hz")
            diagram = self._diagram(call)
            if diagram or call["call"] != self._number:
                self.widget.later(self.widget.show_call, call, diagram)
            self._number, self._due_at = call["call"], time.monotonic() + _REDRAW_S

    def _diagram(self, call: Record) -> Diagram | None:
        rate = self._tuning["sample_rate"]
        end = round((call["time_s"] + call["duration_s"] - self._tuning["start_s"]) * rate)
        end = min(end, self._count) - (self._count - self._kept)
        first, parts, position = end - round(needed_s(call) * rate), [], 0
        if not 0 <= first < end:
            return None
        for chunk in self._chunks:
            parts.append(chunk[max(first - position, 0) : max(end - position, 0)])
            position += len(chunk)
        samples = np.concatenate(parts)
        return diagram_of(np.where(abs(samples) < 1e6, samples, 0), rate, call["position_hz"], call)
