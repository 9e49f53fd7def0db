# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends packets by a real radio, through the gate."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .._types import Record, Samples
from ..blocks.channel_sense import channel_sense
from ..blocks.chunk_source import ChunkSource
from ..blocks.pdus import MessageBlock
from ..blocks.train_source import TrainSource
from ..blocks.transmit_gate import transmit_gate
from ..rules import Rules
from ..rules.sensing import CarrierSensor
from ..transmit.burst_train import GatedTrain
from ..transmit.transmitters import Transmission
from .keyer import LEAD_S
from .models import RadioError
from .running import SILENT_S, running

_LISTEN_TICKS = 50
# The station's own signal is still in the radio's queues for this long.
_BLANK_S = 0.3


@dataclass
class Station:
    rules: Rules
    usage: dict[str, Any]
    sample_rate: float
    open_sink: Callable[[], Any]
    open_source: Callable[[], Any] | None  # None where the rules need no sensing
    # Whether the source and the sink are one half-duplex radio.
    takes_turns: bool
    wait_s: float
    say: Callable[[str], None]
    stopped: Callable[[], bool]

    def send(self, transmissions: Sequence[Transmission]) -> None:
        """Raises RadioError unless all are sent, or the user stops it."""
        began_at, timer = time.monotonic(), self.rules.timer
        # Each packet has a gate of its own, so the rest must do for any timer.
        rest_s = (timer.min_off_s or timer.span_s or 0) if timer else 0
        for index, transmission in enumerate(transmissions):
            rested_at = max(time.monotonic() + rest_s * bool(index), began_at + transmission.time_s)
            while time.monotonic() < rested_at and not self.stopped():
                time.sleep(0.05)
            listened_at = self._listen() if self.open_source and self.takes_turns else None
            if not self.stopped():
                self._send(transmission, listened_at)

    def _sense(self, graph: gr.top_block) -> tuple[Any, Any]:
        assert self.open_source
        rules, source = self.rules, self.open_source()
        sense = channel_sense(
            self.sample_rate,
            rules.channel.frequency_hz,
            rules.system,
            _name_of(rules),
            source.full_scale_dbm,
            rules.power_w,
            band=rules.channel.band,
            spacing_hz=rules.channel.spacing_hz,
        )
        graph.connect(source, sense)
        return source, sense

    def _listen(self) -> float:
        """Returns, with the receiver closed, the time at which the channel was last free."""
        width = self.rules.channel.bonded
        graph, sink = gr.top_block(), blocks.vector_sink_f(width)
        source, sense = self._sense(graph)
        graph.connect(sense, sink)
        sensor = CarrierSensor(
            [self.rules.channel], self.rules.carrier_sense_dbm or 0, _LISTEN_TICKS
        )
        read, give_up_at = 0, time.monotonic() + self.wait_s
        with running(graph):
            while not (sensor.is_free(0) or self.stopped()):
                if time.monotonic() > give_up_at:
                    reason = "no carrier sense" if sensor.is_blind else "channel busy"
                    raise RadioError(f"not sent after {self.wait_s:g} s: {reason}")
                time.sleep(0.01)
                readings = np.reshape(sink.data(), (-1, width))
                for levels_dbm in readings[read:].tolist():
                    sensor.hear(levels_dbm)
                read = len(readings)
            listened_at = time.monotonic()
        graph.disconnect_all()
        del source
        return listened_at

    def _gated(self, transmission: Transmission, senses: bool) -> list[Any]:
        """The blocks that play a packet, in order. The last is its gate."""
        rules, listen_s = self.rules, _LISTEN_TICKS / 1000
        if transmission.train:
            rate = self.sample_rate
            train = GatedTrain(transmission.train, rules, rate, not senses, self.wait_s, listen_s)
            return [TrainSource("train", train, senses, real_time=True)]
        gate = transmit_gate(
            self.sample_rate,
            rules.system,
            _name_of(rules),
            rules.power_w,
            "input" if senses else "off" if self.open_source is None else "free",
            band=rules.channel.band,
            spacing_hz=rules.channel.spacing_hz,
            continuous=True,
            real_time=senses,
            blank_s=_BLANK_S,
            listen_s=listen_s,
            max_wait_s=self.wait_s,
            **self.usage,
        )
        return [_TransmissionSource(transmission), gate]

    def _send(self, transmission: Transmission, listened_at: float | None) -> None:
        graph, senses = gr.top_block(), self.open_source is not None and listened_at is None
        *sources, gate = self._gated(transmission, senses)
        sensing = self._sense(graph) if senses else None
        if sensing:
            graph.connect(sensing[1], (gate, len(sources)))
        sink = self.open_sink()
        statuses: list[Record] = []
        inbox = MessageBlock("status", {"in": lambda meta, _: statuses.append(meta)}, [])
        graph.connect(*sources, gate, sink)
        graph.msg_connect(gate, "status", inbox, "in")

        keyer = sink.keyer
        give_up_at = (
            time.monotonic() + self.wait_s + transmission.length / self.sample_rate + SILENT_S
        )
        with running(graph) as alive:
            if listened_at:
                delay_s = time.monotonic() - listened_at + LEAD_S
                self.say(
                    f"listened, then switched: sending {delay_s:.2f} s after the channel was free"
                )
            while not (keyer.bursts_done and time.monotonic() > keyer.quiet_at):
                if self.stopped():
                    gate.abort()
                    give_up_at = min(give_up_at, time.monotonic() + 1)
                if statuses and statuses[0]["event"] == "dropped":
                    break
                if time.monotonic() > give_up_at or not alive.is_alive():
                    break
                time.sleep(0.01)
        if self.stopped():
            return
        if not statuses or (statuses[0]["event"] == "sent" and not keyer.bursts_done):
            raise RadioError("the radio has stopped taking samples; check its cable and power")
        if statuses[0]["event"] != "sent":
            what = (
                "cut short"
                if statuses[0]["event"] == "cut"
                else f"not sent after {self.wait_s:g} s"
            )
            raise RadioError(f"{what}: {statuses[0]['reason']}")
        self.say(f"sent {math.ceil(100 * transmission.length / self.sample_rate) / 100:.2f} s")


def _name_of(rules: Rules) -> str:
    """By frequency, since a repeater's input and output share a name."""
    return f"{rules.channel.frequency_hz}Hz"


class _TransmissionSource(ChunkSource):
    def __init__(self, transmission: Transmission) -> None:
        super().__init__("packet", np.complex64, self._play(transmission))

    def _play(self, transmission: Transmission) -> Iterator[Samples]:
        self.add_item_tag(0, 0, pmt.intern("packet_len"), pmt.from_long(transmission.length))
        yield from transmission.chunks
