# SPDX-License-Identifier: GPL-3.0-or-later
"""What a model's servos are told, given the samples that its receiver hears."""

import math
from collections.abc import Iterable

from ..._types import Record, Samples
from ...frames.received import ReceivedFrame
from . import frames as rc
from .receiver import LEAST_RATE, RcReceiver

# The time-out is looked at this often, at fixed sample counts.
_STEP_S = 0.005


class Model:
    """Each method returns the outputs that are due: one for each update, and one on failing safe.

    It starts in fail-safe. There are always as many positions as `failsafe_us` has; those that
    the transmitter does not send stay at their fail-safe.
    """

    def __init__(
        self, sample_rate: float, identifier: str, failsafe_us: Iterable[float], timeout_s: float
    ) -> None:
        if not LEAST_RATE <= sample_rate < math.inf:
            raise ValueError(f"the sample rate must be at least {LEAST_RATE / 1e3:g} kS/s")
        if not 0.05 <= timeout_s <= 10:
            raise ValueError("the fail-safe time-out must be from 0.05 to 10 s")
        self._identifier = rc.identifier_of(identifier)
        self._failsafe_us = list(rc.checked_servos(failsafe_us))
        self._receiver, self._rate, self._timeout_s = (
            RcReceiver(sample_rate),
            sample_rate,
            timeout_s,
        )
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
        was_safe, self._is_safe = self._is_safe, True
        output = {"servos_us": list(self._failsafe_us), "failsafe": True, "reason": reason}
        unknown = dict.fromkeys(("sequence", "snr_db"))
        return [] if was_safe else [{"time_s": self._samples / self._rate} | output | unknown]

    def _obey(self, updates: list[ReceivedFrame]) -> list[Record]:
        outputs = []
        for heard in updates:
            frame, time_s = heard.part, heard.reception.time_s
            if frame.identifier != self._identifier or time_s < self._updated_s + rc.UPDATE_S / 2:
                continue
            self._updated_s = time_s
            if frame.failsafe:
                outputs += self.fail("transmitter")
                continue
            self._is_safe = False
            sent_us = frame.servos_us[: len(self._failsafe_us)]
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
