# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio path through noise, fading, interference and the faults of real equipment."""

import math
from dataclasses import dataclass

import numpy as np

from .._types import Samples
from ..catalogue import Catalogue
from ..frames.rates import symbol_rate_of
from ..rules import Channel, channel_plan
from ..transmit.bench_signals import bench_signal, keyed
from ..transmit.bursts import shifted
from ..transmit.transmitters import Transmitter
from . import channel
from .channel import NOISE_DBM_A_HZ
from .impairments import (
    AudioPath,
    Hum,
    Impulses,
    KeyUp,
    Spur,
    baseline_wander_hz,
    call_under_way,
    drifted,
    key_up_sample,
)

_OSCILLATOR_HZ = 7.0
# A co-channel call starts up to this long before the wanted one, and outlasts it by as much.
_OVERLAP_S = 0.3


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
    key_up: KeyUp | None = None
    hum: Hum | None = None
    modulator_high_pass_hz: float = 0.0
    spurs: tuple[Spur, ...] = ()
    impulses: Impulses | None = None
    co_channel_db: float | None = None  # A 4FSK call on the same channel, this much stronger
    clip_db: float | None = None  # How far the wanted signal's amplitude is above full scale
    crystal_ppm: float = 0.0  # The error of the receiver's tuner and sample clock together
    squelch_s: float = 0.0  # How late a squelch opens
    audio: AudioPath | None = None  # The receiver gets discriminator audio in place of I/Q
    sample_rate: float | None = None  # By default, one that just holds the signals


def _channel_of(transmitter: Transmitter, conditions: Conditions) -> Channel | None:
    """Only a crystal's error depends on where in the spectrum the link is."""
    return channel_plan(transmitter.system)[0] if conditions.crystal_ppm else None


def least_rate(transmitter: Transmitter, conditions: Conditions) -> float:
    others_hz = [abs(each.offset_hz) for each in conditions.interferers]
    others_hz += [abs(each.offset_hz or 0) for each in conditions.spurs]
    reach_hz = max([conditions.carrier_error_hz, *others_hz])
    if tuned := _channel_of(transmitter, conditions):
        reach_hz += tuned.frequency_hz * conditions.crystal_ppm * 1e-6
    return 2.2 * (reach_hz + transmitter.spacing_hz)


