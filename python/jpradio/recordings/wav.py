# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64 files.

Python's wave module and GNU Radio's WAV source both trust the size fields, and so lose
most of a file that crashed or grew past 4 GiB.
"""

import re
import struct
from contextlib import suppress
from datetime import datetime, timezone
from typing import IO

from .model import Capture, InputError, Recording
from .names import plausible_time, unix_time
from .sample_types import SampleType
from .wav_series import STAMP, is_series, read_series

MAGICS = (b"RIFF", b"RF64", b"BW64")

_MAX_CHUNKS = 1000
_MAX_METADATA_BYTES = 1 << 20
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
_CHUNK_NAME = re.compile(rb"[A-Za-z_][A-Za-z0-9_ ]{3}")


def read_wav(recording: Recording, stream: IO[bytes], size: int | None) -> None:
    """Fills in `recording` from the file's chunks; `size` is None on a pipe."""
    stream.seek(8)
    if stream.read(4) != b"WAVE":
        raise InputError("it starts like a WAV file but is not one, or is cut short")
    chunks: dict[bytes, bytes] = {}
    position, data, series_at = 12, None, None
    for _ in range(_MAX_CHUNKS):
        stream.seek(position)
        header = stream.read(8)
        if len(header) < 8:
            break
        name, length = struct.unpack("<4sI", header)
        position += 8
        if name == b"data" and data is None:
            if length == 0xFFFFFFFF and len(chunks.get(b"ds64", b"")) >= 16:
                length = struct.unpack_from("<Q", chunks[b"ds64"], 8)[0]
            if size is None and STAMP in chunks:
                raise InputError("a KiwiSDR's WAV is not read from a pipe; give it as a file")
            if (
                size is None
                or STAMP in chunks
                or is_series(stream, min(position + length + length % 2, size))
            ):
                data, series_at = Capture([(position, None)]), position - 8
                break
            length = _data_length(recording, stream, position, length, size)
            data = Capture([(position, length)])
        elif name in (b"fmt ", b"ds64", b"auxi", STAMP) and length <= _MAX_METADATA_BYTES:
            chunks.setdefault(name, stream.read(length))
        position += length + length % 2
        if size is not None and position >= size:
            break
    if data is None or len(chunks.get(b"fmt ", b"")) < 16:
        missing = "data" if len(chunks.get(b"fmt ", b"")) >= 16 else "fmt"
        raise InputError(
            f"this WAV file has no usable {missing} chunk: it is cut short, or a size is wrong"
        )
    recording.captures = [data]
    _read_format(recording, chunks[b"fmt "])
    if size and series_at:
        read_series(recording, stream, series_at, size)
    if b"auxi" in chunks:
        _read_auxi(recording.captures[0], chunks[b"auxi"])
        for capture in recording.captures[1:]:
            capture.center_hz = recording.captures[0].center_hz
    recording.origins = dict.fromkeys(("format", "rate"), "the WAV header")
    recording.origins.update(dict.fromkeys(("centre", "time"), "the auxi chunk"))


def _data_length(
    recording: Recording, stream: IO[bytes], start: int, stated: int, size: int
) -> int:
    """The stated size, if the file ends there or a chunk follows; else all that is left."""
    present = size - start
    # A size that wrapped past 4 GiB is right but for a multiple of that.
    for length in range(stated, present + 1, 1 << 32):
        if present - length <= length % 2 or any(
            _is_chunk(stream, start + length + pad, size) for pad in {0, length % 2}
        ):
            if length != stated:
                recording.warnings.append("its size field wrapped past 4 GiB; reading all of it")
            return length
    recording.warnings.append(
        f"its header gives {stated} bytes of samples but {present} are there; reading to the end"
    )
    return present


def _is_chunk(stream: IO[bytes], position: int, size: int) -> bool:
    """Whether chunks lead from here exactly to the end. Samples seldom do that by chance."""
    for _ in range(_MAX_CHUNKS):
        stream.seek(position)
        header = stream.read(8)
        if len(header) < 8 or not _CHUNK_NAME.fullmatch(header[:4]):
            return False
        length = int.from_bytes(header[4:], "little")
        position += 8 + length + length % 2
        if 0 <= position - size <= length % 2:
            return True
    return False


def _read_format(recording: Recording, chunk: bytes) -> None:
    tag, channels, rate, _, frame_bytes, bits = struct.unpack_from("<HHIIHH", chunk)
    if tag == _EXTENSIBLE and len(chunk) >= 26:
        tag = struct.unpack_from("<H", chunk, 24)[0]
    if tag not in (_PCM, _FLOAT):
        raise InputError(
            f"this WAV file is compressed (format {tag:#x}), which destroys the signal; "
            "record it as PCM or float"
        )
    if channels not in (1, 2):
        raise InputError(f"this WAV file has {channels} channels; I/Q has 2 and audio 1 or 2")
    # Values of 12 or 20 bits lie at the top of a wider container.
    if frame_bytes % channels == 0 and bits <= 8 * frame_bytes // channels <= 32:
        bits = 8 * frame_bytes // channels
    if bits not in ((32, 64) if tag == _FLOAT else (8, 16, 24, 32)):
        raise InputError(f"this WAV file has samples of {bits} bits; 8, 16, 24 or 32 can be read")
    kind = "f" if tag == _FLOAT else "u" if bits == 8 else "i"
    recording.stored_as = SampleType(channels, kind, bits)
    recording.stated_rate = rate


def _read_auxi(capture: Capture, chunk: bytes) -> None:
    if chunk.startswith((b"<", b"\xff\xfe", b"\xef\xbb\xbf")):
        _read_xml_auxi(capture, chunk.replace(b"\0", b"").decode("latin-1"))
    elif len(chunk) >= 36:
        year, month, _, day, hour, minute, second, ms = struct.unpack_from("<8H", chunk)
        capture.center_hz = struct.unpack_from("<I", chunk, 32)[0] or None
        with suppress(ValueError):
            time = datetime(year, month, day, hour, minute, second, 1000 * ms, timezone.utc)
            capture.utc = plausible_time(time)


def _read_xml_auxi(capture: Capture, text: str) -> None:
    # Three attributes are all we need, and an XML parser would expand entities for them.
    def attribute(name: str, pattern: str) -> str | None:
        match = re.search(rf"\b{name}\s*=\s*[\"']({pattern})[\"']", text)
        return match[1] if match else None

    number = r"\d{1,15}(?:\.\d{1,9})?"
    if center := attribute("RadioCenterFreq", number):
        capture.center_hz = float(center) or None
    if seconds := attribute("UTCSeconds", number):
        capture.utc = unix_time(float(seconds))
    if not capture.utc and (time := attribute("CurrentTimeUTC", r"[\d\-/ :]{19}")):
        with suppress(ValueError):
            parsed = datetime.strptime(time.replace("/", "-"), "%d-%m-%Y %H:%M:%S")
            capture.utc = plausible_time(parsed.replace(tzinfo=timezone.utc))
