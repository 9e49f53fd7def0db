# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry's packets, for `transmit` and `simulate`."""

import numpy as np

from ...packet.bodies import text_packet
from ...packet.packets import Packet
from ...packet.transmitter import PacketTransmitter
from ...transmit.transmitters import Content

_TRIAL_BYTES = 32


class Telemetry(PacketTransmitter):
    takes = ("id", "to", "message", "text", "data", "key_file")

    def packets(self, content: Content, most_bytes: int) -> list[Packet]:
        """Data of any length is cut into packets. With nothing to send, one is empty."""
        if content.message not in (None, "data", "text", "command"):
            raise ValueError(f"a message is data, text or command, not {content.message!r}")
        data, step = content.data or b"", max(most_bytes, 1)
        if content.message == "command":
            return [Packet("command", data)]
        packets = [Packet("data", data[i : i + step]) for i in range(0, len(data), step)]
        packets += [text_packet(content.text)] if content.text else []
        return packets or [Packet("data")]

    def random_packet(self, rng: np.random.Generator) -> Packet:
        return Packet("data", rng.bytes(_TRIAL_BYTES))
