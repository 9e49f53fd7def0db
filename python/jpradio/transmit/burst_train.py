# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts in a steady rhythm through one gate. Each is made when it is due, so none is stale."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._types import Record, Samples
from ..rules import Rules
from ..rules.gate import TICKS_A_SECOND, Policy
from .burst_gate import BurstGate

Levels = Sequence[float] | None


class Train(NamedTuple):
    slot_s: float
    # For a slot's number: its samples, which are shorter than it and already on their hop, and
    # that hop's distance from the channel.
    burst: Callable[[int], tuple[Samples, float]]
    slots: float = math.inf  # From the first that is sent


class GatedTrain:
    """A burst that the gate does not let start with its slot is dropped.

    Statuses are given only when they change, and before the first burst only after `wait_s`.
    """

    def __init__(
        self,
        train: Train,
        rules: Rules,
        sample_rate: float,
        assume_free: bool = True,
        wait_s: float = 0.0,
        listen_s: float = Policy.listen_s,
    ) -> None:
        policy = Policy(assume_free=assume_free, listen_s=listen_s, max_wait_s=0)
        self._gate = BurstGate([rules], policy, sample_rate)
        self._train, self._carrier_hz, self._wait_s = train, rules.channel.frequency_hz, wait_s
        self.ticks = round(train.slot_s * TICKS_A_SECOND)
        self.slot_samples = math.ceil(train.slot_s * sample_rate)
        self.statuses: list[Record] = []
        self._slot = self._since_start = 0
        self._last: tuple[str, str | None] | None = None

    @property
    def is_over(self) -> bool:
        return self._since_start >= self._train.slots

    def step(self, readings: Sequence[Levels] = ()) -> tuple[Samples, list[tuple[int, str, Any]]]:
        """The next slot and the gate's tags, given a reading for each tick or none at all."""
        samples, hop_hz = self._train.burst(self._slot)
        meta = {"packet_len": len(samples), "frequency_hz": self._carrier_hz + hop_hz}
        self._gate.input.load(samples, {0: meta}, False)
        self._gate.take_input()
        parts, tags, position = [], [], 0
        for levels_dbm in readings or [None] * self.ticks:
            part, its_tags = self._gate.tick(levels_dbm)
            # A channel placer would move a burst with a frequency tag a second time.
            tags += [
                (position + at, key, value) for at, key, value in its_tags if key != "frequency_hz"
            ]
            parts.append(part)
            position += len(part)
        self._slot += 1
        for status in self._gate.statuses():
            self._since_start += bool(self._since_start or status["event"] == "sent")
            state = status["event"], status["reason"]
            if state != self._last and (self._since_start or status["time_s"] >= self._wait_s):
                self._last = state
                self.statuses.append(status)
        return np.concatenate(parts), tags

    def chunks(self) -> Iterator[Samples]:
        """All of it, on a channel that is taken to be free."""
        while not self.is_over:
            yield self.step()[0]
