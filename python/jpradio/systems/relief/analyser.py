# SPDX-License-Identifier: GPL-3.0-or-later
"""The carrier and constellation of a relief link's bursts, by its own receiver."""

from collections.abc import Sequence

import numpy as np

from ... import _native
from ..._types import Samples
from ...measure.modulations import Analysis
from ...rules import Rules


def analyse(bursts: Sequence[Samples], rate: float, rules: Rules) -> Analysis:
    found: list[_native.ReliefBurst] = []
    for sign in (1, -1):  # As it is, and then mirrored
        for samples in filter(np.iscomplexobj, bursts):
            receiver = _native.ReliefDemodulator(rules.system, rules.channel.spacing_hz, rate, 0)
            found += receiver.push(samples if sign > 0 else samples.conj()) + receiver.finish()
        if found:
            break
    else:
        return Analysis()
    densest = max(burst.mcs for burst in found)
    points = [point for burst in found if burst.mcs == densest for point in burst.symbols]
    carrier_hz = sign * float(np.median([burst.offset_hz for burst in found]))
    return Analysis([], carrier_hz, "constellation", np.array(points[:3000]) if points else None)


analyse.needs_starts = True  # type: ignore[attr-defined]
