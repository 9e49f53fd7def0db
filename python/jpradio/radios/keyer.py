# SPDX-License-Identifier: GPL-3.0-or-later
"""The last block before a transmitter: it passes whole bursts, and nothing between them."""

from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ..blocks.python_block import SyncBlock
from .burst_sender import BurstSender, Piece

# After a burst, for the tails of the filters that the end tag has overtaken.
_TAIL_S = 0.005
_PIECE_S = 0.02


class Keyer(SyncBlock):
    """Only a burst that the gate has tagged gets through. It ends if the radio fails."""

    def __init__(self, sender: BurstSender, sample_rate: float) -> None:
        gr.sync_block.__init__(self, "keyer", [np.complex64], None)
        self._sender, self._rate = sender, sample_rate
        self._in_burst, self._tail = False, 0

    def start(self) -> bool:
        self._in_burst, self._tail = False, 0
        self._sender.start()
        return True

    def stop(self) -> bool:
        self._sender.finish()
        return True

    def work(self, inputs: list[Samples], _: Any) -> int:
        if self._sender.failure:
            return -1
        count = min(len(inputs[0]), round(_PIECE_S * self._rate))
        marks: dict[str, set[int]] = {"tx_sob": set(), "channel": set(), "tx_eob": set()}
        for tag in self.get_tags_in_window(0, 0, count):
            marks.get(pmt.write_string(tag.key), set()).add(tag.offset - self.nitems_read(0))
        start = min(marks["tx_sob"] & marks["channel"], default=count)
        if self._in_burst or not start:
            count = min(marks["tx_eob"], default=count - 1) + 1
            self._in_burst, self._tail = not marks["tx_eob"], round(_TAIL_S * self._rate)
            piece = Piece(inputs[0][:count].copy(), True, self._in_burst)
        elif self._tail:
            count = min(start, self._tail)
            self._tail -= count
            piece = Piece(inputs[0][:count].copy(), True)
        else:
            piece = Piece(np.zeros(start, np.complex64), False)
        self._sender.put(piece)
        return len(piece.samples)
