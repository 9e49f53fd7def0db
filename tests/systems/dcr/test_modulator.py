# SPDX-License-Identifier: GPL-3.0-or-later
import numpy as np
import pytest
import signals
from gnuradio.jpradio import _native
from gnuradio.jpradio.transmit.bursts import whole_burst

DIBITS = np.random.default_rng(1).integers(0, 4, 600).astype(np.uint8)


def burst(pieces, rate=48000):
    return whole_burst(_native.Fsk4Modulator(rate), pieces)


@pytest.mark.parametrize("rate", [8000, 44100, 48000, 1_200_000])
def test_waveform_is_the_standards(rate):
    ours, theirs = burst([DIBITS], rate), signals.fsk4(DIBITS, rate)
    assert len(ours) == len(theirs)
    middle = slice(len(ours) // 20, -len(ours) // 20)
    error = ours[middle] * theirs[middle].conj()
    # The reference integrates by samples, which costs it accuracy at the lowest rate.
    assert np.angle(error / error.mean()).std() < (0.03 if rate == 8000 else 0.003)


@pytest.mark.parametrize(("dibit", "hz"), [(0, 315), (1, 945), (2, -315), (3, -945)])
def test_a_run_of_one_symbol_settles_at_its_deviation(dibit, hz):
    samples = burst([np.full(100, dibit, np.uint8)])[600:1800]
    assert np.angle(samples[1:] / samples[:-1]) * 48000 / (2 * np.pi) == pytest.approx(hz, abs=2)


def test_edges_are_ramped_and_symbols_are_at_full_power():
    size = abs(burst([DIBITS]))
    assert max(size[0], size[-1]) < 1e-3
    assert abs(np.diff(size)).max() < 0.01
    assert size[200:-200] == pytest.approx(1, abs=1e-4)


def test_pieces_join_without_a_seam():
    assert np.array_equal(burst(np.split(DIBITS, [1, 2, 50, 50, 599])), burst([DIBITS]))
