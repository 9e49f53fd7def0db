# SPDX-License-Identifier: GPL-3.0-or-later
"""What the parent and the children of a relief link share. Times are in seconds at the antenna."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from ..._types import Record
from ...frames.position import LIGHT_KM_A_SECOND
from ...packet.packets import id_text
from ...packet.role import Output
from .frames import Joiner
from .queue import Outbox

# A partner that has been silent this long has left.
SILENT_S = 2.0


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
    def __init__(self, modem: Modem, identifier: int) -> None:
        self.modem, self.identifier = modem, identifier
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
        }

    def _set_joined(self, partner: Partner, is_joined: bool) -> None:
        if partner.is_joined != is_joined:
            partner.is_joined = is_joined
            self.outputs.append(
                ("status", self._record(("left", "joined")[is_joined], partner), b"")
            )

    def _deliver(self, partner: Partner, frame: bytes) -> None:
        self.outputs.append(("received", {"caller": id_text(partner.identifier or 0)}, frame))
