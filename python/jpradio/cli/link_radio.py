# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio of `jpradio link`: a full-duplex one, or the simulated air."""

import argparse
import queue
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..radios import shared_air
from ..radios.models import RadioError, model_of
from ..radios.running import SILENT_S, running
from ..radios.sink import radio_sink
from ..radios.source import radio_source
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
        self._air, self._centres = air, (send_hz, receive_hz)
        self.sent: queue.Queue[Samples] = queue.Queue()
        self.sent.put(np.zeros(air.block_samples, np.complex64))
        self.failure: RadioError | None = None

    def work(self, _: Any, outputs: list[Samples]) -> int:
        try:
            heard = self._air.exchange(self.sent.get(timeout=0.05), *self._centres)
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
        return {"full_scale_dbm": shared_air.FULL_SCALE_DBM, "blank_s": 0.03}
    require_on_air(args, senses)
    model = model_of(args.radio)
    if model.driver == "file" or not (model.full_duplex or args.sense_radio):
        raise UsageError(
            "a station hears while it sends, so it needs a full-duplex radio, "
            "a second receiver as --sense-radio, or sim:PATH"
        )
    return {"full_scale_dbm": args.full_scale_dbm, "blank_s": 0.3, "real_time": True}


@contextmanager
def on_the_air(
    args: argparse.Namespace,
    graph: gr.top_block,
    station: Any,
    rate: float,
    power_w: float,
    send_hz: float,
    receive_hz: Sequence[float],
) -> Iterator[Callable[[], None]]:
    """Runs a station with an input for each of `receive_hz`.

    It gives a function that raises RadioError once the radio is lost.
    """
    if not is_simulated(args):
        sources = _open_sources(args, rate, receive_hz)
        sink = radio_sink(
            args.radio, send_hz, rate, args.gain, args.ppm, args.antenna, args.address, True
        )
        for port, source in enumerate(sources):
            graph.connect(source, (station, port))
        graph.connect(station, sink)
        with running(graph):
            yield _watch(station, args.radio)
        return
    path = shared_air.parse_path(args.radio.removeprefix("sim:"))
    with closing(shared_air.SharedAir(path, rate, power_w)) as air:
        outlet = _AirOutlet(air, send_hz, receive_hz)
        inlet = _AirInlet(air.block_samples, outlet.sent)
        for port in range(len(receive_hz)):
            graph.connect((outlet, port), (station, port))
        graph.connect(station, inlet)

        def check() -> None:
            if outlet.failure:
                raise outlet.failure

        with running(graph):
            yield check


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


def _watch(station: Any, name: str) -> Callable[[], None]:
    count, moved_at = 0, time.monotonic()

    def check() -> None:
        nonlocal count, moved_at
        if station.nitems_written(0) != count:
            count, moved_at = station.nitems_written(0), time.monotonic()
        elif time.monotonic() - moved_at > SILENT_S:
            raise RadioError(f"{name} has stopped; check its cable and power")

    return check
