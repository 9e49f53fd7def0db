# SPDX-License-Identifier: GPL-3.0-or-later
"""The Ethernet frames that wait for one direction of a relief link."""

import math
from collections import Counter, deque

from . import ethernet
from .frames import BULK, CHECK_BYTES, HEAD_BYTES, VOICE, segment, with_check

# Voice that is late is of no use, and a long queue of the rest only slows TCP's answers.
_MOST_FRAMES = {VOICE: 64, BULK: 256}
_MOST_WAIT_S = {VOICE: 0.5, BULK: 2.0}


class Outbox:
    """Voice goes first, even into the middle of another frame."""

    def __init__(self) -> None:
        self.dropped: Counter[str] = Counter()
        self.sent_bytes = 0
        self._queues: dict[int, deque[tuple[float, bytes]]] = {VOICE: deque(), BULK: deque()}
        self._taken = dict.fromkeys(self._queues, 0)  # Of the first in each

    def add(self, frame: bytes, now_s: float) -> None:
        kind = VOICE if ethernet.is_voice(frame) else BULK
        if len(self._queues[kind]) < _MOST_FRAMES[kind]:
            self._queues[kind].append((now_s, with_check(frame)))
        else:
            self.dropped["queue full"] += 1

    def waiting(self, kind: int) -> int:
        """In bytes of a burst."""
        return sum(len(data) + HEAD_BYTES for _, data in self._queues[kind]) - self._taken[kind]

    def expire(self, now_s: float = math.inf, reason: str = "too old") -> None:
        """A frame that has begun to go is finished, unless it is all to be emptied."""
        for kind, queue in self._queues.items():
            self._taken[kind] *= now_s < math.inf
            begun = [queue.popleft()] if self._taken[kind] else []
            while queue and now_s - queue[0][0] > _MOST_WAIT_S[kind]:
                queue.popleft()
                self.dropped[reason] += 1
            queue.extendleft(begun)

    def take(self, size: int) -> bytes:
        """Segments that fill at most so many bytes."""
        out = bytearray()
        for kind, queue in self._queues.items():
            while queue and (room := size - len(out) - HEAD_BYTES) > 0:
                data, first = queue[0][1], self._taken[kind]
                is_last = first + room >= len(data)
                out += segment(kind, data[first : first + room], not first, is_last)
                self._taken[kind] = 0 if is_last else first + room
                self.sent_bytes += len(queue.popleft()[1]) - CHECK_BYTES if is_last else 0
        return bytes(out)
