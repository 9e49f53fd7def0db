# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a user's program puts bytes in and takes them out."""

import argparse
import os
import select
import socket
import sys
from contextlib import suppress


def address(text: str) -> tuple[str, int]:
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdecimal() and int(port) < 65536):
        raise argparse.ArgumentTypeError(f"{text!r} is not a port, or HOST:PORT")
    return host or "127.0.0.1", int(port)


class Pipes:
    """Standard input and output."""

    def __init__(self) -> None:
        self.has_ended = sys.stdin is None

    @property
    def unread(self) -> int:
        """Bytes that were written, and that nobody has taken."""
        return 0

    def read(self, most: int) -> bytes:
        """What is there now."""
        if self.has_ended or not select.select([sys.stdin], [], [], 0)[0]:
            return b""
        data = os.read(sys.stdin.fileno(), most)
        self.has_ended = not data
        return data

    def write(self, data: bytes) -> None:
        sys.stdout.buffer.write(data)
        sys.stdout.buffer.flush()

    def give_up(self) -> bool:
        """Ends a stream that has lost some bytes. Returns whether another may follow."""
        return False


class Port(Pipes):
    """A TCP server for one client at a time. With none, what arrives waits for the next."""

    MOST_WAITING = 1 << 20

    def __init__(self, where: tuple[str, int]) -> None:
        self.has_ended = False
        self._server = socket.create_server(where)
        self._server.setblocking(False)
        self._client: socket.socket | None = None
        self._is_silent = False  # The client has no more to say, though it may still listen
        self._waiting = bytearray()
        self.name = "{}:{}".format(*self._server.getsockname())

    @property
    def unread(self) -> int:
        return len(self._waiting)

    def read(self, most: int) -> bytes:
        if self._client is None or self._is_silent:
            with suppress(BlockingIOError):
                client = self._server.accept()[0]
                client.setblocking(False)
                self.give_up()
                self._client, self._is_silent = client, False
        self.write(b"")
        if self._client is None or self._is_silent:
            return b""
        try:
            data = self._client.recv(most)
        except BlockingIOError:
            return b""
        except OSError:
            data = b""
        self._is_silent = not data
        return data

    def write(self, data: bytes) -> None:
        self._waiting += data
        if len(self._waiting) > self.MOST_WAITING:
            raise OSError(f"nothing reads from {self.name}, and 1 MiB is waiting; connect to it")
        try:
            if self._client and self._waiting:
                del self._waiting[: self._client.send(self._waiting)]
        except BlockingIOError:
            pass
        except OSError:
            self.give_up()

    def give_up(self) -> bool:
        if self._client:
            self._client.close()
        self._client = None
        return True
