# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulated band of the demonstrations: registered stations, talking in pairs."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from ...frames import fsk4
from ...frames.ambe import SILENCE, TONE
from ...recordings.writer import files_for, write_recording
from ...rules import Channel, channel_plan
from .simulation import PlannedCall, render

CHANNELS, CALLS_EACH = 8, 3

_DURATION_S = 8.0
_CALLING_CHANNEL = "15"
# Nearly all radios on sale send 4FSK. The standard allows the other two.
_MODULATIONS = ("4fsk", "4fsk", "4fsk", "rzssb", "4fsk", "4fsk", "4fsk", "pi4qpsk")


def _conversation(
    channel: Channel, center_hz: float, modulation: str, rng: np.random.Generator
) -> Iterator[PlannedCall]:
    """One station calls, another answers, and the first signs off."""
    # Everyone must hear a call on the calling channel, so it takes no user code.
    user_code = 0 if channel.name == _CALLING_CHANNEL else int(rng.integers(1, 512))
    stations = [
        (
            str(rng.integers(200_000_000, 300_000_000)),
            channel.frequency_hz - center_hz + rng.uniform(-300, 300),
            rng.uniform(14, 35),
        )
        for _ in range(2)
    ]
    time_s = rng.uniform(0.1, 1.2)
    for turn in range(CALLS_EACH):
        csm, offset_hz, ebn0_db = stations[turn % 2]
        frames = int(rng.integers(10, 20))
        level_db, voice = ebn0_db + rng.uniform(-1, 1), TONE * 6 + SILENCE * 80
        yield PlannedCall(
            csm, time_s, offset_hz, level_db, frames, modulation, user_code, voice=voice
        )
        time_s += (frames + 2) * fsk4.FRAME_S + rng.uniform(0.4, 0.8)


def write_demo(path: Path, seed: int, whole_band: bool = False) -> Path:
    """Channels 1 to 30 or, with three times the calls, all of the 351 MHz band."""
    center_hz, rate, count = (351_331_250, 800e3, 82) if whole_band else (351_293_750, 240e3, 30)
    rng = np.random.default_rng(seed)
    plan = list(channel_plan("dcr")[:count])
    calling = plan.pop([each.name for each in plan].index(_CALLING_CHANNEL))
    others = rng.choice(len(plan), CHANNELS * (3 if whole_band else 1) - 1, replace=False)
    calls = [
        call
        for index, channel in enumerate([calling, *(plan[each] for each in others)])
        for call in _conversation(channel, center_hz, _MODULATIONS[index % CHANNELS], rng)
    ]
    chunks = list(render(calls, rate, _DURATION_S, rng))
    peak = max(float(abs(chunk).max()) for chunk in chunks)
    write_recording(path, chunks, rate, center_hz, "Simulated DCR calls", 1.1 * peak)
    return files_for(path)[0]
