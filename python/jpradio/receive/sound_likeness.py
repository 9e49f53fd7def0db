# SPDX-License-Identifier: GPL-3.0-or-later
"""Compares the audio of FM signals that are heard together.

The frequency of a harmonic or an intermodulation product is a sum of whole multiples of those of
stronger signals. So its audio is that sum of their audio.
"""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from ..frames.received import ReceivedFrame, Sound

_MOST_SOURCES = 4
# The audio's noise against full scale, extrapolated to a carrier-to-noise ratio of 0 dB.
_NOISE = 0.22
# A sound has twice the noise's power, and is louder than the beats of faint products.
_ABOVE_NOISE, _QUIET = 2, 0.03
# Crosstalk into a real signal is much weaker than the least multiple, which is 1.
_LEAST_MULTIPLE = 0.3


def judge_sounds(frames: Iterable[ReceivedFrame]) -> None:
    """Sets `sound` in these FM frames, which must still have their audio."""
    by_time: dict[float, list[ReceivedFrame]] = defaultdict(list)
    for heard in frames:
        if heard.voice:
            by_time[heard.reception.time_s].append(heard)
    for together in by_time.values():
        _compare(sorted(together, key=lambda heard: -heard.reception.power_db))


def _compare(frames: list[ReceivedFrame]) -> None:
    # Silence for lost frames comes before a frame's own audio.
    size = min(len(heard.voice) for heard in frames)
    audio = np.array([np.frombuffer(heard.voice[-size:], "<i2") for heard in frames]) / 32768
    products = audio @ audio.T / audio.shape[1]
    powers = products.diagonal() + 1e-12
    sources: list[int] = []
    for index, heard in enumerate(frames):
        likeness = []
        for source in sources:
            product = products[index, source]
            is_multiple = abs(product) > _LEAST_MULTIPLE * powers[source]
            correlation = is_multiple * product / np.sqrt(powers[index] * powers[source])
            likeness.append(
                (round(frames[source].reception.offset_hz), round(float(correlation), 1))
            )
        noise = _NOISE**2 * 10 ** (-heard.reception.snr_db / 10)
        heard.sound = Sound(bool(powers[index] > _QUIET**2 + _ABOVE_NOISE * noise), likeness)
        if heard.sound.is_audible and len(sources) < _MOST_SOURCES:
            sources.append(index)
