# SPDX-License-Identifier: GPL-3.0-or-later
"""A two-way digital phone, which can be called on a control channel."""

from functools import partial
from typing import Any

from ...blocks.packet_station import StationBlock
from ...packet.packets import parse_addressee
from ...packet.role import Role


class phone_station(StationBlock):
    """Sends each PDU of speech on `send` as a call, and gives each call that it hears on `audio`.

    With `assign`, `channel` is a control channel, where it calls `partner` or everyone.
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
        assign: bool = False,
        **options: Any,
    ) -> None:
        make_role = partial(Role, partner=parse_addressee(partner))
        place = (sample_rate, center_hz, identifier, channel, full_scale_dbm)
        options |= {"system": "phone", "spacing_hz": 6250, "assign": assign}
        super().__init__("phone_station", make_role, *place, **options)

    @property
    def is_speaking(self) -> bool:
        return self._transceiver.has_voice