class RadioPath:
    def __init__(
        self,
        known: Catalogue,
        transmitter: Transmitter,
        conditions: Conditions,
        rng: np.random.Generator,
    ) -> None:
        self.known, self.conditions, self.rng = known, conditions, rng
        self._transmitter, self.gap_s = transmitter, transmitter.gap_s
        self.channel = _channel_of(transmitter, conditions)
        self._center_hz, self._crystal = self.channel.frequency_hz if self.channel else 0, 0.0
        step = 3.84 * transmitter.spacing_hz
        usual_rate = step * math.ceil(least_rate(transmitter, conditions) / step)
        self.sample_rate = conditions.sample_rate or usual_rate
        if conditions.co_channel_db is not None:
            self.gap_s += 2 * _OVERLAP_S

    def _draw(self, most: float) -> float:
        share = self.rng.uniform(-1, 1)
        return most * (math.copysign(1, share) if self.conditions.worst_case else share)

    def change_crystal(self) -> None:
        if self.channel:
            self._crystal = self._draw(self.conditions.crystal_ppm) * 1e-6

    def draw_errors(self) -> tuple[float, float]:
        """The rate to make a transmission at, which gives its clock error, and its deviation."""
        clock = 1 + self._draw(self.conditions.clock_error_ppm) * 1e-6
        rate = self.sample_rate * (1 + self._crystal) / clock
        return rate, 1 + self._draw(self.conditions.deviation_error)

    def air(self, sent: list[tuple[int, Samples]], length: int) -> list[Samples]:
        """What each antenna hears of transmissions that start at the given samples."""
        conditions, rate = self.conditions, self.sample_rate
        power = channel.noise_power(conditions.ebn0_db, rate, self._transmitter.bit_rate)
        antennas = [channel.noise(length, power, self.rng) for _ in range(conditions.antennas)]
        for first, samples in sent:
            moved = shifted(self._drifted(samples), self._draw(conditions.carrier_error_hz), rate)
            for path in channel.paths(moved, rate, conditions.echo):
                self._add(antennas, first, path)
            if conditions.co_channel_db is not None:
                self._add_co_channel(antennas, first, len(samples), conditions.co_channel_db)
        for other in conditions.interferers:
            seed = int(self.rng.integers(1 << 15))
            symbol_rate = symbol_rate_of(self._transmitter.system, self._transmitter.spacing_hz)
            endless = bench_signal(self.known, None, other.kind, rate, symbol_rate, seed)
            samples = np.concatenate(list(keyed(endless, length, rate)))
            samples *= np.float32(10 ** (other.level_db / 20))
            # No two oscillators agree. One that did would pass for a recorder's DC offset.
            offset_hz = other.offset_hz + _OSCILLATOR_HZ * (abs(other.offset_hz) < _OSCILLATOR_HZ)
            self._add(antennas, 0, shifted(samples, offset_hz, rate))
        return [self._received(heard, sent) for heard in antennas]

    def _drifted(self, samples: Samples) -> Samples:
        key_up, hum, rate = self.conditions.key_up, self.conditions.hum, self.sample_rate
        corner_hz = self.conditions.modulator_high_pass_hz
        if not (key_up or hum or corner_hz):
            return samples
        times_s = (np.arange(len(samples)) - key_up_sample(samples)) / rate
        hz = np.zeros(len(samples))
        if key_up:
            hz += self._draw(key_up.error_hz) * key_up.shape(np.maximum(times_s, 0))
        if hum:
            turns = hum.mains_hz * times_s + self.rng.random()
            hz += hum.deviation_hz * np.sin(2 * np.pi * turns)
        if corner_hz:
            hz += baseline_wander_hz(samples, corner_hz, rate)
        return drifted(samples, hz, rate)

    def _add_co_channel(
        self, antennas: list[Samples], first: int, length: int, level_db: float
    ) -> None:
        rate, deviation = self.draw_errors()
        lead = round(self.rng.uniform(0.5, 1) * _OVERLAP_S * rate)
        samples = call_under_way((length + lead) / rate + _OVERLAP_S / 2, rate, deviation, self.rng)
        moved = shifted(self._drifted(samples), self._draw(self.conditions.carrier_error_hz), rate)
        self._add(antennas, first - lead, moved * np.float32(10 ** (level_db / 20)))

    def _received(self, heard: Samples, sent: list[tuple[int, Samples]]) -> Samples:
        conditions, rate = self.conditions, self.sample_rate
        if self._crystal:
            heard = shifted(heard, -self._center_hz * self._crystal, rate * (1 + self._crystal))
        for spur in conditions.spurs:
            anywhere_hz = self._transmitter.spacing_hz * self.rng.uniform(-0.5, 0.5)
            steady = np.full(len(heard), 10 ** (spur.level_db / 20), np.complex64)
            heard += shifted(
                steady, anywhere_hz if spur.offset_hz is None else spur.offset_hz, rate
            )
        if conditions.impulses:
            heard += conditions.impulses.noise(len(heard), rate, self.rng)
        if conditions.clip_db is not None:
            full_scale = 10 ** (-conditions.clip_db / 20)
            heard = heard.view(np.float32).clip(-full_scale, full_scale).view(np.complex64)
        if conditions.audio:
            heard = conditions.audio.audio(heard, rate).astype(np.complex64)
        closed = 0
        for first, samples in sent if conditions.squelch_s else ():
            heard[closed : first + key_up_sample(samples) + round(conditions.squelch_s * rate)] = 0
            closed = first + len(samples)
        return heard

    def _add(self, antennas: list[Samples], first: int, samples: Samples) -> None:
        doppler_hz = self.conditions.doppler_hz
        for heard in antennas:
            gain = np.exp(2j * np.pi * self.rng.random(1)).astype(np.complex64)
            if doppler_hz:
                gain = channel.rayleigh_gain(len(samples), doppler_hz, self.sample_rate, self.rng)
            heard[first : first + len(samples)] += samples * gain
