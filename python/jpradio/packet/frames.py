# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames of our packet link, which docs/formats/packet-link.md gives bit for bit."""

from dataclasses import dataclass

import numpy as np

from .. import _native
from .._types import Bits, Floats
from ..frames.bits import Layout, to_bits, to_dibits, to_int

VERSION, KEYED_VERSION = 1, 2
SYSTEMS = ("tracker", "animal", "telemetry", "phone")
PAYLOAD_BYTES = 27
MAX_FRAMES = 32
PREAMBLE_SYMBOLS = 12

_HEADER = Layout(version=2, system=2, is_voice=1, is_first=1, count=5)
_LAYOUTS = {"gfsk": _native.PACKET_GFSK_LAYOUT, "4fsk": _native.PACKET_4FSK_LAYOUT}
# Where the code word lies among a frame's bits. GFSK sends the first bit of each dibit only.
_WORD = {"gfsk": slice(20, None, 2), "4fsk": slice(20, None)}
_WHITENING = {name: each.whitening[_WORD[name]] for name, each in _LAYOUTS.items()}


@dataclass(frozen=True)
class Frame:
    system: str
    is_voice: bool
    is_first: bool
    count: int  # In a packet, the frames that follow. Voice gives these bits another use.
    payload: bytes
    is_keyed: bool = False


def idle_frame(system: str) -> Frame:
    """Keeps a carrier on between packets. No packet has such a frame."""
    return Frame(system, False, False, MAX_FRAMES - 1, b"")


def frame_symbols(modulation: str) -> int:
    return _LAYOUTS[modulation].symbols


def preamble(modulation: str) -> Bits:
    return to_dibits(to_bits(_LAYOUTS[modulation].preamble_word, 2 * PREAMBLE_SYMBOLS))


def build_frame(frame: Frame, modulation: str) -> Bits:
    """Its dibits, for the modulator."""
    header = _HEADER.pack(
        version=KEYED_VERSION if frame.is_keyed else VERSION,
        system=SYSTEMS.index(frame.system),
        is_voice=frame.is_voice,
        is_first=frame.is_first,
        count=frame.count,
    )
    payload = np.frombuffer(frame.payload.ljust(PAYLOAD_BYTES, b"\0"), np.uint8)
    info = np.concatenate([to_bits(header, _HEADER.width), np.unpackbits(payload)])
    return coded_frame(info, modulation)


def coded_frame(info: Bits, modulation: str) -> Bits:
    """The dibits of a sync word and of the code word that carries these bits."""
    bits = np.ones(2 * frame_symbols(modulation), np.uint8)
    bits[:20] = to_bits(_LAYOUTS[modulation].sync_word, 20)
    bits[_WORD[modulation]] = _native.PACKET_CODE.encode(info) ^ _WHITENING[modulation]
    return to_dibits(bits)


def code_word(on_air: Floats, modulation: str) -> Floats:
    """The soft bits of a received frame's code word."""
    return on_air[_WORD[modulation]] * (1 - 2.0 * _WHITENING[modulation])


def read_frame(on_air: Floats, modulation: str) -> Frame | None:
    """None on a bad CRC, or for another version."""
    word = _native.PACKET_CODE.decode(code_word(on_air, modulation))
    header = _HEADER.unpack(to_int(word.info[: _HEADER.width]))
    if not word.is_meant or header["version"] not in (VERSION, KEYED_VERSION):
        return None
    return Frame(
        SYSTEMS[header["system"]],
        bool(header["is_voice"]),
        bool(header["is_first"]),
        header["count"],
        np.packbits(word.info[_HEADER.width :]).tobytes(),
        header["version"] == KEYED_VERSION,
    )
