# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver for radio control. It hears every hop at once, so it needs no hopping sequence."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

from ... import _native
from ..._types import Floats, Record, Samples
from ...frames.rates import BASE_SYMBOL_RATE, RC_SYMBOL_RATE
from ...frames.received import Assembler, ReceivedFrame, Reception
from ...packet.authentication import Authenticator
from ...receive.narrow_band import NarrowBandReceiver
from ...receive.receivers import BandSettings, Receiver
from . import frames as rc

_SPEED = RC_SYMBOL_RATE / BASE_SYMBOL_RATE
LEAST_RATE = 8e3 * _SPEED
# A link's centre as reported moves no faster, so that its updates join into one call.
_SLEW_HZ = 100
_FORGET_S = 1.0
# The time-out is looked at this often, at fixed sample counts.
_STEP_S = 0.005


class _Positions(Assembler):
    """Keeps links with one centre apart, and gives the positions that were sent last."""

    def __init__(self) -> None:
        self._identifier = 0
        self._servos_us: tuple[float, ...] = ()

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        return heard.part.identifier == self._identifier

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        frame = heard.part
        self._identifier, self._servos_us = frame.identifier, frame.all_servos(self._servos_us)
        if frame.failsafe:
            return {"message": "failsafe", "servos_us": None, "keyed": bool(frame.tag)}
        return {"message": "control", "servos_us": list(self._servos_us), "keyed": bool(frame.tag)}


@dataclass
class _Link:
    center_hz: float
    time_s: float = -math.inf  # Of its last update


# Whether a frame counts, given the time of its update's first slot.
Filter = Callable[[rc.RcFrame, float], bool]


class Updates:
    """Gives each update once, at the time of its first slot and at the link's centre."""

    def __init__(self, counts: Filter = lambda *_: True) -> None:
        self._counts = counts
        self._links: dict[tuple[int, bool], list[_Link]] = {}

    def read(self, soft: Floats, reception: Reception) -> Iterator[ReceivedFrame]:
        if (frame := rc.read_frame(soft)) is None:
            return
        time_s, carrier_hz, inverted, snr_db, power_db = reception
        time_s -= frame.slot % rc.COPIES * rc.SLOT_S
        if not self._counts(frame, time_s):
            return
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


class RcReceiver(NarrowBandReceiver):
    def __init__(self, sample_rate: float, updates: Updates | None = None) -> None:
        super().__init__(sample_rate, ["rc-gfsk"], _SPEED)
        self._updates = updates or Updates()

    @property
    def settled_s(self) -> float:
        return super().settled_s - (rc.COPIES - 1) * rc.SLOT_S

    def _read(
        self, item: _native.DemodulatedFrame, reception: Reception
    ) -> Iterator[ReceivedFrame]:
        return self._updates.read(item.soft, reception)


def make_receivers(settings: BandSettings) -> list[Receiver]:
    fits = settings.sample_rate >= LEAST_RATE and not settings.audio
    return [RcReceiver(settings.sample_rate)] if fits else []


class Model:
    """Each method returns the outputs that are due: one for each update, and one on failing safe.

    It starts in fail-safe. There are always as many positions as `failsafe_us` has; those that
    the transmitter does not send stay at their fail-safe.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        failsafe_us: Iterable[float],
        timeout_s: float,
        authenticator: Authenticator | None = None,
    ) -> None:
        if not LEAST_RATE <= sample_rate < math.inf:
            raise ValueError(f"the sample rate must be at least {LEAST_RATE / 1e3:g} kS/s")
        if not 0.05 <= timeout_s <= 10:
            raise ValueError("the fail-safe time-out must be from 0.05 to 10 s")
        self._identifier = rc.identifier_of(identifier)
        self._failsafe_us = list(rc.checked_servos(failsafe_us))
        self._receiver = RcReceiver(sample_rate, Updates(self._counts))
        self._rate, self._timeout_s, self._authenticator = sample_rate, timeout_s, authenticator
        self._accepted = (-1, -math.inf)  # The last timestamp, and when it came
        self._servos_us: tuple[float, ...] = ()
        self._step, self._samples = round(_STEP_S * sample_rate), 0
        self._updated_s = -math.inf
        self._is_safe = False

    def push(self, samples: Samples) -> list[Record]:
        outputs = [] if self._samples else self.fail("start")
        while len(samples):
            count = self._step - self._samples % self._step
            part, samples = samples[:count], samples[count:]
            self._samples += len(part)
            outputs += self._obey(self._receiver.push(part))
            is_late = self._samples / self._rate > self._updated_s + self._timeout_s
            if len(part) == count and is_late:
                outputs += self.fail("no signal")
        return outputs

    def finish(self) -> list[Record]:
        return self._obey(self._receiver.finish()) + self.fail("end of samples")

    def fail(self, reason: str) -> list[Record]:
        was_safe, self._is_safe, self._servos_us = self._is_safe, True, ()
        output = {"servos_us": list(self._failsafe_us), "failsafe": True, "reason": reason}
        unknown = dict.fromkeys(("sequence", "snr_db"))
        return [] if was_safe else [{"time_s": self._samples / self._rate} | output | unknown]

    def _counts(self, frame: rc.RcFrame, time_s: float) -> bool:
        """It comes before copies are dropped, so that a refused frame displaces no true one."""
        if frame.identifier != self._identifier or not self._authenticator:
            return frame.identifier == self._identifier
        time_ms, accepted_s = self._accepted
        is_copy = frame.tag and frame.time_ms == time_ms and time_s < accepted_s + rc.UPDATE_S / 2
        if is_copy or not frame.is_accepted(self._authenticator):
            return False
        self._accepted = (frame.time_ms, time_s)
        return True

    def _obey(self, updates: list[ReceivedFrame]) -> list[Record]:
        outputs = []
        for heard in updates:
            frame, time_s = heard.part, heard.reception.time_s
            if time_s < self._updated_s + rc.UPDATE_S / 2:
                continue
            self._updated_s = time_s
            if frame.failsafe:
                outputs += self.fail("transmitter")
                continue
            self._is_safe, self._servos_us = False, frame.all_servos(self._servos_us)
            sent_us = self._servos_us[: len(self._failsafe_us)]
            outputs.append(
                {
                    "time_s": time_s,
                    "servos_us": [*sent_us, *self._failsafe_us[len(sent_us) :]],
                    "failsafe": False,
                    "reason": None,
                    "sequence": frame.slot // rc.COPIES,
                    "snr_db": round(heard.reception.snr_db, 1),
                }
            )
        return outputs
