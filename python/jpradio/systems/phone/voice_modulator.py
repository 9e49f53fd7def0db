# SPDX-License-Identifier: GPL-3.0-or-later
"""One transmission of digital voice, coded and modulated as it is spoken."""

import numpy as np

from ..._types import Floats, Samples
from ...packet.codec2 import AUDIO_RATE, Codec2
from ...packet.voice import VOICE_BYTES, voice_frame
from ...packet.waveform import Waveform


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
