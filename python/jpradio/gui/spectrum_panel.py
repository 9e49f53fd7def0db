# SPDX-License-Identifier: GPL-3.0-or-later
"""A spectrum and a waterfall in megahertz, with the channels' names, as a block."""

import math
import time
from typing import Any

import numpy as np
from PyQt5 import QtCore, QtGui, QtWidgets
from scipy import fft

from .._types import Floats, Record, Samples
from ..blocks.pdus import check_numbers
from ..rules import Channel
from .panel import Panel
from .tuned_sink import TunedSink, channels_of, first_tuning, span_hz

_SIZE, _AVERAGED, _ROW_S = 4096, 3, 0.08
_PEAK_FALL_DB = 0.05  # In a row
_COLUMNS, _ROWS = 1400, 160
_RANGE_DB, _AXIS, _LEFT = 50, 16, 34
_STRIDE = 7  # Between the samples that a stretch's energy is judged by
_WINDOW = np.blackman(_SIZE).astype(np.float32) / np.blackman(_SIZE).sum()
_SHADES = np.array([(8, 10, 35), (25, 60, 140), (20, 170, 170), (240, 230, 70), (255, 255, 255)])
_PALETTE: Any = sum(
    np.interp(np.linspace(0, 4, 256), range(5), _SHADES[:, at]).astype(np.uint32) << 8 * (2 - at)
    for at in range(3)
) | np.uint32(0xFF000000)


def polygon(x: Any, y: Any) -> QtGui.QPolygonF:
    points = QtGui.QPolygonF(len(x))
    memory = points.data()
    memory.setsize(16 * len(x))
    np.frombuffer(memory, float).reshape(-1, 2).T[:] = x, y  # type: ignore[call-overload]
    return points


