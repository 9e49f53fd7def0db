# SPDX-License-Identifier: GPL-3.0-or-later
"""How fast the sample clock runs against a transmitter's frames."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

_LEAST_FRAMES = 3
# The demodulators' timing jitter: at an Eb/N0 of 0 dB, and what is left with no noise.
_JITTER_S, _LEAST_JITTER_S = 10e-6, 0.3e-6
# No clock that the demodulators follow is this far off, so such a step is a gap.
_MOST_SLOPE = 2e-3
_STEP_SIGMAS = 4.0
_MAD_TO_SIGMA = 1.48


class Clock(NamedTuple):
    ppm: float  # Positive where the sample clock runs fast, so that frames seem long
    sigma_ppm: float
    span_s: float  # Of the frames that it rests on


def measure_clock(times_s: Sequence[float], frame_s: float, snr_db: float) -> Clock | None:
    """A line fitted to the starts of one call's frames, of which any may be missing.

    Dropped samples put a step in the line, and a mistimed frame two. So the runs between steps
    share a slope, and each has its own intercept.
    """
    gaps_s = np.diff(times_s)
    nominal_s = np.round(gaps_s / frame_s) * frame_s
    slips_s = gaps_s - nominal_s
    is_smooth = abs(slips_s) < _MOST_SLOPE * nominal_s
    if is_smooth.sum() < _LEAST_FRAMES - 1:
        return None
    jitter_s = math.hypot(_JITTER_S * 10 ** (-snr_db / 20), _LEAST_JITTER_S)
    steps_s = abs(slips_s - np.median(slips_s[is_smooth] / nominal_s[is_smooth]) * nominal_s)
    usual_s = max(_MAD_TO_SIGMA * float(np.median(steps_s[is_smooth])), math.sqrt(2) * jitter_s)
    is_smooth &= steps_s < _STEP_SIGMAS * usual_s

    runs = np.cumsum([0, *~is_smooth])
    sizes = np.bincount(runs)
    x, y = (np.cumsum([0, *each]) for each in (nominal_s, slips_s))
    x, y = (each - (np.bincount(runs, each) / sizes)[runs] for each in (x, y))
    spare = len(runs) - len(sizes) - 1
    if spare < 1:
        return None
    slope = float(x @ y / (x @ x))
    # A few frames may lie on a line by chance.
    scatter_s = max(math.sqrt(((y - slope * x) ** 2).sum() / spare), jitter_s)
    span_s = float(nominal_s[is_smooth].sum())
    return Clock(1e6 * slope, 1e6 * scatter_s / math.sqrt(x @ x), span_s)
