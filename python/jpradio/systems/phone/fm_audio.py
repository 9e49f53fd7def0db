# SPDX-License-Identifier: GPL-3.0-or-later
"""What both ends of narrow FM agree on, and filters that keep their state between chunks."""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ... import _native

Reals = NDArray[np.floating[Any]]

AUDIO_RATE = 8000
# A 1000 Hz tone at half of full scale gives the test deviation: 60 % of 2.5 kHz.
TEST_LEVEL, TEST_DEVIATION_HZ = 0.5, 1500
_EMPHASIS_S = 750e-6


def emphasis(rate: float) -> Reals:
    """Two taps from audio to hertz, which rise by 6 dB an octave."""
    taps = np.array([1, -math.exp(-1 / (rate * _EMPHASIS_S))])
    gain = abs(taps[0] + taps[1] * np.exp(-2j * np.pi * 1000 / rate))
    return taps * (TEST_DEVIATION_HZ / TEST_LEVEL / gain)


class Iir:
    def __init__(self, sections: Reals) -> None:
        self._sections, self._state = sections, np.zeros((len(sections), 2))

    def __call__(self, samples: Reals) -> Reals:
        return _native.filter_sections(self._sections, samples, self._state)


class History:
    """Puts the `count` samples that came before in front of each chunk."""

    def __init__(self, count: int, value: float = 0.0) -> None:
        self._past: Reals = np.full(count, value)

    def __call__(self, samples: Reals) -> Reals:
        joined = np.concatenate([self._past, samples])
        self._past = joined[len(samples) :]
        return joined


class Fir:
    def __init__(self, taps: Reals, value: float = 0.0) -> None:
        self._taps, self._history = taps, History(len(taps) - 1, value)

    def __call__(self, samples: Reals) -> Reals:
        return np.convolve(self._history(samples), self._taps, "valid")
