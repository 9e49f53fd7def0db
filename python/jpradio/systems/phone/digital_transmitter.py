# SPDX-License-Identifier: GPL-3.0-or-later
"""The phone's digital voice, for `transmit` and `simulate`."""

from collections.abc import Iterator

import numpy as np

from ..._types import Floats, Samples
from ...packet.codec2 import AUDIO_RATE, Codec2
from ...packet.packets import id_text, parse_own_id
from ...packet.transmitter import DEFAULT_ID, burst_of
from ...packet.voice import VOICE_BYTES, voice_frame
from ...packet.waveform import Waveform
from ...recordings.speech import read_speech
from ...rules import Rules
from ...transmit.transmitters import Content, Transmission, Transmitter


class VoiceModulator:
    def __init__(self, sample_rate: float, waveform: Waveform, source: int) -> None:
        self._waveform, self._source = waveform, source
        self._codec, self._modulator = Codec2(waveform.codec), waveform.modulator(sample_rate)
        self._frame_samples = round(waveform.frame_s * AUDIO_RATE)
        self._audio: Floats = np.zeros(0, np.float32)
        self._frames = 0

    def write(self, audio: Floats) -> Samples:
        self._audio = np.concatenate([self._audio, audio])
        while len(self._audio) >= self._frame_samples:
            self._send(False)
        return self._drain()

    def close(self) -> Samples:
        # A call needs two frames to give its whole identifier.
        if not self._frames:
            self._send(False)
        self._send(True)
        return self._drain()

    def _send(self, is_last: bool) -> None:
        audio, self._audio = np.split(self._audio, [self._frame_samples])
        voice = self._codec.encode(np.pad(audio, (0, self._frame_samples - len(audio))))
        waveform, index = self._waveform, self._frames
        frame = voice_frame(
            waveform.system, self._source, waveform.codec, index, voice[:VOICE_BYTES], is_last
        )
        dibits = np.concatenate(list(waveform.dibits([frame], opens=not index)))
        self._modulator.write(dibits, last=is_last)
        self._frames += 1

    def _drain(self) -> Samples:
        chunks = [self._modulator.read(1 << 16)]
        while len(chunks[-1]):
            chunks.append(self._modulator.read(1 << 16))
        return np.concatenate(chunks)


class DigitalPhone(Transmitter):
    takes = ("id", "audio")

    def __init__(self, system: str, modulation: str, _: int) -> None:
        super().__init__(system, modulation, 6250)
        self._waveform = Waveform(system, modulation, self.spacing_hz)
        self.bit_rate = self._waveform.bit_rate

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """The audio is cut, or filled up with silence, to a duration."""
        waveform = Waveform.of(rules)
        audio = read_speech(content.audio, AUDIO_RATE) if content.audio else np.zeros(AUDIO_RATE)
        count = round(duration_s * AUDIO_RATE) if duration_s else len(audio)
        audio = np.pad(audio[:count], (0, max(count - len(audio), 0)))
        for frames in waveform.voice_calls(parse_own_id(content.id or DEFAULT_ID), audio, rules):
            yield burst_of(waveform, frames, len(frames), sample_rate)

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """The two frames that give an identifier."""
        source, codec = int(rng.integers(1 << 47)), self._waveform.codec
        frames = [
            voice_frame("phone", source, codec, i, rng.bytes(VOICE_BYTES), i == 1) for i in (0, 1)
        ]
        return self._waveform.samples(frames, sample_rate, deviation), str(id_text(source))
