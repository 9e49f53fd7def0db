# SPDX-License-Identifier: GPL-3.0-or-later
"""The carrier's frequency and power just after key-up."""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from .._types import Floats, Samples
from ..rules import Rules

SPAN_S, LEAD_S, MOST_BURSTS = 0.15, 0.005, 8
# In cycles of the spacing: 16 symbols on a 6.25 kHz channel, which nearly always reach both peaks.
_WINDOW_CYCLES = 42
_CONSTANT_ENVELOPE = ("4fsk", "gfsk", "fsk", "fm")
_ON = 0.05


class KeyUp(NamedTuple):
    """One burst's. Frequencies are from the carrier as measured, and NaN while it is off."""

    times_s: Floats
    power_db: Floats
    hz: Floats
    carrier_hz: Floats  # With the modulation smoothed away


def key_up_of(samples: Samples, rate: float, carrier_hz: float, rules: Rules) -> KeyUp:
    """`samples` begin LEAD_S before the burst, and have their carrier at `carrier_hz`."""
    cycle = rate / rules.channel.spacing_hz
    short, long = max(round(2 * cycle), 1), max(round(_WINDOW_CYCLES * cycle), 1)
    steps = samples[1:].astype(complex) * samples[:-1].conj()

    def mean_hz(count: int) -> Floats:
        turns = np.angle(ndimage.uniform_filter1d(steps, count)) / (2 * np.pi)
        return turns * rate - carrier_hz

    power = ndimage.uniform_filter1d(np.abs(steps), short)
    power /= np.percentile(power, 75) + 1e-60
    hz, is_on = mean_hz(short), power > _ON
    if rules.modulation in _CONSTANT_ENVELOPE:
        peaks = [
            ndimage.maximum_filter1d(np.where(is_on, sign * hz, -rate), long) for sign in (1, -1)
        ]
        smooth = ndimage.uniform_filter1d((peaks[0] - peaks[1]) / 2, long // 2 + 1)
    else:
        smooth = mean_hz(long)
    times_s = np.arange(len(steps)) / rate - LEAD_S
    hz, smooth = (np.where(is_on, each, np.nan) for each in (hz, smooth))
    return KeyUp(times_s, 10 * np.log10(np.maximum(power, 1e-9)), hz, smooth)
