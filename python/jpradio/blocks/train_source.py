# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that plays a train of bursts."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ..transmit.burst_train import GatedTrain, Levels
from .pdus import PduPorts
from .python_block import BasicBlock
from .transmit_gate import Freshness


class TrainSource(BasicBlock, PduPorts):
    """Plays a train. If it senses, its input is the readings, which are also its clock."""

    def __init__(self, name: str, train: GatedTrain, senses: bool, real_time: bool) -> None:
        gr.basic_block.__init__(self, name, [np.float32] * senses, [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        # Room for whole slots, as each piece of one costs a call here and in the next block.
        self.set_min_output_buffer(0, 2 * train.slot_samples)
        self._open_ports({}, ["status"])
        self._train, self._senses, self._real_time = train, senses, real_time
        self._freshness: Freshness | None = None
        self._readings: list[Levels] = []
        self._pending: Samples = np.zeros(0, np.complex64)
        self._aborted = False

    def abort(self) -> None:
        """Ends the train with the slot that is under way."""
        self._aborted = True

    def forecast(self, _: int, ninputs: int) -> list[int]:
        # Asking for readings that have ended would cut the last burst short.
        return [int(not len(self._pending))] * ninputs

    def general_work(self, inputs: list[Any], outputs: list[Samples]) -> int:
        if not len(self._pending):
            if self._aborted or self._train.is_over:
                return -1
            if self._senses and not self._gather(inputs[0]):
                return 0
            self._pending, tags = self._train.step(self._readings)
            self._readings = []
            for position, key, value in tags:
                offset = self.nitems_written(0) + position
                self.add_item_tag(0, offset, pmt.intern(key), pmt.to_pmt(value))
            while self._train.statuses:
                self._publish("status", self._train.statuses.pop(0))
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count

    def _gather(self, levels_dbm: Any) -> bool:
        """Whether the next slot has all its readings."""
        count = min(len(levels_dbm), self._train.ticks - len(self._readings))
        if self._real_time:
            self._freshness = self._freshness or Freshness()
        for index, level_dbm in enumerate(levels_dbm[:count].tolist()):
            is_fresh = not self._freshness or self._freshness.is_fresh(len(levels_dbm) - index)
            self._readings.append([level_dbm] if is_fresh else None)
        self.consume(0, count)
        return len(self._readings) == self._train.ticks
