# SPDX-License-Identifier: GPL-3.0-or-later
"""The stored filters and the native one, against SciPy."""

import numpy as np
import pytest
from gnuradio.jpradio.systems.phone.fm_audio import Iir
from gnuradio.jpradio.systems.phone.fm_filters import SPEECH_BAND, TONE_BAND
from gnuradio.jpradio.systems.phone.fm_modulator import speech_band
from scipy import signal


@pytest.mark.parametrize(
    ("stored", "designed"),
    [
        (SPEECH_BAND, speech_band(16000)),
        (TONE_BAND, signal.ellip(8, 0.5, 50, 260, fs=16000, output="sos")),
    ],
)
def test_a_stored_filter_is_the_designed_one(stored, designed):
    samples, run = np.random.default_rng(0).standard_normal(3000), Iir(stored)
    filtered = np.concatenate([run(part) for part in np.split(samples, [1, 1, 1700])])
    assert filtered == pytest.approx(signal.sosfilt(designed, samples), abs=1e-8)
