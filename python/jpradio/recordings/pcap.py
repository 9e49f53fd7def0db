# SPDX-License-Identifier: GPL-3.0-or-later
"""Ethernet frames from pcap and pcapng files, gzipped or not, and to pcap."""

import gzip
import struct
import zlib
from collections.abc import Iterator
from pathlib import Path

from .model import InputError

_ETHERNET = 1
_ORDERS = {
    bytes.fromhex(magic)[::step]: order
    for magic in ("A1B2C3D4", "A1B23C4D", "1A2B3C4D")  # Microseconds, nanoseconds, pcapng
    for step, order in ((1, ">"), (-1, "<"))
}
_SECTION = bytes.fromhex("0A0D0D0A")
_INTERFACE, _SIMPLE, _ENHANCED = 1, 3, 6

PCAP_HEADER = struct.pack("<IHHiIII", 0xA1B2C3D4, 2, 4, 0, 0, 65535, _ETHERNET)

# The link type, the bytes that were kept, and how many there were.
_Captured = tuple[int, bytes, int]


def pcap_record(time_s: float, frame: bytes) -> bytes:
    seconds, micros = divmod(round(time_s * 1e6), 1_000_000)
    return struct.pack("<4I", seconds % 2**32, micros, len(frame), len(frame)) + frame


def read_pcap(path: Path) -> Iterator[bytes]:
    number = 0
    try:
        data = path.read_bytes()
        data = gzip.decompress(data) if data[:2] == b"\x1f\x8b" else data
        if data[:4] != _SECTION and data[:4] not in _ORDERS:
            raise InputError(f"{path} is not a pcap or pcapng file")
        for link, frame, size in (_blocks if data[:4] == _SECTION else _records)(data):
            number += 1
            if link != _ETHERNET:
                raise InputError(f"{path} has link type {link}; capture on an Ethernet interface")
            if len(frame) < size:
                raise InputError(f"{path} holds only {len(frame)} of frame {number}'s {size} bytes")
            yield frame[:size]
    except (struct.error, LookupError, EOFError, zlib.error):
        raise InputError(f"{path} is damaged or cut short after {number} frames") from None
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror or error}") from None
    if not number:
        raise InputError(f"{path} holds no frames")


def _records(data: bytes) -> Iterator[_Captured]:
    order, at = _ORDERS[data[:4]], 24
    link = struct.unpack_from(f"{order}I", data, 20)[0] & 0xFFFF
    while at < len(data):
        kept, size = struct.unpack_from(f"{order}2I", data, at + 8)
        yield link, data[at + 16 : at + 16 + kept], size
        at += 16 + kept


def _blocks(data: bytes) -> Iterator[_Captured]:
    order, at = "<", 0
    links: list[int] = []
    while at < len(data):
        if data[at : at + 4] == _SECTION:
            order, links = _ORDERS[data[at + 8 : at + 12]], []
        kind, length = struct.unpack_from(f"{order}2I", data, at)
        if not 12 <= length <= len(data) - at:
            raise EOFError
        body, at = data[at + 8 : at + length - 4], at + length
        if kind == _INTERFACE:
            links += struct.unpack_from(f"{order}H", body)
        elif kind == _ENHANCED:
            interface, _, _, kept, size = struct.unpack_from(f"{order}5I", body)
            yield links[interface], body[20 : 20 + kept], size
        elif kind == _SIMPLE:
            yield links[0], body[4:], struct.unpack_from(f"{order}I", body)[0]
