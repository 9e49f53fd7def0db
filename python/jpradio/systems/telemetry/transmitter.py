# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry's packets, for `transmit` and `simulate`."""

import numpy as np

from ...frames.packet import LinkPacket
from ...frames.packet_bodies import text_packet
from ..link.mode import LinkMode
from ..modes import Content

_TRIAL_BYTES = 32


class Telemetry(LinkMode):
    takes = ("id", "to", "message", "text", "data")

    def packets(self, content: Content, most_bytes: int) -> list[LinkPacket]:
        """Data of any length is cut into packets. With nothing to send, one is empty."""
        if content.message not in (None, "data", "text", "command"):
            raise ValueError(f"a message is data, text or command, not {content.message!r}")
        data, step = content.data or b"", max(most_bytes, 1)
        if content.message == "command":
            return [LinkPacket("command", data)]
        packets = [LinkPacket("data", data[i : i + step]) for i in range(0, len(data), step)]
        packets += [text_packet(content.text)] if content.text else []
        return packets or [LinkPacket("data")]

    def random_packet(self, rng: np.random.Generator) -> LinkPacket:
        return LinkPacket("data", rng.bytes(_TRIAL_BYTES))
