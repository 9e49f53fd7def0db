# SPDX-License-Identifier: GPL-3.0-or-later
"""What any demodulator and deframer say about one frame."""

from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from .._types import Record


class Reception(NamedTuple):
    """Where and how well a frame was received."""

    time_s: float
    offset_hz: float
    inverted: bool
    snr_db: float
    power_db: float


@dataclass
class Heard:
    """One frame, as the deframer of one system reads it."""

    reception: Reception
    duration_s: float
    system: str
    modulation: str
    # "unknown" is too damaged to tell; "other" is readable and another system's.
    kind: Literal["start", "traffic", "end", "unknown", "other"]
    good: bool = False
    # Whether this frame could only be this system's.
    typical: bool = False
    # Keys of the call's record that this frame gives.
    fields: Record = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    voice: bytes = b""
