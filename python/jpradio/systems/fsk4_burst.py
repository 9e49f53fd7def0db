# SPDX-License-Identifier: GPL-3.0-or-later
"""4FSK bursts from the modulator inside fsk4_mod, with no flowgraph."""

from collections.abc import Iterable, Iterator

from .. import _native
from .._types import Bits, Samples
from ..frames import fsk4

_CHUNK_SAMPLES = 1 << 16


def burst_samples(dibits: int, sample_rate: float) -> int:
    return _native.Fsk4Modulator(sample_rate).burst_samples(dibits)


def modulate(
    dibits: Iterable[Bits],
    sample_rate: float,
    deviation_hz: float = 315.0,
    symbol_rate: float = fsk4.SYMBOL_RATE,
) -> Iterator[Samples]:
    modulator = _native.Fsk4Modulator(sample_rate, deviation_hz, symbol_rate)

    def drain() -> Iterator[Samples]:
        while len(samples := modulator.read(_CHUNK_SAMPLES)):
            yield samples

    def run() -> Iterator[Samples]:
        for piece in dibits:
            modulator.write(piece, last=False)
            yield from drain()
        modulator.write(fsk4.PREAMBLE[:0], last=True)
        yield from drain()

    # The modulator has checked its arguments by now, not at the first sample.
    return run()
