# SPDX-License-Identifier: GPL-3.0-or-later
"""A quick eye or constellation of one call in a wide stream, for a live display."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from .._types import Record, Samples

_STEPS = 12  # Samples in a symbol
_SYMBOLS, _EDGE = 240, 20
_ROLL_OFF = 0.2
_OUTER_DEVIATION = 945 / 2400  # In symbol rates, for all our FSK
# Bits in a symbol, and the symbol rate where a record has no bit rate.
_RATES = {
    "4fsk": (2, 2400),
    "gfsk": (1, 2400),
    "pi4qpsk": (2, 4800),
    "fm": (1, 4000),
    "rzssb": (1, 4000),
}


class Diagram(NamedTuple):
    kind: str  # "eye", "constellation" or "waveform"
    values: NDArray[Any]  # A trace in each row, or complex points. The outer levels are at 1


def _symbol_rate(call: Record) -> float:
    bits, usual = _RATES[call["modulation"]]
    return (call["bit_rate"] or bits * usual) / bits


def needed_s(call: Record) -> float:
    """0 for a modulation that has no diagram."""
    return (
        min(_SYMBOLS / _symbol_rate(call), call["duration_s"])
        if call["modulation"] in _RATES
        else 0
    )


def _root_raised_cosine(cycles: NDArray[Any]) -> NDArray[Any]:
    return np.cos(np.pi / 2 * np.clip((abs(cycles) - (1 - _ROLL_OFF) / 2) / _ROLL_OFF, 0, 1))


def diagram_of(samples: Samples, rate: float, position_hz: float, call: Record) -> Diagram | None:
    """`samples` are needed_s() of the call, whose carrier is at `position_hz` in them."""
    modulation, symbol_rate = call["modulation"], _symbol_rate(call)
    symbols = int(len(samples) * symbol_rate / rate)
    if symbols < 3 * _EDGE:
        return None
    spectrum = fft.fft(samples[-round(symbols * rate / symbol_rate) :])
    cycles = fft.fftfreq(symbols * _STEPS, 1 / _STEPS)  # In a symbol
    centre = position_hz / rate * len(spectrum)
    bins = spectrum.take(round(centre) + np.rint(cycles * symbols).astype(int), mode="wrap")
    inner = slice(_EDGE * _STEPS, -_EDGE * _STEPS)
    if modulation == "pi4qpsk":
        rows = fft.ifft(bins * _root_raised_cosine(cycles))[inner].reshape(-1, _STEPS)
        points = rows[:, np.argmin(abs(rows).std(0))]
        steps = points[1:] * points[:-1].conj()
        return Diagram("constellation", steps / (abs(steps).mean() + 1e-30))
    narrow = fft.ifft(bins * np.clip((1.45 - abs(cycles)) / 0.3, 0, 1))
    turns = np.angle(narrow * np.roll(narrow, 1).conj())
    if modulation == "4fsk":
        shape = _root_raised_cosine(cycles) / np.sinc(np.minimum(abs(cycles), 0.6))
    else:
        shape = np.clip((0.9 - abs(cycles)) / 0.3, 0, 1)
    wave = fft.ifft(fft.fft(abs(narrow) if modulation == "rzssb" else turns) * shape).real[inner]
    if modulation in ("fm", "rzssb"):
        wave = (wave - wave.mean())[: 80 * _STEPS : 3]
        return Diagram("waveform", wave[None] / (abs(wave).max() + 1e-30))
    wave *= _STEPS / (2 * np.pi * _OUTER_DEVIATION)
    levels = np.linspace(-1, 1, 4 if modulation == "4fsk" else 2)
    misses = abs(wave.reshape(-1, _STEPS, 1) - levels).min(2).mean(0)
    windows = np.lib.stride_tricks.sliding_window_view(wave, 2 * _STEPS + 1)
    return Diagram("eye", windows[np.argmin(misses) :: 2 * _STEPS])
