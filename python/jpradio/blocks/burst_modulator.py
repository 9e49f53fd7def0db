# SPDX-License-Identifier: GPL-3.0-or-later
"""The modulators that make a whole burst from each PDU, and the GFSK modulator."""

import time
from collections import deque
from collections.abc import Callable
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._types import Bits, Record, Samples
from ..frames.rates import BASE_SYMBOL_RATE
from .pdus import MessageBlock, PduPorts
from .python_block import SyncBlock

_IDLE_S = 0.005
_MOST_WAITING, _MOST_ZEROS = 1024, 4096
_GATE_KEYS = ("id", "time_s", "frequency_hz")


def bits_of(payload: Any) -> Bits:
    if payload.dtype != np.uint8 or payload.max(initial=0) > 1:
        raise ValueError("its payload is not of bits, one in each byte")
    return payload


class BurstModulator(SyncBlock, PduPorts):
    """`prepare` checks a PDU, and gives what will make its samples. Tags are as from fsk4_mod."""

    def __init__(
        self, name: str, prepare: Callable[[Record, Any], Callable[[], Samples]], continuous: bool
    ) -> None:
        gr.sync_block.__init__(self, name, None, [np.complex64])
        self._open_ports({"in": self._queue}, [])
        self._prepare, self._continuous = prepare, continuous
        self._pending: Samples = np.zeros(0, np.complex64)
        self._waiting: deque[tuple[Record, Callable[[], Samples]]] = deque()

    def _queue(self, meta: Record, payload: Any) -> None:
        if len(self._waiting) >= _MOST_WAITING:
            raise ValueError("too many bursts are waiting")
        tags = {key: _native.to_pmt(meta[key]) for key in _GATE_KEYS if key in meta}
        self._waiting.append((tags, self._prepare(meta, payload)))

    def work(self, _: Any, outputs: list[Samples]) -> int:
        first = self.nitems_written(0)
        if not len(self._pending) and self._waiting:
            tags, make = self._waiting.popleft()
            self._pending = make()
            tags |= {"tx_sob": pmt.PMT_T, "packet_len": pmt.from_long(len(self._pending))}
            for key, value in tags.items():
                self.add_item_tag(0, first, pmt.intern(key), value)
        elif not len(self._pending):
            outputs[0][: (count := min(len(outputs[0]), _MOST_ZEROS) * self._continuous)] = 0
            time.sleep(0 if count else _IDLE_S)  # The scheduler calls a source again at once.
            return count
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        if not len(self._pending):
            self.add_item_tag(0, first + count - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        return count


class _OuterSymbols(MessageBlock):
    def __init__(self) -> None:
        super().__init__("gfsk_mapper", {"in": self._map}, ["out"])

    def _map(self, meta: Record, payload: Any) -> None:
        self._publish("out", meta, 2 * bits_of(payload) + 1)


class gfsk_mod(gr.hier_block2):
    """PDUs of bits on `in`; bursts of GFSK out, with a BT of 0.35. A one is the lower frequency.

    The deviation is 945 Hz at 2400 symbol/s, and in proportion at other rates. Its metadata and
    its tags are those of fsk4_mod. With `continuous`, it gives zeros between bursts.
    """

    def __init__(
        self, sample_rate: float, symbol_rate: float = BASE_SYMBOL_RATE, continuous: bool = False
    ) -> None:
        inner_hz = 315 * symbol_rate / BASE_SYMBOL_RATE
        modulator = _native.fsk4_mod(sample_rate, inner_hz, symbol_rate, True, continuous)
        outputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "gfsk_mod", gr.io_signature(0, 0, 0), outputs)
        self._mapper = _OuterSymbols()
        self.message_port_register_hier_in("in")
        self.msg_connect(self, "in", self._mapper, "in")
        self.msg_connect(self._mapper, "out", modulator, "in")
        self.connect(modulator, self)
