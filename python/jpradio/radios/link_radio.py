# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio of a two-way station: a full-duplex one, or the simulated air."""

import queue
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Record, Samples
from ..blocks.pdus import make_pdu
from ..blocks.python_block import SyncBlock
from ..transmit.bursts import USUAL_PEAK
from . import shared_air
from .burst_sender import UNDERRUN
from .drivers.base import RETRY_MS
from .models import RadioError
from .radio_set import BLANK_S, RadioSet
from .running import Pulse, running


class _AirInlet(SyncBlock):
    def __init__(self, size: int, sent: "queue.Queue[Samples]") -> None:
        gr.sync_block.__init__(self, "air_inlet", [np.complex64], None)
        self.set_output_multiple(size)
        self._size, self._sent = size, sent

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._sent.put(inputs[0][: self._size].copy())
        return self._size


class _AirOutlet(SyncBlock):
    def __init__(
        self, air: shared_air.SharedAir, send_hz: float, receive_hz: Sequence[float]
    ) -> None:
        gr.sync_block.__init__(self, "air_outlet", None, [np.complex64] * len(receive_hz))
        self.set_output_multiple(air.block_samples)
        self.set_min_output_buffer(4 * air.block_samples)
        self.set_blkd_input_timer_value(RETRY_MS)
        self._air, self._send_hz, self._receive_hz = air, send_hz, list(receive_hz)
        self.sent: queue.Queue[Samples] = queue.Queue()
        self.sent.put(np.zeros(air.block_samples, np.complex64))
        self.failure: RadioError | None = None

    def set_center_hz(self, center_hz: float) -> None:
        self._receive_hz[0] = center_hz

    def work(self, _: Any, outputs: list[Samples]) -> int:
        try:
            heard = self._air.exchange(
                self.sent.get(timeout=0.05), self._send_hz, self._receive_hz[:]
            )
        except queue.Empty:
            return 0
        except RadioError as error:
            self.failure = error
            return -1
        for out, samples in zip(outputs, heard, strict=True):
            out[: len(samples)] = samples
        return self._air.block_samples


@dataclass
class LinkRadio:
    radios: RadioSet
    rate: float
    power_w: float
    send_hz: float
    receive_hz: Sequence[float]  # For each of the station's inputs
    peak: float = USUAL_PEAK
    # Whether a gap in a burst is a failure, as where nothing is acknowledged.
    must_be_whole: bool = False
    repeats_input: bool = False  # For a station with a second input that takes the same stream

    @property
    def is_simulated(self) -> bool:
        return self.radios.sender.name.startswith("sim:")

    def station_options(self) -> dict[str, Any]:
        """What a station must know of its radio."""
        if self.is_simulated:
            return {"full_scale_dbm": shared_air.FULL_SCALE_DBM, "blank_s": 2 * shared_air.BLOCK_S}
        scale_dbm = self.radios.full_scale_dbm
        return {"full_scale_dbm": scale_dbm, "blank_s": BLANK_S, "real_time": True}

    @contextmanager
    def running(self, station: Any, inbox: Any, ports: Sequence[str]) -> Iterator[None]:
        """These outputs of the station go to the ports of `inbox` that have the same names."""
        graph, self._station = gr.top_block(), station
        self._refusal: RadioError | None = None
        for port in ports:
            graph.msg_connect(station, port, inbox, port)
        with ExitStack() as stack:
            inputs = self._join_air(stack) if self.is_simulated else self._open_radios(stack)
            for number, source in enumerate(inputs * (1 + self.repeats_input)):
                graph.connect(source, (station, number))
            graph.connect(station, self._sink)
            self._pulse = Pulse(self.radios.receivers[0].name)
            with running(graph):
                try:
                    yield
                finally:
                    if not self._failure():
                        station.abort()
            if not self.is_simulated and (failure := self._failure()):
                raise failure

    def send(self, data: Any, meta: Record | None = None, port: str = "send") -> None:
        self._station.to_basic_block()._post(pmt.intern(port), make_pdu(meta or {}, data))

    def retune(self, center_hz: float) -> None:
        """The first input. A block's thread calls this, so a refusal waits for check()."""
        try:
            self._sources[0].set_center_hz(center_hz)
        except RadioError as error:
            self._refusal = error

    def check(self) -> None:
        """Raises RadioError once the radio is lost."""
        if failure := self._failure():
            raise failure
        if not self.is_simulated and (lost := self._pulse.failure(self._station.nitems_written(0))):
            raise lost

    def _failure(self) -> RadioError | None:
        sender = None if self.is_simulated else self._sink.sender
        if sender and sender.underruns and self.must_be_whole and not sender.failure:
            return RadioError(f"not sent whole: {UNDERRUN}")
        failures = (each.failure for each in (sender, *self._sources) if each)
        return next(filter(None, failures), self._refusal)

    def _open_radios(self, stack: ExitStack) -> list[Any]:
        radio, rate = self.radios, self.rate
        self._sources: list[Any] = [
            stack.enter_context(closing(radio.open_source(hz, rate, number)))
            for number, hz in enumerate(self.receive_hz)
        ]
        self._sink: Any = stack.enter_context(
            closing(radio.open_sink(self.send_hz, rate, self.peak))
        )
        assert self._sink.sender
        self._sink.sender.is_paced = True
        return self._sources

    def _join_air(self, stack: ExitStack) -> list[Any]:
        path = shared_air.parse_path(self.radios.sender.name.removeprefix("sim:"))
        air = stack.enter_context(closing(shared_air.SharedAir(path, self.rate, self.power_w)))
        outlet = _AirOutlet(air, self.send_hz, self.receive_hz)
        self._sources, self._sink = [outlet], _AirInlet(air.block_samples, outlet.sent)
        return [(outlet, port) for port in range(len(self.receive_hz))]
