# SPDX-License-Identifier: GPL-3.0-or-later
"""An RTL-SDR on another computer, served by rtl_tcp.

The server greets with "RTL0", its tuner's type and a count, then sends cu8 for ever. It takes
commands of five bytes, and answers none of them.
"""

import select
import socket
import struct
import time
from collections.abc import Sequence

import numpy as np

from ... import _native
from ..._types import Samples
from ..models import Model, RadioLostError, server_of
from .base import NOTHING, POLL_S, SILENT_S, Driver

_GREETING = struct.Struct(">4sII")
_FREQUENCY, _RATE, _MANUAL_GAIN, _GAIN, _DIGITAL_AGC = 1, 2, 3, 4, 8
_MOST_BYTES = 1 << 18
# librtlsdr's tuners, by their numbers: MHz, then dB.
_R82XX = ([(24, 1766)], (0.0, 49.6))
_TUNERS = {
    1: ([(52, 1100), (1250, 2200)], (-1.0, 42.0)),  # E4000
    2: ([(22, 948)], (-9.9, 19.2)),  # FC0012
    3: ([(22, 1100)], (-9.9, 19.7)),  # FC0013
    4: ([(146, 308), (438, 924)], (0.0, 0.0)),  # FC2580
}


class RtlTcp(Driver):
    buffer_samples = _MOST_BYTES // 2

    def __init__(self, model: Model, transmits: bool, _: str) -> None:
        super().__init__(model, transmits)
        try:
            self._socket = socket.create_connection(server_of(model.arguments), SILENT_S)
        except OSError as error:
            raise RadioLostError(
                f"cannot reach {model.name} ({error.strerror or error}); check the address, and "
                "that the computer there runs: rtl_tcp -a 0.0.0.0"
            ) from None
        try:
            self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, True)
            self._ranges_mhz, self._gain_range = _TUNERS.get(self._greeting(), _R82XX)
            self._command(_DIGITAL_AGC, 0)
            self._command(_MANUAL_GAIN, 1)
        except OSError:
            self._socket.close()
            raise
        self._rate, self._odd, self._stale_bytes = 0.0, b"", 0
        self._unread_since = time.monotonic()

    def _greeting(self) -> int:
        """The tuner's type."""
        name, data = self.model.name, b""
        give_up_at = time.monotonic() + SILENT_S
        while len(data) < _GREETING.size and b"RTL0".startswith(data[:4]):
            if time.monotonic() > give_up_at:
                raise RadioLostError(
                    f"{name} does not greet us; it is serving another program, or is not rtl_tcp"
                )
            data += self._receive(_GREETING.size - len(data), POLL_S)
        if not data.startswith(b"RTL0"):
            raise RadioLostError(f"{name} speaks another protocol than rtl_tcp; check the port")
        return _GREETING.unpack(data)[1]

    def _receive(self, most: int, wait_s: float) -> bytes:
        try:
            if not select.select([self._socket], [], [], wait_s)[0]:
                return b""
            data = self._socket.recv(most)
        except (OSError, ValueError) as error:
            raise self.stopped_error(getattr(error, "strerror", None) or str(error)) from None
        if not data:
            raise self.stopped_error("it closed the connection")
        return data

    def _command(self, number: int, value: float) -> None:
        try:
            self._socket.sendall(struct.pack(">BI", number, round(value) & 0xFFFFFFFF))
        except OSError as error:
            raise self.stopped_error(error.strerror or str(error)) from None

    def stopped_error(self, cause: str = "") -> RadioLostError:
        return RadioLostError(
            f"{self.model.name} has stopped giving samples{f' ({cause})' * bool(cause)}; "
            "check the network, the server and its dongle"
        )

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        return [(low * 1e6, high * 1e6) for low, high in self._ranges_mhz]

    def gain_range(self) -> tuple[float, float]:
        return self._gain_range

    def set_rate(self, rate: float, bandwidth_hz: float) -> float:
        """librtlsdr makes the tuner's filter as wide as the rate."""
        self._command(_RATE, rate)
        self._rate = rate
        return rate

    def tune(self, frequency_hz: float) -> None:
        self._command(_FREQUENCY, frequency_hz)

    def set_gain(self, gain_db: float) -> None:
        self._command(_GAIN, 10 * gain_db)

    def start(self) -> None:
        """What has piled up since the connection is old, and partly of another frequency."""
        self._stale_bytes = 2 * round((time.monotonic() - self._unread_since) * self._rate)

    def stop(self) -> None:
        self._unread_since = time.monotonic()

    def close(self) -> None:
        self._socket.close()

    def read(self) -> tuple[Samples, bool]:
        while self._stale_bytes > 0:
            data = self._receive(min(self._stale_bytes, _MOST_BYTES), 0)
            self._stale_bytes = self._stale_bytes - len(data) if data else 0
            self._pairs(data)
        if not (pairs := self._pairs(self._receive(_MOST_BYTES, POLL_S))):
            return NOTHING, False
        values = _native.to_floats(np.frombuffer(pairs, np.uint8), 127.4, 1 / 128)
        return values.view(np.complex64), False

    def _pairs(self, data: bytes) -> bytes:
        """TCP may part an I from its Q."""
        data = self._odd + data
        self._odd = data[len(data) & ~1 :]
        return data[: len(data) & ~1]
