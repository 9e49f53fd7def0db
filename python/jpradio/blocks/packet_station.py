# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks of the packet link's two-way stations share."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._types import Record
from ..packet.assignment import AssignedTransceiver
from ..packet.authentication import CLOCK_TOLERANCE_S, KeyFile, authenticator_for, refusals_of
from ..packet.endpoint import Endpoint
from ..packet.packets import parse_own_id
from ..packet.role import Role
from ..packet.transceiver import Transceiver, timing_of
from ..rules import Channel, Rules, rules_for
from ..rules.gate import Policy
from ..systems import CATALOGUE
from .packet_transmitter import packet_rules
from .stepped_block import SteppedBlock
from .transmit_gate import POLICY_KEYS, SENSING

_ENDPOINT_KEYS = ("retries", "hop_limit", "relays")


class StationBlock(SteppedBlock):
    """What the antenna hears in, and what it sends out, 4 ms later and with the gate's tags.

    With `receive_center_hz` it is duplex: input 1 is received and sensed, and input 0 is unused.
    With `assign`, its channel is a control channel, from which it moves to a free one to talk.
    Further keywords are the endpoint's (retries, hop_limit, relays), then the gate's.
    """

    def __init__(
        self,
        name: str,
        make_role: Callable[[Endpoint], Role],
        sample_rate: float,
        center_hz: float,
        identifier: str,
        channel: str,
        full_scale_dbm: float | None,
        *,
        system: str,
        power_w: float | None = None,
        sensing: str = "input",
        spacing_hz: float | None = None,
        receive_center_hz: float | None = None,
        continuous: bool = False,
        assign: bool = False,
        real_time: bool = False,
        key_file: KeyFile = None,
        clock_tolerance_s: float = CLOCK_TOLERANCE_S,
        **options: Any,
    ) -> None:
        if sensing not in SENSING:
            raise ValueError(f"sensing must be one of {', '.join(SENSING)}, not {sensing!r}")
        if assign and (receive_center_hz or continuous):
            raise ValueError("an assigned channel is simplex, and its carrier is not continuous")
        of_endpoint = {key: options.pop(key) for key in _ENDPOINT_KEYS if key in options}
        of_policy = {key: options.pop(key) for key in POLICY_KEYS & set(options)}
        policy = Policy(**{"assume_free": sensing == "free", "always_sense": True} | of_policy)
        rules, *others = packet_rules(system, channel, power_w, sensing, spacing_hz, **options)
        if others:
            raise ValueError("a station sends on one channel or set, not on a list")
        address = parse_own_id(identifier)
        authenticator = authenticator_for(key_file, address, clock_tolerance_s)
        timing = timing_of(rules, policy, bool(authenticator))
        self.role = make_role(Endpoint(address, timing, seed=policy.seed, **of_endpoint))
        self.refused = refusals_of(authenticator)
        if authenticator:
            authenticator.on_refusal = self.role.report_refusal

        def rules_of(other: Channel) -> Rules:
            return rules_for(system, other, rules.power_w, sensing=sensing != "off", **options)

        radio = (policy, sample_rate, center_hz, full_scale_dbm)
        self._transceiver = (
            AssignedTransceiver(CATALOGUE, self.role, rules, rules_of, *radio, authenticator)
            if assign
            else Transceiver(
                CATALOGUE, self.role, rules, *radio, receive_center_hz, continuous, authenticator
            )
        )
        ports = 2 if receive_center_hz else 1
        super().__init__(name, self._transceiver, self.role.outputs, sample_rate, ports, real_time)
        self._open_ports({"send": self.send}, ["received", "status", "bursts", "audio", "log"])

    def send(self, meta: Record, payload: Any = b"") -> None:
        """As a PDU on the port of this name. Call it only before the flowgraph starts."""
        if isinstance(payload, np.ndarray) and payload.dtype == np.float32:
            self._transceiver.speak(payload)
        else:
            self.role.command(meta, bytes(payload))
