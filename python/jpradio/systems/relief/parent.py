# SPDX-License-Identifier: GPL-3.0-or-later
"""The parent of a relief link: it divides both directions' time, and switches the frames."""

import math
import random
from collections.abc import Sequence
from dataclasses import dataclass, field

from ...packet.authentication import Authenticator
from .frames import (
    BULK,
    FRAME_NUMBERS,
    FRAME_S,
    MAX_CHILDREN,
    VOICE,
    Beacon,
    Grant,
    Report,
)
from .mac import SILENT_S, Adaptation, Arrival, Mac, Modem, Partner, Sending

_GUARD_S = 30e-6
# There and back over 60 km, and a tenth more.
_RANGING_S = 440e-6
# More bursts than this in a frame would be mostly preambles.
_MOST_SERVED = 4
_MOST_ADDRESSES = 4096
_LOSS_DB = 3.0
# The lead follows the longest round trip, which radios' queues make far longer than the air.
_QUEUES_S, _LEAD_MARGIN_S, _MOST_ROUND_TRIP_S = 0.01, 0.1, 4.0


@dataclass(eq=False)
class _Child(Partner):
    number: int = 0
    down: Adaptation = field(init=False)
    up: Adaptation = field(init=False)
    voice_bytes: int = 0  # As last reported
    bulk_bytes: int = 0
    granted_s: float = -1.0
    served_s: float = -1.0
    # The grants not yet answered, by frame number, each with the time of its answer.
    grants: dict[int, tuple[float, Grant]] = field(default_factory=dict)


def divide(total_s: float, *wants: Sequence[float]) -> list[float]:
    """Equal shares of time, of which none is more than wanted.

    Each list of wants includes the one before, and gets only what that leaves.
    """
    shares = [0.0] * len(wants[0])
    for wanted in wants:
        order = sorted(range(len(shares)), key=lambda i: wanted[i] - shares[i])
        for done, i in enumerate(order):
            more_s = max(min(wanted[i] - shares[i], total_s / (len(order) - done)), 0)
            shares[i], total_s = shares[i] + more_s, total_s - more_s
    return shares


