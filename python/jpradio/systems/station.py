# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks of two-way stations share."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Record, Samples
from ..blocks.pdus import PduPorts
from ..blocks.transmit_gate import POLICY_KEYS, SENSING, Freshness
from ..frames.packet import parse_own_id
from ..radios.source import count_breaks
from ..rules.gate import TICKS_A_SECOND, Policy
from ..stations.endpoint import Endpoint
from ..stations.role import Role
from .packet import link_rules
from .transceiver import Transceiver, timing_of

_ENDPOINT_KEYS = ("retries", "hop_limit", "relays")


class StationBlock(gr.basic_block, PduPorts):
    """What the antenna hears in, and what it sends out, 4 ms later and with the gate's tags.

    With `receive_center_hz` it is duplex: input 0 is only sensed, and input 1 is received.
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
        real_time: bool = False,
        **options: Any,
    ) -> None:
        if sensing not in SENSING:
            raise ValueError(f"sensing must be one of {', '.join(SENSING)}, not {sensing!r}")
        of_endpoint = {key: options.pop(key) for key in _ENDPOINT_KEYS if key in options}
        of_policy = {key: options.pop(key) for key in POLICY_KEYS & set(options)}
        policy = Policy(**{"assume_free": sensing == "free", "always_sense": True} | of_policy)
        rules, *others = link_rules(system, channel, power_w, sensing, spacing_hz, **options)
        if others:
            raise ValueError("a station sends on one channel or set, not on a list")
        endpoint = Endpoint(
            parse_own_id(identifier), timing_of(rules, policy), seed=policy.seed, **of_endpoint
        )
        self.role = make_role(endpoint)
        self._radio = Transceiver(
            self.role,
            rules,
            policy,
            sample_rate,
            center_hz,
            full_scale_dbm,
            receive_center_hz,
            continuous,
        )
        ports = 2 if receive_center_hz else 1
        gr.basic_block.__init__(self, name, [np.complex64] * ports, [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.open_ports({"send": self.send}, ["received", "status", "bursts", "audio", "log"])
        self._rate, self._freshness = sample_rate, Freshness() if real_time else None
        self._heard: Samples = np.zeros((ports, 0), np.complex64)
        self._to_send: Samples = np.zeros(self._radio.samples_due + 1, np.complex64)

    def send(self, meta: Record, payload: Any = b"") -> None:
        """As a PDU on the port of this name. Call it only before the flowgraph starts."""
        if isinstance(payload, np.ndarray) and payload.dtype == np.float32:
            self._radio.speak(payload)
        else:
            self.role.command(meta, bytes(payload))

    def abort(self) -> None:
        """Ramps down and sends no more. It returns once that is done, or after a second."""
        self._radio.abort()
        give_up_at = time.monotonic() + 1
        while self._radio.is_on_air and time.monotonic() < give_up_at:
            time.sleep(0.01)

    # A sync block in Python gets its input in powers of two, at the cost of a call for each.
    def forecast(self, *_: int) -> list[int]:
        return [1] * len(self._heard)

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count = min(map(len, [*inputs, *outputs]))
        if count_breaks(self.get_tags_in_window(0, 0, count)):
            self._radio.lose_samples()
        heard = np.concatenate([self._heard, [each[:count] for each in inputs]], axis=1)
        parts = [self._to_send]
        position = self.nitems_written(0) + len(self._to_send)
        while heard.shape[1] >= (due := self._radio.samples_due):
            waiting = round((heard.shape[1] - due) / self._rate * TICKS_A_SECOND)
            is_fresh = (
                partial(self._freshness.is_fresh, waiting) if self._freshness else lambda: True
            )
            samples, tags = self._radio.step(heard[0, :due], heard[-1, :due], is_fresh)
            for at, key, value in tags:
                self.add_item_tag(0, position + at, pmt.intern(key), pmt.to_pmt(value))
            heard, position = heard[:, due:], position + due
            parts.append(samples)
        to_send = np.concatenate(parts)
        outputs[0][:count], self._to_send, self._heard = to_send[:count], to_send[count:], heard
        while self.role.outputs:
            self.publish(*self.role.outputs.pop(0))
        self.consume_each(count)
        return count
