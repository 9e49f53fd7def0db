# SPDX-License-Identifier: GPL-3.0-or-later
"""Automatic gain control, so that a quiet talker and a loud one come out alike."""

import numpy as np

from .._types import Floats

BLOCK = 160
_TARGET = 0.14  # The RMS of the loud parts
_MOST_GAIN, _FIRST_GAIN = 16.0, 4.0
_RELEASE = 10 ** (-0.15 / 20)  # In a block of speech
_PAUSE, _SILENCE = 0.125, 0.001  # Against the level, and against full scale
_KNEE = 0.7


class Agc:
    """It falls at once and rises slowly. A pause does not raise it, or the noise would swell."""

    def __init__(self) -> None:
        self._level, self._gain = 0.0, 0.0  # So it fades in, past the click of a key-up

    def level(self, audio: Floats) -> list[tuple[Floats, bool]]:
        """In blocks of 20 ms, each with whether it is a pause."""
        blocks = []
        for first in range(0, len(audio), BLOCK):
            block = audio[first : first + BLOCK]
            rms = float(np.sqrt(block @ block / len(block)))
            is_pause = rms < max(_PAUSE * self._level, _SILENCE)
            if not is_pause:
                self._level = max(rms, self._level * _RELEASE)
            gain = min(_TARGET / self._level, _MOST_GAIN) if self._level else _FIRST_GAIN
            slope = np.linspace(min(self._gain, 2 * gain), gain, len(block), dtype=np.float32)
            blocks.append((block * slope, is_pause))
            self._gain = gain
        return blocks


def limited(audio: Floats) -> Floats:
    """Unchanged up to the knee, and never above 1."""
    over = np.maximum(abs(audio) - _KNEE, 0)
    return audio - np.sign(audio) * (over - (1 - _KNEE) * np.tanh(over / (1 - _KNEE)))
