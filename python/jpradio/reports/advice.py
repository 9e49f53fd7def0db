# SPDX-License-Identifier: GPL-3.0-or-later
"""What to tell a user whose recording gave nothing, or came from a mistuned radio."""

import cmath
import math

from .._types import Record
from ..blocks.records import station_of
from ..rules import nearest_channel
from ..systems.files import Closed
from .text import plural

_RASTER_HZ = 6250
_LEAST_STATIONS = 3
_LEAST_ERROR_HZ = 400
# The length of the mean phasor of carriers that scatter by about 500 Hz.
_ALIKE = 0.88


def why_nothing(closed: Closed) -> str:
    """What was seen in a recording with no calls, and what to try."""
    seen, levels = closed.seen, closed.levels
    if seen["frames"]:
        return (
            f"no DCR calls, but {plural(seen['frames'], '4FSK frame')} of a system with "
            "the same sync word, such as NXDN; --frames shows them"
        )
    if closed.duration_s < 0.08:
        return "it is shorter than one 80 ms frame; check --rate and --format"
    if levels.is_constant:
        return "every sample is the same, so nothing was recorded; check the radio and its squelch"
    if closed.content == "audio":
        return (
            "no sync word in this audio. It must be the discriminator's own output, with no "
            "de-emphasis or voice filter; check --rate, or give --format cs16 if it is I/Q"
        )
    if levels.clipped_share > 0.25:
        return (
            f"no sync word, and {levels.clipped_share:.0%} of the samples are at full scale; "
            "check --format, or record with less gain"
        )
    if seen["busy_ms"] > max(200, 20 * closed.duration_s):
        return (
            f"energy for {seen['busy_ms'] / 1000:.1f} s, but no sync word. It may be another "
            "kind of signal: check --rate and --format, and for a system other than DCR give "
            "--center or --system. --plot shows the spectrum"
        )
    return (
        "only noise, or plain carriers. Check the frequency, the antenna and the gain, "
        "and that --format is right"
    )


class TunerCheck:
    """Notices when the carriers of one recording all sit off the raster alike."""

    def __init__(self, ppm: float) -> None:
        self._ppm = ppm
        self._errors: dict[object, complex] = {}
        self._frequency_hz = 0.0

    def add(self, call: Record) -> None:
        # Other systems have other rasters, and looser tolerances.
        if call["system"] not in ("dcr", "community") or None in (
            call["frequency_hz"],
            call["offset_hz"],
        ):
            return
        if channel := nearest_channel(call["system"], call["frequency_hz"]):
            # As an angle, since errors of half a channel fall on either side.
            turns = (call["frequency_hz"] - channel.frequency_hz) / _RASTER_HZ
            self._errors[station_of(call) or channel] = cmath.rect(1, 2 * math.pi * turns)
            self._frequency_hz = channel.frequency_hz

    def advice(self) -> str | None:
        if len(self._errors) < _LEAST_STATIONS:
            return None
        length, angle = cmath.polar(sum(self._errors.values()) / len(self._errors))
        error_hz = angle / (2 * math.pi) * _RASTER_HZ
        if length < _ALIKE or abs(error_hz) < _LEAST_ERROR_HZ:
            return None
        ppm = self._ppm - error_hz / self._frequency_hz * 1e6
        return (
            f"all {len(self._errors)} stations sit about {abs(error_hz):.0f} Hz "
            f"{'above' if error_hz > 0 else 'below'} their channels, so the tuner is probably off: "
            f"try --ppm {ppm:.1f} (each further {_RASTER_HZ / self._frequency_hz * 1e6:.1f} ppm "
            "is a whole channel, and cannot be seen)"
        )
