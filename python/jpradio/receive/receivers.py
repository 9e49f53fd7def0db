# SPDX-License-Identifier: GPL-3.0-or-later
"""Which demodulators listen to a stream. Each is an ear: samples in, frames out."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from importlib import import_module

from .._types import Samples
from ..frames.heard import Heard
from ..rules import Channel
from ..rules.channels import channels_within, is_within

# For each system, functions that take a Listening and return ears. Systems may share one.
_MAKERS = {
    "dcr": ["dcr.ear:make_ears"],
    "community": ["dcr.ear:make_ears"],
    "tracker": ["link.ear:make_ears"],
    "animal": ["link.ear:make_ears", "animal.ear:make_ears"],
    "phone": ["link.ear:make_ears", "phone.fm_ear:make_ears"],
    "telemetry": ["link.ear:make_ears"],
    "rc": ["rc.ear:make_ears"],
    "disaster-ofdm": ["relief.ear:make_ears"],
    "disaster-qam": ["relief.ear:make_ears"],
}
SYSTEMS = tuple(_MAKERS)
# These cost nothing extra, so they are sought whatever the centre frequency says.
_ALWAYS = ("dcr", "community")
# Every ear reaches at least half this far from a channel.
_DOUBT_STEP_HZ = 6250


@dataclass(frozen=True)
class Listening:
    sample_rate: float
    center_hz: float | None
    systems: frozenset[str]
    audio: bool = False  # The samples' real part is a discriminator's output
    voice: bool = True  # Whether voice is wanted, and not only its length
    doubt_hz: float = 0.0  # How far the centre may be from what it is said to be

    def channels(self, system: str) -> list[Channel]:
        """Those that the stream holds. With none, or no centre, any might be anywhere in it.

        With doubt about the centre, each comes again at every place where it might appear.
        """
        channels = channels_within(system, self.center_hz, self.sample_rate + 2 * self.doubt_hz)
        steps = math.ceil(self.doubt_hz / _DOUBT_STEP_HZ)
        return [
            replace(each, frequency_hz=each.frequency_hz + step * _DOUBT_STEP_HZ) if step else each
            for each in channels
            for step in range(-steps, steps + 1)
        ]


class Ear(ABC):
    """Its results must not depend on how the samples are cut into calls of push().

    It should forget within three seconds, so that a file can be heard in pieces. What must be
    remembered for longer belongs in a frame's `assembler` or `memory`, or else in `held`.
    """

    @abstractmethod
    def skip(self, count: int) -> None:
        """In place of that many zeros, at no cost. Only before the first push()."""

    @abstractmethod
    def push(self, samples: Samples) -> list[Heard]:
        """The frames that these complete: in order for any one signal. They may hold NaN."""

    @abstractmethod
    def finish(self) -> list[Heard]: ...

    @property
    @abstractmethod
    def settled_s(self) -> float:
        """No frame that is still to come starts before this."""

    @property
    def held(self) -> list[float]:
        """What it has remembered for long, and its frames may not show."""
        return []

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty result."""
        return Counter()


def systems_for(sample_rate: float, center_hz: float | None, asked: Iterable[str]) -> list[str]:
    """Those asked for or, with none, those that have a channel in the stream."""
    if unknown := set(asked) - set(SYSTEMS):
        raise ValueError(f"there is no receiver for {min(unknown)}; choose from {SYSTEMS}")
    others = (each for each in SYSTEMS if each not in _ALWAYS)
    present = [each for each in others if is_within(each, center_hz, sample_rate)]
    # At 2.4 GHz, each wide burst would be searched as dozens of narrow signals.
    is_crowded = "rc" in present and sample_rate > 2e5
    return list(asked) or (present if is_crowded else [*_ALWAYS, *present])


def ears_for(listening: Listening) -> list[Ear]:
    homes = (home for each in SYSTEMS if each in listening.systems for home in _MAKERS[each])
    return [
        ear
        for module, name in (home.split(":") for home in dict.fromkeys(homes))
        for ear in getattr(import_module(f".{module}", __package__), name)(listening)
    ]


def settled_s(ears: Sequence[Ear]) -> float:
    return min((ear.settled_s for ear in ears), default=math.inf)
