# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitters on our packet link share."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import cycle

import numpy as np

from .._types import Record, Samples
from ..recordings.speech import read_speech
from ..rules import RuleError, Rules
from ..transmit.bursts import modulate
from ..transmit.transmitters import Content, Transmission, Transmitter
from . import frames as packet_frames
from .authentication import TRAILER_BYTES, authenticator_for
from .bodies import fields_of
from .codec2 import AUDIO_RATE
from .packets import SEQUENCES, Packet, frames_for, parse_addressee, parse_own_id
from .waveform import Waveform

# For files. On the air, a station must give its own.
DEFAULT_ID = "000000000001"
_COMPARED = ("caller", "latitude", "longitude", "data")


def burst_of(
    waveform: Waveform, frames: Iterable[packet_frames.Frame], count: int, sample_rate: float
) -> Transmission:
    """Each of the `count` frames is asked for when its samples are."""
    modulator = waveform.modulator(sample_rate)
    frame_symbols = packet_frames.frame_symbols(waveform.modulation)
    length = modulator.burst_samples(packet_frames.PREAMBLE_SYMBOLS + count * frame_symbols)
    return Transmission(length, modulate(modulator, waveform.dibits(frames)))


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
        source = parse_own_id(content.id or DEFAULT_ID)
        if content.audio:
            audio = read_speech(content.audio, AUDIO_RATE)
            audio = audio[: round(duration_s * AUDIO_RATE)] if duration_s else audio
            for call in self.waveform.voice_calls(source, audio, rules):
                yield burst_of(self.waveform, call, len(call), sample_rate)
            return
        authenticator = authenticator_for(content.key_file, source)
        for packets, count in self._bursts(content, source, rules, duration_s):
            signed = (packet.signed(self.system, authenticator) for packet in packets)
            frames = (frame for packet in signed for frame in packet.frames(self.system))
            yield burst_of(self.waveform, frames, count, sample_rate)

    def _bursts(
        self, content: Content, source: int, rules: Rules, duration_s: float | None
    ) -> Iterator[tuple[list[Packet], int]]:
        """The packets of each, and its number of frames."""
        extra = TRAILER_BYTES * bool(content.key_file)
        most_bytes = self.waveform.most_bytes(rules) - extra
        packets = self.packets(content, most_bytes)
        if (longest := max(len(each.body) for each in packets)) > most_bytes:
            raise RuleError(
                f"a packet here holds at most {max(most_bytes, 0)} bytes, not {longest}"
            )
        destination = parse_addressee(content.to)
        burst: list[Packet] = []
        count = 0
        left = math.ceil((duration_s or 0) / self.waveform.frame_s - 1e-6)
        for index, packet in enumerate(cycle(packets)):
            if left <= 0 and index >= len(packets):
                break
            frames = frames_for(len(packet.body) + extra)
            if count + frames > self.waveform.most_frames(rules):
                yield burst, count
                burst, count = [], 0
            burst.append(
                replace(
                    packet,
                    source=source,
                    destination=destination,
                    sequence=index % SEQUENCES,
                    emergency=bool(content.emergency),
                )
            )
            count, left = count + frames, left - frames
        yield burst, count

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        packet = replace(self.random_packet(rng), source=int(rng.integers(1 << 47)))
        samples = self.waveform.packet_samples(packet, sample_rate, deviation)
        return samples, str(self.message_of(fields_of(packet)))

    def message_of(self, record: Record) -> str | None:
        return record["caller"] and str([record.get(key) for key in _COMPARED])
