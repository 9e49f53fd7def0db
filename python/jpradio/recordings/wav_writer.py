# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes I/Q as WAV: 16 bits, which every SDR program plays, with the centre in an auxi chunk."""

import struct
from typing import IO

import numpy as np

from .._types import Samples
from .output import OutputError

_MOST_SIZE = 0xFFFFFFFF
_AUXI_BYTES = 164


def _chunk(name: bytes, body: bytes) -> bytes:
    return name + struct.pack("<I", len(body)) + body


class WavWriter:
    """A sample of size `peak` fills the range. The file is whole after each update_header()."""

    def __init__(self, stream: IO[bytes], rate: float, center_hz: float, peak: float) -> None:
        if rate % 1 or not 0 <= center_hz <= _MOST_SIZE:
            raise OutputError(
                "WAV holds only whole sample rates, and centres up to 4.29 GHz; write SigMF"
            )
        self._stream, self._scale = stream, np.float32(32767 / peak)
        self._format = _chunk(
            b"fmt ", struct.pack("<HHIIHH", 1, 2, int(rate), 4 * int(rate), 4, 16)
        )
        auxi = struct.pack("<32xII", round(center_hz), int(rate))
        self._auxi = _chunk(b"auxi", auxi.ljust(_AUXI_BYTES, b"\0"))
        self.count = 0
        self.update_header()

    def add(self, samples: Samples) -> None:
        values = np.ascontiguousarray(samples, np.complex64).view(np.float32) * self._scale
        self._stream.write(np.rint(np.nan_to_num(values)).clip(-32767, 32767).astype("<i2").data)
        self.count += len(samples)

    def update_header(self) -> None:
        size, room = 4 * self.count, _chunk(b"JUNK", bytes(28))
        # Simple players want fmt first. RF64 wants ds64 there.
        magic, chunks = b"RIFF", self._format + self._auxi + room
        total = 4 + len(chunks) + 8 + size
        if total > _MOST_SIZE:
            sizes = _chunk(b"ds64", struct.pack("<QQQI", total, size, self.count, 0))
            magic, chunks = b"RF64", sizes + self._format + self._auxi
            total = size = _MOST_SIZE
        self._stream.seek(0)
        self._stream.write(magic + struct.pack("<I", total) + b"WAVE" + chunks)
        self._stream.write(b"data" + struct.pack("<I", size))
        self._stream.seek(0, 2)
