# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitters on our packet link share."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from .._types import Record, Samples
from ..recordings.speech import read_speech
from ..rules import RuleError, Rules
from ..transmit.bursts import modulate
from ..transmit.transmitters import Content, Transmission, Transmitter
from . import frames as packet_frames
from .bodies import fields_of
from .codec2 import AUDIO_RATE
from .packets import SEQUENCES, Packet, parse_addressee, parse_own_id
from .waveform import Waveform

# For files. On the air, a station must give its own.
DEFAULT_ID = "000000000001"
_COMPARED = ("caller", "latitude", "longitude", "data")


def burst_of(
    waveform: Waveform, frames: list[packet_frames.Frame], sample_rate: float
) -> Transmission:
    modulator = waveform.modulator(sample_rate)
    symbols = packet_frames.PREAMBLE_SYMBOLS + len(frames) * packet_frames.frame_symbols(
        waveform.modulation
    )
    return Transmission(
        modulator.burst_samples(symbols), modulate(modulator, waveform.dibits(frames))
    )


class PacketTransmitter(Transmitter):
    def __init__(self, system: str, modulation: str, spacing_hz: int) -> None:
        super().__init__(system, modulation, spacing_hz)
        self.waveform = Waveform(system, modulation, spacing_hz)
        self.bit_rate = self.waveform.bit_rate

    @abstractmethod
    def packets(self, content: Content, most_bytes: int) -> list[Packet]:
        """Their kinds and bodies."""

    @abstractmethod
    def random_packet(self, rng: np.random.Generator) -> Packet: ...

    def most_power_w(self, rules: Rules) -> float | None:
        return self.waveform.most_power_w(rules)

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """Packets follow each other in one transmission, and repeat to fill a duration."""
        if content.audio:
            audio = read_speech(content.audio, AUDIO_RATE)
            audio = audio[: round(duration_s * AUDIO_RATE)] if duration_s else audio
            bursts = self.waveform.voice_calls(parse_own_id(content.id or DEFAULT_ID), audio, rules)
        else:
            bursts = self._bursts(content, rules, duration_s)
        for frames in bursts:
            yield burst_of(self.waveform, frames, sample_rate)

    def _bursts(
        self, content: Content, rules: Rules, duration_s: float | None
    ) -> list[list[packet_frames.Frame]]:
        most_bytes = self.waveform.most_bytes(rules)
        packets = self.packets(content, most_bytes)
        if (longest := max(len(each.body) for each in packets)) > most_bytes:
            raise RuleError(
                f"a packet here holds at most {max(most_bytes, 0)} bytes, not {longest}"
            )
        source, destination = parse_own_id(content.id or DEFAULT_ID), parse_addressee(content.to)
        bursts: list[list[packet_frames.Frame]] = [[]]
        left = math.ceil((duration_s or 0) / self.waveform.frame_s - 1e-6)
        for index, packet in enumerate(cycle(packets)):
            if left <= 0 and index >= len(packets):
                break
            frames = replace(
                packet,
                source=source,
                destination=destination,
                sequence=index % SEQUENCES,
                emergency=bool(content.emergency),
            ).frames(self.system)
            if len(bursts[-1]) + len(frames) > self.waveform.most_frames(rules):
                bursts.append([])
            bursts[-1] += frames
            left -= len(frames)
        return bursts

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        packet = replace(self.random_packet(rng), source=int(rng.integers(1 << 47)))
        samples = self.waveform.packet_samples(packet, sample_rate, deviation)
        return samples, str(self.message_of(fields_of(packet)))

    def message_of(self, record: Record) -> str | None:
        return record["caller"] and str([record.get(key) for key in _COMPARED])
