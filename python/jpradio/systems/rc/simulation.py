# SPDX-License-Identifier: GPL-3.0-or-later
"""Several radio control links on one centre frequency, as their models hear them."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from ..._types import Samples
from ...frames.rates import RC_SYMBOL_RATE
from ...rules import find_channel, rules_for
from ...simulation import channel
from ...transmit.burst_train import GatedTrain
from ...transmit.bursts import shifted
from . import frames as rc
from .receiver import Model
from .transmitter import HOPPING_RATE, control_train

CENTER_HZ = 2440e6
SERVOS = 8


@dataclass
class Pilot:
    """A transmitter whose every update has positions of its own."""

    identifier: str
    ebn0_db: float
    ppm: float  # Of its carrier and its clock
    start_s: float
    sent: list[tuple[float, ...]] = field(default_factory=list)

    def samples(self, updates: int, rng: np.random.Generator) -> Samples:
        positions = rng.integers(rc.LEAST_US, rc.MOST_US, (updates, SERVOS)).astype(float)
        self.sent = list(map(tuple, positions.tolist()))
        rules = rules_for("rc", find_channel("rc", None, CENTER_HZ))
        rate = HOPPING_RATE / (1 + self.ppm * 1e-6)
        train = control_train(int(self.identifier, 16), self.sent.__getitem__, rules, rate, updates)
        error_hz = CENTER_HZ * self.ppm * 1e-6
        slots = GatedTrain(train, rules, rate).chunks()
        return np.concatenate([shifted(slot, error_hz, HOPPING_RATE) for slot in slots])

    def score(self, heard: Samples) -> tuple[float, int]:
        """The share of its updates that its model obeys, and how many others that obeys."""
        model = Model(HOPPING_RATE, self.identifier, [1500] * SERVOS, 0.25)
        outputs = model.push(heard) + model.finish()
        obeyed = [tuple(each["servos_us"]) for each in outputs if not each["failsafe"]]
        right = len(set(obeyed) & set(self.sent))
        return right / len(self.sent), len(obeyed) - right


def pilots(
    ebn0_db: Sequence[float], ppm: float, stagger_s: float, rng: np.random.Generator
) -> list[Pilot]:
    """One for each level, with an oscillator within `ppm` and a start within `stagger_s`."""
    return [
        Pilot(rng.bytes(6).hex(), level_db, rng.uniform(-ppm, ppm), rng.uniform(0, stagger_s))
        for level_db in ebn0_db
    ]


def airfield(flying: Sequence[Pilot], updates: int, rng: np.random.Generator) -> Samples:
    """All of them in noise, at HOPPING_RATE."""
    seconds = max(pilot.start_s for pilot in flying) + (updates + 1) * rc.UPDATE_S
    power = channel.noise_power(0, HOPPING_RATE, RC_SYMBOL_RATE)
    heard = channel.noise(round(seconds * HOPPING_RATE), power, rng)
    for pilot in flying:
        samples, first = pilot.samples(updates, rng), round(pilot.start_s * HOPPING_RATE)
        heard[first : first + len(samples)] += samples * np.float32(10 ** (pilot.ebn0_db / 20))
    return heard
