# SPDX-License-Identifier: GPL-3.0-or-later
"""A child of a relief link. It sends only when and how its parent's beacon says."""

from ...packet.authentication import Authenticator
from .frames import BULK, MAX_BURST_BYTES, VOICE, Beacon, Grant, Report
from .mac import SILENT_S, Arrival, Mac, Modem, Partner, Sending


class Child(Mac):
    """With no `parent`, it joins any that invites it."""

    def __init__(
        self,
        modem: Modem,
        identifier: int,
        parent: int | None = None,
        authenticator: Authenticator | None = None,
    ) -> None:
        super().__init__(modem, identifier, authenticator)
        self.number = 0  # Its own, once it has been invited
        self._wanted, self._parent = parent, Partner(parent)
        self._add_partner(self._parent, sends_up=True)
        self._network = 0
        self._turns: list[tuple[float, int, Grant]] = []
        self._is_leaving = False

    @property
    def has_turns(self) -> bool:
        return bool(self._turns)

    def leave(self) -> None:
        """It says goodbye in its next turn, and sends no more."""
        self._is_leaving = True

    def offer(self, frame: bytes) -> None:
        self._parent.outbox.add(frame, self.now_s)

    def hear(self, arrival: Arrival) -> None:
        parent = self._parent
        is_own = self.number and arrival.network == self._network
        if arrival.station and not (is_own and arrival.station == self.number):
            return
        for message in parent.joiner.add(arrival.payload):
            if isinstance(message, Beacon):
                self._hear_beacon(message, arrival)
            elif isinstance(message, bytes) and arrival.station:
                parent.receive_mode = arrival.mcs
                parent.received_bytes += len(message)
                self._deliver(parent, message)

    def _hear_beacon(self, beacon: Beacon, arrival: Arrival) -> None:
        parent = self._parent
        if (parent.identifier if self.number else self._wanted) not in (None, beacon.source):
            return
        parent.snr_db, parent.level_dbm = arrival.snr_db, arrival.level_dbm
        # A parent that has started again has forgotten its children.
        if arrival.network != self._network:
            self._forget()
        for grant in beacon.grants:
            if grant.invited == self.identifier and not self._is_leaving:
                self._set_joined(parent, False)
                self.number, self._network = grant.station, arrival.network
                parent.identifier = beacon.source
            elif grant.station != self.number or not self.number:
                continue
            elif grant.invited is not None or grant.mcs >= len(self.modem.names):
                self._forget()
                continue
            else:
                # With no advance, the answers to further invitations would fall on these turns.
                self._turns = [turn for turn in self._turns if turn[2].invited is None]
                parent.send_mode, parent.advance_s = grant.mcs, grant.advance_s
                parent.attenuation_db = grant.attenuation_db
                self._set_joined(parent, True)
            parent.heard_s = self.now_s
            start_s = arrival.time_s + beacon.lead_s + grant.start_s - grant.advance_s
            self._turns.append((start_s, beacon.frame, grant))

    def due(self, from_s: float, until_s: float) -> list[Sending]:
        self.now_s = from_s
        self._parent.outbox.expire(from_s)
        if self.number and from_s - self._parent.heard_s > SILENT_S:
            self._forget()
        turns = [turn for turn in self._turns if from_s <= turn[0] < until_s]
        self._turns = [turn for turn in self._turns if turn[0] >= until_s]
        return [self._burst(*turn) for turn in turns if self.number]

    def _burst(self, start_s: float, frame: int, grant: Grant) -> Sending:
        parent, number = self._parent, self.number
        data = parent.outbox.take(min(grant.size, MAX_BURST_BYTES) - self._report_bytes)
        waiting = (parent.outbox.waiting(VOICE), parent.outbox.waiting(BULK))
        report = Report(self.identifier, frame, parent.snr_db or 0, *waiting, self._is_leaving)
        if self._is_leaving:
            self._forget()
        payload = report.pack(self.authenticator) + data
        return Sending(start_s, self._network, number, grant.mcs, payload, grant.attenuation_db)

    def _forget(self) -> None:
        self.number, self._turns = 0, []
        self._set_joined(self._parent, False)
