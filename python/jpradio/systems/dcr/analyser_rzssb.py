# SPDX-License-Identifier: GPL-3.0-or-later
"""The frequency of RZ SSB: that of its carrier, plus 1.7 kHz."""

from collections.abc import Sequence

import numpy as np

from ..._types import Samples
from ...measure.modulations import Analysis
from ...measure.spectrum import Averager, fft_size
from ...rules import Rules

CARRIER_BELOW_HZ = 1700


def analyse(bursts: Sequence[Samples], rate: float, rules: Rules) -> Analysis:
    averager = Averager(rate, fft_size(rate, 5))
    for burst in filter(np.iscomplexobj, bursts):
        averager.add(burst)
        averager.end_stretch()
    if (spectrum := averager.result()) is None:
        return Analysis()
    # The carrier exceeds the sideband's peak, and so every line in it.
    peak_hz = float(spectrum.hz[np.argmax(spectrum.power)])
    return Analysis(
        carrier_hz=spectrum.centroid_hz(peak_hz - 100, peak_hz + 100) + CARRIER_BELOW_HZ
    )
