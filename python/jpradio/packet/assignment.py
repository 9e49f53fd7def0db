# SPDX-License-Identifier: GPL-3.0-or-later
"""A station that waits on a control channel, and moves to a traffic channel for each call.

The reports name control channels and their timer, and no protocol. This one is our own.
"""

import math
from collections.abc import Callable
from typing import Any

from .._types import Record, Samples, Tag
from ..catalogue import Catalogue
from ..frames.received import ReceivedFrame
from ..receive.calls import Call
from ..rules import Channel, RuleError, Rules, channel_plan
from ..rules.gate import TICKS_A_SECOND, Policy
from ..rules.sensing import CarrierSensor
from ..transmit.burst_gate import BurstGate
from .authentication import Authenticator
from .packets import EVERYONE, SEQUENCES, Packet, id_text
from .role import Role
from .transceiver import STEP_TICKS, Transceiver, timing_of

_MOST_CHANNELS = 22
# After this much silence a station calls again before it sends, and after that much it lets go.
_CALL_AGAIN_TICKS, _RELEASE_TICKS = 6 * TICKS_A_SECOND, 20 * TICKS_A_SECOND
_FREE_TICKS = 100


def traffic_channels(system: str, control: Channel) -> list[Channel]:
    """Those next to it in an unbroken run of its width and use, lowest first."""
    kind = (control.band, control.use, control.spacing_hz, 1)
    alike = [c for c in channel_plan(system) if (c.band, c.use, c.spacing_hz, c.bonded) == kind]
    if not control.control:
        names = ", ".join(each.name for each in alike if each.control)
        cure = f"choose from {names}" if names else f"see: jpradio channels {system}"
        raise RuleError(f"{system} channel {control.name} is no control channel; {cure}")
    by_hz = {each.frequency_hz: each for each in alike}
    # The control channels end a run at 400 MHz, and begin one at 1200 MHz.
    step_hz = control.spacing_hz * (1 if control.frequency_hz > 1e9 else -1)
    found: list[Channel] = []
    hz = control.frequency_hz + step_hz
    while hz in by_hz and len(found) < _MOST_CHANNELS and not (found and by_hz[hz].control):
        found += [by_hz[hz]] * (not by_hz[hz].control)
        hz += step_hz
    return sorted(found, key=lambda each: each.frequency_hz)


