# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells whether an FM signal in a clipping receiver has a sound of its own.

The frequency of a harmonic or an intermodulation product is a sum of whole multiples of those of
stronger signals. So its audio is that sum of their audio.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from .._types import Floats
from ..frames.heard import Heard, Sound

_MOST_SOURCES = 4
# The audio's noise, as a share of full scale, at a carrier-to-noise ratio of 0 dB.
_NOISE = 0.5
_QUIET = 0.01
# Of the audio's power. The channel filter distorts a multiplied deviation, so not all of it fits.
_EXPLAINED = 0.4
# Crosstalk into a real signal is much weaker than the least multiple, which is 1.
_LEAST_MULTIPLE = 0.4


def judge_sounds(frames: Iterable[Heard]) -> None:
    """Sets `sound` in these FM frames, which must still have their audio."""
    by_time: dict[float, list[Heard]] = defaultdict(list)
    for heard in frames:
        if heard.voice:
            by_time[heard.reception.time_s].append(heard)
    for together in by_time.values():
        together.sort(key=lambda heard: -heard.reception.power_db)
        # Silence for lost frames comes before a frame's own audio.
        size = min(len(heard.voice) for heard in together)
        audio = np.array([np.frombuffer(h.voice[-size:], "<i2") for h in together]) / 32768
        sources: list[int] = []
        for index, heard in enumerate(together):
            heard.sound = _sound(audio[index], audio[sources], heard.reception.snr_db)
            if heard.sound == "own" and len(sources) < _MOST_SOURCES:
                sources.append(index)


def _sound(audio: Floats, sources: Floats, snr_db: float) -> Sound:
    power = float(np.mean(audio**2))
    if len(sources) and power:
        multiples = np.linalg.lstsq(sources.T, audio, rcond=1e-3)[0]
        multiples[abs(multiples) < _LEAST_MULTIPLE] = 0
        if np.mean((audio - multiples @ sources) ** 2) < (1 - _EXPLAINED) * power:
            return "borrowed"
    return "own" if power > _QUIET**2 + _NOISE**2 * 10 ** (-snr_db / 10) else "none"
