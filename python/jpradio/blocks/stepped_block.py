# SPDX-License-Identifier: GPL-3.0-or-later
"""The block around a two-way station, which hears and sends a few milliseconds at a time."""

import time
from collections.abc import Callable
from functools import partial
from typing import Protocol

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples, Tag
from ..packet.role import Output
from ..rules.gate import TICKS_A_SECOND
from .pdus import PduPorts
from .python_block import BasicBlock
from .recording_source import count_breaks
from .transmit_gate import Freshness


class Stepped(Protocol):
    @property
    def samples_due(self) -> int: ...

    @property
    def is_on_air(self) -> bool: ...

    def lose_samples(self) -> None: ...

    def abort(self) -> None: ...

    def step(
        self, heard: Samples, is_fresh: Callable[[], bool], /
    ) -> tuple[Samples, list[Tag]]: ...


class SteppedBlock(BasicBlock, PduPorts):
    """Its output is a step and a sample late. The last input is received and sensed."""

    def __init__(
        self,
        name: str,
        radio: Stepped,
        pdus: list[Output],
        sample_rate: float,
        ports: int,
        real_time: bool,
    ) -> None:
        gr.basic_block.__init__(self, name, [np.complex64] * ports, [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        # Room for whole steps, as each piece of one costs a call.
        self.set_min_output_buffer(0, 8 * radio.samples_due)
        self._radio, self._pdus, self._rate = radio, pdus, sample_rate
        self._freshness = Freshness() if real_time else None
        self._heard: Samples = np.zeros(0, np.complex64)
        self._to_send: Samples = np.zeros(radio.samples_due + 1, np.complex64)

    def abort(self) -> None:
        """Ramps down and sends no more. It returns once that is done, or after a second."""
        self._radio.abort()
        self._await(lambda: not self._radio.is_on_air)

    def _await(self, is_done: Callable[[], bool]) -> None:
        give_up_at = time.monotonic() + 1
        while not is_done() and time.monotonic() < give_up_at:
            time.sleep(0.01)

    # A sync block in Python gets its input in powers of two, at the cost of a call for each.
    def forecast(self, _: int, ports: int) -> list[int]:
        return [1] * ports

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count = min(map(len, [*inputs, *outputs]))
        if count_breaks(self.get_tags_in_window(len(inputs) - 1, 0, count)):
            self._radio.lose_samples()
        heard = np.concatenate([self._heard, inputs[-1][:count]])
        parts = [self._to_send]
        position = self.nitems_written(0) + len(self._to_send)
        while len(heard) >= (due := self._radio.samples_due):
            waiting = round((len(heard) - due) / self._rate * TICKS_A_SECOND)
            is_fresh = (
                partial(self._freshness.is_fresh, waiting) if self._freshness else lambda: True
            )
            samples, tags = self._radio.step(heard[:due], is_fresh)
            for at, key, value in tags:
                self.add_item_tag(0, position + at, pmt.intern(key), pmt.to_pmt(value))
            heard, position = heard[due:], position + due
            parts.append(samples)
        to_send = np.concatenate(parts)
        outputs[0][:count], self._to_send, self._heard = to_send[:count], to_send[count:], heard
        while self._pdus:
            self._publish(*self._pdus.pop(0))
        self.consume_each(count)
        return count
