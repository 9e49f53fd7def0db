# SPDX-License-Identifier: GPL-3.0-or-later
"""A pipe that can be read like the start of a file."""

import io
import os
import select

from .model import InputError

_WAIT_S = 0.1
_MAX_HEAD_BYTES = 1 << 24


class Pipe(io.RawIOBase):
    """Keeps what it reads, so that headers can be examined, until stream() is called.

    From then on read() returns what has arrived, or None after a tenth of a second.
    """

    def __init__(self, descriptor: int) -> None:
        self._descriptor = descriptor
        self._head = bytearray()
        self._position = 0
        self._streaming = False

    def stream(self) -> None:
        self._streaming = True

    def seek(self, offset: int, whence: int = 0) -> int:
        self._position = offset
        return offset

    def read(self, size: int = -1) -> bytes | None:
        start = self._position
        self._fill(start if self._streaming else start + size)
        if start < len(self._head) or not self._streaming:
            data = bytes(self._head[start : start + size])
            self._position += len(data)
            return data
        if not select.select([self._descriptor], [], [], _WAIT_S)[0]:
            return None
        return os.read(self._descriptor, size)

    def _fill(self, length: int) -> None:
        if length > _MAX_HEAD_BYTES:
            raise InputError("its header is over 16 MiB long; decode it from a file instead")
        while len(self._head) < length:
            data = os.read(self._descriptor, length - len(self._head))
            if not data:
                return
            self._head += data