class _Spectrum(Panel):
    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(300, 130)
        self.setSizePolicy(QtWidgets.QSizePolicy.Expanding, QtWidgets.QSizePolicy.Expanding)
        self.setAttribute(QtCore.Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.channels: list[Channel] = []
        self.center_hz, self.span_hz, self.ppm = 0.0, 1.0, 0.0
        self.levels_db: Floats | None = None
        self._floor_db, self._rows = 0.0, np.full((_ROWS, _COLUMNS), _PALETTE[0])
        self._peak_db = -150.0
        self._scales: tuple[object, QtGui.QPixmap] | None = None

    def retune(self, tuning: Record, channels: list[Channel]) -> None:
        self.center_hz, self.span_hz, self.channels = (
            tuning["center_hz"] or 0,
            span_hz(tuning),
            channels,
        )
        self.levels_db, self._rows[:], self.ppm, self._scales = None, _PALETTE[0], 0.0, None
        self.update()

    def add(self, levels_db: Floats) -> None:
        floor_db = float(np.percentile(levels_db, 15))
        self._peak_db = max(float(levels_db.max()), self._peak_db - _PEAK_FALL_DB, -150)
        # A transmitter's own samples have no noise to go by.
        if floor_db < max(self._peak_db - 90, -190):
            floor_db = self._peak_db - _RANGE_DB - 10 if self._peak_db > -150 else -80
        is_first, self.levels_db = self.levels_db is None, levels_db
        if is_first or abs(floor_db - self._floor_db) > 7:
            self._floor_db = 5 * round(floor_db / 5)
        self._rows[1:] = self._rows[:-1]
        self._rows[0] = _PALETTE[
            ((levels_db - floor_db) * (255 / _RANGE_DB)).clip(0, 255).astype(int)
        ]
        self.update()

    def _x(self, hz: float) -> float:
        share = (hz - self.center_hz * (1 + self.ppm * 1e-6)) / self.span_hz + 0.5
        return _LEFT + share * (self.width() - _LEFT)

    def _y(self, db: Any) -> Any:
        share = np.clip((db - self._floor_db + 10) / (_RANGE_DB + 20), 0, 1)
        return self._split - share * (self._split - _AXIS)

    @property
    def _split(self) -> int:
        return self.height() * 9 // 20

    def _draw_scales(self) -> QtGui.QPixmap:
        ratio = self.devicePixelRatioF()
        picture = QtGui.QPixmap(self.size() * ratio)
        picture.setDevicePixelRatio(ratio)
        picture.fill(QtGui.QColor("#10131c"))
        pen, font = QtGui.QPainter(picture), self.font()
        font.setPixelSize(11)
        pen.setFont(font)

        def mark(hz: float, y: int, text: str, colour: str, free: float) -> float:
            x, width = self._x(hz), pen.fontMetrics().horizontalAdvance(text)
            if x - width / 2 < free or x + width / 2 > self.width():
                return free
            pen.fillRect(QtCore.QRectF(x, _AXIS, 1, self._split - _AXIS), QtGui.QColor("#262c3b"))
            pen.setPen(QtGui.QColor(colour))
            pen.drawText(QtCore.QPointF(x - width / 2, y), text)
            return x + width / 2 + 4

        free = float(_LEFT)
        for channel in self.channels:
            free = mark(channel.frequency_hz, 12, channel.name, "#ffd866", free)
        least_hz = self.span_hz * 90 / self.width()
        power = 10 ** math.floor(math.log10(least_hz))
        step_hz = next(power * each for each in (1, 2, 5, 10) if power * each >= least_hz)
        digits, first = (
            max(6 - math.floor(math.log10(step_hz)), 0),
            (self.center_hz - self.span_hz / 2) // step_hz,
        )
        for hz in (
            step_hz * (first + np.arange(self.span_hz // step_hz + 2)) if self.span_hz > 1 else ()
        ):
            mark(hz, self._split + 12, f"{hz / 1e6:.{digits}f}", "#dde", _LEFT)
        pen.setPen(QtGui.QColor("#dde"))
        pen.drawText(2, self._split + 12, "MHz")
        pen.drawText(2, 12, "dBFS")
        for db in self._floor_db + np.array([0, 25, 50]):
            pen.drawText(2, round(self._y(db)) + 4, f"{db:.0f}")
        pen.end()
        return picture

    def paintEvent(self, _: object) -> None:
        state = self.size(), self._floor_db, self.ppm
        if not self._scales or self._scales[0] != state:
            self._scales = state, self._draw_scales()
        pen, top = QtGui.QPainter(self), self._split + _AXIS
        pen.drawPixmap(0, 0, self._scales[1])
        rows = min(self.height() - top, _ROWS)
        image = QtGui.QImage(self._rows.data, _COLUMNS, rows, QtGui.QImage.Format_RGB32)  # type: ignore[call-overload]
        pen.drawImage(QtCore.QRect(_LEFT, top, self.width() - _LEFT, self.height() - top), image)
        if self.levels_db is not None:
            pen.setPen(QtGui.QPen(QtGui.QColor("#7fe0c0"), 0))
            pen.drawPolyline(
                polygon(np.linspace(_LEFT, self.width(), _COLUMNS), self._y(self.levels_db))
            )


class spectrum_panel(TunedSink):
    """Shows its input's spectrum and waterfall in its `widget`, with the channels' names.

    `sample_rate` and `center_hz` are for a source that is no radio_panel. With a receiver's
    `activity`, the scale follows the crystal's error as that is measured.
    """

    def __init__(self, sample_rate: float = 48e3, center_hz: float | None = None) -> None:
        tuning = first_tuning(sample_rate, center_hz)
        super().__init__("spectrum_panel", tuning, {"activity": self._note}, [])
        self.widget = _Spectrum()
        self._samples = self._strongest = np.zeros(0, np.complex64)
        self._filled, self._energy, self._due_at = 0, -1.0, 0.0

    def _retune(self, tuning: Record) -> None:
        if tuning:
            reach = _SIZE * span_hz(tuning) / tuning["sample_rate"] / 2
            self._edges = np.linspace(_SIZE / 2 - reach, _SIZE / 2 + reach, _COLUMNS + 1).astype(
                int
            )
            count = min(max(int(_ROW_S * tuning["sample_rate"] / _SIZE), 1), _AVERAGED)
            self._samples, self._strongest = np.zeros((2, count * _SIZE), np.complex64)
            self._filled, self._energy = 0, -1.0
            self.widget.later(self.widget.retune, tuning, channels_of(tuning))

    def _take(self, samples: Samples, is_clipped: bool) -> None:
        """A row shows the strongest stretch since the last, so no burst falls between two rows."""
        while len(part := samples[: len(self._samples) - self._filled]):
            self._samples[self._filled :][: len(part)] = part
            self._filled, samples = self._filled + len(part), samples[len(part) :]
            if self._filled < len(self._samples):
                return
            self._filled, some = 0, self._samples[::_STRIDE]
            if (energy := float(np.nan_to_num(np.vdot(some, some).real))) > self._energy:
                self._samples, self._strongest = self._strongest, self._samples
                self._energy = energy
            if time.monotonic() >= self._due_at:
                self._energy, self._due_at = -1.0, time.monotonic() + _ROW_S
                self._show(self._strongest)

    def _show(self, samples: Samples) -> None:
        rows = np.where(abs(samples) < 1e6, samples, 0).reshape(-1, _SIZE)
        power = fft.fftshift((abs(fft.fft(rows * _WINDOW)) ** 2).mean(0))
        peaks = np.maximum.reduceat(power[: self._edges[-1]], self._edges[:-1])
        self.widget.later(self.widget.add, 10 * np.log10(peaks + 1e-20))

    def _note(self, meta: Record, _: Any) -> None:
        if meta["ppm"] is not None:
            check_numbers(meta, "ppm")
            self.widget.ppm = meta["ppm"]