class AssignedTransceiver(Transceiver):
    """The caller picks a free channel, names it on the control channel, and sends there.

    The control channel's rest is also kept on moving to it or from it.
    """

    def __init__(
        self,
        known: Catalogue,
        role: Role,
        control: Rules,
        rules_of: Callable[[Channel], Rules],
        policy: Policy,
        sample_rate: float,
        center_hz: float,
        full_scale_dbm: float | None,
        authenticator: Authenticator | None,
    ) -> None:
        channels = [
            each
            for each in traffic_channels(control.system, control.channel)
            if 2 * abs(each.frequency_hz - center_hz) + each.spacing_hz <= sample_rate
        ]
        if not channels:
            raise RuleError("no traffic channel lies within this stream; raise the sample rate")
        timers = [rules_of(each).timer for each in channels]
        channels = [each for each in channels if rules_of(each).timer == timers[-1]]
        place = (sample_rate, center_hz, full_scale_dbm)
        super().__init__(known, role, control, policy, *place, None, False, authenticator, channels)
        self._control, self._traffic = control, list(map(rules_of, channels))
        role.endpoint.timing = timing_of(self._traffic[0], policy, bool(authenticator))
        self._control_gate, self._center_hz = self._gate, center_hz
        self._traffic_gate = BurstGate(self._traffic[:1], policy, sample_rate)
        level_dbm = control.carrier_sense_dbm or math.inf
        self._sensor = CarrierSensor(channels, level_dbm, _FREE_TICKS) if self._meter else None
        self._most_wait_ticks = policy.max_wait_s * TICKS_A_SECOND
        self._place: int | None = None  # Among the traffic channels
        self._next: tuple[int, int] | None = None  # A place and a partner, once the gate is empty
        self._called: tuple[int, int] = (0, EVERYONE)  # The same, of its own assignment
        self._called_for: Packet | None = None
        self._peer, self._is_answered = EVERYONE, False
        self._active_at = self._rested_at = 0
        self._sent_on_control = False
        self._blocked_at: int | None = None

    def speak(self, audio: Any) -> None:
        self._queue_voice(audio, self._traffic[0])

    def step(
        self, heard: Samples, is_fresh: Callable[[], bool] = lambda: True
    ) -> tuple[Samples, list[Tag]]:
        if not self._in_gate and self._next:
            self._assign(*self._next)
        elif not self._in_gate and self._idle_ticks > _RELEASE_TICKS:
            self._release()
        result = super().step(heard, is_fresh)
        # Both gates keep the station's time.
        for gate in (self._control_gate, self._traffic_gate):
            for _ in range(self._ticks - round(gate.time_s * TICKS_A_SECOND)):
                gate.tick(None)
        return result

    @property
    def _idle_ticks(self) -> int:
        return self._ticks - self._active_at

    def _sense(self, heard: Samples) -> list[Any]:
        readings = super()._sense(heard)
        if not self._sensor:
            return readings
        for reading in readings:
            self._sensor.hear(reading[1:])
        column = 0 if self._place is None else 1 + self._place
        return [reading[column : column + 1] for reading in readings]

    def _offer(self) -> None:
        packet = self.role.endpoint.take()
        if not (packet or self._voice):
            return
        addressee = packet.destination if packet else self.role.partner
        is_lost = packet and packet.attempt and packet.kind != "ack" and not self._is_answered
        is_stranger = self._peer not in (addressee, EVERYONE) and addressee != EVERYONE
        is_over = is_stranger or self._idle_ticks > _CALL_AGAIN_TICKS
        if is_over or (is_lost and packet != self._called_for):
            self._release()
        is_on_control = self._place is None
        if is_on_control != self._sent_on_control and self._ticks < self._rested_at:
            return
        if is_on_control:
            self._call_on_control(addressee, packet)
        else:
            self._is_answered = False
            super()._offer()

    def _call_on_control(self, addressee: int, packet: Packet | None) -> None:
        endpoint, sensor = self.role.endpoint, self._sensor
        free = [at for at in range(len(self._traffic)) if not sensor or sensor.is_free(at)]
        if not free:
            self._blocked_at = self._blocked_at or self._ticks
            if self._ticks - self._blocked_at > self._most_wait_ticks:
                self._fail("no carrier sense" if sensor and sensor.is_blind else "no free channel")
            return
        self._called, self._called_for = (endpoint.random.choice(free), addressee), packet
        body = self._traffic[self._called[0]].channel.frequency_hz.to_bytes(4, "big")
        sequence = endpoint.random.randrange(SEQUENCES)
        self._in_gate, self._blocked_at = "assignment", None
        self._load(self._frames(Packet("assignment", body, endpoint.address, addressee, sequence)))

    def _fail(self, reason: str) -> None:
        """What was waiting for a channel."""
        self._blocked_at = None
        if self.role.endpoint.take():
            self.role.endpoint.sent(reason)
        elif self._voice:
            self._voice.popleft()
            self.role.report("failed", "voice", self.role.partner, reason)

    def _note(self, status: Record) -> None:
        if status["event"] != "dropped":
            rest_ticks = round((self._control.min_off_s or 0) * TICKS_A_SECOND) + STEP_TICKS
            self._active_at, self._rested_at = self._ticks, self._ticks + rest_ticks
            self._sent_on_control = self._place is None
        if self._in_gate != "assignment":
            super()._note(status)
            return
        self.role.outputs.append(("bursts", status | {"message": self._in_gate}, b""))
        self._in_gate = None
        if status["reason"]:
            self._fail(status["reason"])
        else:
            self._next = self._called

    def _assign(self, place: int, peer: int) -> None:
        rules = self._traffic[place]
        self._place, self._peer, self._next, self._active_at = place, peer, None, self._ticks
        self._traffic_gate.move_to([rules])
        self._use(rules, self._traffic_gate, "assigned")

    def _release(self) -> None:
        if self._place is not None:
            self._place = None
            self._use(self._control, self._control_gate, "released")

    def _use(self, rules: Rules, gate: BurstGate, event: str) -> None:
        self._rules, self._gate = rules, gate
        self._offset_hz = rules.channel.frequency_hz - self._center_hz
        self.role.report(event, "assignment", self._peer, channel=rules.channel.name)

    def _is_on(self, rules: Rules, offset_hz: float) -> bool:
        apart_hz = self._center_hz + offset_hz - rules.channel.frequency_hz
        return abs(apart_hz) < rules.channel.spacing_hz / 2

    def _is_on_traffic(self, offset_hz: float) -> bool:
        return self._place is not None and self._is_on(self._rules, offset_hz)

    def _wants_voice(self, call: Record) -> bool:
        is_peer = self._peer == EVERYONE or call["caller"] in (None, id_text(self._peer))
        return is_peer and self._is_on_traffic(call["offset_hz"])

    def _hear(self, heard: ReceivedFrame, call: Call) -> None:
        if heard.voice and self._is_on_traffic(call.offset_hz):
            self._active_at = self._ticks
        super()._hear(heard, call)

    def _receive(self, packet: Packet, call: Call) -> None:
        if packet.kind != "assignment":
            if self._is_on_traffic(call.offset_hz):
                self._active_at, self._is_answered = self._ticks, True
                super()._receive(packet, call)
            return
        is_free = self._place is None or self._idle_ticks > _CALL_AGAIN_TICKS
        is_for_me = packet.destination in (self.role.endpoint.address, EVERYONE)
        places = [each.channel.frequency_hz for each in self._traffic]
        hz = int.from_bytes(packet.body, "big")
        is_valid = is_for_me and hz in places and self._is_on(self._control, call.offset_hz)
        if is_valid and (is_free or self._peer in (packet.source, EVERYONE)):
            peer = EVERYONE if packet.destination == EVERYONE else packet.source
            self._next = (places.index(hz), peer)
