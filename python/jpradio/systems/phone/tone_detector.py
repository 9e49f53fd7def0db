# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells which CTCSS tone or DCS code lies under a discriminator's output."""

from functools import cache

import numpy as np

from .fm_audio import Iir, Reals
from .fm_filters import TONE_BAND
from .fm_spectrum import RATE
from .squelch_codes import CTCSS_HZ, DCS_BIT_RATE, DCS_BITS, DCS_CODES, Tone, dcs_levels

_RATE = 1000
_LEAST, _MOST = 240, 480  # Samples to judge by
_LEAST_DEVIATION_HZ = 60
_TONE_SHARE, _TONE_TOLERANCE = 0.4, 0.01
# Two different words match by at most 0.4.
_CODE_MATCH = 0.85
_PHASES = 4
_FFT = 4096
_CODE_KEPT = 16  # Pieces after a code in which its turn-off may come


@cache
def _words() -> Reals:
    """Every code from every starting bit, with no mean and a norm of 1."""
    levels = np.array([dcs_levels(name) for name in DCS_CODES], np.float32)
    words = np.stack([np.roll(levels, bit, 1) for bit in range(DCS_BITS)], 1).reshape(-1, DCS_BITS)
    words -= words.mean(1, keepdims=True)
    return words / np.linalg.norm(words, axis=1, keepdims=True)


def _ctcss(hz: Reals) -> float | None:
    sizes = abs(np.fft.rfft(hz, _FFT)) * (2 / len(hz))
    peak = int(np.argmax(sizes))
    peak_hz = peak * _RATE / _FFT
    nearest_hz = min(CTCSS_HZ, key=lambda each: abs(each - peak_hz))
    is_clear = sizes[peak] > _LEAST_DEVIATION_HZ and sizes[peak] ** 2 / 2 > _TONE_SHARE * hz.var()
    return nearest_hz if is_clear and abs(peak_hz / nearest_hz - 1) < _TONE_TOLERANCE else None


def _dcs(hz: Reals) -> str | None:
    step = _RATE / DCS_BIT_RATE
    words = int(len(hz) / step - 1) // DCS_BITS
    sums = np.cumsum(hz)
    edges = np.arange(-words * DCS_BITS, 1) - np.arange(_PHASES)[:, None] / _PHASES
    bits = np.diff(np.interp(len(hz) - 1 + step * edges, np.arange(len(hz)), sums)) / step
    folded = bits.reshape(_PHASES, words, DCS_BITS).mean(1).astype(np.float32)
    sizes = folded / np.float32(DCS_BITS**0.5) @ _words().T
    phase, word = divmod(int(np.argmax(sizes)), sizes.shape[1])
    least_hz = max(_LEAST_DEVIATION_HZ, _CODE_MATCH * bits[phase].std())
    return DCS_CODES[word // DCS_BITS] if sizes[phase, word] > least_hz else None


def _is_turn_off(hz: Reals) -> bool:
    line = np.mean(hz * np.exp(2j * np.pi * DCS_BIT_RATE / _RATE * np.arange(len(hz))))
    return bool(2 * abs(line) ** 2 > 0.6 * hz.var())


class ToneDetector:
    def __init__(self) -> None:
        self._filter, self._step = Iir(TONE_BAND), RATE // _RATE
        self._hz: Reals = np.zeros(0)
        self._since_code, self._pieces, self._tone = _CODE_KEPT, 0, Tone()
        self.is_turned_off = False  # Whether the newest piece is the turn-off code of DCS

    def push(self, piece_hz: Reals, number: int) -> Tone | None:
        """What the last half second holds; None while it is too early to say."""
        new = self._filter(piece_hz)[:: self._step]
        self._hz = np.concatenate([self._hz, new])[-_MOST:]
        self._since_code += 1
        self.is_turned_off = self._since_code < _CODE_KEPT and _is_turn_off(new - new.mean())
        if len(self._hz) < _LEAST or self.is_turned_off:
            return None
        self._pieces += 1
        # Once the window is full, half of it must be new to be worth a second look.
        # By the piece's number in the stream, so that it does not matter when listening began.
        if self._pieces <= 4 or number % 3 == 0:
            self._tone = self._judge(self._hz - self._hz.mean())
        return self._tone

    def _judge(self, hz: Reals) -> Tone:
        # A code first, since the strongest line of some codes could pass for a tone.
        if code := _dcs(hz):
            self._since_code = 0
            return Tone(dcs=code)
        return Tone(_ctcss(hz))
