# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers that listen to a stream. Each takes samples and gives frames."""

import math
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from .._types import Samples
from ..catalogue import Catalogue, load
from ..frames.received import ReceivedFrame
from ..rules import Channel
from ..rules.channels import channels_within, is_within

if TYPE_CHECKING:
    from .shared_spectrum import SharedSpectrum

# Every receiver reaches at least half this far from a channel.
_DOUBT_STEP_HZ = 6250


@dataclass(frozen=True)
class BandSettings:
    known: Catalogue
    sample_rate: float
    center_hz: float | None
    systems: frozenset[str]  # Those that are sought
    audio: bool = False  # The samples' real part is a discriminator's output
    voice: bool = True  # Whether voice is wanted, and not only its length
    doubt_hz: float = 0.0  # How far the centre may be from what it is said to be
    spectrum: "SharedSpectrum | None" = None  # Of a wide band, for receivers that can draw on it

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


class Receiver(ABC):
    """Its results must not depend on how the samples are cut into calls of push().

    It should forget within three seconds, so that a file can be heard in pieces. What must be
    remembered for longer belongs in a frame's `assembler` or `memory`, or else in `held`.
    """

    # It reads the settings' `spectrum`. Then push() brings no samples, and says that there is more.
    shares_spectrum = False

    @abstractmethod
    def skip(self, count: int) -> None:
        """In place of that many zeros, at no cost. Only before the first push()."""

    @abstractmethod
    def push(self, samples: Samples) -> list[ReceivedFrame]:
        """The frames that these complete: in order for any one signal. They may hold NaN."""

    @abstractmethod
    def finish(self) -> list[ReceivedFrame]: ...

    @property
    @abstractmethod
    def settled_s(self) -> float:
        """No frame that is still to come starts before this."""

    def use(self, second_core: Executor) -> None:  # noqa: B027
        """It may hand work to that from now on, and give its frames a little later."""

    @property
    def held(self) -> list[float]:
        """What it has remembered for long, and its frames may not show."""
        return []

    @property
    def seen(self) -> Counter[str]:
        """Counts that explain an empty result."""
        return Counter()


def systems_for(
    known: Catalogue, sample_rate: float, center_hz: float | None, asked: Iterable[str]
) -> list[str]:
    """Those asked for or, with none, those that have a channel in the stream."""
    if unknown := set(asked) - known.keys():
        raise ValueError(f"there is no receiver for {min(unknown)}; choose from {tuple(known)}")
    anywhere = [name for name, each in known.items() if each.sought == "anywhere"]
    present = [n for n in known if n not in anywhere and is_within(n, center_hz, sample_rate)]
    is_crowded = sample_rate > 2e5 and any(known[name].sought == "alone" for name in present)
    return list(asked) or (present if is_crowded else anywhere + present)


def makers_for(settings: BandSettings) -> dict[str, Callable[[BandSettings], list[Receiver]]]:
    sought = (each for name, each in settings.known.items() if name in settings.systems)
    return {maker: load(maker) for each in sought for maker in each.receivers}


def receivers_for(settings: BandSettings) -> list[Receiver]:
    return [receiver for maker in makers_for(settings).values() for receiver in maker(settings)]


def settled_s(receivers: Sequence[Receiver]) -> float:
    return min((receiver.settled_s for receiver in receivers), default=math.inf)
