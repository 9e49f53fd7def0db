# SPDX-License-Identifier: GPL-3.0-or-later
"""The signals that the measurement methods call for. Each is endless, with a mean power of 1."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import count, repeat

import numpy as np

from .._types import Bits, Floats, Samples
from ..catalogue import Catalogue, load
from ..frames.bits import to_dibits
from ..frames.patterns import pattern
from ..rules import RuleError
from .bursts import fsk_modulator, modulate

AUDIO_SIGNALS = ("tone", "speech")

_RAMP_S = 0.004
_CHUNK = 1 << 14
_TONE_HZ = 1000


def audio_signal(name: str, sample_rate: float, seed: int = 0) -> Iterator[Floats]:
    """A 1000 Hz "tone" of peak 1, or "speech"-shaped noise that peaks near 1.

    The sources do not give the noise's shape. Ours fills 300-3400 Hz and falls by 6 dB an
    octave above 600 Hz.
    """
    if name == "tone":
        for first in count(0, _CHUNK):
            turns = np.arange(first, first + _CHUNK) * (_TONE_HZ / sample_rate)
            yield np.sin(2 * np.pi * turns).astype(np.float32)
    from scipy import signal

    band = signal.butter(4, (300, 3400), "bandpass", fs=sample_rate, output="sos")
    sections = np.vstack([band, signal.butter(1, 600, fs=sample_rate, output="sos")])
    gain = 0.28 / np.sqrt(np.mean(np.abs(signal.sosfreqz(sections, 1 << 16)[1]) ** 2))
    rng, state = np.random.default_rng(seed), np.zeros((len(sections), 2))
    while True:
        shaped, state = signal.sosfilt(sections, rng.standard_normal(_CHUNK), zi=state)
        yield (gain * shaped).astype(np.float32)


def pattern_dibits(name: str, seed: int) -> Iterator[Bits]:
    """A seed starts the pattern at another place."""
    return (to_dibits(pattern(name, first, 512)) for first in count(seed, 512))


def _fsk4(name: str, sample_rate: float, symbol_rate: float, seed: int) -> Iterator[Samples]:
    outer = repeat(np.tile(np.array([1, 1, 3, 3], np.uint8), 64))
    dibits = outer if name == "outer" else pattern_dibits(name, seed)
    return modulate(fsk_modulator("4fsk", sample_rate, symbol_rate), dibits)


def _gfsk(name: str, sample_rate: float, symbol_rate: float, seed: int) -> Iterator[Samples]:
    dibits = (2 * pattern(name, first, 512) + 1 for first in count(seed, 512))
    return modulate(fsk_modulator("gfsk", sample_rate, symbol_rate), dibits)


Makers = dict[str, Callable[[float, float, int], Iterator[Samples]]]
# By name. The first of each is the one that interferers send.
FSK4: Makers = {name: partial(_fsk4, name) for name in ("pn15", "pn9", "outer")}
GFSK: Makers = {name: partial(_gfsk, name) for name in ("pn15", "pn9")}


def bench_signals(known: Catalogue) -> dict[str, Makers]:
    """By modulation."""
    own = {modulation: load(part) for modulation, part in known.joined("test_signals").items()}
    return {"4fsk": FSK4, "gfsk": GFSK} | own


def bench_signal(
    known: Catalogue,
    name: str | None,
    modulation: str,
    sample_rate: float,
    symbol_rate: float = 2400,
    seed: int = 0,
) -> Iterator[Samples]:
    """With no name, the signal that an interferer of that modulation sends."""
    makers = bench_signals(known).get(modulation, {})
    if "carrier" in (name, modulation) and "carrier" not in makers:
        return repeat(np.ones(_CHUNK, np.complex64))
    if not makers or (name and name not in makers):
        choices = ", ".join(sorted({"carrier", *makers}))
        raise RuleError(f"{modulation} has no test signal {name}; it has {choices}")
    return makers[name or next(iter(makers))](sample_rate, symbol_rate, seed)


def keyed(chunks: Iterator[Samples], length: int, sample_rate: float) -> Iterator[Samples]:
    """The first `length` samples of an endless signal, ramped at both ends."""
    first, ramp = 0, _RAMP_S * sample_rate
    while first < length:
        chunk = next(chunks)[: length - first]
        if first < ramp or length - first - len(chunk) < ramp:
            index = np.arange(first, first + len(chunk))
            edge = np.minimum(np.minimum(index, length - 1 - index) / ramp, 1)
            chunk = chunk * (np.sin(np.pi / 2 * edge) ** 2).astype(np.float32)
        yield chunk
        first += len(chunk)
