# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files with many data chunks. A KiwiSDR's recorder puts a GPS time stamp before each."""

import struct
from typing import IO

from .model import Capture, InputError, Recording

STAMP = b"kiwi"
_MOST_CHUNKS = 2_000_000  # Of 512 samples at 12 kS/s: nearly a day
_WEEK_S = 7 * 86400
_STEADY_S, _LEAST_GAP_S, _LONGEST_GAP_S = 0.005, 0.02, 3600


def is_series(stream: IO[bytes], after_data: int) -> bool:
    stream.seek(after_data)
    return stream.read(4) in (STAMP, b"data")


def read_series(recording: Recording, stream: IO[bytes], position: int, size: int) -> None:
    """From the first data chunk's header on. Where the stamps show a gap, a capture ends."""
    bytes_a_second = recording.rate * recording.sample_type.size or 1
    recording.captures = [Capture([])]
    # In seconds: the samples so far, those lost, and the last stamp less the samples before it.
    done_s, lost_s, last_start_s, is_steady = 0.0, 0.0, None, False
    for _ in range(2 * _MOST_CHUNKS):
        stream.seek(position)
        header = stream.read(18)
        if len(header) < 8:
            return
        name, length = struct.unpack_from("<4sI", header)
        if name == b"data":
            recording.captures[-1].extents.append((position + 8, min(length, size - position - 8)))
            done_s += length / bytes_a_second
        elif name == STAMP and length == 10 == len(header) - 8:
            second, nanosecond = struct.unpack_from("<II", header, 10)
            start_s = second + 1e-9 * nanosecond - done_s
            slip_s = _WEEK_S / 2 if last_start_s is None else (start_s - last_start_s) % _WEEK_S
            # With no GPS, the stamps are zeros or wander.
            if is_steady and _LEAST_GAP_S < slip_s < _LONGEST_GAP_S:
                lost_s += slip_s
                recording.captures.append(Capture([], after_first_s=done_s + lost_s))
            last_start_s, is_steady = start_s, min(slip_s, _WEEK_S - slip_s) < _STEADY_S
        elif not name.strip().isalnum():
            recording.warnings.append(f"it is damaged after {done_s:.1f} s, and read up to there")
            return
        position += 8 + length + length % 2
    raise InputError(f"it has over {_MOST_CHUNKS:,} data chunks; record shorter files")
