# SPDX-License-Identifier: GPL-3.0-or-later
"""The little that the relief links read of an Ethernet frame."""

LEAST_BYTES, MOST_BYTES = 14, 1518

_VLAN, _IPV4, _IPV6 = b"\x81\x00", b"\x08\x00", b"\x86\xdd"
# 802.1Q priority 5 is voice. In IP that is DSCP 40 and up, with 46 the usual mark.
_VOICE_CLASS = 5


def check_frame(frame: bytes) -> None:
    if not LEAST_BYTES <= len(frame) <= MOST_BYTES:
        raise ValueError(
            f"an Ethernet frame has from {LEAST_BYTES} to {MOST_BYTES} bytes, not {len(frame)}"
        )


def is_voice(frame: bytes) -> bool:
    rest = frame[12:20].ljust(8, b"\0")
    if rest[:2] == _VLAN:
        if rest[2] >> 5 >= _VOICE_CLASS:
            return True
        rest = rest[4:]
    its_class = {_IPV4: rest[3] >> 5, _IPV6: rest[2] >> 1 & 7}.get(rest[:2], 0)
    return its_class >= _VOICE_CLASS
