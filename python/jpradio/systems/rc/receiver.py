# SPDX-License-Identifier: GPL-3.0-or-later
"""The ear for radio control. It hears every hop at once, so it has no sequence to search for."""

import math
from dataclasses import dataclass

from ... import _native
from ..._types import Record, Samples
from ...frames import rc
from ...frames.heard import Assembler, Heard, Reception
from ...frames.rates import BASE_SYMBOL_RATE, RC_SYMBOL_RATE
from ..ears import Ear, Listening

# The native receiver knows one symbol rate, so it is told that time runs slower.
_SPEED = RC_SYMBOL_RATE / BASE_SYMBOL_RATE
LEAST_RATE = 8e3 * _SPEED
# A link's centre as reported moves no faster, so that its updates join into one call.
_SLEW_HZ = 100
_FORGET_S = 1.0


class _Positions(Assembler):
    """Keeps links with one centre apart, and gives the positions that were sent last."""

    def __init__(self) -> None:
        self._identifier = 0

    def takes(self, heard: Heard, lost: int) -> bool:
        return heard.part.identifier == self._identifier

    def add(self, heard: Heard, lost: int) -> Record:
        frame = heard.part
        self._identifier = frame.identifier
        if frame.failsafe:
            return {"message": "failsafe", "servos_us": None}
        return {"message": "control", "servos_us": list(frame.servos_us)}


@dataclass
class _Link:
    center_hz: float
    time_s: float = -math.inf  # Of its last update


class RcEar(Ear):
    """Gives each update once, at the time of its first slot and at the link's centre."""

    def __init__(self, sample_rate: float) -> None:
        self._receiver = _native.Receiver(sample_rate / _SPEED, ["rc-gfsk"])
        self._links: dict[tuple[int, bool], list[_Link]] = {}

    def skip(self, count: int) -> None:
        self._receiver.skip(count)

    def push(self, samples: Samples) -> list[Heard]:
        return list(filter(None, map(self._read, self._receiver.push(samples))))

    def finish(self) -> list[Heard]:
        return list(filter(None, map(self._read, self._receiver.finish())))

    @property
    def settled_s(self) -> float:
        return self._receiver.settled_s / _SPEED - (rc.COPIES - 1) * rc.SLOT_S

    def _read(self, item: _native.Frame) -> Heard | None:
        if (frame := rc.read_frame(item.soft)) is None:
            return None
        time_s, carrier_hz, inverted, snr_db, power_db = item.reception
        time_s = time_s / _SPEED - frame.slot % rc.COPIES * rc.SLOT_S
        center_hz = carrier_hz * _SPEED - frame.hop_hz
        link = self._link((frame.identifier, inverted), center_hz, time_s)
        if time_s < link.time_s + rc.UPDATE_S / 2:
            return None
        link.time_s = time_s
        link.center_hz += min(max(center_hz - link.center_hz, -_SLEW_HZ), _SLEW_HZ)
        return Heard(
            # The native receiver counts two bits a symbol.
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


def make_ears(listening: Listening) -> list[Ear]:
    fits = listening.sample_rate >= LEAST_RATE and not listening.audio
    return [RcEar(listening.sample_rate)] if fits else []
