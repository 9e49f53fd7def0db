# SPDX-License-Identifier: GPL-3.0-or-later
"""The pictures of a measured transmitter."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ..measure import emissions
from ..measure.bursts import Activity
from ..measure.carrier_sense import SenseTest
from ..measure.conformance import Measurement
from ..measure.emissions import Scene
from ..measure.key_up import KeyUp
from ..measure.modulations import Analysis
from ..measure.spectrum import Spectrum, sliding_sums
from ..rules import Rules
from .text import plural

_SIGNAL, _NOISE, _LIMIT, _GUIDE = "#1f5fa8", "#9aa0a6", "#c5221f", "#188038"
_POINTS = 1500


def figures(measurement: Measurement | SenseTest) -> Iterator[tuple[str, str, Figure]]:
    """Each picture that the recording allows, with its title and caption."""
    if isinstance(measurement, SenseTest):
        caption = "On the channel. The station must not start while the interferer is on."
        yield "Power against time", caption, _sensing(measurement)
        return
    if scene := measurement.scene:
        yield (
            "Spectrum",
            "Within the bursts. A limit bounds the total in its band, so the bold curve is the "
            "power in a band about each frequency. It must pass under each red mark.",
            _spectrum(scene),
        )
    if activity := measurement.activity:
        yield "Power against time", "On the channel. Bursts are shaded.", _power(activity)
    if key_ups := measurement.key_ups():
        caption = (
            f"The start of {plural(len(key_ups), 'burst')}. The bold lines are the carrier, with "
            "most of the modulation smoothed away. The rules set no limit on settling."
        )
        yield "Key-up", caption, _key_up(key_ups, measurement.rules)
    analysis = measurement.analysis
    if analysis.picture is not None and analysis.picture_kind == "eye":
        caption = "After the standard's receive filter. Dashed lines are the nominal levels."
        yield "Eye", caption, _eye(analysis)
    elif analysis.picture is not None:
        yield "Constellation", "After the matched filter, one point a symbol.", _points(analysis)


def _figure(panels: int = 1, height: float = 3.6, width: float = 10) -> tuple[Figure, Any]:
    figure = Figure(figsize=(width, height), layout="constrained")
    axes = figure.subplots(panels, 1, squeeze=False)[:, 0]
    for each in axes:
        each.grid(alpha=0.3)
    return figure, axes


def _curve(scene: Scene, spectrum: Spectrum, width_hz: float, span_hz: tuple[float, float]) -> Any:
    """kHz from the carrier, and the highest level in dB about each."""
    bins = min(max(round(width_hz / spectrum.bin_hz), 1), len(spectrum.power) // 4)
    sums = sliding_sums(spectrum.power, bins)
    hz = spectrum.hz[bins // 2 :][: len(sums)] - scene.carrier_hz
    shown = (hz >= span_hz[0]) & (hz <= span_hz[1])
    starts = np.arange(0, shown.sum(), max(shown.sum() // _POINTS, 1))
    power = np.maximum.reduceat(sums[shown], starts) / scene.carrier_power
    return hz[shown][starts] / 1e3, 10 * np.log10(np.maximum(power, 1e-13))


def _spectrum(scene: Scene) -> Figure:
    rules = scene.rules
    whole_hz = (scene.usable_hz[0] - scene.carrier_hz, scene.usable_hz[1] - scene.carrier_hz)
    reach_hz = 2.6 * rules.channel.spacing_hz
    near_hz = (max(-reach_hz, whole_hz[0]), min(reach_hz, whole_hz[1]))
    has_wide_view = (
        bool(rules.spurious or rules.band_edge) or whole_hz[1] - whole_hz[0] > 4 * reach_hz
    )
    figure, axes = _figure(1 + has_wide_view, 4 + 3.2 * has_wide_view)

    def draw(panel: Any, width_hz: float, span_hz: tuple[float, float]) -> None:
        label = f"power in {width_hz / 1e3:.3g} kHz"
        panel.plot(*_curve(scene, scene.signal, width_hz, span_hz), color=_SIGNAL, label=label)
        noise = _curve(scene, scene.noise, width_hz, span_hz)
        panel.plot(*noise, color=_NOISE, lw=1, ls=":", label="recorder's noise")
        panel.set(xlabel="kHz from the carrier", ylabel="dB from the carrier's power")
        panel.set_xlim(span_hz[0] / 1e3, span_hz[1] / 1e3)

    def mark(panel: Any, hz: list[float], limit: Any, label: str) -> None:
        level_db = -limit.below_carrier_db(rules.power_w)
        khz = np.array(hz) / 1e3
        panel.plot(khz, [level_db] * len(hz), "v", color=_LIMIT, ms=9, label=label)

    near, leakage = axes[0], rules.leakage
    draw(near, 2 * leakage.half_width_hz if leakage else scene.width_hz / 2, near_hz)
    fine_hz = scene.width_hz / 58
    fine = _curve(scene, scene.signal, fine_hz, near_hz)
    near.plot(*fine, color=_SIGNAL, lw=0.7, alpha=0.45, label=f"power in {fine_hz / 1e3:.2g} kHz")
    edges = ((edge - scene.carrier_hz) / 1e3 for edge in emissions.occupied_edges_hz(scene))
    near.axvspan(*edges, color=_GUIDE, alpha=0.12, label="99 % of the power")
    if rules.obw_hz:
        near.axvline(-rules.obw_hz / 2e3, color=_LIMIT, ls="--", lw=1, label="bandwidth limit")
        near.axvline(rules.obw_hz / 2e3, color=_LIMIT, ls="--", lw=1)
    if leakage:
        mark(near, [-leakage.offset_hz, leakage.offset_hz], leakage, "leakage limit")

    if has_wide_view:
        wide, edge = axes[1], rules.band_edge
        draw(wide, scene.width_hz / 4, whole_hz)
        check = emissions.band_edge(scene)
        if edge and check and check.value is not None:
            middle_hz = edge.frequency_hz - rules.channel.frequency_hz
            khz = (middle_hz + np.array([-1, 1]) * edge.half_width_hz) / 1e3
            wide.plot(khz, [-check.value] * 2, color=_GUIDE, lw=3, label="total at the band edge")
            mark(wide, [middle_hz], edge, "band-edge limit")
        start_hz = emissions.spurious_start_hz(scene)
        for index, zone in enumerate(rules.spurious):
            end_hz = zone.within_hz or max(start_hz, *map(abs, whole_hz))
            khz = np.array([-end_hz, -start_hz, math.nan, start_hz, end_hz]) / 1e3
            level = [-zone.below_carrier_db(rules.power_w)] * 5
            wide.plot(khz, level, color=_LIMIT, label=None if index else "spurious limit")
            start_hz = end_hz
    for panel in axes:
        panel.legend(loc="upper right", fontsize=8)
    return figure


def _power(activity: Activity) -> Figure:
    figure, (axes,) = _figure(height=2.8)
    times = np.linspace(0, activity.duration_s, len(activity.lowest))
    low, high = (
        10 * np.log10(np.maximum(each / activity.peak, 1e-9))
        for each in (activity.lowest, activity.highest)
    )
    axes.fill_between(times, low, high, color=_SIGNAL, lw=1)
    bars = [(start_s, end_s - start_s) for start_s, end_s in activity.spans[:2000]]
    axes.broken_barh(bars, (-100, 110), color=_GUIDE, alpha=0.12, lw=0)
    margin_s = activity.duration_s / 100
    axes.set(xlabel="Time (s)", ylabel="dB from the peak", xlim=(-margin_s, times[-1] + margin_s))
    axes.set_ylim(min(float(np.percentile(low, 2)) - 5, -30), 5)
    return figure


def _key_up(key_ups: list[KeyUp], rules: Rules) -> Figure:
    figure, (above, below) = _figure(2, 5)
    first = key_ups[0]
    above.plot(1e3 * first.times_s, first.hz, color=_NOISE, lw=0.5, label="with the modulation")
    for index, each in enumerate(key_ups):
        label = None if index else "carrier"
        above.plot(1e3 * each.times_s, each.carrier_hz, color=_SIGNAL, alpha=0.7, label=label)
        below.plot(1e3 * each.times_s, each.power_db, color=_SIGNAL, lw=0.8, alpha=0.7)
    if rules.tolerance_ppm:
        limit_hz = rules.tolerance_ppm * 1e-6 * rules.channel.frequency_hz
        above.axhline(limit_hz, color=_LIMIT, ls="--", lw=1, label="frequency tolerance")
        above.axhline(-limit_hz, color=_LIMIT, ls="--", lw=1)
    reach_hz = 0.6 * rules.channel.spacing_hz
    above.set(ylabel="Hz from the settled carrier", ylim=(-reach_hz, reach_hz))
    above.legend(loc="upper right", fontsize=8)
    below.set(xlabel="Time from key-up (ms)", ylabel="dB from the usual power", ylim=(-40, 10))
    above.sharex(below)
    return figure


def _sensing(test: SenseTest) -> Figure:
    figure, (axes,) = _figure()
    starts = np.arange(0, len(test.power), max(len(test.power) // _POINTS, 1))
    level = 10 * np.log10(np.maximum.reduceat(test.power, starts) / (test.power.max() or 1) + 1e-12)
    axes.plot(starts * test.cell_s, level, color=_SIGNAL, lw=1)
    for spans, color, label in (
        (test.carriers, _NOISE, "interferer alone"),
        (test.bursts, _GUIDE, "station"),
    ):
        bars = [(start_s, end_s - start_s) for start_s, end_s in spans[:2000]]
        axes.broken_barh(bars, (-130, 150), color=color, alpha=0.25, lw=0, label=label)
    if test.faults:
        marks = (test.faults, [4] * len(test.faults))
        axes.plot(*marks, "v", color=_LIMIT, ms=9, label="started on a busy channel")
    axes.set(xlabel="Time (s)", ylabel="dB from the peak", ylim=(min(level.min() - 5, -30), 10))
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=3, fontsize=8)
    return figure


def _eye(analysis: Analysis) -> Figure:
    assert analysis.picture is not None
    figure, (axes,) = _figure()
    symbols = np.linspace(-1, 1, analysis.picture.shape[1])
    axes.plot(symbols, analysis.picture.T, color=_SIGNAL, lw=0.5, alpha=0.3)
    for level_hz in analysis.levels_hz:
        axes.axhline(level_hz, color=_LIMIT, ls="--", lw=0.8)
    axes.set(xlabel="Symbols", ylabel="Hz from the carrier", xlim=(-1, 1))
    return figure


def _points(analysis: Analysis) -> Figure:
    assert analysis.picture is not None
    figure, (axes,) = _figure(height=4.2)
    axes.plot(analysis.picture.real, analysis.picture.imag, ".", color=_SIGNAL, ms=3, alpha=0.4)
    axes.set(xlabel="I", ylabel="Q", xlim=(-1.5, 1.5), ylim=(-1.5, 1.5), aspect="equal")
    return figure
