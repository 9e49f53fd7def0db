# SPDX-License-Identifier: GPL-3.0-or-later
"""A waterfall picture of a recording, with each call boxed and labelled."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from .._types import Floats, Record, Samples
from ..recordings import Recording
from .placement import half_width_hz, label, place
from .plot_style import drawable, save_figure
from .text import plural, printable

_MAX_COLUMNS = 1600
_BIN_HZ = 300
_MAX_BINS = 8192
_FFTS_A_COLUMN = 8
_MAX_LABELS = 400


class Waterfall:
    """Time runs to the right. Columns merge in pairs as it grows, so memory is bounded."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._recording: Recording | None = None
        self._calls: list[tuple[Record, float]] = []

    def begin(self, recording: Recording) -> None:
        self._recording = recording
        bins = int(np.clip(2 ** np.ceil(np.log2(recording.rate / _BIN_HZ)), 256, _MAX_BINS))
        self._window = np.hanning(bins)
        self._power = np.zeros((_MAX_COLUMNS, bins), np.float32)
        self._counts = np.zeros(_MAX_COLUMNS)
        self._blocks = 0
        self._blocks_a_column = 1
        self._rest = np.zeros(0, np.complex64)

    def add(self, samples: Samples) -> None:
        bins = len(self._window)
        samples = np.concatenate([self._rest, samples])
        whole = len(samples) // bins
        self._rest = samples[whole * bins :]
        while self._blocks + whole > _MAX_COLUMNS * self._blocks_a_column:
            for sums in (self._power, self._counts):
                sums[: _MAX_COLUMNS // 2] = sums[::2] + sums[1::2]
                sums[_MAX_COLUMNS // 2 :] = 0
            self._blocks_a_column *= 2
        stride = max(1, self._blocks_a_column // _FFTS_A_COLUMN)
        picked = np.arange(-self._blocks % stride, whole, stride)
        spectra = np.fft.fft(samples[: whole * bins].reshape(whole, bins)[picked] * self._window)
        columns = (self._blocks + picked) // self._blocks_a_column
        for index, power in zip(columns, np.abs(spectra) ** 2, strict=True):
            self._power[index] += power
            self._counts[index] += 1
        self._blocks += whole

    def mark(self, call: Record, ppm: float) -> None:
        self._calls.append((call, ppm))

    def save(self) -> None:
        if (recording := self._recording) is None:
            return
        from matplotlib.figure import Figure

        name = drawable(os.path.basename(recording.name))
        centres = {capture.center_hz for capture in recording.captures}
        center_hz = centres.pop() if len(centres) == 1 and recording.content == "iq" else None
        unit_hz = 1e6 if center_hz else 1e3
        low_hz, high_hz = self._span_hz(recording)
        channels_shown = (high_hz - low_hz) / 6250
        figure = Figure(figsize=(14, np.clip(channels_shown / 5, 6, 20)), layout="constrained")
        axes = figure.subplots()

        def to_axis(offset_hz: float) -> float:
            return ((center_hz or 0) + offset_hz) / unit_hz

        levels, duration_s, bounds_hz = self._levels_db(recording.rate, low_hz, high_hz)
        floor_db = float(np.percentile(levels, 30))
        picture = axes.imshow(
            levels - floor_db,
            origin="lower",
            aspect="auto",
            cmap="magma",
            vmin=-2,
            vmax=max(15.0, float(np.percentile(levels, 99.9)) - floor_db),
            extent=(0, duration_s, *map(to_axis, bounds_hz)),
        )
        for call, ppm in self._calls:
            offset_hz = place(call, recording, ppm).offset_hz
            edges = (
                (0, 2000)
                if offset_hz is None
                else (offset_hz - half_width_hz(call), offset_hz + half_width_hz(call))
            )
            self._draw_call(axes, call, duration_s, to_axis(edges[0]), to_axis(edges[1]))
        axes.set_title(f"{name}: {plural(len(self._calls), 'call')}", parse_math=False)
        axes.set_xlabel("Time (s)")
        axes.set_ylabel("Frequency (MHz)" if center_hz else "Offset (kHz)")
        axes.ticklabel_format(useOffset=False)
        figure.colorbar(picture, label="dB above the noise", pad=0.01, aspect=40)
        save_figure(figure, self.path)

    def _span_hz(self, recording: Recording) -> tuple[float, float]:
        """The whole band, or the part with the calls where that is much narrower."""
        half_hz = recording.rate / 2
        places = (place(call, recording, ppm).offset_hz for call, ppm in self._calls)
        offsets = [offset_hz for offset_hz in places if offset_hz is not None]
        low_hz = -half_hz if recording.content == "iq" else 0
        if not offsets:
            return low_hz, half_hz
        return max(min(offsets) - 25e3, low_hz), min(max(offsets) + 25e3, half_hz)

    def _levels_db(
        self, rate: float, low_hz: float, high_hz: float
    ) -> tuple[Floats, float, tuple[float, float]]:
        bins = len(self._window)
        columns = max(1, -(-self._blocks // self._blocks_a_column))
        power = self._power[:columns] / np.maximum(self._counts[:columns, None], 1).astype(
            np.float32
        )
        first = max(int(low_hz / rate * bins) + bins // 2, 0)
        last = min(int(high_hz / rate * bins) + bins // 2 + 1, bins)
        power = np.fft.fftshift(power, axes=1)[:, first:last]
        group = max(1, power.shape[1] // _MAX_COLUMNS)
        last = first + power.shape[1] // group * group
        power = power[:, : last - first].reshape(columns, -1, group).mean(axis=2)
        levels = 10 * np.log10(np.maximum(power.T, power.max() * 1e-10 + 1e-30))
        low_hz, high_hz = ((edge - 0.5 - bins // 2) * rate / bins for edge in (first, last))
        return levels, columns * self._blocks_a_column * bins / rate, (low_hz, high_hz)

    def _draw_call(
        self, axes: Any, call: Record, duration_s: float, low: float, high: float
    ) -> None:
        from matplotlib.patches import Rectangle

        start_s, length_s = call["time_s"], call["duration_s"]
        axes.add_patch(
            Rectangle((start_s, low), length_s, high - low, fill=False, color="cyan", lw=0.8)
        )
        if len(self._calls) > _MAX_LABELS:
            return
        text = printable(label(call) + (f"  ch {call['channel']}" if call["channel"] else ""))
        bottom, top = axes.get_ylim()
        # A narrow band has room above each box; there a short call's label stands upright.
        above = high - low > 0.08 * (top - bottom)
        upright = above and length_s < 0.09 * duration_s
        at_right_edge = start_s > 0.9 * duration_s and not upright
        axes.text(
            start_s + length_s * (0.5 if upright else at_right_edge),
            high + 0.005 * (top - bottom) if above else (low + high) / 2,
            f" {text} ",
            rotation=90 * upright,
            ha="center" if upright else "right" if at_right_edge else "left",
            va="bottom" if above else "center",
            color="white",
            fontsize=8,
            parse_math=False,
            clip_on=True,
            bbox={"facecolor": "black", "alpha": 0.55, "pad": 0.5, "edgecolor": "none"},
        )
