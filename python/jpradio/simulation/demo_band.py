# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated band of the demonstrations."""

from pathlib import Path

import numpy as np

from ..recordings.sigmf_writer import pair_of, write_sigmf
from ..rules import channel_plan
from .scene import plan_busy_band, render

CHANNELS, CALLS_EACH = 12, 2

_CENTER_HZ = 351_293_750
_RATE = 240e3
_DURATION_S = 8.0
_MODULATIONS = ("4fsk", "4fsk", "pi4qpsk", "4fsk", "4fsk", "rzssb")


def write_demo(path: Path, seed: int) -> Path:
    rng = np.random.default_rng(seed)
    offsets_hz = [channel.frequency_hz - _CENTER_HZ for channel in channel_plan("dcr")[:30]]
    chosen = rng.choice(offsets_hz, CHANNELS, replace=False).tolist()
    calls = plan_busy_band(chosen, CALLS_EACH, _DURATION_S, 14, rng, (9, 35), _MODULATIONS)
    write_sigmf(
        path, render(calls, _RATE, _DURATION_S, rng), _RATE, _CENTER_HZ, "Simulated DCR calls"
    )
    return pair_of(path)[0]
