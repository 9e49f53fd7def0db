# SPDX-License-Identifier: GPL-3.0-or-later
"""Codec2, by the library behind gr-vocoder, whose blocks cannot be called without a scheduler."""

import ctypes
import ctypes.util
import weakref
from functools import cache
from typing import Any

import numpy as np

from .._types import Floats

AUDIO_RATE = 8000

# The library's number for each, and the samples in its frame.
_MODES = {"codec2-2400": (1, 160), "codec2-1200": (5, 320)}
_FRAME_BYTES = 6


@cache
def _library() -> Any:
    if not (name := ctypes.util.find_library("codec2")):
        raise OSError("voice needs libcodec2, which comes with GNU Radio's gr-vocoder")
    library = ctypes.CDLL(name)
    library.codec2_create.restype = ctypes.c_void_p
    library.codec2_destroy.argtypes = [ctypes.c_void_p]
    library.codec2_encode.argtypes = library.codec2_decode.argtypes = 3 * [ctypes.c_void_p]
    return library


class Codec2:
    """One stream, in one direction. Audio is at 8 kS/s with full scale at 1."""

    def __init__(self, codec: str) -> None:
        mode, self.frame_samples = _MODES[codec]
        self._state = _library().codec2_create(mode)
        weakref.finalize(self, _library().codec2_destroy, self._state)

    def encode(self, audio: Floats) -> bytes:
        """The last frame is filled up with silence."""
        padded = np.pad(np.nan_to_num(audio), (0, -len(audio) % self.frame_samples))
        frames = (np.clip(padded, -1, 1) * 32767).astype(np.int16).reshape(-1, self.frame_samples)
        coded = np.zeros((len(frames), _FRAME_BYTES), np.uint8)
        for bits, speech in zip(coded, frames, strict=True):
            _library().codec2_encode(self._state, bits.ctypes.data, speech.ctypes.data)
        return coded.tobytes()

    def decode(self, voice: bytes) -> Floats:
        coded = np.frombuffer(voice, np.uint8).reshape(-1, _FRAME_BYTES)
        frames = np.zeros((len(coded), self.frame_samples), np.int16)
        for bits, speech in zip(coded, frames, strict=True):
            _library().codec2_decode(self._state, speech.ctypes.data, bits.ctypes.data)
        return frames.ravel() / np.float32(32768)
