# SPDX-License-Identifier: GPL-3.0-or-later
"""Splits a tagged stream into bursts, and hands out their samples."""

from collections import deque
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from .._types import Samples

# A longer packet stays in the stream, and holds up what follows, rather than fill memory.
_MAX_HELD_SAMPLES = 1 << 22


@dataclass(eq=False)
class InputBurst:
    tags: dict[str, Any]
    length: int | None  # None for a stream whose end has not been seen
    is_packet: bool
    taken: int = 0  # From the input
    given: int = 0
    held: deque[Samples] = field(default_factory=deque)

    @property
    def is_held_whole(self) -> bool:
        return self.is_packet and (self.length or 0) <= _MAX_HELD_SAMPLES

    @property
    def is_over(self) -> bool:
        return self.given == self.length


class BurstInput:
    """A `packet_len` tag starts a packet. Anything else starts a stream, which runs up to a
    `tx_eob` tag or the next burst.
    """

    def __init__(self) -> None:
        self.current: InputBurst | None = None  # The burst that the input is in the middle of
        self.load(np.zeros(0, np.complex64), {}, False)

    def load(self, samples: Samples, tags: dict[int, dict[str, Any]], is_last: bool) -> None:
        """What the scheduler offers now, with the tags by position."""
        self._samples, self._tags, self._is_last = samples, tags, is_last
        self.used = 0

    @property
    def is_exhausted(self) -> bool:
        return self._is_last and self.used == len(self._samples)

    def next_burst(self) -> InputBurst | None:
        """A packet once all of it is held; a stream or a long packet as soon as it starts."""
        is_new = self.current is None
        if self.current is None:
            if self.used == len(self._samples):
                return None
            tags = self._tags.get(self.used, {})
            length = tags.get("packet_len")
            is_packet = type(length) is int and length > 0
            self.current = InputBurst(tags, length if is_packet else None, is_packet)
        burst = self.current
        if not burst.is_held_whole:
            return burst if is_new else None
        self._take(burst, burst.length or 0)
        return burst if self.current is None else None

    def can_give(self, burst: InputBurst, count: int) -> bool:
        """Whether `count` samples, or all that the burst has left, are at hand."""
        if burst is self.current:
            # One more, to see whether the stream ends there.
            self._take(burst, count + 1 - (burst.taken - burst.given))
        return burst is not self.current or burst.taken - burst.given > count

    def give(self, burst: InputBurst, count: int) -> Samples:
        """Up to `count` samples, of those that can_give() has gathered."""
        parts = [np.zeros(0, np.complex64)]
        while count and burst.held:
            part = burst.held.popleft()
            if len(part) > count:
                burst.held.appendleft(part[count:])
            parts.append(part[:count])
            count -= len(parts[-1])
        samples = np.concatenate(parts)
        burst.given += len(samples)
        return samples

    def _take(self, burst: InputBurst, count: int) -> None:
        first = self.used
        last = min(first + max(count, 0), len(self._samples))
        if burst.length is not None:
            last = min(last, first + burst.length - burst.taken)
        for position in sorted(p for p in self._tags if first <= p < last and not burst.is_packet):
            tags = self._tags[position]
            starts = ("tx_sob" in tags or "packet_len" in tags) and burst.taken + position > first
            if starts or "tx_eob" in tags:
                last = position + (not starts)
                burst.length = burst.taken + last - first
                break
        if last > first:
            burst.held.append(self._samples[first:last].copy())
        burst.taken += last - first
        self.used = last
        if self.is_exhausted:
            burst.length = burst.taken
        if burst.taken == burst.length:
            self.current = None
