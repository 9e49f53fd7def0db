# SPDX-License-Identifier: GPL-3.0-or-later
"""A band full of calls, made piece by piece so that its length is no limit."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from ... import _native
from ..._types import Samples
from ...frames import fsk4
from ...simulation import channel
from ...transmit.bursts import shifted, whole_burst
from .call_sign import random_csm
from .frames import make_framer

_CHUNK_SAMPLES = 1 << 18
# Each modulator, and how much payload fills 80 ms.
_MODULATIONS: dict[str, tuple[Callable[[float], Any], int]] = {
    "4fsk": (_native.Fsk4Modulator, 36),
    "pi4qpsk": (_native.Pi4qpskModulator, 64),
    "rzssb": (_native.RzssbModulator, 640),
}


@dataclass(frozen=True)
class PlannedCall:
    csm: str
    time_s: float
    offset_hz: float
    ebn0_db: float  # As if at 4800 bit/s
    voice_frames: int = 0  # Of 80 ms
    modulation: str = "4fsk"
    user_code: int = 0
    doppler_hz: float = 0.0
    voice: bytes = b""  # Repeated to fill a 4FSK call. With none, its bits are random


def plan_busy_band(
    offsets_hz: Sequence[float],
    calls_each: int,
    duration_s: float,
    voice_frames: int,
    rng: np.random.Generator,
    ebn0_db: tuple[float, float] = (12, 35),
    modulations: Sequence[str] = ("4fsk",),
) -> list[PlannedCall]:
    """Calls at random times and levels, each carrier within the 1.5 ppm allowed."""
    length_s = (voice_frames + 2) * fsk4.FRAME_S + 0.05
    slots = list(pairwise(np.linspace(0, duration_s, calls_each + 1)))
    calls = (
        PlannedCall(
            random_csm(rng),
            rng.uniform(start_s, end_s - length_s),
            offset_hz + rng.uniform(-500, 500),
            rng.uniform(*ebn0_db),
            voice_frames,
            modulations[index % len(modulations)],
            int(rng.integers(512)),
        )
        for index, offset_hz in enumerate(offsets_hz)
        for start_s, end_s in slots
    )
    return sorted(calls, key=lambda call: call.time_s)


def render(
    calls: Sequence[PlannedCall],
    sample_rate: float,
    duration_s: float,
    rng: np.random.Generator,
    noise_power: float = 1e-3,
) -> Iterator[Samples]:
    waiting = sorted(calls, key=lambda call: call.time_s, reverse=True)
    on_air: list[tuple[int, Samples]] = []
    total = round(duration_s * sample_rate)
    for first in range(0, total, _CHUNK_SAMPLES):
        chunk = channel.noise(min(_CHUNK_SAMPLES, total - first), noise_power, rng)
        last = first + len(chunk)
        while waiting and (start := round(waiting[-1].time_s * sample_rate)) < last:
            on_air.append((start, _waveform(waiting.pop(), sample_rate, noise_power, rng)))
        for start, samples in on_air:
            part = samples[max(first - start, 0) : last - start]
            chunk[max(start - first, 0) :][: len(part)] += part
        on_air = [(start, samples) for start, samples in on_air if start + len(samples) > last]
        yield chunk


def _waveform(
    call: PlannedCall, sample_rate: float, noise_power: float, rng: np.random.Generator
) -> Samples:
    framer = make_framer(call.modulation, call.csm, call.user_code)
    make_modulator, frame_size = _MODULATIONS[call.modulation]
    size = frame_size * call.voice_frames
    is_analogue = call.modulation == "rzssb"
    voice = np.sin(np.arange(size) * rng.uniform(0.4, 2)) if is_analogue else rng.bytes(size)
    if call.voice and call.modulation == "4fsk":
        voice = (call.voice * (size // len(call.voice) + 1))[:size]
    pieces = [framer.opening(), *framer.traffic(voice), framer.closing()]
    samples = whole_burst(make_modulator(sample_rate), pieces)
    if call.doppler_hz:
        samples *= channel.rayleigh_gain(len(samples), call.doppler_hz, sample_rate, rng)
    power = noise_power / channel.noise_power(call.ebn0_db, sample_rate, fsk4.BIT_RATE)
    return shifted(samples, call.offset_hz, sample_rate) * np.float32(np.sqrt(power))
