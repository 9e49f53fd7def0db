# SPDX-License-Identifier: GPL-3.0-or-later
"""What any demodulator and deframer say about one frame."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal, NamedTuple

from .._types import Floats, Record


class Sound(NamedTuple):
    """What the audio of an FM frame is like."""

    is_audible: bool
    # The offset in hertz of each stronger signal that is audible, and the correlation with it.
    likeness: list[tuple[int, float]]


class Reception(NamedTuple):
    """Where and how well a frame was received."""

    time_s: float
    offset_hz: float
    inverted: bool
    snr_db: float
    power_db: float

    @property
    def position_hz(self) -> float:
        """Where it lies in the stream, which may be mirrored."""
        return -self.offset_hz if self.inverted else self.offset_hz


@dataclass
class ReceivedFrame:
    """One frame, as the deframer of one system reads it."""

    reception: Reception
    duration_s: float
    system: str
    modulation: str
    # "whole" is a transmission by itself. "unknown" is too damaged to tell; "other" is
    # readable and another system's.
    kind: Literal["start", "traffic", "end", "whole", "unknown", "other"]
    good: bool = False
    # Whether this frame could only be this system's.
    typical: bool = False
    # Keys of the call's record that this frame gives.
    fields: Record = field(default_factory=dict)
    data: list[str] = field(default_factory=list)
    voice: bytes = b""
    # Of its channel or bonded set, where the system has several.
    spacing_hz: int | None = None
    # For a message that spans frames: this frame's share, and what joins such shares.
    part: Any = None
    assembler: Callable[[], "Assembler"] | None = None
    # For a frame whose meaning depends on earlier transmissions: what remembers those.
    memory: Callable[[], "Memory"] | None = None
    # Only judged while the receiver clips.
    sound: Sound | None = None
    # For a vocoder that takes them: the whole frame's voice as log-likelihood ratios, with zeros
    # where it has data.
    soft_voice: Floats | None = None
    # From a receiver that deframes as it demodulates, for a demodulator block. It is not stored.
    soft_bits: Floats | None = None


class VoiceFrame(NamedTuple):
    """What a player needs of a frame."""

    time_s: float
    duration_s: float
    voice: bytes
    soft: Floats | None = None
    is_clear: bool | None = None  # Of privacy scrambling, if this frame says
    is_lost: bool = False  # It is not known to be voice or data
    is_last: bool = False

    @classmethod
    def of(cls, heard: ReceivedFrame) -> "VoiceFrame":
        return cls(
            *(heard.reception.time_s, heard.duration_s, heard.voice, heard.soft_voice),
            is_clear=heard.fields["privacy"] is False if "privacy" in heard.fields else None,
            is_lost=heard.kind != "traffic" and not heard.voice,
            is_last=heard.kind == "end",
        )


class Memory:
    """Reads frames in the light of all before them. Each stream gets one of its own."""

    def read(self, heard: ReceivedFrame) -> bool:
        """Completes the frame, and says whether it is worth reporting."""
        return True


class Assembler:
    """Reads what takes several frames to say. Each call gets one of its own."""

    is_brief = False  # Its calls are over before a fade could be
    knows_the_caller = True  # So takes() refuses another caller's frames

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        """Whether the frame can belong to this call, after `lost` that were not heard."""
        return True

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        """Keys of the call's record that are now known. They overrule what was known before."""
        return {}
