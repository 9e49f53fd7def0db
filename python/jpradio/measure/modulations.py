# SPDX-License-Identifier: GPL-3.0-or-later
"""What is measured of each modulation, beyond its spectrum."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from importlib import import_module
from typing import Any, Literal

from numpy.typing import NDArray

from ..rules import Rules
from .checks import Check

# Each is a module of this package with analyse().
_ANALYSERS = {"4fsk": "fsk4", "pi4qpsk": "pi4qpsk", "rzssb": "rzssb"}
# These are read from their preambles, so they need the bursts with their starts.
FRAMED = ("bpsk", "qpsk", "qpsk34", "16qam", "16qam34", "64qam")
_ANALYSERS |= dict.fromkeys(FRAMED, "relief")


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


def analyser_for(modulation: str) -> Analyser:
    if modulation not in _ANALYSERS:
        return lambda *_: Analysis()
    return import_module(f".{_ANALYSERS[modulation]}", __package__).analyse
