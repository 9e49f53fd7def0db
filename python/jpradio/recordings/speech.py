# SPDX-License-Identifier: GPL-3.0-or-later
"""Speech files, in and out."""

import wave
from collections.abc import Callable
from fractions import Fraction
from pathlib import Path
from typing import IO, NamedTuple

import numpy as np

from .._types import Floats
from .model import Capture, InputError, Recording
from .wav import MAGICS, read_wav


def read_speech(path: Path, rate: int) -> Floats:
    """A WAV file as mono at `rate`, with full scale at 1."""
    from scipy.signal import resample_poly

    recording = Recording(str(path), lambda: path.open("rb"), [Capture([])], content="audio")
    try:
        with recording.open() as stream:
            if not stream.read(4).startswith(MAGICS):
                raise InputError("it is not a WAV file; convert it, such as with sox")
            read_wav(recording, stream, path.stat().st_size)
        if not (4000 <= recording.rate <= 768000 and recording.samples):
            raise InputError("it holds no audio at a rate from 4 to 768 kHz")
        audio = np.concatenate([part.real for part in recording.read(recording.captures[0])])
    except (InputError, OSError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', None) or error}") from None
    up, down = Fraction(rate, round(recording.rate)).limit_denominator(5000).as_integer_ratio()
    return resample_poly(audio, up, down, window=("kaiser", 8)).astype(np.float32)


def write_speech(stream: IO[bytes], samples: bytes, rate: int) -> None:
    """16-bit mono samples as a WAV file."""
    with wave.open(stream, "wb") as file:
        file.setparams((1, 2, rate, len(samples) // 2, "NONE", ""))
        file.writeframes(samples)


class VoiceFile(NamedTuple):
    """How a call's voice is saved."""

    suffix: str
    write: Callable[[IO[bytes], bytes], object]
    may_be_scrambled: bool = False


WAV = VoiceFile(".wav", lambda stream, voice: write_speech(stream, voice, 8000))
