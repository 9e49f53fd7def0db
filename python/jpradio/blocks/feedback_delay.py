# SPDX-License-Identifier: GPL-3.0-or-later
"""A delay that may close a loop, so that simulated stations can hear each other."""

import queue
from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from .chunk_source import ChunkSource
from .python_block import SyncBlock

_WAIT_S = 0.05


class _inlet(SyncBlock):
    def __init__(self, chunks: "queue.Queue[Samples | None]") -> None:
        gr.sync_block.__init__(self, "feedback_inlet", [np.complex64], None)
        self._chunks = chunks

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._chunks.put(inputs[0].copy())
        return len(inputs[0])

    def stop(self) -> bool:
        self._chunks.put(None)
        return True


def _delayed(chunks: "queue.Queue[Samples | None]", delay: int) -> Iterator[Samples]:
    yield np.zeros(delay, np.complex64)
    while True:
        try:
            chunk = chunks.get(timeout=_WAIT_S)
        except queue.Empty:
            chunk = np.zeros(0, np.complex64)  # Lets the scheduler stop the block
        if chunk is None:
            return
        yield chunk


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
        self._inlet = _inlet(chunks)
        delayed = _delayed(chunks, round(delay_s * sample_rate))
        self._outlet = ChunkSource("feedback_outlet", np.complex64, delayed)
        self.connect(self, self._inlet)
        self.connect(self._outlet, self)
