# SPDX-License-Identifier: GPL-3.0-or-later
"""A DVSI AMBE-3000 dongle behind AMBEserver, which passes its packets over UDP."""

import socket
import struct
import time
import weakref
from contextlib import suppress
from urllib.parse import urlsplit

import numpy as np
from numpy.typing import NDArray

from ..frames.ambe import BLOCK_SAMPLES

_PORT, _START = 2460, 0x61
_CONTROL, _CHANNEL, _SPEECH = range(3)
_SET_RATE = bytes.fromhex("0A 0431 0754 2400 0000 0000 6F48")  # 2450 bit/s, and 1150 of FEC
_PATIENCE_S, _RETRY_S = 0.5, 5.0


class AmbeServer:
    def __init__(self, address: str) -> None:
        host, port = self.address_of(address)
        self._where, self._failed_at = f"{host}:{port}", 0.0
        try:
            family, kind, _, _, place = socket.getaddrinfo(host, port, type=socket.SOCK_DGRAM)[0]
            self._socket = socket.socket(family, kind)
            weakref.finalize(self, self._socket.close)
            self._socket.connect(place)
            self._ask(_CONTROL, _SET_RATE, _CONTROL, 2)
        except OSError:
            raise self._silent() from None

    @staticmethod
    def address_of(address: str) -> tuple[str, int]:
        with suppress(ValueError):
            parts = urlsplit("//" + (address or "127.0.0.1"))
            if parts.hostname and parts.port != 0 and not (parts.path or parts.username):
                parts.hostname.encode("idna")
                return parts.hostname, parts.port or _PORT
        raise ValueError(f"{address!r} is not a server; write it as in ambeserver:127.0.0.1:2460")

    def decode(self, block: bytes) -> NDArray[np.int16]:
        """After a failure it fails at once for a while, and then sets the dongle up again."""
        if self._failed_at and time.monotonic() < self._failed_at + _RETRY_S:
            raise self._silent()
        try:
            if self._failed_at:
                self._ask(_CONTROL, _SET_RATE, _CONTROL, 2)
            reply = self._ask(_CHANNEL, b"\x01\x48" + block, _SPEECH, 2 + 2 * BLOCK_SAMPLES)
        except OSError:
            self._failed_at = time.monotonic()
            raise self._silent() from None
        self._failed_at = 0.0
        return np.frombuffer(reply, ">i2", BLOCK_SAMPLES, 2).astype(np.int16)

    def _ask(self, kind: int, fields: bytes, answer_kind: int, least: int) -> bytes:
        """A late answer to an earlier packet is of another kind, since a failure sets the rate."""
        self._socket.send(struct.pack(">BHB", _START, len(fields), kind) + fields)
        deadline = time.monotonic() + _PATIENCE_S
        while (left_s := deadline - time.monotonic()) > 0:
            self._socket.settimeout(left_s)
            reply = self._socket.recv(2048)
            if len(reply) >= 4 + least and (reply[0], reply[3]) == (_START, answer_kind):
                return reply[4:]
        raise TimeoutError

    def _silent(self) -> OSError:
        return OSError(f"no AMBEserver answers at {self._where}; check that it runs there")
