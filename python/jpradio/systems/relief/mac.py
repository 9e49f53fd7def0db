# SPDX-License-Identifier: GPL-3.0-or-later
"""What the parent and the children of a relief link share. Times are in seconds at the antenna."""

import math
from abc import ABC, abstractmethod
from collections import Counter, deque
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from ..._types import Record
from ...frames.position import LIGHT_KM_A_SECOND
from ...packet.authentication import TRAILER_BYTES, Authenticator, refusals_of
from ...packet.packets import id_text
from ...packet.role import Output
from .frames import (
    BULK,
    CHECK_BYTES,
    CONTROL,
    HEAD_BYTES,
    REPORT_BYTES,
    VOICE,
    Joiner,
    flow_of,
    is_voice,
    segment,
    sender_of,
    with_check,
)

# Voice that is late is of no use, and a long queue of the rest only slows TCP's answers.
_MOST_FRAMES = {VOICE: 64, BULK: 256}
_MOST_WAIT_S = {VOICE: 0.5, BULK: 2.0}
# A partner that has been silent this long has left.
SILENT_S = 2.0
_MARGIN_DB, _HYSTERESIS_DB = 2.0, 1.0
# A child keeps this much more than its fastest MCS needs, against fading.
_RESERVE_DB = 8.0
_MOST_ATTENUATION_DB = 30


class Outbox:
    """Voice goes first, even into the middle of another frame."""

    def __init__(self, trailer_of: Callable[[int, bytes], bytes] | None = None) -> None:
        """`trailer_of` signs a frame of a kind."""
        self._trailer_of = trailer_of
        self._overhead = CHECK_BYTES + TRAILER_BYTES * bool(trailer_of)
        self.dropped: Counter[str] = Counter()
        self.sent_bytes = 0
        self._queues: dict[int, deque[tuple[float, bytes]]] = {VOICE: deque(), BULK: deque()}
        self._taken = dict.fromkeys(self._queues, 0)  # Of the first in each

    def add(self, frame: bytes, now_s: float) -> None:
        kind = VOICE if is_voice(frame) else BULK
        if len(self._queues[kind]) < _MOST_FRAMES[kind]:
            trailer = self._trailer_of(kind, frame) if self._trailer_of else b""
            self._queues[kind].append((now_s, with_check(frame + trailer)))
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
                part = data[first : first + room]
                out += segment(kind, part, not first, is_last, bool(self._trailer_of))
                self._taken[kind] = 0 if is_last else first + room
                self.sent_bytes += len(queue.popleft()[1]) - self._overhead if is_last else 0
        return bytes(out)


class Modem(Protocol):
    names: list[str]
    needed_db: list[float]  # The SNR for each MCS

    def duration_s(self, mcs: int, size: int) -> float: ...

    def size_within(self, mcs: int, duration_s: float) -> int: ...


class Sending(NamedTuple):
    time_s: float
    network: int
    station: int
    mcs: int
    payload: bytes
    attenuation_db: float = 0


class Arrival(NamedTuple):
    """A burst whose header was read. Its payload may be damaged."""

    time_s: float
    network: int
    station: int
    mcs: int
    payload: bytes
    snr_db: float
    level_dbm: float | None = None


@dataclass(eq=False)
class Partner:
    """The other end of one link."""

    identifier: int | None
    is_joined: bool = False
    heard_s: float = 0.0
    outbox: Outbox = field(default_factory=Outbox)
    joiner: Joiner = field(default_factory=Joiner)
    received_bytes: int = 0
    send_mode: int = 0
    receive_mode: int = 0
    snr_db: float | None = None
    level_dbm: float | None = None
    attenuation_db: int = 0  # The child's
    advance_s: float = 0.0  # The round trip


