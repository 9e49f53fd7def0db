# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station does with its end of the link."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from .._types import Record
from .bodies import packet_of
from .endpoint import Endpoint
from .packets import EVERYONE, Packet, id_text, parse_addressee

# A port's name, the metadata and the payload.
Output = tuple[str, Record, Any]


class Role:
    """By itself it sends what it is told to, and hands over what is sent to it."""

    def __init__(self, endpoint: Endpoint, partner: int, acknowledged: bool = True) -> None:
        self.endpoint, self.partner, self.acknowledged = endpoint, partner, acknowledged
        self.outputs: list[Output] = []
        self.now_s = 0.0
        self.emergency = False

    def step(self, now_s: float) -> None:
        self.now_s = now_s

    def receive(self, packet: Packet, record: Record) -> None:
        self.outputs.append(("received", record, packet.body))

    def command(self, meta: Record, payload: bytes) -> None:
        """A PDU from the user. ValueError, KeyError or TypeError if it makes no sense."""
        self.send(packet_of(meta, payload), self.addressee(meta), meta.get("id"))

    def addressee(self, meta: Record) -> int:
        return parse_addressee(meta["called"]) if "called" in meta else self.partner

    def send(
        self,
        packet: Packet,
        destination: int,
        label: Any = None,
        then: Callable[[str | None], None] | None = None,
    ) -> None:
        packet = replace(
            packet, destination=destination, wants_ack=self.acknowledged, emergency=self.emergency
        )
        good = "delivered" if self.acknowledged and id_text(destination) else "sent"

        def done(failure: str | None) -> None:
            self.report("failed" if failure else good, packet.kind, destination, failure, label)
            if then:
                then(failure)

        self.endpoint.send(packet, done)

    def report(
        self,
        event: str,
        message: str | None,
        other: int,
        reason: str | None = None,
        label: Any = None,
        **more: Any,
    ) -> None:
        status = {"event": event, "reason": reason, "id": label, "time_s": round(self.now_s, 3)}
        self.outputs.append(
            ("status", status | {"message": message, "called": id_text(other)} | more, b"")
        )

    def report_refusal(self, refusal: Record) -> None:
        self.report(message=None, other=EVERYONE, **refusal)
