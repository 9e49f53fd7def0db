# SPDX-License-Identifier: GPL-3.0-or-later
"""One call's voice frames as audio at 8 kS/s, and why some calls stay silent."""

from collections.abc import Iterable

import numpy as np

from .._types import Floats, Record
from ..catalogue import Catalogue, load
from ..frames import ambe
from ..frames.ambe import BLOCK_SAMPLES
from ..frames.received import VoiceFrame
from ..packet.codec2 import AUDIO_RATE, Codec2
from .vocoders import Vocoder, VocoderStream

PRIVACY, FOREIGN, NO_VOCODER = "privacy", "foreign codec", "no vocoder"
_JUDGED_BYTES = 8 * ambe.BLOCK_BYTES
_HARD_BIT = 8.0  # In nats
# Below this Eb/N0, AMBE+2 has so many errors that it too can look foreign.
_SURE_DB = 6


def silence(count: int) -> Floats:
    return np.zeros(count, np.float32)


class VoiceDecoder:
    """This one is for 16-bit samples. Every frame goes to follow(), played or not."""

    muted: str | None = None  # Why the latest frame must not be played

    def __init__(self, record: Record, vocoder: Vocoder | None) -> None:
        pass

    def follow(self, frame: VoiceFrame) -> None:
        pass

    def decode(self, frame: VoiceFrame) -> Floats:
        """Without the silence that a frame may carry for lost ones before it."""
        samples = np.frombuffer(frame.voice, "<i2", len(frame.voice) // 2)
        return samples[-round(frame.duration_s * AUDIO_RATE) :] / np.float32(32768)

    def conceal(self, count: int) -> Floats:
        """About that many samples, for frames that were lost."""
        return silence(count)


class Codec2Decoder(VoiceDecoder):
    _FRAME_BYTES = 24

    def __init__(self, record: Record, vocoder: Vocoder | None) -> None:
        self._codec = Codec2(record["codec"])

    def decode(self, frame: VoiceFrame) -> Floats:
        return self._codec.decode(frame.voice[-self._FRAME_BYTES :])


class AmbeDecoder(VoiceDecoder):
    """Scrambled blocks pass the Golay code, so it waits until a frame says "clear"."""

    def __init__(self, record: Record, vocoder: Vocoder | None) -> None:
        self._vocoder = vocoder
        self._stream: VocoderStream | None = None
        self._is_clear, self._recent, self.muted = False, b"", PRIVACY

    def follow(self, frame: VoiceFrame) -> None:
        self._is_clear = self._is_clear if frame.is_clear is None else frame.is_clear
        self._recent = (self._recent + frame.voice)[-_JUDGED_BYTES:]
        if not self._is_clear:
            self.muted = PRIVACY
        elif not ambe.is_ambe(self._recent):
            self.muted = FOREIGN
        else:
            self.muted = None if self._vocoder else NO_VOCODER

    def decode(self, frame: VoiceFrame) -> Floats:
        if not frame.voice:
            return silence(round(frame.duration_s * AUDIO_RATE))
        assert self._vocoder
        self._stream = self._stream or self._vocoder.open()
        soft = frame.soft
        if soft is None:
            soft = _HARD_BIT * (2.0 * np.unpackbits(np.frombuffer(frame.voice, np.uint8)) - 1)
        blocks = [
            self._stream.decode(each) if each.any() else np.zeros(BLOCK_SAMPLES, np.int16)
            for each in soft.reshape(-1, ambe.BLOCK_BITS)
        ]
        return np.concatenate(blocks) / np.float32(32768)

    def conceal(self, count: int) -> Floats:
        if not self._stream or self.muted:
            return silence(count)
        blocks = [self._stream.erasure() for _ in range(max(round(count / BLOCK_SAMPLES), 1))]
        return np.concatenate(blocks) / np.float32(32768)


def decoder_type(known: Catalogue, record: Record) -> type[VoiceDecoder] | None:
    if record["codec"]:
        return Codec2Decoder
    part = known[record["system"]].voice_decoders.get(record["modulation"])
    return load(part) if part else None


def why_muted(known: Catalogue, record: Record, voice: bytes | bytearray) -> str | None:
    """For a call's record, whatever vocoder there is."""
    if record["privacy"] or not voice:
        return PRIVACY if record["privacy"] else None
    kind = decoder_type(known, record)
    if kind is AmbeDecoder and (record["snr_db"] or _SURE_DB) >= _SURE_DB:
        return None if ambe.is_ambe(bytes(voice[: 8 * _JUDGED_BYTES])) else FOREIGN
    return None if kind else FOREIGN


def whole_call(decoder: VoiceDecoder, frames: Iterable[VoiceFrame]) -> Floats:
    """As long as the call was, from its first voice on. It is empty if all was muted."""
    parts, end_s, was_heard = [silence(0)], None, False
    for frame in frames:
        decoder.follow(frame)
        if frame.is_lost or not (frame.voice or end_s):
            continue
        if end_s and (gap := round((frame.time_s - end_s) * AUDIO_RATE)) > BLOCK_SAMPLES // 2:
            parts.append(decoder.conceal(gap))
        count = round(frame.duration_s * AUDIO_RATE)
        parts.append(silence(count) if decoder.muted else decoder.decode(frame))
        end_s, was_heard = frame.time_s + frame.duration_s, was_heard or not decoder.muted
    return np.concatenate(parts if was_heard else parts[:1])