class Mac(ABC):
    def __init__(self, modem: Modem, identifier: int, authenticator: Authenticator | None) -> None:
        self.modem, self.identifier, self.authenticator = modem, identifier, authenticator
        self.refused = refusals_of(authenticator)
        self._report_bytes = REPORT_BYTES + TRAILER_BYTES * bool(authenticator)
        if authenticator:
            authenticator.on_refusal = self._report_refusal
        self.outputs: list[Output] = []
        self.partners: list[Partner] = []
        self.now_s = 0.0
        self.is_listening = True  # It has not yet begun to send

    @abstractmethod
    def offer(self, frame: bytes) -> None:
        """An Ethernet frame from this station's own network."""

    @abstractmethod
    def hear(self, arrival: Arrival) -> None: ...

    @abstractmethod
    def due(self, from_s: float, until_s: float) -> list[Sending]:
        """The bursts of the next stretch of time, and perhaps some later ones."""

    def state(self) -> list[Record]:
        return [self._record("state", each) for each in self.partners]

    def _add_partner(self, partner: Partner, sends_up: bool) -> None:
        self.partners.append(partner)
        if not (key := self.authenticator):
            return
        child = self.identifier if sends_up else partner.identifier or 0

        def accepts(kind: int, message: bytes, trailer: bytes) -> bool:
            station = sender_of(message) if kind == CONTROL else child
            return key.accepts(flow_of(kind, station, not sends_up), message, trailer)

        partner.joiner = Joiner(accepts)
        partner.outbox = Outbox(lambda kind, it: key.trailer(flow_of(kind, child, sends_up), it))

    def _report_refusal(self, refusal: Record) -> None:
        """The first for each reason. The count of all is in each state."""
        if refusal["count"] == 1:
            self.outputs.append(("status", self._record("refused", Partner(None)) | refusal, b""))

    def _record(self, event: str, partner: Partner) -> Record:
        link = {
            "send_mode": self.modem.names[partner.send_mode],
            "receive_mode": self.modem.names[partner.receive_mode],
            "snr_db": partner.snr_db and round(partner.snr_db, 1),
            "level_dbm": partner.level_dbm and round(partner.level_dbm, 1),
            "attenuation_db": partner.attenuation_db,
            "range_km": round(max(partner.advance_s, 0) * LIGHT_KM_A_SECOND / 2),
        }
        return {
            "event": event,
            "time_s": round(self.now_s, 3),
            "partner": None if partner.identifier is None else id_text(partner.identifier),
            "listening": self.is_listening,
            "joined": partner.is_joined,
            **(link if partner.is_joined else dict.fromkeys(link)),
            "sent_bytes": partner.outbox.sent_bytes,
            "received_bytes": partner.received_bytes,
            "dropped": partner.outbox.dropped.total(),
            "damaged": partner.joiner.damaged,
            "refused": sum(self.refused.values()),
        }

    def _set_joined(self, partner: Partner, is_joined: bool) -> None:
        if partner.is_joined != is_joined:
            partner.is_joined = is_joined
            self.outputs.append(
                ("status", self._record(("left", "joined")[is_joined], partner), b"")
            )

    def _deliver(self, partner: Partner, frame: bytes) -> None:
        self.outputs.append(("received", {"caller": id_text(partner.identifier or 0)}, frame))


class Adaptation:
    """One direction of one link. It falls at once and climbs slowly."""

    def __init__(self, needed_db: Sequence[float]) -> None:
        self.mcs = 0
        self._needed_db = needed_db
        self._snr_db = -math.inf  # At full power

    @property
    def attenuation_db(self) -> int:
        spare_db = self._snr_db - self._needed_db[-1] - _RESERVE_DB
        return round(min(max(spare_db, 0), _MOST_ATTENUATION_DB))

    def hear(self, snr_db: float) -> None:
        if self._snr_db == -math.inf:
            self._snr_db = snr_db
        change_db = snr_db - self._snr_db
        self._move(change_db * (1 if change_db < -3 else 0.2))

    def lose(self, cost_db: float) -> None:
        """Something was lost that the SNR did not foretell."""
        self._move(-cost_db * (self._snr_db > self._needed_db[0]))

    def _move(self, by_db: float) -> None:
        self._snr_db += by_db
        self.mcs = max(
            (
                mcs
                for mcs, needed_db in enumerate(self._needed_db)
                if self._snr_db >= needed_db + _MARGIN_DB + _HYSTERESIS_DB * (mcs > self.mcs)
            ),
            default=0,
        )
