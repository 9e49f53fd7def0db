# SPDX-License-Identifier: GPL-3.0-or-later
"""SDRangel's .sdriq files."""

import struct
import zlib

from .model import Capture, InputError, Recording
from .names import unix_time
from .sample_types import SampleType

_HEADER = struct.Struct("<IQQIII")
_TYPES = {16: SampleType(2, "i", 16), 24: SampleType(2, "i", 32, used_bits=24)}
# SDRangel wrote seconds before 6.16.2, and milliseconds since.
_LEAST_MILLISECONDS = 1e11


def is_sdriq(head: bytes) -> bool:
    return len(head) >= _HEADER.size and zlib.crc32(head[:28]) == _HEADER.unpack_from(head)[-1]


def read_sdriq(recording: Recording, head: bytes, size: int | None) -> None:
    if len(head) < _HEADER.size:
        raise InputError("this .sdriq file is cut short within its 32-byte header")
    rate, center_hz, time, bits, _, _ = _HEADER.unpack_from(head)
    capture = Capture([(_HEADER.size, size and size - _HEADER.size)])
    recording.captures = [capture]
    if not is_sdriq(head):
        if recording.stated_rate is None or recording.stored_as is None:
            raise InputError(
                "its .sdriq header fails its checksum; to read past it, give --rate and --format"
            )
        return
    if bits not in _TYPES:
        raise InputError(f"this .sdriq file has samples of {bits} bits, not 16 or 24")
    recording.stored_as, recording.stated_rate = _TYPES[bits], rate
    capture.center_hz = center_hz or None
    capture.utc = unix_time(time / 1000 if time > _LEAST_MILLISECONDS else time)
    recording.origins = dict.fromkeys(("format", "rate", "centre", "time"), "the .sdriq header")
