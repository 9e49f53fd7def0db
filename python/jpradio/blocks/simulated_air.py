# SPDX-License-Identifier: GPL-3.0-or-later
"""The air between simulated stations, as a block that closes their loops."""

import queue
from collections.abc import Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..simulation.channel import NOISE_DBM_A_HZ
from .python_block import SyncBlock

_WAIT_S = 0.05


class _inlets(SyncBlock):
    def __init__(self, count: int, sent: "queue.Queue[Samples]") -> None:
        gr.sync_block.__init__(self, "air_inlets", [np.complex64] * count, None)
        self._sent = sent

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._sent.put(np.stack(inputs, axis=1))
        return len(inputs[0])


class _outlets(SyncBlock):
    def __init__(
        self, gains: Samples, noise: float, sent: "queue.Queue[Samples]", seed: int
    ) -> None:
        gr.sync_block.__init__(self, "air_outlets", None, [np.complex64] * len(gains))
        self._gains, self._noise, self._sent = gains, np.float32(noise), sent
        self._rng = np.random.default_rng(seed)
        self._pending: Samples = np.zeros((0, len(gains)), np.complex64)

    def work(self, _: Any, outputs: list[Samples]) -> int:
        if not len(self._pending):
            try:
                sent = self._sent.get(timeout=_WAIT_S)
            except queue.Empty:
                return 0  # Lets the scheduler stop the block
            noise = self._rng.standard_normal((len(sent), 2 * len(outputs)), np.float32)
            self._pending = sent @ self._gains.T + self._noise * noise.view(np.complex64)
        count = min(len(self._pending), len(outputs[0]))
        for out, heard in zip(outputs, self._pending[:count].T, strict=True):
            out[:count] = heard
        self._pending = self._pending[count:]
        return count


class simulated_air(gr.hier_block2):
    """Input n is what station n sends, and output n what it hears `delay_s` later, with noise.

    `levels_dbm[n][m]` is the level at which n hears m, or None. The noise figure is 8 dB.
    """

    def __init__(
        self,
        sample_rate: float,
        levels_dbm: Sequence[Sequence[float | None]],
        full_scale_dbm: float = -60,
        delay_s: float = 0.01,
        seed: int = 0,
    ) -> None:
        count = len(levels_dbm)
        if not count or any(len(row) != count for row in levels_dbm):
            raise ValueError("the levels must have a row and a column for each station")
        if not 0.002 <= delay_s <= 10:
            raise ValueError("the delay must be from 2 ms to 10 s")
        gains = np.nan_to_num(10 ** ((np.array(levels_dbm, float) - full_scale_dbm) / 20))
        noise = np.sqrt(10 ** ((NOISE_DBM_A_HZ - full_scale_dbm) / 10) * sample_rate / 2)
        ports = gr.io_signature(count, count, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "simulated_air", ports, ports)
        sent: queue.Queue[Samples] = queue.Queue()
        delay = round(delay_s * sample_rate)
        sent.put(np.zeros((delay, count), np.complex64))
        self._parts = (
            _inlets(count, sent),
            _outlets(gains.astype(np.complex64), noise, sent, seed),
        )
        # A loop would otherwise grind its samples into ever smaller pieces.
        self._parts[0].set_output_multiple(min(delay, 4096))
        for port in range(count):
            self.connect((self, port), (self._parts[0], port))
            self.connect((self._parts[1], port), (self, port))
