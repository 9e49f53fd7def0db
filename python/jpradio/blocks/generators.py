# SPDX-License-Identifier: GPL-3.0-or-later
"""The test signals as blocks."""

import numpy as np

from ..systems import CATALOGUE
from ..transmit.bench_signals import AUDIO_SIGNALS, audio_signal, bench_signal
from .chunk_source import ChunkSource


class signal_generator(ChunkSource):
    """An endless test signal of mean power 1, centred on 0 Hz."""

    def __init__(
        self,
        sample_rate: float,
        signal: str = "pn9",
        modulation: str = "4fsk",
        symbol_rate: float = 2400,
    ) -> None:
        chunks = bench_signal(CATALOGUE, signal, modulation, sample_rate, symbol_rate)
        super().__init__("signal_generator", np.complex64, chunks)


class audio_generator(ChunkSource):
    """A 1000 Hz "tone", or "speech"-shaped noise."""

    def __init__(self, sample_rate: float, signal: str = "tone") -> None:
        if signal not in AUDIO_SIGNALS or not sample_rate >= 8000:
            raise ValueError("the audio test signals are tone and speech, at 8 kS/s or more")
        super().__init__("audio_generator", np.float32, audio_signal(signal, sample_rate))
