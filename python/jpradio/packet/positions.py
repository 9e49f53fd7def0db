# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of trackers and collars, for `transmit` and `simulate`."""

import numpy as np

from ..frames.position import Fix
from ..recordings.tracks import read_track
from ..transmit.transmitters import Content
from .bodies import FIX_BYTES, KEPT_FIXES, pack_fixes, packet_of
from .packets import Packet
from .transmitter import PacketTransmitter


class PositionTransmitter(PacketTransmitter):
    takes = ("id", "to", "message", "position", "track", "emergency", "text", "data", "audio")

    def packets(self, content: Content, most_bytes: int) -> list[Packet]:
        """A report for each fix, and the text and the data. With nothing, a report of no fix."""
        fixes = read_track(content.track) if content.track else []
        fixes += [content.position] if content.position else []
        if content.message == "fixes":
            kept, step = fixes[-KEPT_FIXES:], max(most_bytes // FIX_BYTES, 1)
            groups = (kept[first : first + step] for first in range(0, max(len(kept), 1), step))
            packets = [Packet("fixes", pack_fixes(group)) for group in groups]
        else:
            packets = [Packet("position", pack_fixes([fix])) for fix in fixes]
        if content.text is not None:
            packets.append(packet_of({"message": "text", "text": content.text}, b""))
        if content.data is not None:
            packets.append(Packet("data", content.data))
        if content.message != "fixes" and (content.message or not packets):
            asked = packet_of({"message": content.message or "position", "text": ""}, b"")
            is_there = any(asked.kind == each.kind.replace("canned", "text") for each in packets)
            packets += [] if is_there else [asked]
        return packets

    def random_packet(self, rng: np.random.Generator) -> Packet:
        fix = Fix(rng.uniform(24, 46), rng.uniform(123, 146), rng.uniform(0, 3776))
        return Packet("position", pack_fixes([fix]))
