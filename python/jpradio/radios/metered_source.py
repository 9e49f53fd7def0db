# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio source that also tells when the radio clips.

Its filters and its mixer round off the flat tops, so the radio's own samples must be watched.
"""

import threading
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._types import Samples
from ..blocks.python_block import SyncBlock
from ..receive.clipping import ClipDetector, stride_at
from .running import Chunk
from .source import radio_source

# Only a flowgraph that has stalled keeps the meter this long.
_PATIENCE_S = 2.0
_BUFFER_S = 0.06


class ClipMeter(SyncBlock):
    """Judges a thin sample of a stream, for another thread."""

    def __init__(self, sample_rate: float) -> None:
        gr.sync_block.__init__(self, "clip_meter", [np.complex64], None)
        self._rate, self._detector = sample_rate, ClipDetector(sample_rate)
        self.set_output_multiple(self._detector.window)
        self._progress = threading.Condition()
        self._clipped_s: list[float] = []
        self._count, self._is_over = 0, False

    def work(self, inputs: list[Samples], _: Any) -> int:
        clipped_s = self._detector.push(inputs[0])
        with self._progress:
            self._clipped_s += clipped_s
            self._count += len(inputs[0])
            self._progress.notify()
        return len(inputs[0])

    def stop(self) -> bool:
        with self._progress:
            self._is_over = True
            self._progress.notify()
        return True

    def take(self, until_s: float) -> list[float]:
        """The ends of the clipped windows up to then, each once."""
        due = until_s * self._rate - self._detector.window
        with self._progress:
            self._progress.wait_for(lambda: self._is_over or self._count > due, _PATIENCE_S)
            taken = [end_s for end_s in self._clipped_s if end_s <= until_s]
            del self._clipped_s[: len(taken)]
        return taken


class MeteredSource(radio_source):
    """It stays as it was tuned. `clipped_s` judges the samples as the radio gives them."""

    def _wire(self) -> None:
        front = self._front
        self._meter: ClipMeter | None = None
        self._detector, self._judged = ClipDetector(front.rate), 0
        if front.rate == self._sample_rate and not front.offset_hz:
            del self._blocks[-2:]  # The mixer and its switch, each of which costs a copy
        else:
            stride = stride_at(front.rate)
            self._meter = ClipMeter(front.rate / stride)
            self._thinner = blocks.keep_one_in_n(gr.sizeof_gr_complex, stride)
            self.connect(self._blocks[0], self._thinner, self._meter)
        super()._wire()
        # With the usual buffers, handing samples on would cost more than decoding them.
        for block in self._blocks[1:]:
            is_early = block is not self._level and front.rate > self._sample_rate
            rate = front.rate if is_early else self._sample_rate
            block.set_min_output_buffer(0, max(round(_BUFFER_S * rate), 1))

    def clipped_s(self, chunk: Chunk) -> list[float]:
        """The ends of the clipped windows up to this chunk's end, each once."""
        if self._meter:
            return self._meter.take(chunk.end_s)
        self._judged += len(chunk.samples)
        dropped_s = chunk.end_s - self._judged / self._sample_rate
        return [each + dropped_s for each in self._detector.push(chunk.samples)]
