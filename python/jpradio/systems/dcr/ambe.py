# SPDX-License-Identifier: GPL-3.0-or-later
"""AMBE+2 voice blocks in the .amb form that the DSD family of decoders reads."""

import numpy as np

from ...frames.ambe import parameters
from ...recordings.speech import VoiceFile


def amb_file(voice: bytes) -> bytes:
    words, errors = parameters(voice)
    packed = errors.astype(np.uint64) << 56 | (words >> 1 << 8 | words & 1).astype(np.uint64)
    return b".amb" + packed.astype(">u8").tobytes()


AMB = VoiceFile(".amb", lambda stream, voice: stream.write(amb_file(voice)), may_be_scrambled=True)
