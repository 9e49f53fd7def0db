# SPDX-License-Identifier: GPL-3.0-or-later
"""The community radio transmitter."""

from typing import Any

from ... import _native
from ...blocks.community_framer import community_framer
from ...blocks.transmit_gate import transmit_gate
from ...frames.community_framer import Transmission
from ..transmitter import Transmitter


class community_transmitter(Transmitter):
    """PDUs on `payload` in, as docs/community.md describes; a transmission for each out.

    The output is centred on its channel. Every transmission passes the transmit gate, whose
    `status` port, `sensing` and further keywords this block shares. `sync_bursts` of 0 sends
    as many as a real radio does.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        channel: str = "18",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        called: str = "",
        group: int = 0,
        name: str = "",
        sync_bursts: int = 0,
        **gate_options: Any,
    ) -> None:
        usual = Transmission(
            identifier, called=called, group=group, name=name, sync_bursts=sync_bursts or None
        )
        framer = community_framer(usual)
        gate = transmit_gate(sample_rate, "community", channel, power_w, sensing, **gate_options)
        super().__init__("community_transmitter", framer, _native.fsk4_mod(sample_rate), gate)
