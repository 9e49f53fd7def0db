# SPDX-License-Identifier: GPL-3.0-or-later
"""The error correction around AMBE+2 voice blocks. The codec itself is not here."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...recordings.speech import VoiceFile

BLOCK_BYTES = 9

_Words = NDArray[np.int64]
_GOLAY_GENERATOR = 0xC75


def _syndrome(words: _Words) -> _Words:
    for bit in range(22, 10, -1):
        words = words ^ (words >> bit & 1) * (_GOLAY_GENERATOR << (bit - 11))
    return words


@cache
def _error_patterns() -> _Words:
    """By syndrome. The Golay (23,12) code is perfect: each has one of at most three bits."""
    singles = np.array([0, *(1 << bit for bit in range(23))])
    patterns = np.unique(singles[:, None, None] | singles[:, None] | singles)
    return patterns[np.argsort(_syndrome(patterns))]


def _correct(words: _Words) -> tuple[_Words, _Words]:
    """The 12 data bits of each Golay word, and how many of its bits were wrong."""
    errors = _error_patterns()[_syndrome(words)]
    return (words ^ errors) >> 11, (errors[:, None] >> np.arange(23) & 1).sum(axis=1)


def parameters(voice: bytes) -> tuple[_Words, _Words]:
    """The 49 parameter bits of each 72-bit block, and the errors corrected in it."""
    sent = np.unpackbits(np.frombuffer(voice, np.uint8)).reshape(-1, 18, 4)
    bits = sent.transpose(0, 2, 1).reshape(-1, 72).astype(np.int64)

    def word(first: int, width: int) -> _Words:
        return bits[:, first : first + width] @ (1 << np.arange(width - 1, -1, -1))

    first, first_errors = _correct(word(0, 23))
    state, mask = 16 * first, np.zeros_like(first)
    for _ in range(23):
        state = (173 * state + 13849) % 65536
        mask = mask << 1 | state >> 15
    second, second_errors = _correct(word(24, 23) ^ mask)
    return first << 37 | second << 25 | word(47, 25), first_errors + second_errors


def amb_file(voice: bytes) -> bytes:
    """The blocks in the .amb form that the DSD family of decoders reads."""
    words, errors = parameters(voice)
    packed = errors.astype(np.uint64) << 56 | (words >> 1 << 8 | words & 1).astype(np.uint64)
    return b".amb" + packed.astype(">u8").tobytes()


AMB = VoiceFile(".amb", lambda stream, voice: stream.write(amb_file(voice)), may_be_scrambled=True)
