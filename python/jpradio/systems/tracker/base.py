# SPDX-License-Identifier: GPL-3.0-or-later
"""A base station, such as a mountain hut's."""

from collections.abc import Iterable

from ..._types import Record
from ...packet.bodies import packet_of
from ...packet.endpoint import Endpoint
from ...packet.packets import EVERYONE, Packet, id_text
from ...packet.role import Role
from .log_transfer import Download


class Base(Role):
    """It polls each `watched` terminal that has given no position for `overdue_s`."""

    def __init__(
        self,
        endpoint: Endpoint,
        watched: Iterable[int] = (),
        overdue_s: float = 600,
        downloads: Iterable[int] = (),
    ) -> None:
        if not overdue_s > 0:
            raise ValueError("a terminal must have some time before it is overdue")
        super().__init__(endpoint, EVERYONE)
        self._overdue_s = overdue_s
        self._poll_at_s = dict.fromkeys(watched, overdue_s)
        self._downloads = {collar: Download(endpoint, collar) for collar in downloads}

    def step(self, now_s: float) -> None:
        super().step(now_s)
        for terminal in [each for each, at_s in self._poll_at_s.items() if now_s >= at_s]:
            self._poll(terminal)
        for collar, download in self._downloads.items():
            if not download.has_failed:
                download.step()
                if download.has_failed:
                    self.report("failed", "log", collar, "the collar does not answer")

    def command(self, meta: Record, payload: bytes) -> None:
        if meta.get("message") != "log":
            super().command(meta, payload)
        elif (collar := self.addressee(meta)) == EVERYONE:
            raise ValueError("a download needs the collar's identifier as called")
        else:
            self._downloads.setdefault(collar, Download(self.endpoint, collar)).resume()

    def receive(self, packet: Packet, record: Record) -> None:
        source = packet.source
        if packet.kind != "log":
            super().receive(packet, record)
        elif (
            source in self._downloads and (log := self._downloads[source].take(packet)) is not None
        ):
            del self._downloads[source]
            self.outputs.append(("log", {"caller": id_text(source)}, log))
            self.report("delivered", "log", source)
        if packet.kind in ("position", "fixes") and source in self._poll_at_s:
            self._poll_at_s[source] = self.now_s + self._overdue_s

    def _poll(self, terminal: int) -> None:
        def again(_: str | None) -> None:
            self._poll_at_s[terminal] = self.now_s + self._overdue_s

        self._poll_at_s[terminal] = float("inf")
        self.report("overdue", "poll", terminal)
        self.send(packet_of({"message": "poll"}, b""), terminal, then=again)
