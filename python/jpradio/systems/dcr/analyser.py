# SPDX-License-Identifier: GPL-3.0-or-later
"""What `measure` reads from pi/4-shift QPSK and RZ SSB. It needs no frames."""

import cmath
from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from ..._types import Samples
from ...measure.modulations import Analysis
from ...measure.spectrum import Averager, fft_size
from ...rules import Rules

_SYMBOL_RATE = 4800.0
_ROLL_OFF = 0.2
_EDGE_SYMBOLS = 12
_LEAST_SYMBOLS = 100
_PIECE_SYMBOLS = 1500
CARRIER_BELOW_HZ = 1700


def analyse_pi4qpsk(bursts: Sequence[Samples], rate: float, rules: Rules) -> Analysis:
    # Short pieces keep the clock's drift out of the picture.
    length = round(_PIECE_SYMBOLS * rate / _SYMBOL_RATE)
    pieces = [
        burst[first : first + length] for burst in bursts for first in range(0, len(burst), length)
    ]
    usable = [
        p for p in pieces if np.iscomplexobj(p) and len(p) > _LEAST_SYMBOLS * rate / _SYMBOL_RATE
    ]
    found = [each for piece in usable[:20] if (each := _symbols(piece, rate))]
    if not found:
        return Analysis()
    points = np.concatenate([symbols for _, symbols in found])[:3000]
    return Analysis([], float(np.median([hz for hz, _ in found])), "constellation", points)


def _symbols(piece: Samples, rate: float) -> tuple[float, Samples] | None:
    """The carrier, and the symbols with it taken out."""
    carrier_hz = 0.0
    for _ in range(2):
        times = np.arange(len(piece)) / rate
        if not len(symbols := _sample(piece * np.exp(-2j * np.pi * carrier_hz * times), rate)):
            return None
        # The fourth power of each symbol is minus that of the one before.
        fourth = symbols**4 * (-1) ** np.arange(len(symbols))
        spectrum = fft.fft(fourth, 32 * len(fourth))
        peak = int(np.argmax(np.abs(spectrum)))
        turn = fft.fftfreq(len(spectrum))[peak] / 4
        carrier_hz += turn * _SYMBOL_RATE
    if abs(spectrum[peak]) < 0.4 * np.sum(np.abs(fourth)):
        return None
    angles = 2 * np.pi * turn * np.arange(len(symbols)) + cmath.phase(spectrum[peak]) / 4
    return carrier_hz, symbols * np.exp(-1j * angles) / np.sqrt(np.mean(np.abs(symbols) ** 2))


def _sample(piece: Samples, rate: float) -> Samples:
    """The matched filter's output, at the times where its power peaks."""
    f = np.abs(fft.fftfreq(len(piece), _SYMBOL_RATE / rate))
    spectrum = fft.fft(piece) * np.cos(np.pi / 2 * np.clip((f - 0.5) / _ROLL_OFF + 0.5, 0, 1))
    edge = fft.ifft(spectrum * np.clip(1 - ((f - 0.5) / 0.1) ** 2, 0, 1))
    if np.sum(np.abs(edge) ** 2) < 1e-3 * np.sum(np.abs(piece) ** 2):
        return piece[:0]  # Nothing near the band's edges: a plain carrier
    period = rate / _SYMBOL_RATE
    line = np.dot(np.abs(edge) ** 2, np.exp(-2j * np.pi * np.arange(len(piece)) / period))
    first = -cmath.phase(line) / (2 * np.pi) % 1
    positions = (first + np.arange(_EDGE_SYMBOLS, len(piece) / period - _EDGE_SYMBOLS)) * period
    return ndimage.map_coordinates(fft.ifft(spectrum), positions[None], mode="nearest")


def analyse_rzssb(bursts: Sequence[Samples], rate: float, rules: Rules) -> Analysis:
    """The frequency of RZ SSB: that of its carrier, plus 1.7 kHz."""
    averager = Averager(rate, fft_size(rate, 5))
    for burst in filter(np.iscomplexobj, bursts):
        averager.add(burst)
        averager.end_stretch()
    if (spectrum := averager.result()) is None:
        return Analysis()
    # The carrier exceeds the sideband's peak, and so every line in it.
    peak_hz = float(spectrum.hz[np.argmax(spectrum.power)])
    return Analysis(
        carrier_hz=spectrum.centroid_hz(peak_hz - 100, peak_hz + 100) + CARRIER_BELOW_HZ
    )
