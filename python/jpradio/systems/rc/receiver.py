# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver for radio control. It hears every hop at once, so it needs no hopping sequence."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ... import _native
from ..._types import Record
from ...frames.rates import BASE_SYMBOL_RATE, RC_SYMBOL_RATE
from ...frames.received import Assembler, ReceivedFrame, Reception
from ...receive.narrow_band import NarrowBandReceiver
from ...receive.receivers import BandSettings, Receiver
from . import frames as rc

_SPEED = RC_SYMBOL_RATE / BASE_SYMBOL_RATE
LEAST_RATE = 8e3 * _SPEED
# A link's centre as reported moves no faster, so that its updates join into one call.
_SLEW_HZ = 100
_FORGET_S = 1.0


class _Positions(Assembler):
    """Keeps links with one centre apart, and gives the positions that were sent last."""

    def __init__(self) -> None:
        self._identifier = 0

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        return heard.part.identifier == self._identifier

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        frame = heard.part
        self._identifier = frame.identifier
        if frame.failsafe:
            return {"message": "failsafe", "servos_us": None}
        return {"message": "control", "servos_us": list(frame.servos_us)}


@dataclass
class _Link:
    center_hz: float
    time_s: float = -math.inf  # Of its last update


class RcReceiver(NarrowBandReceiver):
    """Gives each update once, at the time of its first slot and at the link's centre."""

    def __init__(self, sample_rate: float) -> None:
        super().__init__(sample_rate, ["rc-gfsk"], _SPEED)
        self._links: dict[tuple[int, bool], list[_Link]] = {}

    @property
    def settled_s(self) -> float:
        return super().settled_s - (rc.COPIES - 1) * rc.SLOT_S

    def _read(
        self, item: _native.DemodulatedFrame, reception: Reception
    ) -> Iterator[ReceivedFrame]:
        if (frame := rc.read_frame(item.soft)) is None:
            return
        time_s, carrier_hz, inverted, snr_db, power_db = reception
        time_s -= frame.slot % rc.COPIES * rc.SLOT_S
        center_hz = carrier_hz - frame.hop_hz
        link = self._link((frame.identifier, inverted), center_hz, time_s)
        if time_s < link.time_s + rc.UPDATE_S / 2:
            return
        link.time_s = time_s
        link.center_hz += min(max(center_hz - link.center_hz, -_SLEW_HZ), _SLEW_HZ)
        yield ReceivedFrame(
            # The demodulator counts two bits a symbol.
            Reception(time_s, link.center_hz, inverted, snr_db + 10 * math.log10(2), power_db),
            rc.UPDATE_S,
            "rc",
            "gfsk",
            "traffic",
            good=True,
            typical=True,
            fields={"caller": frame.caller, "bit_rate": RC_SYMBOL_RATE},
            spacing_hz=rc.SPAN_HZ if frame.hopping else rc.HOP_SPACING_HZ,
            part=frame,
            assembler=_Positions,
        )

    def _link(self, key: tuple[int, bool], center_hz: float, time_s: float) -> _Link:
        """A spur or an image has the same identifier, and must not take the link's place."""
        for link in self._links.get(key, ()):
            if abs(link.center_hz - center_hz) < rc.HOP_SPACING_HZ / 4:
                if time_s > link.time_s + _FORGET_S:
                    link.center_hz = center_hz
                return link
        self._links = {
            other: rest
            for other, links in self._links.items()
            if (rest := [each for each in links if each.time_s > time_s - _FORGET_S])
        }
        self._links.setdefault(key, []).append(_Link(center_hz))
        return self._links[key][-1]


def make_receivers(settings: BandSettings) -> list[Receiver]:
    fits = settings.sample_rate >= LEAST_RATE and not settings.audio
    return [RcReceiver(settings.sample_rate)] if fits else []
