# SPDX-License-Identifier: GPL-3.0-or-later
"""Where in a stream FM is sought. The receiver is only loaded once there is work for it."""

from ... import _native
from ...receive.receivers import BandSettings, Receiver
from ...receive.standby import Segment, Signal, Standby

SPACING_HZ = 12500
LEAST_RATE = 16e3
_SIGNAL = Signal(width_hz=5000, duration_s=0.06, reach_hz=25e3, may_be_tone=True, threshold=9)
_APART_HZ = 300e3


def _segments(offsets_hz: list[float], rate: float) -> list[Segment]:
    """One for each group of channels. A call and its image must come to the same receiver."""
    ranges: list[tuple[float, float]] = []
    for hz in sorted(offsets_hz):
        is_near = ranges and hz - ranges[-1][1] < _APART_HZ
        ranges.append((ranges.pop()[0] if is_near else hz - SPACING_HZ, hz + SPACING_HZ))
    ranges = ranges or [(-rate / 2, rate / 2)]
    mirrored = [(a, b) for a, b in ranges if any(-d <= b and a <= -c for c, d in ranges)]
    reach_hz = max((abs(hz) for each in mirrored for hz in each), default=0)
    inner = [(a, b) for a, b in ranges if a < reach_hz and -reach_hz < b]
    parts = [(inner[0][0], inner[-1][1], 0.0)] if inner else []
    # A receiver takes a carrier at its own 0 Hz for a DC offset, so that lies between two channels.
    parts += [
        (a, b, a + ((b - a) / 2 // SPACING_HZ + 0.5) * SPACING_HZ)
        for a, b in ranges
        if (a, b) not in inner
    ]
    flat = _native.SubBand.FLAT_SHARE
    return [Segment(a, b, hz, 2 * max(hz - a, b - hz) / flat) for a, b, hz in parts]


def make_receivers(settings: BandSettings, looks_ahead: bool = True) -> list[Receiver]:
    channels = settings.channels("phone")
    center_hz = settings.center_hz or 0
    offsets_hz = [c.frequency_hz - center_hz for c in channels if c.spacing_hz == SPACING_HZ]
    if settings.audio or settings.sample_rate < LEAST_RATE or (channels and not offsets_hz):
        return []

    def make(rate: float, zero_hz: float, wanted_hz: list[float]) -> Receiver:
        from .fm_receiver import FmReceiver

        return FmReceiver(rate, [hz - zero_hz for hz in wanted_hz], looks_ahead, zero_hz)

    if not settings.spectrum:
        return [make(settings.sample_rate, 0, offsets_hz)]
    return [
        Standby(
            settings.spectrum,
            _segments(offsets_hz, settings.sample_rate),
            _SIGNAL,
            lambda it, band: make(
                band.rate, band.center_hz, [hz for hz in offsets_hz if it.low_hz < hz < it.high_hz]
            ),
        )
    ]


def make_prompt_receivers(settings: BandSettings) -> list[Receiver]:
    return make_receivers(settings, looks_ahead=False)
