# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound to a file or a pipe: 16-bit mono at 8 kS/s, bare or as a WAV."""

import errno
import os
import select
import stat
import struct
from contextlib import suppress
from pathlib import Path

import numpy as np

from .._types import Floats
from ..packet.codec2 import AUDIO_RATE

_LONGEST = 0xFFFFFFFF - 37


def _wav_header(size: int) -> bytes:
    layout = (b"WAVEfmt ", 16, 1, 1, AUDIO_RATE, 2 * AUDIO_RATE, 2, 16, b"data")
    return struct.pack("<4sI8sIHHIIHH4sI", b"RIFF", size + 36, *layout, size)


class PcmFile:
    """`target` is a path or a descriptor. If it `drops`, a pipe that is not read loses sound."""

    def __init__(self, target: Path | int, drops: bool) -> None:
        self._target, self._drops, self._size = target, drops, 0
        self._is_wav = isinstance(target, Path) and target.suffix.lower() == ".wav"
        self._file: int | None = None

    def play(self, audio: Floats) -> None:
        data = np.rint(audio * 32767).astype("<i2").tobytes()
        try:
            # Only now, so that a run which hears nothing leaves an old file alone.
            if (file := self._open()) is None:
                return
            for first in range(0, len(data), select.PIPE_BUF):
                if not self._drops or select.select([], [file], [], 0)[1]:
                    self._size += os.write(file, data[first : first + select.PIPE_BUF])
        except OSError as error:
            name = self._target if isinstance(self._target, Path) else "standard output"
            raise OSError(f"no more sound goes to {name}: {error.strerror}") from None

    def close(self) -> None:
        if self._file is not None:
            with suppress(OSError):
                if self._is_wav and stat.S_ISREG(os.fstat(self._file).st_mode):
                    os.pwrite(self._file, _wav_header(min(self._size, _LONGEST)), 0)
            os.close(self._file)

    def _open(self) -> int | None:
        if self._file is None and isinstance(self._target, int):
            self._file = os.dup(self._target)
        elif self._file is None and isinstance(self._target, Path):
            flags = os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_NONBLOCK * self._drops
            try:
                self._file = os.open(self._target, flags, 0o666)
            except OSError as error:
                if error.errno == errno.ENXIO:  # A named pipe that has no reader yet
                    return None
                raise
            os.write(self._file, _wav_header(_LONGEST) * self._is_wav)
        return self._file
