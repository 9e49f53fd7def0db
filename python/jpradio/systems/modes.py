# SPDX-License-Identifier: GPL-3.0-or-later
"""What `transmit` and `simulate` need of a system and modulation.

A new one is a subclass of Mode and a line in _MODES; the commands do not change.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from .._types import Bits, Floats, Samples
from ..rules import RuleError, Rules

# A system's first modulation is its default.
_MODES = {
    ("dcr", "4fsk"): "dcr_modes:Dcr4fsk",
    ("dcr", "pi4qpsk"): "dcr_modes:DcrPi4qpsk",
    ("dcr", "rzssb"): "dcr_modes:DcrRzssb",
}
SYSTEMS = tuple(dict.fromkeys(system for system, _ in _MODES))


@dataclass(frozen=True)
class Content:
    """What the user asks to send."""

    csm: str | None = None
    user_code: int = 0
    audio: Path | None = None


class Packet(NamedTuple):
    length: int
    chunks: Iterable[Samples]


class Mode(ABC):
    """Its signals have a mean power of 1 and are centred on their channel."""

    bit_rate: ClassVar[float]  # Channel bits a second, for Eb/N0
    spacing_hz: ClassVar[float]
    max_antennas: ClassVar[int] = 1
    # The published Eb/N0 in dB for the criterion below, by Doppler frequency; 0 is no fading.
    published_ebn0_db: ClassVar[dict[float, float]] = {}

    @abstractmethod
    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Packet]:
        """`duration_s` of air time, in as many transmissions as the timer demands."""

    @abstractmethod
    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """The shortest transmission of a random message. `deviation` is a ratio to nominal."""

    @abstractmethod
    def receive_messages(self, samples: Samples, sample_rate: float) -> list[tuple[float, str]]:
        """Each message that the band receiver reports, with its time."""


class BitMode(Mode):
    """A mode that is judged by a bit error rate of 1 %."""

    bits_a_burst: ClassVar[int]

    @abstractmethod
    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        """One transmission that carries bits_a_burst bits with no coding."""

    @abstractmethod
    def receive_bits(self, samples: Samples, sample_rate: float, start_s: float) -> Floats:
        """Positive for a one, negative for a zero, and 0 where nothing was received.

        `start_s` is when the transmission began. It only numbers the frames that are found.
        """


class AudioMode(Mode):
    """A mode that is judged by a SINAD of 12 dB."""

    audio_rate: ClassVar[int]

    @abstractmethod
    def send_audio(self, audio: Floats, sample_rate: float) -> Samples: ...

    @abstractmethod
    def receive_audio(self, antennas: Sequence[Samples], sample_rate: float) -> Floats:
        """The audio at audio_rate, for the whole of the input."""


def mode_for(system: str, modulation: str | None = None) -> Mode:
    for (its_system, its_modulation), home in _MODES.items():
        if its_system == system and modulation in (None, its_modulation):
            module, name = home.split(":")
            return getattr(import_module(f".{module}", __package__), name)()
    known = ", ".join(" ".join(key) for key in _MODES)
    raise RuleError(f"there is no modem for {system} {modulation or ''}; there are: {known}")


def split_air_time(duration_s: float, rules: Rules) -> Iterator[float]:
    longest_s = rules.max_on_s or duration_s
    while duration_s > 1e-9:
        yield min(duration_s, longest_s)
        duration_s -= longest_s
