# SPDX-License-Identifier: GPL-3.0-or-later
"""Other protocols on a collar's channel are no pulses, and hide none."""

import foreign
import numpy as np
import pytest
from test_animal import air, column, hear, pulse

SIGNALS = {
    "m17 stream": foreign.m17,
    "m17 packet": lambda rng: foreign.m17(rng, "packet", 1),
    "tdma": foreign.tdma,
    "pocsag": lambda rng: foreign.pocsag(rng, 1200),
    "afsk": foreign.afsk,
    "narrow 2fsk": lambda rng: foreign.fsk2(rng.integers(0, 2, 40), 50, 425),
    "slow 2fsk": lambda rng: foreign.fsk2(rng.integers(0, 2, 16), 20, 4500),
}


@pytest.mark.parametrize("name", SIGNALS)
def test_other_protocols_give_no_pulse(name):
    rng = np.random.default_rng(1)
    signals = [
        (SIGNALS[name](rng), 0.3 + 1.41 * n, rng.uniform(-9000, 9000), dbm)
        for n, dbm in enumerate([-126, -121, -115, -100, -70])
    ]
    assert hear(air(7.5, signals)) == []


def test_pulses_beside_and_between_m17_are_reported():
    rng = np.random.default_rng(1)
    others = [(foreign.m17(rng), time_s, 0, -100) for time_s in (0.3, 1.5)]
    places = [(0.5, 10_000), (1.2, 2400), (1.8, -8000)]
    records = hear(air(2.6, others + [(pulse(0.02), *place, -118) for place in places]))
    assert column(records, "offset_hz") == pytest.approx([hz for _, hz in places], abs=10)


def test_collars_that_pulse_together_are_all_reported():
    places_hz = [-10_000, -4000, 4800]
    records = hear(air(1, [(pulse(0.04), 0.3, hz, -105) for hz in places_hz]))
    assert sorted(column(records, "offset_hz")) == pytest.approx(places_hz, abs=10)
