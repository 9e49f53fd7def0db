# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends packets by a real radio, through the gate."""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, closing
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
from ..rules.gate import TICKS_A_SECOND
from ..rules.sensing import CarrierSensor
from ..transmit.burst_train import GatedTrain
from ..transmit.transmitters import Transmission
from .burst_sender import UNDERRUN
from .models import RadioError
from .radio_set import BLANK_S, RadioSet
from .running import Pulse, running, stalled

_LISTEN_TICKS = 50
_POLL_S = 0.005
# After Ctrl-C, for the ramp to pass through the flowgraph.
_ABORT_S = 2.0


@dataclass
class Station:
    rules: Rules
    usage: dict[str, Any]
    sample_rate: float
    radios: RadioSet
    peak: float
    wait_s: float
    say: Callable[[str], None]
    stopped: Callable[[], bool]

    def send(self, transmissions: Sequence[Transmission]) -> None:
        """Raises RadioError unless all are sent, or the user stops it."""
        began_at, timer = time.monotonic(), self.rules.timer
        # Each packet has a gate of its own, so the rest must do for any timer.
        rest_s = (timer.min_off_s or timer.span_s or 0) if timer else 0
        with ExitStack() as stack:
            place = (self.rules.channel.frequency_hz, self.sample_rate)
            self._sink = stack.enter_context(closing(self.radios.open_sink(*place, self.peak)))
            self._source = None
            if self.rules.carrier_sense_dbm is not None:
                self._source = stack.enter_context(closing(self.radios.open_source(*place)))
            takes_turns = self._source is not None and not self.radios.receivers_while_sending
            for index, transmission in enumerate(transmissions):
                rested_at = max(
                    time.monotonic() + rest_s * bool(index), began_at + transmission.time_s
                )
                while time.monotonic() < rested_at and not self.stopped():
                    time.sleep(0.05)
                listened_at = self._listen() if takes_turns else None
                if not self.stopped():
                    self._send(transmission, listened_at)

    def _sense(self, graph: gr.top_block) -> Any:
        rules = self.rules
        sense = channel_sense(
            self.sample_rate,
            rules.channel.frequency_hz,
            rules.system,
            _name_of(rules),
            self.radios.full_scale_dbm,
            rules.power_w,
            band=rules.channel.band,
            spacing_hz=rules.channel.spacing_hz,
        )
        graph.connect(self._source, sense)
        self._pulse = Pulse(self.radios.receivers[0].name)
        return sense

    def _check_receiver(self, sense: Any) -> None:
        assert self._source
        if failure := self._source.failure or self._pulse.failure(sense.nitems_written(0)):
            raise failure

    def _listen(self) -> float:
        """Returns, with the receiver stopped, when the last sample that it found free was taken."""
        assert self._source
        width = self.rules.channel.bonded
        graph, sink = gr.top_block(), blocks.vector_sink_f(width)
        sense = self._sense(graph)
        graph.connect(sense, sink)
        sensor = CarrierSensor(
            [self.rules.channel], self.rules.carrier_sense_dbm or 0, _LISTEN_TICKS
        )
        read, give_up_at, began_at = 0, time.monotonic() + self.wait_s, time.monotonic()
        with running(graph):
            while not (sensor.is_free(0) or self.stopped()):
                self._check_receiver(sense)
                if time.monotonic() > give_up_at:
                    reason = "no carrier sense" if sensor.is_blind else "channel busy"
                    raise RadioError(f"not sent after {self.wait_s:g} s: {reason}")
                time.sleep(_POLL_S)
                readings = np.reshape(sink.data(), (-1, width))
                for levels_dbm in readings[read:].tolist():
                    sensor.hear(levels_dbm)
                read = len(readings)
        graph.disconnect_all()
        # No sample is older than the flowgraph, so this errs on the early side.
        return began_at + read / TICKS_A_SECOND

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
            "input" if senses else "off" if self._source is None else "free",
            band=rules.channel.band,
            spacing_hz=rules.channel.spacing_hz,
            continuous=True,
            real_time=senses,
            blank_s=BLANK_S,
            listen_s=listen_s,
            max_wait_s=self.wait_s,
            **self.usage,
        )
        return [_TransmissionSource(transmission), gate]

    def _send(self, transmission: Transmission, listened_at: float | None) -> None:
        graph, senses = gr.top_block(), self._source is not None and listened_at is None
        *sources, gate = self._gated(transmission, senses)
        sense = self._sense(graph) if senses else None
        if sense:
            graph.connect(sense, (gate, len(sources)))
        statuses: list[Record] = []
        inbox = MessageBlock("status", {"in": lambda meta, _: statuses.append(meta)}, [])
        graph.connect(*sources, gate, self._sink)
        graph.msg_connect(gate, "status", inbox, "in")
        sender = self._sink.sender
        assert sender
        key_ups, give_up_at = sender.key_ups, math.inf
        with running(graph) as alive:
            # A train ends by itself. A gate goes on, so that its burst is followed by zeros.
            while alive.is_alive() and not sender.failure and time.monotonic() < give_up_at:
                is_dropped = any(each["event"] == "dropped" for each in statuses)
                if is_dropped or (statuses and sender.key_ups > key_ups and not transmission.train):
                    break
                if self.stopped() or sender.underruns:
                    gate.abort()
                    give_up_at = min(give_up_at, time.monotonic() + _ABORT_S)
                elif sense and not statuses:
                    self._check_receiver(sense)
                time.sleep(_POLL_S)
        graph.disconnect_all()
        if failure := sender.failure or (self._source.failure if self._source else None):
            raise failure
        if self.stopped():
            return
        self._check_sent(statuses, sender.key_ups > key_ups, sender.underruns)
        if listened_at and sender.on_air_at:
            unwatched_s = _rounded_up(sender.on_air_at - listened_at)
            self.say(
                f"listened, then switched: on the air {unwatched_s} s after the channel was free"
            )
        self.say(f"sent {_rounded_up(transmission.length / self.sample_rate)} s")

    def _check_sent(self, statuses: list[Record], has_left: bool, underruns: int) -> None:
        if underruns:
            raise RadioError(f"cut short: {UNDERRUN}")
        if statuses and (event := statuses[0]["event"]) != "sent":
            what = "cut short" if event == "cut" else f"not sent after {self.wait_s:g} s"
            raise RadioError(f"{what}: {statuses[0]['reason']}")
        if not (statuses and has_left):
            raise stalled(self.radios.receivers[0].name)


def _rounded_up(seconds: float) -> str:
    return f"{math.ceil(round(100 * seconds, 6)) / 100:.2f}"


def _name_of(rules: Rules) -> str:
    """By frequency, since a repeater's input and output share a name."""
    return f"{rules.channel.frequency_hz}Hz"


class _TransmissionSource(ChunkSource):
    def __init__(self, transmission: Transmission) -> None:
        super().__init__("packet", np.complex64, self._play(transmission))

    def _play(self, transmission: Transmission) -> Iterator[Samples]:
        self.add_item_tag(0, 0, pmt.intern("packet_len"), pmt.from_long(transmission.length))
        yield from transmission.chunks
