# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated band of the demonstrations."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from ...frames.ambe import SILENCE, TONE
from ...recordings.writer import files_for, write_recording
from ...rules import channel_plan
from .simulation import plan_busy_band, render

CHANNELS, CALLS_EACH = 12, 2

_DURATION_S = 8.0
_MODULATIONS = ("4fsk", "4fsk", "pi4qpsk", "4fsk", "4fsk", "rzssb")


def write_demo(path: Path, seed: int, whole_band: bool = False) -> Path:
    """Channels 1 to 30 or, with three times the calls, all of the 351 MHz band."""
    center_hz, rate, count = (351_331_250, 800e3, 97) if whole_band else (351_293_750, 240e3, 30)
    rng = np.random.default_rng(seed)
    offsets_hz = [channel.frequency_hz - center_hz for channel in channel_plan("dcr")[:count]]
    chosen = rng.choice(offsets_hz, CHANNELS * (count // 30), replace=False).tolist()
    calls = plan_busy_band(chosen, CALLS_EACH, _DURATION_S, 14, rng, (9, 35), _MODULATIONS)
    calls = [replace(call, voice=TONE * 6 + SILENCE * 50) for call in calls]
    chunks = list(render(calls, rate, _DURATION_S, rng))
    peak = max(float(abs(chunk).max()) for chunk in chunks)
    write_recording(path, chunks, rate, center_hz, "Simulated DCR calls", 1.1 * peak)
    return files_for(path)[0]
