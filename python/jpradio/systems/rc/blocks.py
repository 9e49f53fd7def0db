# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio control transmitter and receiver blocks."""

import math
import time
from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._types import Record, Samples
from ...blocks.receiving_block import ReceivingBlock
from ...blocks.train_source import TrainSource
from ...blocks.transmit_gate import SENSING
from ...packet.authentication import CLOCK_TOLERANCE_S, KeyFile, authenticator_for
from ...rules import find_channel, rules_for
from ...transmit.burst_train import GatedTrain
from . import frames as rc
from .receiver import Model
from .transmitter import control_train

_LISTEN_S = 0.05
# The first readings are never enough, which is no news.
_PATIENCE_S = 0.2
_WATCH_S = 0.01


class rc_transmitter(TrainSource):
    """Sends the positions last given on `servos`, 50 times a second, through the transmit gate.

    The output is centred on `frequency_hz`. Before the first PDU, and `timeout_s` of samples
    after the last (0 for never), it tells the model to fail safe. Without `hopping` it needs
    `sensing`: "input" takes the readings of carrier sense, and "free" is for simulation.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        frequency_hz: float = 2440e6,
        hopping: bool = True,
        sensing: str = "off",
        *,
        timeout_s: float = 0.5,
        real_time: bool = False,
        key_file: KeyFile = None,
    ) -> None:
        if sensing not in SENSING:
            raise ValueError(f"sensing must be one of {', '.join(SENSING)}, not {sensing!r}")
        if not timeout_s >= 0:
            raise ValueError("the time-out must not be negative")
        channel = find_channel("rc", None, frequency_hz)
        rules = rules_for("rc", channel, hopping=bool(hopping), sensing=sensing != "off")
        key = authenticator_for(key_file, own := rc.identifier_of(identifier))
        train = control_train(own, self._sticks, rules, sample_rate, authenticator=key)
        gated = GatedTrain(train, rules, sample_rate, sensing == "free", _PATIENCE_S, _LISTEN_S)
        super().__init__("rc_transmitter", gated, sensing == "input", real_time)
        self._open_ports({"servos": self._take}, [])
        self._most_repeats = timeout_s / rc.UPDATE_S or math.inf
        self._servos_us: tuple[float, ...] | None = None
        self._repeats = 0

    def _take(self, meta: Record, payload: Any) -> None:
        self._servos_us, self._repeats = rc.checked_servos(meta.get("servos_us", payload)), 0

    def _sticks(self, _: int) -> tuple[float, ...] | None:
        self._repeats += 1
        return self._servos_us if self._repeats - 1 < self._most_repeats else None


class rc_receiver(ReceivingBlock):
    """Samples in; a PDU on `servos` for each update from the transmitter with this identifier.

    It gives `failsafe_us` at the start, after `timeout_s` of samples with no update, and at the
    end. With `real_time` the wall clock counts too, in case the samples stop or slow down.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        failsafe_us: Sequence[float],
        timeout_s: float = 0.25,
        *,
        real_time: bool = True,
        key_file: KeyFile = None,
        clock_tolerance_s: float = CLOCK_TOLERANCE_S,
    ) -> None:
        key = authenticator_for(key_file, rc.identifier_of(identifier), clock_tolerance_s)
        model = Model(sample_rate, identifier, failsafe_us, timeout_s, key)
        super().__init__("rc_receiver", ["servos"])
        self._report_refusals(key, sample_rate)
        self._model, self._timeout_s, self._real_time = model, timeout_s, real_time
        self._updated_at = time.monotonic()

    def start(self) -> bool:
        with self._lock:
            self._report(self._model.fail("start"))
        if self._real_time:
            self._start_watchdog(_WATCH_S, self._watch)
        return True

    def stop(self) -> bool:
        self._stopped.set()
        with self._lock:
            self._report(self._model.fail("stopped"))
        return True

    def _receive(self, samples: Samples, is_last: bool) -> None:
        with self._lock:
            self._report(self._model.push(samples))
            if is_last:
                self._report(self._model.finish())

    def _watch(self) -> None:
        with self._lock:
            if time.monotonic() - self._updated_at > self._timeout_s:
                self._report(self._model.fail("no signal"))

    def _report(self, outputs: list[Record]) -> None:
        for output in outputs:
            self._updated_at = time.monotonic()
            self._publish("servos", output, np.array(output["servos_us"], np.float32))
