# SPDX-License-Identifier: GPL-3.0-or-later
"""The test signals of pi/4-shift QPSK and RZ SSB."""

from collections.abc import Iterator
from functools import partial
from itertools import repeat

import numpy as np

from ... import _native
from ..._types import Samples
from ...transmit.bench_signals import audio_signal, pattern_dibits
from ...transmit.bursts import modulate
from .frames_rzssb import AUDIO_RATE

_RZSSB_GAINS = {"speech": 1.27, "tone": 1.0, "carrier": 1.345}


def _pi4qpsk(name: str, sample_rate: float, _: float, seed: int) -> Iterator[Samples]:
    return modulate(_native.Pi4qpskModulator(sample_rate), pattern_dibits(name, seed))


def _rzssb(name: str, sample_rate: float, _: float, seed: int) -> Iterator[Samples]:
    silence = repeat(np.zeros(1024, np.float32))
    audio = silence if name == "carrier" else audio_signal(name, AUDIO_RATE, seed)
    chunks = modulate(_native.RzssbModulator(sample_rate), audio)
    # Only a full tone gives the modulator's rated power.
    return (chunk * np.float32(_RZSSB_GAINS[name]) for chunk in chunks)


PI4QPSK = {name: partial(_pi4qpsk, name) for name in ("pn15", "pn9")}
RZSSB = {name: partial(_rzssb, name) for name in _RZSSB_GAINS}
