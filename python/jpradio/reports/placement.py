# SPDX-License-Identifier: GPL-3.0-or-later
"""Where a call's record puts it within its recording."""

from dataclasses import dataclass

from .._types import Record
from ..receive.records import station_of
from ..recordings import Capture, Recording


@dataclass(frozen=True)
class Place:
    first_sample: int
    samples: int
    # As the samples show it: uncorrected, and mirrored if they are. None in audio.
    offset_hz: float | None
    capture: Capture


def place(call: Record, recording: Recording, ppm: float) -> Place:
    first = round(call["time_s"] * recording.rate)
    # The middle of the call decides, as its start is rounded.
    left = first + call["duration_s"] * recording.rate / 2
    for capture in recording.captures:
        left -= recording.count(capture)
        if left < 0:
            break
    offset_hz = call["offset_hz"]
    if offset_hz is not None:
        offset_hz -= (capture.center_hz or 0) * ppm * 1e-6
        offset_hz *= -1 if call["inverted"] else 1
    count = round(call["duration_s"] * recording.rate)
    return Place(
        first, min(count, (recording.samples or first + count) - first), offset_hz, capture
    )


def label(call: Record) -> str:
    return station_of(call) or call["message"] or "no call sign"


def half_width_hz(call: Record) -> float:
    return (call["spacing_hz"] or 6250) * 2900 / 6250