class Parent(Mac):
    """It invites its absent children in turn, so nothing contends."""

    def __init__(
        self,
        modem: Modem,
        identifier: int,
        children: Sequence[int],
        lead_s: float = 0.04,
        top_mcs: int | None = None,
        seed: int | None = None,
        authenticator: Authenticator | None = None,
    ) -> None:
        if not 0 < len(set(children)) == len(children) <= MAX_CHILDREN:
            raise ValueError(f"a parent has from 1 to {MAX_CHILDREN} children, each named once")
        if not 0.03 <= lead_s <= 1.5:
            raise ValueError("the lead must be from 0.03 to 1.5 s")
        super().__init__(modem, identifier, authenticator)
        self._children = [_Child(each, number=i) for i, each in enumerate(children, 1)]
        for child in self._children:
            self._add_partner(child, sends_up=False)
        self._needed_db = modem.needed_db[: None if top_mcs is None else top_mcs + 1]
        self._lead_s, self._network = round(lead_s, 3), random.Random(seed).randrange(1, 256)
        self._least_lead_s = self._lead_s
        self._places: dict[bytes, _Child | None] = {}
        self._frame, self._first_s = 0, -1.0

    def offer(self, frame: bytes) -> None:
        self._switch(frame, None)

    def _switch(self, frame: bytes, source: _Child | None) -> None:
        """A learning bridge, with the parent's own network as the port None."""
        if not frame[6] & 1:
            self._places[frame[6:12]] = source
        if len(self._places) > _MOST_ADDRESSES:
            del self._places[next(iter(self._places))]
        ports = [None, *(child for child in self._children if child.is_joined)]
        for port in [self._places[frame[:6]]] if frame[:6] in self._places else ports:
            if port and port is not source:
                port.outbox.add(frame, self.now_s)
            elif source and not port:
                self._deliver(source, frame)

    def hear(self, arrival: Arrival) -> None:
        if arrival.network != self._network or not 0 < arrival.station <= len(self._children):
            return
        child = self._children[arrival.station - 1]
        damaged, messages = child.joiner.damaged, child.joiner.add(arrival.payload)
        report = next((each for each in messages if isinstance(each, Report)), None)
        on_time = (
            n for n, (due_s, _) in child.grants.items() if abs(due_s - arrival.time_s) < 1e-3
        )
        # With a key, a burst must show whose it is.
        is_known = child.is_joined and (messages or not self.authenticator)
        frame = report.frame if report else next(on_time, None) if is_known else None
        if frame not in child.grants or (report and report.source != child.identifier):
            return
        due_s, grant = child.grants.pop(frame)
        if not child.is_joined:
            child.grants.clear()
            child.down, child.up = Adaptation(self._needed_db), Adaptation(self._needed_db)
        child.advance_s = grant.advance_s + arrival.time_s - due_s
        child.snr_db, child.level_dbm = arrival.snr_db, arrival.level_dbm
        child.heard_s, child.receive_mode = self.now_s, arrival.mcs
        child.up.hear(arrival.snr_db + grant.attenuation_db)
        child.up.lose(_LOSS_DB / 2 * (child.joiner.damaged > damaged))
        if report:
            child.down.hear(report.snr_db)
            child.voice_bytes, child.bulk_bytes = report.voice_bytes, report.bulk_bytes
        child.send_mode, child.attenuation_db = child.down.mcs, grant.attenuation_db
        self._set_joined(child, True)
        for message in messages:
            if isinstance(message, bytes):
                child.received_bytes += len(message)
                self._switch(message, child)
        if report and report.is_goodbye:
            self._forget(child)

    def _forget(self, child: _Child) -> None:
        child.grants.clear()
        child.outbox.expire(reason="left")
        self._places = {key: port for key, port in self._places.items() if port is not child}
        self._set_joined(child, False)

    def due(self, from_s: float, until_s: float) -> list[Sending]:
        self.now_s = from_s
        self._first_s = self._first_s if self._frame else from_s
        sendings = []
        while (start_s := self._first_s + self._frame * FRAME_S) < until_s - 1e-9:
            self._review()
            grants = self._grant(start_s + self._lead_s) if self._adapt_lead() else ()
            beacon = Beacon(self.identifier, self._frame, self._lead_s, grants).pack(
                self.authenticator
            )
            sendings.append(Sending(start_s, self._network, 0, 0, beacon))
            sendings += self._serve(start_s + self.modem.duration_s(0, len(beacon)), start_s)
            self._frame += 1
        return sendings

    def _adapt_lead(self) -> bool:
        """False if it has fallen by a frame: this beacon's uplink frame is then already granted."""
        trip_s = max((each.advance_s for each in self._children if each.is_joined), default=0)
        needed_s = min(trip_s, _MOST_ROUND_TRIP_S) + _LEAD_MARGIN_S if trip_s > _QUEUES_S else 0
        needed_s = max(needed_s, self._least_lead_s)
        frames = (needed_s - self._lead_s) / FRAME_S
        # It is slow to fall, or a delay on the edge of a frame would move it all the time.
        falls = frames < -2 and self._frame % 2
        self._lead_s = round(self._lead_s + FRAME_S * max(math.ceil(frames), -falls), 3)
        return not falls

    def _review(self) -> None:
        for child in self._children:
            child.outbox.expire(self.now_s)
            # The answer to an invitation is late by the round trip, which is not yet known.
            wait_s = 2 * FRAME_S + self._lead_s if child.is_joined else _MOST_ROUND_TRIP_S
            for frame in [
                n for n, (due_s, _) in child.grants.items() if due_s < self.now_s - wait_s
            ]:
                if child.grants.pop(frame)[1].invited is None:
                    child.up.lose(_LOSS_DB)
                    child.down.lose(_LOSS_DB)
            if child.is_joined and self.now_s - child.heard_s > SILENT_S + self._lead_s:
                self._forget(child)

    def _needs_s(self, mcs: int, size: int) -> float:
        return self.modem.duration_s(mcs, min(size, self.modem.size_within(mcs, FRAME_S))) + 1e-6

    def _grant(self, start_s: float) -> tuple[Grant, ...]:
        """One quiet or absent child is asked, then voice is served, then the rest."""
        waiting = {}
        for child in sorted(self._children, key=lambda each: each.granted_s):
            sizes = (grant.size - self._report_bytes for _, grant in child.grants.values())
            total = child.voice_bytes + child.bulk_bytes - sum(sizes)
            waiting[child] = max(total, child.voice_bytes) * child.is_joined
        busy = sorted(filter(waiting.get, waiting), key=lambda each: not each.voice_bytes)
        busy, quiet = busy[:_MOST_SERVED], [each for each in waiting if not waiting[each]]
        grants, at_s = [], 0.0
        if quiet and not quiet[0].is_joined:
            child = quiet.pop(0)
            grants.append((child, Grant(child.number, 0.0, invited=child.identifier)))
            at_s = self._needs_s(0, self._report_bytes) + _RANGING_S
        chosen = busy + [each for each in quiet if each.is_joined][: 1 - len(grants)]

        def wants(size: int, child: _Child) -> float:
            return self._needs_s(child.up.mcs, self._report_bytes + size) + _GUARD_S

        # Time that nobody has asked for is shared out, so that a first frame need not wait.
        if at_s + sum(wants(waiting[each], each) for each in chosen) < FRAME_S / 2:
            others = [each for each in quiet if each.is_joined and each not in chosen]
            chosen += others[: max(_MOST_SERVED - len(chosen), 0)]
        shares = divide(
            FRAME_S - at_s,
            [wants(0, each) for each in chosen],
            [wants(each.voice_bytes, each) for each in chosen],
            [wants(waiting[each], each) for each in chosen],
            [FRAME_S] * len(chosen),
        )
        for child, share_s in zip(chosen, shares, strict=True):
            mcs, size = child.up.mcs, self.modem.size_within(child.up.mcs, share_s - _GUARD_S)
            how = (mcs, size, child.up.attenuation_db, round(child.advance_s, 6))
            grants.append((child, Grant(child.number, round(at_s, 6), *how)))
            at_s += share_s
        for child, grant in grants:
            child.granted_s = start_s + grant.start_s
            child.grants[self._frame % FRAME_NUMBERS] = (child.granted_s, grant)
        return tuple(grant for _, grant in grants)

    def _serve(self, at_s: float, start_s: float) -> list[Sending]:
        joined = (each for each in self._children if each.is_joined)
        sizes = {each: (each.outbox.waiting(VOICE), each.outbox.waiting(BULK)) for each in joined}
        busy = [each for each in sizes if sum(sizes[each])]
        busy = sorted(busy, key=lambda each: (not sizes[each][0], each.served_s))[:_MOST_SERVED]

        def wants(size: int, child: _Child) -> float:
            return size and self._needs_s(child.down.mcs, size)

        shares = divide(
            start_s + FRAME_S - _GUARD_S - at_s,
            [wants(sizes[each][0], each) for each in busy],
            [wants(sum(sizes[each]), each) for each in busy],
        )
        sendings = []
        for child, share_s in zip(busy, shares, strict=True):
            mcs = child.send_mode = child.down.mcs
            if payload := child.outbox.take(self.modem.size_within(mcs, share_s)):
                sendings.append(Sending(at_s, self._network, child.number, mcs, payload))
                child.served_s = at_s
                at_s += self.modem.duration_s(mcs, len(payload))
        return sendings
