# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link, which several systems share. docs/formats/packet-link.md gives its format."""

# For the systems that use it: see catalogue.py.
RECEIVERS = ("packet.receiver:make_receivers",)
STORED = {
    "packet frame": "packet.frames:Frame",
    "packet assembler": "packet.receiver:PacketAssembler",
    "packet voice assembler": "packet.voice:VoiceAssembler",
}
