# SPDX-License-Identifier: GPL-3.0-or-later
"""The total dwell on one frequency, worked out from the samples that are sent."""

import numpy as np
import pytest
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.systems.rc import frames
from gnuradio.jpradio.systems.rc.transmitter import control_train


@pytest.mark.parametrize("identifier", [1, 0x0123456789AB, 7919 * 1234])
def test_no_frequency_is_used_for_over_the_total_dwell(identifier):
    rules = rules_for("rc", find_channel("rc", None, 2440e6))
    train = control_train(identifier, lambda _: (1500.0,) * 12, rules, 4e6)
    bursts = [train.burst(slot) for slot in range(frames.SLOTS)]
    power = np.cumsum(np.fft.fftshift(sum(abs(np.fft.fft(it)) ** 2 for it, _ in bursts)))
    spread_hz = np.ptp(np.searchsorted(power / power[-1], [0.05, 0.95])) * 4e6 / len(power)
    span = round(0.4 * spread_hz / 96000 / frames.SLOT_S)
    assert span > 1000
    for hop_hz in {hz for _, hz in bursts}:
        on_s = [np.sum(abs(it) > 0.1) / 4e6 * (hz == hop_hz) for it, hz in bursts]
        assert np.convolve(np.tile(on_s, 7), np.ones(span)).max() <= 0.4
    assert all(a.any() or b.any() for (a, _), (b, _) in zip(bursts[::2], bursts[1::2], strict=True))
