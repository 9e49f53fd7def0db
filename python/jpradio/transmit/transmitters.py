# SPDX-License-Identifier: GPL-3.0-or-later
"""What `transmit` and `simulate` need of a system and modulation."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import ClassVar, NamedTuple

import numpy as np

from .._types import Bits, Floats, Record, Samples
from ..catalogue import System, load
from ..frames.position import Fix
from ..rules import RuleError, Rules
from ..rules.tables import table_of
from .burst_train import Train
from .bursts import USUAL_PEAK


@dataclass(frozen=True)
class Content:
    """What the user asks to send. Each field is an option of `transmit`, and None if not given."""

    csm: str | None = None
    user_code: int | None = None
    id: str | None = None
    to: str | None = None
    group: int | None = None
    message: str | None = None
    name: str | None = None
    text: str | None = None
    data: bytes | None = None
    position: Fix | None = None
    track: Path | None = None
    emergency: bool | None = None
    audio: Path | None = None
    tone: str | None = None
    servos: tuple[float, ...] | None = None
    pcap: Path | None = None
    key_file: Path | None = None


class Transmission(NamedTuple):
    length: int
    chunks: Iterable[Samples]
    # The earliest start, from that of the first. The gate may make it wait longer.
    time_s: float = 0.0
    # Where it is many bursts that share one gate. The chunks are then what that gate lets out.
    train: Train | None = None


class Transmitter(ABC):
    """Its signals have a mean power of 1 and are centred on their channel.

    It raises RuleError, or ValueError, for what it cannot send.
    """

    bit_rate: float  # Channel bits a second, for Eb/N0
    takes: ClassVar[tuple[str, ...]] = ()  # The fields of Content that it can send
    max_antennas: ClassVar[int] = 1
    reads_audio: ClassVar[bool] = False  # Whether a discriminator's output can be received
    usual_messages: ClassVar[int] = 500  # For a point of `simulate`; fewer where they are long
    peak: ClassVar[float] = USUAL_PEAK  # The size that no sample exceeds
    gap_s: ClassVar[float] = 0.1  # The least between simulated messages
    # The published Eb/N0 in dB for the criterion below, by Doppler frequency; 0 is no fading.
    published_ebn0_db: ClassVar[dict[float, float]] = {}

    # Test signals that are framed as its own are, and so come from test_signal().
    test_signals: ClassVar[tuple[str, ...]] = ()

    def __init__(self, system: str, modulation: str, spacing_hz: int) -> None:
        self.system, self.modulation, self.spacing_hz = system, modulation, spacing_hz

    def stream_rate(self, rules: Rules) -> float | None:
        """The sample rate that it needs of a radio, where its channel's width does not tell."""
        return None

    def test_signal(self, name: str, sample_rate: float) -> Iterator[Samples]:
        """Endless."""
        raise NotImplementedError

    def most_power_w(self, rules: Rules) -> float | None:
        """Where this signal's skirts would break a limit in watts before the rated power does."""
        return None

    @abstractmethod
    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """`duration_s` of air time, in as many transmissions as the timer demands."""

    @abstractmethod
    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """The shortest transmission of a random message. `deviation` is a ratio to nominal."""

    def send_call(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """As send_message(), with the frames that follow the message in a short call."""
        return self.send_message(rng, sample_rate, deviation)

    def message_of(self, record: Record) -> str | None:
        """As send_message() names it; None for a record that holds no whole message."""
        return record["csm"] or record["caller"]


class DigitalTransmitter(Transmitter):
    """A transmitter that is judged by a bit error rate of 1 %."""

    bits_a_burst: int

    @abstractmethod
    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        """One transmission that carries bits_a_burst bits with no coding."""

    @abstractmethod
    def receive_bits(self, samples: Samples, sample_rate: float, start_s: float) -> Floats:
        """Positive for a one, negative for a zero, and 0 where nothing was received.

        `start_s` is when the transmission began. It only numbers the frames that are found.
        """


class AnalogueTransmitter(Transmitter):
    """A transmitter that is judged by a SINAD of 12 dB."""

    audio_rate: ClassVar[int]

    @abstractmethod
    def send_audio(self, audio: Floats, sample_rate: float) -> Samples: ...

    @abstractmethod
    def receive_audio(self, antennas: Sequence[Samples], sample_rate: float) -> Floats:
        """The audio at audio_rate, for the whole of the input."""


def transmitter_for(
    system: System, modulation: str | None = None, spacing_hz: float | None = None
) -> Transmitter:
    """The spacing is that of the channel or bonded set; by default, the system's usual one."""
    chosen = modulation or next(iter(system.transmitters), "")
    if chosen not in system.transmitters:
        known = ", ".join(system.transmitters) or "none"
        raise RuleError(f"there is no modem for {system.name} {chosen}; it has {known}")
    spacing_hz = round(spacing_hz or table_of(system.name).usual_spacing_hz)
    return load(system.transmitters[chosen])(system.name, chosen, spacing_hz)


def split_air_time(duration_s: float, rules: Rules) -> Iterator[float]:
    longest_s = rules.max_on_s or duration_s
    while duration_s > 1e-9:
        yield min(duration_s, longest_s)
        duration_s -= longest_s
