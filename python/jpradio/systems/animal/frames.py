# SPDX-License-Identifier: GPL-3.0-or-later
"""The animal beacon. The format is our own; docs/systems/animal.md gives it bit for bit."""

import re
from binascii import crc_hqx
from typing import NamedTuple

import numpy as np

from ..._types import Bits, Floats, Record
from ...frames.bits import Layout, to_bits, to_dibits, to_int

MODULATIONS = ("fsk", "ook", "ppm", "fm")
BIT_RATE = 200
CHIP_RATE = 2 * BIT_RATE
DEVIATION_HZ = 200
# FM's audio tones for 0 and 1, each a whole number of cycles in a bit, and their peak deviation.
TONES_HZ, FM_DEVIATION_HZ = (800, 1000), 1600
LEADER_CHIPS = 16
EDGE_S = 0.5 / CHIP_RATE
SYNC = to_bits(0xEB90, 16)
SHORT_BITS, LONG_BITS = 6, 48
_VERSION = 1
_HEADER = Layout(version=2, emergency=1, is_long=1)
_CRC_BITS = 16
_OVERHEAD_BITS = len(SYNC) + _HEADER.width + _CRC_BITS
LEAST_BITS, MOST_BITS = _OVERHEAD_BITS + SHORT_BITS, _OVERHEAD_BITS + LONG_BITS


class BeaconFrame(NamedTuple):
    identifier: int
    width: int  # Of the identifier, in bits
    emergency: bool = False

    @property
    def caller(self) -> str:
        return f"{self.identifier:0{(self.width + 3) // 4}X}"

    def bits(self) -> Bits:
        is_long = self.width == LONG_BITS
        header = _HEADER.pack(version=_VERSION, emergency=self.emergency, is_long=is_long)
        body, width = header << self.width | self.identifier, _HEADER.width + self.width
        crc = crc_hqx(body.to_bytes((width + 7) // 8, "big"), 0xFFFF)
        return np.concatenate([SYNC, to_bits(body, width), to_bits(crc, _CRC_BITS)])


def frame_for(identifier: str, least_bits: int | None = None) -> BeaconFrame:
    """`least_bits` is the shortest identifier that the rules allow."""
    if re.fullmatch("[0-9A-Fa-f]{12}", identifier):
        return BeaconFrame(int(identifier, 16), LONG_BITS)
    if not re.fullmatch("[0-3]?[0-9A-Fa-f]", identifier):
        raise ValueError(f"a beacon's identifier is 12 hex digits or 00 to 3F, not {identifier!r}")
    if (least_bits or 0) > SHORT_BITS:
        raise ValueError("a 6-bit identifier needs an EIRP of 0.1 mW or less; give 12 hex digits")
    return BeaconFrame(int(identifier, 16), SHORT_BITS)


def read_frame(bits: Bits) -> BeaconFrame | None:
    """From MOST_BITS that begin with the sync word. None for a bad CRC or another version."""
    first = len(SYNC) + _HEADER.width
    header = _HEADER.unpack(to_int(bits[len(SYNC) : first]))
    width = LONG_BITS if header["is_long"] else SHORT_BITS
    frame = BeaconFrame(to_int(bits[first : first + width]), width, bool(header["emergency"]))
    due = frame.bits()
    return frame if np.array_equal(due[len(SYNC) :], bits[len(SYNC) : len(due)]) else None


def fields_of(frame: BeaconFrame | None) -> Record:
    """For its record, or with None for a plain pulse's."""
    if frame is None:
        return {"message": "pulse"}
    return {
        "message": "beacon",
        "caller": frame.caller,
        "emergency": frame.emergency,
        "bit_rate": BIT_RATE,
    }


def chips_of(bits: Bits, modulation: str) -> tuple[Floats, Floats]:
    """The amplitude and the frequency in Hz of each chip, the leader's included.

    For FM, the frequency is that of the tone.
    """
    hz = np.zeros(2 * len(bits))
    if modulation == "fsk":
        on, hz = np.ones(len(hz)), np.repeat(2.0 * bits - 1, 2) * DEVIATION_HZ
    elif modulation == "fm":
        on, hz = np.ones(len(hz)), np.repeat(np.take(TONES_HZ, bits), 2)
    elif modulation == "ook":
        on = np.eye(2)[1 - bits].ravel()
    elif modulation == "ppm":
        on = np.eye(4)[to_dibits(bits)].ravel()
    else:
        raise ValueError(f"a beacon is sent by {', '.join(MODULATIONS)}, not {modulation!r}")
    return np.r_[np.ones(LEADER_CHIPS), on], np.r_[np.zeros(LEADER_CHIPS), hz]
