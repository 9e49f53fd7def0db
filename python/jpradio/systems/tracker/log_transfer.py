# SPDX-License-Identifier: GPL-3.0-or-later
"""Download of a collar's log. The base asks for the chunks that it lacks, until it has all."""

import math
import struct
import zlib

from ...packet.endpoint import Endpoint
from ...packet.packets import Packet, body_bytes

_CHUNK_HEADER = struct.Struct(">III")  # The whole log's CRC-32, its chunks, and which this is
_CHUNK_FRAMES = 10
_CHUNKS_A_REQUEST = 16
_MAX_FRUITLESS = 40
MAX_LOG_BYTES = 1 << 26


def serve_log(endpoint: Endpoint, request: Packet, log: bytes) -> None:
    """Each request replaces the one before."""
    size = min(endpoint.timing.most_bytes, body_bytes(_CHUNK_FRAMES)) - _CHUNK_HEADER.size
    count, check = max(math.ceil(len(log) / size), 1), zlib.crc32(log)
    wanted = struct.unpack_from(f">{min(len(request.body) // 4, _CHUNKS_A_REQUEST)}I", request.body)
    endpoint.cancel("log")
    # Where the log has shrunk, the first chunk says so.
    for index in [index for index in wanted if index < count] or [0]:
        body = _CHUNK_HEADER.pack(check, count, index) + log[index * size :][:size]
        endpoint.send(Packet("log", body, destination=request.source), direct=True)


class Download:
    """It keeps what it has after it fails, so that resume() goes on from there."""

    def __init__(self, endpoint: Endpoint, collar: int) -> None:
        self._endpoint, self._collar = endpoint, collar
        self._edition = (0, _CHUNKS_A_REQUEST)
        self._chunks: dict[int, bytes] = {}
        self._first_missing = self._last_asked = 0
        self.resume()

    def resume(self) -> None:
        self._fruitless, self._ask_at_s = 0, 0.0

    @property
    def has_failed(self) -> bool:
        return self._fruitless > _MAX_FRUITLESS

    def step(self) -> None:
        if self.has_failed or self._endpoint.quiet_s < self._ask_at_s:
            return
        self._fruitless += 1
        if self.has_failed:
            return
        missing = (i for i in range(self._first_missing, self._edition[1]) if i not in self._chunks)
        most = min(_CHUNKS_A_REQUEST, self._endpoint.timing.most_bytes // 4)
        wanted = [index for index, _ in zip(missing, range(most), strict=False)]
        request = Packet(
            "log_request", struct.pack(f">{len(wanted)}I", *wanted), destination=self._collar
        )
        self._last_asked, self._ask_at_s = wanted[-1], math.inf
        self._endpoint.send(request, lambda _: self._wait(), direct=True)

    def take(self, packet: Packet) -> bytes | None:
        """The log, once this chunk has made it whole."""
        if len(packet.body) < _CHUNK_HEADER.size:
            return None
        check, count, index = _CHUNK_HEADER.unpack_from(packet.body)
        chunk = packet.body[_CHUNK_HEADER.size :]
        if not (index < count and (count - 1) * max(len(chunk), 1) <= MAX_LOG_BYTES):
            return None
        if (check, count) != self._edition:
            self._edition, self._chunks, self._first_missing = (check, count), {}, 0
        self._chunks[index], self._fruitless = chunk, 0
        while self._first_missing in self._chunks:
            self._first_missing += 1
        if self._ask_at_s < math.inf:
            self._wait(is_last=index >= min(self._last_asked, count - 1))
        if self._first_missing < count:
            return None
        log = b"".join(self._chunks[i] for i in range(count))
        self._chunks, self._first_missing = {}, 0
        return log if zlib.crc32(log) == check else None

    def _wait(self, is_last: bool = False) -> None:
        """For two chunks, which may be too weak to sense; longer while the collar must rest."""
        timing = self._endpoint.timing
        wait_s = timing.turn_s + 2 * timing.packet_s(body_bytes(_CHUNK_FRAMES))
        self._ask_at_s = self._endpoint.quiet_s + (
            0 if is_last else wait_s * min(1 + self._fruitless / 2, 4)
        )
