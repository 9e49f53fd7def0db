# SPDX-License-Identifier: GPL-3.0-or-later
"""A delay that may close a loop, so that simulated stations can hear each other."""

import queue
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples

_WAIT_S = 0.05


class _inlet(gr.sync_block):
    def __init__(self, chunks: "queue.Queue[Samples | None]") -> None:
        gr.sync_block.__init__(self, "feedback_inlet", [np.complex64], None)
        self._chunks = chunks

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._chunks.put(inputs[0].copy())
        return len(inputs[0])

    def stop(self) -> bool:
        self._chunks.put(None)
        return True


class _outlet(gr.sync_block):
    def __init__(self, chunks: "queue.Queue[Samples | None]", delay: int) -> None:
        gr.sync_block.__init__(self, "feedback_outlet", None, [np.complex64])
        self._chunks = chunks
        self._pending: Samples = np.zeros(delay, np.complex64)

    def work(self, _: Any, outputs: list[Samples]) -> int:
        if not len(self._pending):
            try:
                chunk = self._chunks.get(timeout=_WAIT_S)
            except queue.Empty:
                return 0
            if chunk is None:
                return -1
            self._pending = chunk
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count


class feedback_delay(gr.hier_block2):
    """Delays a stream by `delay_s`. GNU Radio refuses loops of streams, but not through this.

    Use it only within a loop: that is what keeps its input from running ahead.
    """

    def __init__(self, sample_rate: float, delay_s: float = 0.01) -> None:
        if not 0.002 <= delay_s <= 10:
            raise ValueError("the delay must be from 2 ms to 10 s")
        ports = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "feedback_delay", ports, ports)
        chunks: queue.Queue[Samples | None] = queue.Queue()
        self._inlet, self._outlet = _inlet(chunks), _outlet(chunks, round(delay_s * sample_rate))
        self.connect(self, self._inlet)
        self.connect(self._outlet, self)
