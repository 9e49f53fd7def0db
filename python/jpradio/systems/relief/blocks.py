# SPDX-License-Identifier: GPL-3.0-or-later
"""The parent and child stations of the disaster-relief links."""

import math
from collections.abc import Callable, Sequence
from typing import Any

from ..._types import Record
from ...blocks.stepped_block import SteppedBlock
from ...packet.authentication import CLOCK_TOLERANCE_S, KeyFile, authenticator_for
from ...packet.packets import parse_own_id
from ...rules import Rules, find_channel, rules_for
from ...rules.tables import table_of
from .child import Child
from .frames import DUPLEX_HZ, SYSTEMS, check_frame
from .mac import Mac
from .modem import ReliefModem
from .parent import Parent
from .transceiver import ReliefRadio


def is_uplink(system: str, frequency_hz: float) -> bool:
    return frequency_hz >= table_of(system).ranges_hz[1][0]


def pair_rules(
    system: str, frequency_hz: float, spacing_hz: float | None, power_w: float | None
) -> tuple[Rules, Rules]:
    """The parent's and the children's, from the frequency of either."""
    if system not in SYSTEMS:
        raise ValueError(f"the system must be {' or '.join(SYSTEMS)}, not {system!r}")
    down_hz = frequency_hz - DUPLEX_HZ * is_uplink(system, frequency_hz)
    down, up = (
        rules_for(system, find_channel(system, None, hz, spacing_hz), power_w or None)
        for hz in (down_hz, down_hz + DUPLEX_HZ)
    )
    return down, up


class _Station(SteppedBlock):
    def __init__(self, name: str, radio: ReliefRadio, sample_rate: float) -> None:
        self._mac: Mac = radio.mac
        self.refused = radio.mac.refused
        super().__init__(name, radio, radio.mac.outputs, sample_rate, 1, real_time=False)
        self._open_ports({"send": self._send}, ["received", "status"])

    def _send(self, _: Record, payload: Any) -> None:
        check_frame(frame := bytes(payload))
        self._mac.offer(frame)


def _calibration(full_scale_dbm: float | None) -> float | None:
    return None if full_scale_dbm is None or math.isnan(full_scale_dbm) else full_scale_dbm


class relief_parent(_Station):
    """The uplink in and the downlink out, each about its own carrier; Ethernet frames as PDUs.

    `retune(center_hz)` moves the receiver that feeds it, so that it can listen before it sends.
    A simulation may do without by `sensing="free"`. docs/systems/relief.md has the other keywords.
    """

    def __init__(
        self,
        sample_rate: float,
        system: str,
        frequency_hz: float,
        identifier: str,
        children: Sequence[str],
        full_scale_dbm: float | None = None,
        *,
        retune: Callable[[float], None] | None = None,
        sensing: str = "input",
        spacing_hz: float | None = None,
        power_w: float | None = None,
        modulation: str | None = None,
        latency_s: float = 0.0,
        lead_s: float = 0.04,
        seed: int | None = None,
        key_file: KeyFile = None,
        clock_tolerance_s: float = CLOCK_TOLERANCE_S,
    ) -> None:
        full_scale_dbm = _calibration(full_scale_dbm)
        if sensing not in ("input", "free"):
            raise ValueError(f"sensing must be input or free, not {sensing!r}")
        assume_free = sensing == "free"
        if not assume_free and (retune is None or full_scale_dbm is None):
            raise ValueError("a parent listens before it sends: give retune and full_scale_dbm")
        down, up = pair_rules(system, frequency_hz, spacing_hz, power_w)
        modem = ReliefModem(system, down.channel.spacing_hz, sample_rate)
        mac = Parent(
            modem,
            own := parse_own_id(identifier),
            [parse_own_id(each) for each in children],
            lead_s,
            modem.mcs_named(modulation) if modulation else None,
            seed,
            authenticator_for(key_file, own, clock_tolerance_s),
        )
        place = (sample_rate, full_scale_dbm, latency_s, up.channel.frequency_hz)
        radio = ReliefRadio(mac, modem, down, *place, None if assume_free else retune)
        super().__init__("relief_parent", radio, sample_rate)


class relief_child(_Station):
    """The downlink in and the uplink out, each about its own carrier; Ethernet frames as PDUs."""

    def __init__(
        self,
        sample_rate: float,
        system: str,
        frequency_hz: float,
        identifier: str,
        parent: str = "",
        full_scale_dbm: float | None = None,
        *,
        spacing_hz: float | None = None,
        power_w: float | None = None,
        latency_s: float = 0.0,
        key_file: KeyFile = None,
        clock_tolerance_s: float = CLOCK_TOLERANCE_S,
    ) -> None:
        down, up = pair_rules(system, frequency_hz, spacing_hz, power_w)
        modem = ReliefModem(system, up.channel.spacing_hz, sample_rate)
        key = authenticator_for(key_file, own := parse_own_id(identifier), clock_tolerance_s)
        self._child = Child(modem, own, parse_own_id(parent) if parent else None, key)
        place = (sample_rate, _calibration(full_scale_dbm), latency_s, down.channel.frequency_hz)
        super().__init__("relief_child", ReliefRadio(self._child, modem, up, *place), sample_rate)

    def abort(self) -> None:
        """Says goodbye to its parent, and sends no more. It returns within two seconds."""
        self._child.leave()
        self._await(lambda: not self._child.number)
        super().abort()
