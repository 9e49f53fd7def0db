# SPDX-License-Identifier: GPL-3.0-or-later
"""The telemetry station and the two ends of telecontrol."""

import math
import time
from functools import partial
from typing import Any

from ..._types import Samples
from ...blocks.packet_station import StationBlock
from ...blocks.receiving_block import ReceivingBlock
from ...catalogue import Catalogue
from ...frames.received import ReceivedFrame
from ...packet.authentication import CLOCK_TOLERANCE_S, KeyFile, authenticator_for
from ...packet.packets import parse_addressee, parse_own_id
from ...packet.receiver import packet_of_call
from ...packet.role import Role
from ...receive.calls import Call
from ...receive.decoder import BandDecoder
from ...receive.records import Tuning
from . import SYSTEMS
from .telecontrol import Actuator, Controller

_STEP_S = 0.005


class telemetry_station(StationBlock):
    """Sends each PDU on `send` to `partner`, or to everyone; gives its own packets on `received`.

    docs/systems/telemetry.md describes the ports and the further keywords.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        identifier: str,
        channel: str,
        full_scale_dbm: float | None,
        *,
        partner: str = "",
        acknowledged: bool = True,
        **options: Any,
    ) -> None:
        make_role = partial(Role, partner=parse_addressee(partner), acknowledged=acknowledged)
        place = (sample_rate, center_hz, identifier, channel, full_scale_dbm)
        super().__init__("telemetry_station", make_role, *place, system="telemetry", **options)


class telecontrol_transmitter(StationBlock):
    """Repeats the bytes of the last PDU on `send` to `machine`, and sends a change at once."""

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        identifier: str,
        channel: str,
        full_scale_dbm: float | None,
        *,
        machine: str,
        repeat_s: float = 0.1,
        hold_s: float | None = 1.0,
        **options: Any,
    ) -> None:
        make_role = partial(
            Controller, machine=parse_own_id(machine), repeat_s=repeat_s, hold_s=hold_s or None
        )
        place = (sample_rate, center_hz, identifier, channel, full_scale_dbm)
        # A command that cannot go at once is stale.
        options = {"telecontrol": True, "max_wait_s": repeat_s} | options
        super().__init__(
            "telecontrol_transmitter", make_role, *place, system="telemetry", **options
        )


class telecontrol_receiver(ReceivingBlock):
    """Gives a PDU on `state` at the start and at each change: the bytes, with `safe` and `time_s`.

    The state is `safe_state` once no command has come from `controller` for `timeout_s` of
    samples, and when the input ends. With `real_time`, also when no samples come for that long.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        identifier: str,
        controller: str,
        safe_state: bytes = b"\0",
        timeout_s: float = 0.5,
        real_time: bool = True,
        *,
        key_file: KeyFile = None,
        clock_tolerance_s: float = CLOCK_TOLERANCE_S,
    ) -> None:
        address = parse_own_id(identifier)
        authenticator = authenticator_for(key_file, address, clock_tolerance_s)
        self._actuator = Actuator(
            address, parse_own_id(controller), bytes(safe_state), timeout_s, authenticator
        )
        self._decoder = BandDecoder(
            Catalogue(SYSTEMS),
            sample_rate,
            Tuning(center_hz),
            ordered=False,
            systems=["telemetry"],
            on_frame=self._hear,
            prompt=True,
        )
        super().__init__("telecontrol_receiver", ["state"], math.ceil(_STEP_S * sample_rate))
        self._report_refusals(authenticator, sample_rate)
        self._rate, self._timeout_s, self._real_time = sample_rate, timeout_s, real_time
        self._told: tuple[bool, bytes] | None = None
        self._now_s = self._obeyed_at = 0.0

    def start(self) -> bool:
        self._tell()
        if self._real_time:
            self._start_watchdog(self._timeout_s / 20, self._watch)
        return True

    def stop(self) -> bool:
        self._stopped.set()
        self._fall_back()
        return True

    def _receive(self, samples: Samples, is_last: bool) -> None:
        for first in range(0, len(samples), self._step):
            with self._lock:
                self._now_s = (self.nitems_read(0) + first + self._step) / self._rate
                self._decoder.push(samples[first : first + self._step])
                self._actuator.advance(self._now_s + _STEP_S)
                self._tell()
        if is_last:
            self._fall_back()

    def _hear(self, _: ReceivedFrame, call: Call) -> None:
        if (packet := packet_of_call(call)) and self._actuator.hear(packet, call.end_s):
            self._obeyed_at = time.monotonic()

    def _watch(self) -> None:
        if time.monotonic() - self._obeyed_at > 0.95 * self._timeout_s:
            self._fall_back()

    def _fall_back(self) -> None:
        with self._lock:
            self._actuator.advance(math.inf)
            self._tell()

    def _tell(self) -> None:
        if (state := (self._actuator.is_safe, self._actuator.state)) != self._told:
            self._told = state
            self._publish("state", {"safe": state[0], "time_s": round(self._now_s, 3)}, state[1])
