# SPDX-License-Identifier: GPL-3.0-or-later
"""Files of GNU Radio's File Meta Sink, with inline or detached headers.

pmt.deserialize_str believes any length and recurses without limit, so a damaged file could
take the process down. The few PMT types that headers use are read here instead.
"""

import struct
from collections.abc import Iterator
from contextlib import suppress
from typing import IO, Any

from .model import Capture, InputError, Recording
from .names import unix_time
from .sample_types import SampleType

_HEADER_BYTES = 149
_MAX_EXTRA_BYTES = 1 << 20
_MAX_SEGMENTS = 1_000_000
_MAX_DEPTH = 8
# A time stamp further than this from the count of samples marks a gap.
_GAP_S = 0.01
# By gr::blocks::gr_file_types: byte, short, int, long, long long, float, double.
_TYPES = {0: ("i", 8), 1: ("i", 16), 2: ("i", 32), 5: ("f", 32), 6: ("f", 64)}

_TRUE, _FALSE, _SYMBOL, _NULL, _PAIR, _DICT, _TUPLE = 0, 1, 2, 6, 7, 9, 12
_NUMBERS = {3: ">i", 4: ">d", 5: ">dd", 11: ">Q", 13: ">q"}


class _Pmt:
    def __init__(self, data: bytes) -> None:
        self._data, self._position = data, 0

    def items(self) -> Iterator[tuple[Any, Any]]:
        """The entries of a serialised dictionary; ValueError where it stops making sense."""
        while (tag := self._take(">B")) != _NULL:
            if tag not in (_PAIR, _DICT) or self._take(">B") != _PAIR:
                raise ValueError("not a dictionary")
            yield str(self._value(0)), self._value(0)

    def _take(self, layout: str) -> Any:
        try:
            value = struct.unpack_from(layout, self._data, self._position)[0]
        except struct.error:
            raise ValueError("cut short") from None
        self._position += struct.calcsize(layout)
        return value

    def _value(self, depth: int) -> Any:
        tag = self._take(">B")
        if tag in _NUMBERS:
            return self._take(_NUMBERS[tag])
        if tag in (_TRUE, _FALSE, _NULL):
            return tag == _TRUE
        if tag == _SYMBOL:
            return self._take(f"{self._take('>H')}s").decode("latin-1")
        if tag in (_TUPLE, _PAIR, _DICT) and depth < _MAX_DEPTH:
            length = self._take(">I") if tag == _TUPLE else 2
            return tuple(self._value(depth + 1) for _ in range(length))
        raise ValueError("a type that headers do not use")


def _header(raw: bytes) -> dict[str, Any] | None:
    try:
        header = dict(_Pmt(raw).items())
    except ValueError:
        return None
    whole = all(type(header.get(key)) is int for key in ("size", "type", "strt", "bytes"))
    sane = whole and _HEADER_BYTES <= header["strt"] <= _MAX_EXTRA_BYTES and header["bytes"] >= 0
    return header if sane and isinstance(header.get("rx_rate"), int | float) else None


def is_gr_meta(head: bytes) -> bool:
    return head[1:3] == b"\x07\x02" and b"strt" in head[:_HEADER_BYTES]


def read_gr_meta(recording: Recording, headers: IO[bytes], size: int, detached: bool) -> None:
    """`size` is that of the file with the samples, which is `headers` unless `detached`."""
    recording.captures = []
    position = offset = 0
    first: dict[str, Any] = {}
    center_hz, next_s = None, 0.0
    for _ in range(_MAX_SEGMENTS):
        headers.seek(position)
        raw = headers.read(_HEADER_BYTES)
        header = _header(raw)
        if header is None:
            if not first:
                raise InputError("its GNU Radio metadata header is damaged or cut short")
            if raw:
                recording.warnings.append("a later header is damaged; reading up to there")
            return
        with suppress(ValueError):
            for key, value in _Pmt(headers.read(header["strt"] - _HEADER_BYTES)).items():
                if key == "rx_freq" and isinstance(value, int | float):
                    center_hz = value or None
        position += header["strt"]
        offset = offset if detached else position
        # The length is filled in when a segment closes, which a crash prevents.
        left = max(size - offset, 0)
        unclosed = header["bytes"] == 0 and _header(headers.read(_HEADER_BYTES)) is None
        length = left if unclosed else min(header["bytes"], left)
        if not first:
            _read_type(recording, header)
        if not first or not recording.samples:
            first, recording.stated_rate = header, header["rx_rate"]
        elif header["rx_rate"] != first["rx_rate"] and length:
            recording.warnings.append("the sample rate changes part way; reading up to there")
            return

        time_s = _seconds(header.get("rx_time"))
        last = recording.captures[-1] if recording.captures else None
        if length and last and last.center_hz == center_hz and abs(time_s - next_s) < _GAP_S:
            last.extents.append((offset, length))
        elif length:
            recording.captures.append(Capture([(offset, length)], center_hz, unix_time(time_s)))
        if length:
            next_s = time_s + length / recording.sample_type.size / max(header["rx_rate"], 1)
        offset += length
        position += 0 if detached else length
    raise InputError(f"it has over {_MAX_SEGMENTS} segments; record with a larger segment size")


def _read_type(recording: Recording, header: dict[str, Any]) -> None:
    kind, bits = _TYPES.get(header["type"], ("", 0))
    channels = 2 if header.get("cplx") else 1
    if not bits or header["size"] % (bits // 8) or header["size"] <= 0:
        raise InputError("its GNU Radio header names a type of sample that cannot be read")
    recording.stored_as = SampleType(channels, kind, bits)
    recording.origins = dict.fromkeys(("format", "rate", "centre", "time"), "the GNU Radio header")


def _seconds(stamp: Any) -> float:
    whole = isinstance(stamp, tuple) and all(isinstance(part, int | float) for part in stamp)
    return float(sum(stamp)) if whole else 0.0
