# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio of `jpradio link`: a full-duplex one, or the simulated air."""

import argparse
import queue
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..radios import shared_air
from ..radios.models import RadioError, model_of
from ..radios.running import SILENT_S, running
from ..radios.sink import radio_sink
from ..radios.source import radio_source
from ..transmit.bursts import USUAL_PEAK
from .arguments import UsageError
from .on_air import add_sensing_arguments, require_on_air
from .radio_options import add_radio_arguments


class _AirInlet(gr.sync_block):
    def __init__(self, size: int, sent: "queue.Queue[Samples]") -> None:
        gr.sync_block.__init__(self, "air_inlet", [np.complex64], None)
        self.set_output_multiple(size)
        self._size, self._sent = size, sent

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._sent.put(inputs[0][: self._size].copy())
        return self._size


class _AirOutlet(gr.sync_block):
    def __init__(
        self, air: shared_air.SharedAir, send_hz: float, receive_hz: Sequence[float]
    ) -> None:
        gr.sync_block.__init__(self, "air_outlet", None, [np.complex64] * len(receive_hz))
        self.set_output_multiple(air.block_samples)
        self.set_min_output_buffer(4 * air.block_samples)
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


def add_link_radio_arguments(parser: argparse.ArgumentParser) -> None:
    add_sensing_arguments(add_radio_arguments(parser, required=True, simulated=True))


def is_simulated(args: argparse.Namespace) -> bool:
    return args.radio.startswith("sim:")


def station_options(args: argparse.Namespace, senses: bool) -> dict[str, Any]:
    """What a station must know of its radio; UsageError if that cannot serve."""
    if is_simulated(args):
        return {"full_scale_dbm": shared_air.FULL_SCALE_DBM, "blank_s": 2 * shared_air.BLOCK_S}
    require_on_air(args, senses)
    model = model_of(args.radio)
    if model.driver == "file" or not (model.full_duplex or args.sense_radio):
        raise UsageError(
            "a station hears while it sends, so it needs a full-duplex radio, "
            "a second receiver as --sense-radio, or sim:PATH"
        )
    return {"full_scale_dbm": args.full_scale_dbm, "blank_s": 0.3, "real_time": True}


@dataclass
class LinkRadio:
    args: argparse.Namespace
    rate: float
    power_w: float
    send_hz: float
    receive_hz: Sequence[float]  # For each of the station's inputs
    peak: float = USUAL_PEAK

    @contextmanager
    def running(self, graph: gr.top_block, station: Any) -> Iterator[None]:
        self._station, self._count = station, 0
        with ExitStack() as stack:
            if is_simulated(self.args):
                self._join_air(graph, stack)
            else:
                self._open_radios(graph)
            self._moved_at = time.monotonic()
            with running(graph):
                yield

    def retune(self, center_hz: float) -> None:
        """The first input."""
        self._sources[0].set_center_hz(center_hz)

    def check(self) -> None:
        """Raises RadioError once the radio is lost."""
        if is_simulated(self.args):
            if self._sources[0].failure:
                raise self._sources[0].failure
        elif (count := self._station.nitems_written(0)) != self._count:
            self._count, self._moved_at = count, time.monotonic()
        elif time.monotonic() - self._moved_at > SILENT_S:
            raise RadioError(f"{self.args.radio} has stopped; check its cable and power")

    def _open_radios(self, graph: gr.top_block) -> None:
        args = self.args
        self._sources = _open_sources(args, self.rate, self.receive_hz)
        settings = (args.gain, args.ppm, args.antenna, args.address, True)
        self._sink = radio_sink(args.radio, self.send_hz, self.rate, *settings, peak=self.peak)
        for port, source in enumerate(self._sources):
            graph.connect(source, (self._station, port))
        graph.connect(self._station, self._sink)

    def _join_air(self, graph: gr.top_block, stack: ExitStack) -> None:
        path = shared_air.parse_path(self.args.radio.removeprefix("sim:"))
        air = stack.enter_context(closing(shared_air.SharedAir(path, self.rate, self.power_w)))
        outlet = _AirOutlet(air, self.send_hz, self.receive_hz)
        self._sources, self._sink = [outlet], _AirInlet(air.block_samples, outlet.sent)
        for port in range(len(self.receive_hz)):
            graph.connect((outlet, port), (self._station, port))
        graph.connect(self._station, self._sink)


def _open_sources(args: argparse.Namespace, rate: float, receive_hz: Sequence[float]) -> list[Any]:
    """The second receiver comes first: where there are two, the first is the one that senses."""
    radios = [(args.sense_radio, args.sense_ppm, args.sense_address)] * bool(args.sense_radio)
    radios += [(args.radio, args.ppm, args.address)] * model_of(args.radio).full_duplex
    if len(radios) < len(receive_hz):
        raise UsageError(
            "to sense one frequency and hear another, use a full-duplex radio and a --sense-radio"
        )
    return [
        radio_source(radio, center_hz, rate, args.sense_gain, ppm, "", address)
        for (radio, ppm, address), center_hz in zip(radios, receive_hz, strict=False)
    ]
