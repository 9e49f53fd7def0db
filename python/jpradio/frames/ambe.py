# SPDX-License-Identifier: GPL-3.0-or-later
"""The error correction around AMBE+2 voice blocks. The codec itself is not here."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

BLOCK_BYTES, BLOCK_BITS, BLOCK_SAMPLES = 9, 72, 160
# As in the standard's test signals: 20 ms of silence, and of 1031 Hz.
SILENCE, TONE = bytes.fromhex("B9E881526173002A6B"), bytes.fromhex("CEA8FE83ACC458200A")

Words = NDArray[np.int64]
_GOLAY_GENERATOR = 0xC75


def _syndrome(words: Words) -> Words:
    for bit in range(22, 10, -1):
        words = words ^ (words >> bit & 1) * (_GOLAY_GENERATOR << (bit - 11))
    return words


class _Tables:
    def __init__(self) -> None:
        # The Golay (23,12) code is perfect: each syndrome has one pattern of at most three bits.
        singles = np.array([0, *(1 << bit for bit in range(23))])
        patterns = np.unique(singles[:, None, None] | singles[:, None] | singles)
        self.patterns = patterns[np.argsort(_syndrome(patterns))]
        self.weights = (self.patterns[:, None] >> np.arange(23) & 1).sum(axis=1)
        self.parity = _syndrome(np.arange(4096) << 11)
        state, self.masks = 16 * np.arange(4096), np.zeros(4096, np.int64)
        for _ in range(23):
            state = (173 * state + 13849) % 65536
            self.masks = self.masks << 1 | state >> 15
        # From the bits as sent to the two Golay words and the 25 bare bits.
        self.places = np.zeros((BLOCK_BITS, 3), np.int64)
        sent = np.arange(BLOCK_BITS).reshape(18, 4).T.ravel()
        for word, (first, width) in enumerate(((0, 23), (24, 23), (47, 25))):
            self.places[sent[first : first + width], word] = 1 << np.arange(width)[::-1]

    def correct(self, words: Words) -> tuple[Words, Words]:
        """The 12 data bits of each Golay word, and how many of its bits were wrong."""
        syndromes = self.parity[words >> 11] ^ words & 0x7FF
        return (words ^ self.patterns[syndromes]) >> 11, self.weights[syndromes]


_tables = cache(_Tables)


def parameters(voice: bytes) -> tuple[Words, Words]:
    """The 49 parameter bits of each 72-bit block, and the errors corrected in it."""
    tables, bits = _tables(), np.unpackbits(np.frombuffer(voice, np.uint8))
    first, second, rest = (bits.reshape(-1, BLOCK_BITS) @ tables.places).T
    first, first_errors = tables.correct(first)
    second, second_errors = tables.correct(second ^ tables.masks[first])
    return first << 37 | second << 25 | rest, first_errors + second_errors


def is_ambe(voice: bytes) -> bool:
    """Whether the Golay code fits. It corrects 5.7 bits a block in another codec's.

    At a bit error rate of 8 % it corrects 3.5. Noise does not repeat one wrong block.
    """
    errors, count = int(parameters(voice)[1].sum()), len(voice) // BLOCK_BYTES
    if errors and count > 2 and voice == voice[:BLOCK_BYTES] * count:
        return False
    return errors <= count * (4.25 if count >= 8 else 3)
