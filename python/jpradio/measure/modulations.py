# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured of each modulation, beyond its spectrum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

from numpy.typing import NDArray

from ..catalogue import System, load
from ..rules import Rules
from .checks import Check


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


def analyser_for(system: System, modulation: str) -> Analyser:
    """One that reads preambles has the attribute `needs_starts`, and gets the bursts whole."""
    part = {"4fsk": "measure.fsk4:analyse", **system.analysers}.get(modulation)
    return load(part) if part else lambda *_: Analysis()
