# SPDX-License-Identifier: GPL-3.0-or-later
"""One station's end of the packet link: acknowledgement, retries and relaying."""

import random
from collections import OrderedDict
from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from typing import Any

from .packets import EVERYONE, MAX_ATTEMPTS, MAX_HOPS, SEQUENCES, Packet

_QUEUE_SIZE = 256
_REMEMBERED = 4096
# An answer cannot come while the channel is busy, but a jammed one must not stop the clock.
_BUSY_PACE = 0.1


@dataclass(frozen=True)
class Timing:
    """What the protocol must know of its signal and its rules."""

    packet_s: Callable[[int], float]  # On the air, for a body of that length
    most_bytes: int
    turn_s: float  # From the end of a packet until its answer has started, at the latest


@dataclass(eq=False)
class _Job:
    packet: Packet
    due_s: float = 0.0
    is_own: bool = False
    done: Callable[[str | None], None] | None = None
    is_waiting: bool = False  # For its acknowledgement


class _Memory:
    def __init__(self) -> None:
        self._keys: OrderedDict[Hashable, None] = OrderedDict()

    def is_new(self, *key: Any) -> bool:
        is_new = key not in self._keys
        self._keys[key] = None
        if len(self._keys) > _REMEMBERED:
            self._keys.popitem(last=False)
        return is_new


