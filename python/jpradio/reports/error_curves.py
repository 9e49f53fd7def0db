# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulated error rates as a table and as curves."""

import math
import textwrap
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from .._types import Record
from .plot_style import save_figure
from .tables import Column, column


def _interval(name: str, layout: str, width: int) -> Column:
    def show(record: Record) -> str:
        return f"{record[f'{name}_low']:{layout}} to {record[f'{name}_high']:{layout}}"

    return Column("95 % interval", width, show, align_left=True)


def point_columns(record: Record) -> list[Column]:
    columns = [column("Eb/N0 dB", 5, "ebn0_db", ".1f"), column("Level dBm", 6, "level_dbm", ".1f")]
    if "ber" in record:
        columns += [column("Bit errors", 8, "ber", ".2e"), _interval("ber", ".1e", 18)]
    if "sinad_db" in record:
        columns += [column("SINAD dB", 5, "sinad_db", ".1f"), _interval("sinad", ".1f", 13)]
    if "mer" in record:
        columns += [column("Messages lost", 6, "mer", ".2%"), _interval("mer", ".2%", 17)]
        columns += [column("Wrong", 3, "wrong_messages", "d")]
    return columns


def save_curves(
    path: Path,
    points: Sequence[Record],
    title: str,
    by_level: bool,
    published: tuple[float, str] | None,
) -> None:
    """`published` is the Eb/N0 in dB at which the report meets the criterion, and its label."""
    from matplotlib.figure import Figure

    points = sorted(points, key=lambda point: point["ebn0_db"])
    shift_db = points[0]["level_dbm"] - points[0]["ebn0_db"]
    x = [point["ebn0_db"] + shift_db * by_level for point in points]
    has_audio = "sinad_db" in points[0]
    figure = Figure(
        figsize=(9, 7.5 if has_audio and "mer" in points[0] else 5.5), layout="constrained"
    )
    panels = figure.subplots(1 + (has_audio and "mer" in points[0]), sharex=True, squeeze=False)[
        :, 0
    ]
    curves = (("ber", "ber", "bit errors", "C0"), ("mer", "mer", "messages lost", "C1"))
    for key, name, label, colour in (*curves, ("sinad_db", "sinad", "SINAD", "C2")):
        if key not in points[0]:
            continue
        axes = panels[0 if key == "sinad_db" else -1]
        values, lows, highs = ([p[k] for p in points] for k in (key, f"{name}_low", f"{name}_high"))
        # A logarithmic axis has no place for zero, so the line breaks there.
        shown = np.array([value or math.nan for value in values])
        bars = np.abs([shown - lows, highs - shown])
        if any(values):
            axes.errorbar(x, shown, bars, fmt="o-", color=colour, capsize=3, label=label)
        if clean := [i for i, value in enumerate(values) if not value]:
            axes.plot(
                [x[i] for i in clean],
                [highs[i] for i in clean],
                "v",
                color=colour,
                mfc="none",
                label=f"{label}: none, so below this",
            )
        axes.set(ylabel="SINAD (dB)") if key == "sinad_db" else axes.set(
            yscale="log", ylabel="Share, with its 95 % interval"
        )
    if published:
        criterion = 12 if has_audio else 0.01
        panels[0].plot(
            published[0] + shift_db * by_level,
            criterion,
            "*",
            color="C3",
            ms=15,
            label=published[1],
        )
        panels[0].axhline(criterion, color="C3", lw=0.7, ls=":")
    for axes in panels:
        axes.grid(alpha=0.3, which="both")
        axes.legend()
    panels[0].set_title(textwrap.fill(title, 80), fontsize=11)
    panels[-1].set_xlabel("Input level (dBm)" if by_level else "Eb/N0 per channel bit (dB)")
    save_figure(figure, path)
