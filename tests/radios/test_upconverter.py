# SPDX-License-Identifier: GPL-3.0-or-later
"""The upconverter, against what a tone must become."""

import numpy as np
import pytest
from gnuradio.jpradio._native import Upconverter

RATES = [(48e3, 8e6), (48e3, 999_987.3), (4e6, 10e6), (750e3 / 1.00002, 1.92e6)]


@pytest.mark.parametrize(("rate", "radio_rate"), RATES)
@pytest.mark.parametrize("share", [-0.4, 0.013, 0.4])
def test_a_tone_comes_out_alone(rate, radio_rate, share):
    offset_hz = 0.4 * rate + 40e3
    given = np.exp(2j * np.pi * share * np.arange(2000)).astype(np.complex64)
    out = Upconverter(rate, radio_rate, offset_hz, 0.5).push(given)
    assert len(out) == pytest.approx(2000 * radio_rate / rate, rel=0.01)
    ideal = np.exp(2j * np.pi * (share * rate + offset_hz) / radio_rate * np.arange(len(out)))
    ratio = (out / ideal)[len(out) // 10 :]
    assert (abs(ratio.mean()), ratio.std() < 1e-4) == (pytest.approx(0.5, rel=1e-3), True)


@pytest.mark.parametrize(("rate", "radio_rate"), RATES)
def test_silence_is_skipped_with_no_trace(rate, radio_rate):
    rng = np.random.default_rng(1)
    given = np.r_[rng.normal(size=300), np.zeros(3001), rng.normal(size=70), np.zeros(1500)]
    # Next to nothing in the place of zeros takes the long way.
    whole = Upconverter(rate, radio_rate, 1e5, 0.2).push((given + 1e-20).astype(np.complex64))
    parted = Upconverter(rate, radio_rate, 1e5, 0.2)
    pieces = np.split(given.astype(np.complex64), [7, 1000, 1003, 3300])
    np.testing.assert_allclose(np.concatenate(list(map(parted.push, pieces))), whole, atol=1e-6)


def test_nothing_wraps_round():
    out = Upconverter(48e3, 2e6, 1e5, 3).push(np.ones(500, np.complex64)).view(np.float32)
    assert (out.min(), out.max()) == (-1, 1)