class Endpoint:
    """Acknowledged packets to one station go one at a time, and so arrive once and in order.

    The radio asks take() for a packet, and calls sent() before it asks again.
    """

    def __init__(
        self,
        address: int,
        timing: Timing,
        retries: int = 5,
        hop_limit: int = 0,
        relays: bool = False,
        seed: int | None = None,
    ) -> None:
        if not (0 <= retries < MAX_ATTEMPTS and 0 <= hop_limit <= MAX_HOPS):
            raise ValueError(f"retries are at most {MAX_ATTEMPTS - 1}, and hops {MAX_HOPS}")
        self.address, self.timing = address, timing
        self.quiet_s = 0.0  # The clock of every time-out
        self.random = random.Random(seed)
        self.only_from: int | None = None  # Anyone else is neither heard nor acknowledged
        self._retries, self._hop_limit, self._relays = retries, hop_limit, relays
        # A station that restarts must not have its packets taken for copies of old ones.
        self._sequence = self.random.randrange(SEQUENCES)
        self._jobs: list[_Job] = []
        self._on_air: _Job | None = None
        self._copies, self._delivered = _Memory(), _Memory()

    @property
    def waiting(self) -> int:
        return sum(job.is_own for job in self._jobs)

    def heeds(self, packet: Packet) -> bool:
        """Whether hear() could act on it."""
        is_wanted = packet.source != self.address and self.only_from in (None, packet.source)
        return is_wanted and (self._relays or packet.destination in (self.address, EVERYONE))

    def advance(self, seconds: float, is_busy: bool) -> None:
        self.quiet_s += seconds * (_BUSY_PACE if is_busy else 1)

    def send(
        self,
        packet: Packet,
        done: Callable[[str | None], None] | None = None,
        direct: bool = False,
    ) -> None:
        """`done` gets None once it is acknowledged, or if that is not wanted sent; else why not.

        A `direct` packet is not relayed.
        """
        self._sequence = (self._sequence + 1) % SEQUENCES
        packet = replace(
            packet,
            source=self.address,
            sequence=self._sequence,
            wants_ack=packet.wants_ack and packet.destination != EVERYONE,
            hop_limit=0 if direct else self._hop_limit,
        )
        job = _Job(packet, self.quiet_s, True, done)
        if len(packet.body) > self.timing.most_bytes:
            self._finish(job, f"longer than the {self.timing.most_bytes} bytes that fit here")
        elif self.waiting >= _QUEUE_SIZE:
            self._finish(job, "queue full")
        else:
            self._jobs.append(job)

    def cancel(self, kind: str, reason: str = "replaced") -> None:
        """Gives up this station's packets of a kind, but for one that is on the air."""
        for job in [each for each in self._jobs if each.is_own and each.packet.kind == kind]:
            if job is not self._on_air:
                self._finish(job, reason)

    def take(self) -> Packet | None:
        """Acknowledgements go first, then emergencies, then relayed packets, then the oldest."""
        for job in [each for each in self._jobs if each.is_waiting and each.due_s <= self.quiet_s]:
            self._retry(job, "no acknowledgement")
        ready, held = [], set()
        for job in self._jobs:
            queue = (job.packet.destination, job.packet.emergency)
            is_ordered = job.is_own and job.packet.wants_ack
            if job.due_s <= self.quiet_s and not (is_ordered and queue in held):
                ready.append(job)
            if is_ordered:
                held.add(queue)
        self._on_air = min(
            ready,
            key=lambda job: (job.packet.kind != "ack", not job.packet.emergency, job.is_own),
            default=None,
        )
        return self._on_air.packet if self._on_air else None

    def sent(self, failure: str | None = None) -> None:
        job, self._on_air = self._on_air, None
        if job is None or job not in self._jobs:
            return
        if not (job.is_own and job.packet.wants_ack):
            self._finish(job, failure)
        elif failure:
            self._retry(job, failure)
        else:
            job.is_waiting, job.due_s = True, self.quiet_s + self._round_trip_s(job.packet)

    def hear(self, packet: Packet) -> bool:
        """Whether it is for this station, and not a copy."""
        route = (packet.source, packet.destination, packet.sequence)
        is_ack = packet.kind == "ack"
        if not (self.heeds(packet) and self._copies.is_new(*route, is_ack, packet.attempt)):
            return False
        if is_ack and not packet.wants_ack:
            self._acknowledged(packet)
        if packet.destination != self.address:
            self._relay(packet)
        if is_ack or packet.destination not in (self.address, EVERYONE):
            return False
        if packet.wants_ack and packet.destination == self.address:
            # A retry may mean that the way back is longer than the way here.
            hop_limit = packet.hop_limit if packet.attempt else packet.hops
            ack = Packet(
                "ack",
                b"",
                self.address,
                packet.source,
                packet.sequence,
                hop_limit=hop_limit,
                attempt=packet.attempt,
            )
            self._queue_for_other(ack, 0)
        return self._delivered.is_new(*route)

    def _round_trip_s(self, packet: Packet) -> float:
        """The packets on the way may be out of this station's hearing, so they count in full."""
        timing = self.timing
        leg_s = timing.turn_s + timing.packet_s(0)
        relayed_s = self._relay_wait_s() + leg_s + timing.packet_s(len(packet.body))
        return leg_s + packet.hop_limit * (relayed_s + self._relay_wait_s() + leg_s)

    def _relay_wait_s(self) -> float:
        """Long enough for the addressee's own answer, which makes relaying needless."""
        return self.timing.turn_s + self.timing.packet_s(0)

    def _relay(self, packet: Packet) -> None:
        if self._relays and packet.hops < packet.hop_limit:
            wait_s = self._relay_wait_s() * packet.wants_ack
            wait_s += self.random.uniform(0, self.timing.packet_s(0))
            self._queue_for_other(replace(packet, hops=packet.hops + 1), wait_s)

    def _queue_for_other(self, packet: Packet, wait_s: float) -> None:
        if len(self._jobs) < 2 * _QUEUE_SIZE:
            self._jobs.append(_Job(packet, self.quiet_s + wait_s))

    def _acknowledged(self, ack: Packet) -> None:
        answered = (ack.destination, ack.source, ack.sequence, True)
        for job in list(self._jobs):
            packet = job.packet
            if (packet.source, packet.destination, packet.sequence, packet.wants_ack) == answered:
                self._finish(job, None)

    def _retry(self, job: _Job, failure: str) -> None:
        attempt = job.packet.attempt + 1
        if attempt > self._retries:
            return self._finish(job, failure)
        # Stations that cannot hear each other would otherwise collide again.
        spread_s = self.timing.packet_s(len(job.packet.body)) * 2 ** min(attempt, 4)
        job.packet, job.is_waiting = replace(job.packet, attempt=attempt), False
        job.due_s = self.quiet_s + self.random.uniform(0, spread_s)
        return None

    def _finish(self, job: _Job, failure: str | None) -> None:
        if job in self._jobs:
            self._jobs.remove(job)
        if job.done:
            job.done(failure)
