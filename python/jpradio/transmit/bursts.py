# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts from the modulators inside the blocks, with no flowgraph."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _native
from .._types import Samples
from ..frames.rates import BASE_SYMBOL_RATE

if TYPE_CHECKING:
    from .._native import _Modulator

# The size that no sample exceeds, in all our signals but the relief links'.
USUAL_PEAK = 1.8
_CHUNK_SAMPLES = 1 << 16


def fsk_modulator(
    modulation: str, sample_rate: float, symbol_rate: float, deviation: float = 1.0
) -> "_Modulator":
    """Of "4fsk" or "gfsk", which takes the outer dibits only. Its deviation follows its rate."""
    unit_hz = 315 * deviation * symbol_rate / BASE_SYMBOL_RATE
    return _native.Fsk4Modulator(sample_rate, unit_hz, symbol_rate, modulation == "gfsk")


def modulate(modulator: "_Modulator", pieces: Iterable[Any]) -> Iterator[Samples]:
    """One burst of all the pieces: dibits, or audio."""

    def drain() -> Iterator[Samples]:
        while len(samples := modulator.read(_CHUNK_SAMPLES)):
            yield samples

    for piece in pieces:
        modulator.write(piece, last=False)
        yield from drain()
    modulator.write([], last=True)
    yield from drain()


def whole_burst(modulator: "_Modulator", pieces: Iterable[Any]) -> Samples:
    return np.concatenate(list(modulate(modulator, pieces)))


def shifted(samples: Samples, offset_hz: float, sample_rate: float, first: int = 0) -> Samples:
    """`samples` moved in frequency; `first` is the index of the first in its stream."""
    turns = np.arange(first, first + len(samples)) * (offset_hz / sample_rate)
    angle = ((turns - np.rint(turns)) * (2 * np.pi)).astype(np.float32)
    mixer = np.empty(len(samples), np.complex64)
    mixer.real, mixer.imag = np.cos(angle), np.sin(angle)
    return samples * mixer
