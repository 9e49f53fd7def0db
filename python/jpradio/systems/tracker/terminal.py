# SPDX-License-Identifier: GPL-3.0-or-later
"""A hiker's terminal, or a collar."""

from collections import deque
from collections.abc import Sequence

from ..._types import Record
from ...frames.position import Fix
from ...packet.bodies import FIX_BYTES, KEPT_FIXES, fix_of, pack_fixes
from ...packet.endpoint import Endpoint
from ...packet.packets import EVERYONE, Packet
from ...packet.role import Role
from ...recordings.tracks import NmeaReader
from .log_transfer import serve_log

# How often a terminal that makes no reports still keeps a fix.
_KEEP_S = 60.0
_SOS_AGAIN_S = 10.0


class Terminal(Role):
    """A `track` is walked by its own times or, with none, at a fix for each report."""

    def __init__(
        self,
        endpoint: Endpoint,
        base: int,
        report_s: float,
        track: Sequence[Fix] = (),
        log: bytes = b"",
    ) -> None:
        if not report_s >= 0:
            raise ValueError("the time between reports must not be negative")
        super().__init__(endpoint, base)
        self.log = log
        self._reports, self._every_s = report_s > 0, report_s or _KEEP_S
        began = track[0].utc if track else None
        self._track = deque(
            ((fix.utc - began).total_seconds() if fix.utc and began else i * self._every_s, fix)
            for i, fix in enumerate(track)
        )
        self._fix: Fix | None = None
        self._kept: deque[Fix] = deque(maxlen=KEPT_FIXES)
        self._nmea = NmeaReader()
        # Terminals that are switched on together must not report together.
        self._next_s = endpoint.random.uniform(0, min(self._every_s, 5))
        self._sos_at_s: float | None = None

    def take_position(self, meta: Record, nmea: bytes) -> None:
        self._fix = fix_of(meta) or [self._fix, *self._nmea.feed(nmea)][-1]

    def step(self, now_s: float) -> None:
        super().step(now_s)
        while self._track and self._track[0][0] <= now_s:
            self._fix = self._track.popleft()[1]
        if self._sos_at_s is not None and now_s >= self._sos_at_s:
            self._sos_at_s = None
            self._report(self.partner)
        if now_s >= self._next_s:
            self._next_s = now_s + self._every_s * self.endpoint.random.uniform(0.95, 1.05)
            self._keep()
            if self._reports:
                self._report(self.partner)

    def command(self, meta: Record, payload: bytes) -> None:
        """`emergency` starts or ends an SOS, which marks every packet while it lasts."""
        if meta.get("emergency") is not None:
            self.emergency, self._sos_at_s = bool(meta["emergency"]), self.now_s
        if meta.get("message") == "log":
            self.log = payload
        elif payload or meta.get("message") or meta.get("text") or "emergency" not in meta:
            super().command(meta, payload)

    def receive(self, packet: Packet, record: Record) -> None:
        if packet.kind == "log_request" and packet.destination == self.endpoint.address:
            serve_log(self.endpoint, packet, self.log)
            return
        super().receive(packet, record)
        if record["message"] == "poll":
            self._report(packet.source)
        elif record["message"] == "poll_fixes":
            self._keep()
            kept, step = list(self._kept), max(self.endpoint.timing.most_bytes // FIX_BYTES, 1)
            for first in range(0, max(len(kept), 1), step):
                self.send(Packet("fixes", pack_fixes(kept[first : first + step])), packet.source)

    def _keep(self) -> None:
        if self._fix and self._fix not in self._kept:
            self._kept.append(self._fix)

    def _report(self, destination: int) -> None:
        """A newer position replaces one that is still waiting."""
        if destination == self.partner:
            self.endpoint.cancel("position")
        body = pack_fixes([self._fix] if self._fix else [])
        self.send(Packet("position", body), destination, then=self._reported)

    def _reported(self, failure: str | None) -> None:
        """An SOS is repeated until a base has it, and for ever if it goes to everyone."""
        is_unheard = failure not in (None, "replaced") or self.partner == EVERYONE
        if self.emergency and is_unheard:
            self._sos_at_s = self.now_s + _SOS_AGAIN_S * self.endpoint.random.uniform(0.5, 1)
