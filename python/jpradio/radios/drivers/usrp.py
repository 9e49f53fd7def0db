# SPDX-License-Identifier: GPL-3.0-or-later
"""A USRP, through gr-uhd."""

import math
import queue
import threading
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from importlib import import_module
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._types import Samples
from ...blocks.python_block import SyncBlock
from ..models import Model, RadioError, RadioLostError
from .base import NOTHING, RETRY_MS, SEE_RADIOS, SILENT_S, Driver, one_line

_BUFFER_S, _QUEUE_S = 0.01, 0.15
_GAPS = {"underflow", "underflow_in_packet", "seq_error", "seq_error_in_burst"}
_OPEN: "weakref.WeakSet[Usrp]" = weakref.WeakSet()


def library() -> Any:
    try:
        return import_module("gnuradio.uhd")
    except ImportError:
        raise RadioError(
            "this GNU Radio has no gr-uhd; run: sudo apt install gnuradio uhd-host"
        ) from None


class _Feed(SyncBlock):
    """Plays one burst into a USRP's sink, and hears what the USRP reports of it."""

    def __init__(self, rate: float) -> None:
        gr.sync_block.__init__(self, "usrp_feed", None, [np.complex64])
        self.set_min_output_buffer(round(_QUEUE_S * rate))
        self.set_blkd_input_timer_value(RETRY_MS)
        self.message_port_register_in(pmt.intern("events"))
        self.set_msg_handler(pmt.intern("events"), self._hear)
        self.buffers: queue.Queue[tuple[Samples, bool]] = queue.Queue(2)
        self.gaps = 0
        self.has_left = threading.Event()
        self._pending, self._is_last = NOTHING, False

    def work(self, _: Any, outputs: list[Samples]) -> int:
        if not len(self._pending):
            try:
                self._pending, self._is_last = self.buffers.get(timeout=_BUFFER_S)
            except queue.Empty:
                return 0
        first, count = self.nitems_written(0), min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        if not first:
            self.add_item_tag(0, 0, pmt.intern("tx_sob"), pmt.PMT_T)
        if self._is_last and not len(self._pending):
            self.add_item_tag(0, first + count - 1, pmt.intern("tx_eob"), pmt.PMT_T)
        return count

    def _hear(self, message: Any) -> None:
        codes = pmt.dict_ref(pmt.cdr(message), pmt.intern("event_code"), pmt.PMT_NIL)
        events = {str(pmt.nth(i, codes)) for i in range(pmt.length(codes))}
        self.gaps += bool(events & _GAPS)
        # Stopping the sink ends a burst too, whose report may come only now.
        if "burst_ack" in events and self._is_last:
            self.has_left.set()


class Usrp(Driver):
    reports_late = True

    def __init__(self, model: Model, transmits: bool, address: str) -> None:
        super().__init__(model, transmits)
        uhd = library()
        stream = uhd.stream_args(cpu_format="fc32", channels=[0])
        try:
            self._usrp = (
                uhd.usrp_sink(address, stream, "")
                if transmits
                else uhd.usrp_source(address, stream)
            )
        except (RuntimeError, ValueError, LookupError) as error:
            raise RadioLostError(
                f"cannot open usrp: it is unplugged, in use or has no images ({one_line(error)}); "
                + SEE_RADIOS
            ) from None
        self.block = None if transmits else self._usrp
        self._address, self._rate, self._frequency_hz = address, 0.0, math.inf
        self._graph: gr.top_block | None = None
        with self._asking("to be set up") as usrp:
            self._antenna, self._has_chosen = usrp.get_antenna(0), False
            span = usrp.get_gain_range(0)
            self._gain_range = span.start(), span.stop()
        _OPEN.add(self)

    @contextmanager
    def _asking(self, what: str) -> Iterator[Any]:
        if self._usrp is None:
            raise self.stopped_error()
        try:
            yield self._usrp
        except (RuntimeError, ValueError, LookupError) as error:
            raise RadioLostError(
                f"usrp failed {what} ({one_line(error)}); check its cable and power"
            ) from None

    def ranges_hz(self) -> Sequence[tuple[float, float]]:
        with self._asking("to list its frequencies") as usrp:
            span = usrp.get_freq_range(0)
            return [(span.start(), span.stop())]

    def gain_range(self) -> tuple[float, float]:
        return self._gain_range

    def set_rate(self, rate: float, bandwidth_hz: float) -> float:
        with self._asking(f"to take {rate / 1e6:g} MS/s") as usrp:
            usrp.set_samp_rate(rate)
            span = usrp.get_bandwidth_range(0)
            if span.start() < span.stop():  # Most daughterboards have one width.
                usrp.set_bandwidth(min(max(bandwidth_hz, span.start()), span.stop()), 0)
            self._rate = usrp.get_samp_rate()
        self.buffer_samples = round(_BUFFER_S * self._rate)
        return self._rate

    def tune(self, frequency_hz: float) -> None:
        with self._asking(f"to tune to {frequency_hz / 1e6:.3f} MHz") as usrp:
            usrp.set_center_freq(frequency_hz, 0)
        self._frequency_hz = frequency_hz
        both = [each for each in _OPEN if each._address == self._address]
        for receiver in (each for each in both if not (each.transmits or each._has_chosen)):
            receiver._follow([each for each in both if each.transmits])

    def _follow(self, senders: list["Usrp"]) -> None:
        """On the band that it sends on, it listens by the antenna that sends.

        UHD's own choice is RX2, where with no antenna every channel would read as free.
        """
        with self._asking("to choose its antenna") as usrp:
            near = (
                s for s in senders if abs(s._frequency_hz - self._frequency_hz) < self._rate / 2
            )
            names = [each._antenna for each in near if each._antenna in usrp.get_antennas(0)]
            if (name := next(iter(names), self._antenna)) != usrp.get_antenna(0):
                usrp.set_antenna(name, 0)

    def set_gain(self, gain_db: float) -> None:
        with self._asking("to set its gain") as usrp:
            usrp.set_gain(gain_db, 0)

    def set_antenna(self, name: str) -> None:
        with self._asking("to choose its antenna") as usrp:
            self._check_antenna(name, usrp.get_antennas(0))
            usrp.set_antenna(name, 0)
        self._antenna, self._has_chosen = name, True

    def start(self) -> None:
        """The sink has a flowgraph of its own, so that stopping the user's cuts no burst."""
        self._graph, self._feed, self._gaps = gr.top_block(), _Feed(self._rate), 0
        with self._asking("to start") as usrp:
            self._graph.connect(self._feed, usrp)
            self._graph.msg_connect(usrp, "async_msgs", self._feed, "events")
            self._graph.start()

    def stop(self) -> None:
        graph, self._graph = self._graph, None
        if graph:
            with suppress(RuntimeError):
                graph.stop()
                graph.wait()
                graph.disconnect_all()

    def close(self) -> None:
        self.stop()
        _OPEN.discard(self)
        self.block = self._usrp = None

    def write(self, samples: Samples, is_last: bool) -> None:
        try:
            self._feed.buffers.put((samples, is_last), timeout=SILENT_S)
        except queue.Full:
            raise self.stopped_error() from None
        if is_last and not self._feed.has_left.wait(SILENT_S):
            raise self.stopped_error()

    def has_underrun(self) -> bool:
        known, self._gaps = self._gaps, self._feed.gaps
        return self._gaps > known
