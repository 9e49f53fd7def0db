# SPDX-License-Identifier: GPL-3.0-or-later
"""The test signals of FM."""

from collections.abc import Iterator
from functools import partial

import numpy as np

from ..._types import Samples
from ...transmit.bench_signals import audio_signal


def _fm(name: str, sample_rate: float, _: float, seed: int) -> Iterator[Samples]:
    from .fm_audio import AUDIO_RATE, TEST_LEVEL
    from .fm_modulator import FmModulator

    # The tone is at the test deviation. The noise is 10 dB above it, well into the limiter.
    gain = TEST_LEVEL * (1 if name == "tone" else 8)
    modulator = FmModulator(sample_rate)
    parts = (part for each in audio_signal(name, AUDIO_RATE, seed) for part in np.split(each, 16))
    return (modulator.write(gain * part) for part in parts)


FM = {name: partial(_fm, name) for name in ("speech", "tone")}
