# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured of each modulation, beyond its spectrum."""

import statistics
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from .. import _native
from ..catalogue import System, load
from ..rules import Rules
from .checks import Check
from .spectrum import Spectrum, sliding_sums

# Short enough for a fade to leave the envelope as it is.
_ENVELOPE_S = 0.01
_FRAMED = ("4fsk", "pi4qpsk", "rzssb")


@dataclass
class Analysis:
    checks: list[Check] = field(default_factory=list)
    # The channel's centre as the modulation shows it, from the 0 Hz of the samples.
    carrier_hz: float | None = None
    # An eye is rows of two symbols each, in Hz; a constellation is complex points.
    picture_kind: Literal["eye", "constellation"] = "eye"
    picture: NDArray[Any] | None = None
    levels_hz: Sequence[float] = ()


# From the inside of some bursts at a sample rate. Discriminator audio comes as real samples.
Analyser = Callable[[Sequence[NDArray[Any]], float, Rules], Analysis]


def recognise(
    bursts: Sequence[NDArray[Any]], rate: float, spectrum: Spectrum, snr: float, rules: Rules
) -> str | None:
    """Which of the rules' modulations its frames show or, with no frames, its envelope.

    `spectrum` is that of the channel alone.
    """
    framed = [each for each in _FRAMED if each in rules.modulations]
    if len(framed) < 2:
        return None
    demodulator = _native.BandDemodulator(rate, framed, voice=False)
    frames = [frame for each in bursts for frame in demodulator.push(each)] + demodulator.finish()
    if frames:
        return statistics.mode(frame.modulation for frame in frames)
    size = round(_ENVELOPE_S * rate)
    parts = [abs(each[: len(each) // size * size].reshape(-1, size)) ** 2 for each in bursts]
    if not len(power := np.concatenate([np.zeros((0, size)), *parts])):
        return None
    # The power's variance over its square: 0 for FM, 0.25 for pi/4-QPSK and 1 for noise.
    ripple = np.percentile(power.var(1) / (power.mean(1) ** 2 + 1e-60), 75) - 3 / snr
    has_carrier = sliding_sums(spectrum.power, 16).max(initial=0) > 0.3 * spectrum.power.sum()
    found = "rzssb" if has_carrier else "pi4qpsk"
    fits = ripple > 0.02 if has_carrier else 0.12 < ripple < 0.45
    return found if fits and found in rules.modulations else None


def analyser_for(system: System, modulation: str) -> Analyser:
    """One that reads preambles has the attribute `needs_starts`, and gets the bursts whole."""
    part = {"4fsk": "measure.fsk4:analyse", **system.analysers}.get(modulation)
    return load(part) if part else lambda *_: Analysis()
