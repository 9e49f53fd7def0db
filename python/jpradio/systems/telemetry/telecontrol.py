# SPDX-License-Identifier: GPL-3.0-or-later
"""Telecontrol: a state that is repeated, and that falls back to a safe one when it stops coming."""

import math

from ..._types import Record
from ...packet.authentication import Authenticator
from ...packet.endpoint import Endpoint
from ...packet.packets import SEQUENCES, Packet
from ...packet.role import Role

# A controller that starts again picks its first number at random. After a time-out, a number that
# is further behind than this is taken for that.
_OLD_COMMANDS = 4096


class Controller(Role):
    """A state that is not given again within `hold_s` is no longer sent."""

    def __init__(
        self, endpoint: Endpoint, machine: int, repeat_s: float, hold_s: float | None
    ) -> None:
        if not (repeat_s > 0 and (hold_s is None or hold_s > 0)):
            raise ValueError("the times to repeat and to hold a state must be above 0")
        super().__init__(endpoint, machine, acknowledged=False)
        self._repeat_s, self._hold_s = repeat_s, hold_s or math.inf
        self._state: bytes | None = None
        self._given_s = self._next_s = 0.0

    def command(self, meta: Record, payload: bytes) -> None:
        if len(payload) > self.endpoint.timing.most_bytes:
            raise ValueError(f"a state here is at most {self.endpoint.timing.most_bytes} bytes")
        self._next_s = self._next_s if payload == self._state else self.now_s
        self._state, self._given_s = payload, self.now_s

    def step(self, now_s: float) -> None:
        super().step(now_s)
        if self._state is not None and now_s - self._given_s > self._hold_s:
            self._state = None
            self.endpoint.cancel("command")
        if self._state is not None and now_s >= self._next_s:
            self._next_s = now_s + self._repeat_s
            self.endpoint.cancel("command")
            self.endpoint.send(
                Packet("command", self._state, destination=self.partner), direct=True
            )


class Actuator:
    """Obeys one controller. It starts in the safe state."""

    def __init__(
        self,
        address: int,
        controller: int,
        safe_state: bytes,
        timeout_s: float,
        authenticator: Authenticator | None = None,
    ) -> None:
        if not 0 < timeout_s < math.inf:
            raise ValueError("the time-out must be above 0")
        self._route, self._safe_state, self._timeout_s = (
            (controller, address),
            safe_state,
            timeout_s,
        )
        self._authenticator = authenticator
        self._last: Packet | None = None
        self._sequence: int | None = None  # Of the last that was obeyed, even after a time-out
        self._heard_s = 0.0

    @property
    def is_safe(self) -> bool:
        return self._last is None

    @property
    def state(self) -> bytes:
        return self._safe_state if self._last is None else self._last.body

    def hear(self, packet: Packet, time_s: float) -> bool:
        """Whether it was obeyed. An echo of an older command is not."""
        if packet.kind != "command" or (packet.source, packet.destination) != self._route:
            return False
        if not packet.is_accepted("telemetry", self._authenticator):
            return False
        # A timestamp gives the order, even across the controller's restarts.
        if self._sequence is not None and not self._authenticator:
            behind = (self._sequence - packet.sequence) % SEQUENCES
            if behind <= (_OLD_COMMANDS if self.is_safe else SEQUENCES / 2):
                return False
        self._last, self._sequence, self._heard_s = packet, packet.sequence, time_s
        return True

    def advance(self, now_s: float) -> None:
        if now_s - self._heard_s >= self._timeout_s:
            self._last = None
