# SPDX-License-Identifier: GPL-3.0-or-later
"""A link through noise, fading, frequency and clock errors, and interference."""

import math
from dataclasses import dataclass

import numpy as np

from .._types import Samples
from ..blocks.bursts import shifted
from ..blocks.simulated_air import NOISE_DBM_A_HZ
from ..frames.rates import symbol_rate_of
from ..systems.bench_signals import bench_signal, keyed
from ..systems.modes import Mode
from . import channel

_OSCILLATOR_HZ = 7.0


def ebn0_of_level(level_dbm: float, bit_rate: float) -> float:
    return level_dbm - NOISE_DBM_A_HZ - 10 * math.log10(bit_rate)


@dataclass(frozen=True)
class Interferer:
    kind: str  # A modulation, or "carrier"
    offset_hz: float
    level_db: float  # Above the wanted signal


@dataclass(frozen=True)
class Conditions:
    """Each transmission draws its errors evenly within these, or with `worst_case` at them."""

    ebn0_db: float
    doppler_hz: float = 0.0
    carrier_error_hz: float = 0.0
    clock_error_ppm: float = 0.0
    deviation_error: float = 0.0
    worst_case: bool = False
    interferers: tuple[Interferer, ...] = ()
    antennas: int = 1
    echo: tuple[float, float] | None = None  # Its delay in seconds, and dB against the direct path


class Link:
    def __init__(self, mode: Mode, conditions: Conditions, rng: np.random.Generator) -> None:
        self.conditions, self.rng = conditions, rng
        self._mode, self.gap_s = mode, mode.gap_s
        reach_hz = max(
            [conditions.carrier_error_hz, *(abs(i.offset_hz) for i in conditions.interferers)]
        )
        step = 3.84 * mode.spacing_hz
        self.sample_rate = step * math.ceil(2.2 * (reach_hz + mode.spacing_hz) / step)

    def _draw(self, most: float) -> float:
        share = self.rng.uniform(-1, 1)
        return most * (math.copysign(1, share) if self.conditions.worst_case else share)

    def transmitter(self) -> tuple[float, float]:
        """The rate to make a transmission at, which gives its clock error, and its deviation."""
        clock = 1 + self._draw(self.conditions.clock_error_ppm) * 1e-6
        return self.sample_rate / clock, 1 + self._draw(self.conditions.deviation_error)

    def air(self, sent: list[tuple[int, Samples]], length: int) -> list[Samples]:
        """What each antenna hears of transmissions that start at the given samples."""
        conditions, rate = self.conditions, self.sample_rate
        power = channel.noise_power(conditions.ebn0_db, rate, self._mode.bit_rate)
        antennas = [channel.noise(length, power, self.rng) for _ in range(conditions.antennas)]
        for first, samples in sent:
            moved = shifted(samples, self._draw(conditions.carrier_error_hz), rate)
            for path in channel.paths(moved, rate, conditions.echo):
                self._add(antennas, first, path)
        for other in conditions.interferers:
            seed = int(self.rng.integers(1 << 15))
            symbol_rate = symbol_rate_of(self._mode.system, self._mode.spacing_hz)
            endless = bench_signal(None, other.kind, rate, symbol_rate, seed)
            samples = np.concatenate(list(keyed(endless, length, rate)))
            samples *= np.float32(10 ** (other.level_db / 20))
            # No two oscillators agree. One that did would pass for a recorder's DC offset.
            offset_hz = other.offset_hz + _OSCILLATOR_HZ * (abs(other.offset_hz) < _OSCILLATOR_HZ)
            self._add(antennas, 0, shifted(samples, offset_hz, rate))
        return antennas

    def _add(self, antennas: list[Samples], first: int, samples: Samples) -> None:
        doppler_hz = self.conditions.doppler_hz
        for heard in antennas:
            gain = np.exp(2j * np.pi * self.rng.random(1)).astype(np.complex64)
            if doppler_hz:
                gain = channel.rayleigh_gain(len(samples), doppler_hz, self.sample_rate, self.rng)
            heard[first : first + len(samples)] += samples * gain
