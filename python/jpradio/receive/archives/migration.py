# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings pieces that earlier releases stored up to today's format."""

import re

# Format 1 named each class by its module.
_NAMES_1 = {
    b".frames.community_call:CallReader": b"community assembler",
    b".frames.community_call:Part": b"community part",
    b".frames.community_call:Said": b"community message",
    b".frames.link:Frame": b"packet frame",
    b".frames.link_voice:VoiceAssembler": b"packet voice assembler",
    b".frames.rc:RcFrame": b"rc frame",
    b".systems.animal.ear:_Periods": b"collar periods",
    b".systems.link.ear:PacketAssembler": b"packet assembler",
    b".systems.rc.ear:_Positions": b"rc assembler",
    b".systems.relief.ear:_Messages": b"relief messages",
}
# A whole string that is the tag of an object, or an item of a row. Text from the air is neither.
_NAME_1 = re.compile(rb'(?<=\{"\$":")[\w.]+:\w+(?=")|(?<=,")[\w.]+:\w+(?="[],])')


def from_format_1(body: bytes) -> bytes:
    return _NAME_1.sub(lambda name: _NAMES_1.get(name[0], name[0]), body)
