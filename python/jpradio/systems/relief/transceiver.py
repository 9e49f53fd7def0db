# SPDX-License-Identifier: GPL-3.0-or-later
"""A relief station on samples: its receiver, protocol, gate and transmitter, on one clock."""

import math
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from ... import _native
from ..._types import Samples, Tag
from ...rules import Rules
from ...rules.gate import TICKS_A_SECOND, Burst, Gate, Policy
from ...transmit.burst_gate import first_sample
from .child import Child
from .mac import Arrival, Mac, Sending
from .modem import ReliefModem

_STEP_TICKS = 10
# The rules ask for some means of avoiding others, and give no figures. These are ours.
_BUSY_DBM, _LISTEN_S = -96.0, 0.5


class ReliefRadio:
    """Its output is one endless burst of the gate's, with zeros between its own bursts.

    That keeps a radio's delay constant, so that ranging can take it out. With `retune`, it
    first listens on its sending frequency, and then calls that with `receive_hz`.
    """

    def __init__(
        self,
        mac: Mac,
        modem: ReliefModem,
        rules: Rules,
        sample_rate: float,
        full_scale_dbm: float | None,
        latency_s: float,
        receive_hz: float,
        retune: Callable[[float], None] | None = None,
    ) -> None:
        channel = rules.channel
        self.mac, self._modem, self._rules, self._rate = mac, modem, rules, sample_rate
        self._receiver = _native.ReliefDemodulator(rules.system, channel.spacing_hz, sample_rate, 0)
        self._full_scale_dbm, self._receive_hz, self._retune = full_scale_dbm, receive_hz, retune
        self._meter = _native.ChannelMeter(sample_rate, [0], channel.spacing_hz, 0.005)
        sensed = replace(rules, channel=replace(channel, bonded=1), carrier_sense_dbm=_BUSY_DBM)
        policy = Policy(assume_free=not retune, listen_s=_LISTEN_S, max_stream_wait_s=math.inf)
        self._gate = Gate([sensed], policy)
        self._ahead: Samples = np.zeros(0, np.complex64)
        self._is_aborted = False
        self._latency_s = latency_s + (self.samples_due + 1) / sample_rate

    @property
    def samples_due(self) -> int:
        now = self._gate.now
        return first_sample(now + _STEP_TICKS, self._rate) - first_sample(now, self._rate)

    @property
    def is_on_air(self) -> bool:
        return self._gate.on_air is not None

    def lose_samples(self) -> None:
        self._meter.forget()

    def abort(self) -> None:
        self._is_aborted = True

    def step(self, heard: Samples, _: object = None) -> tuple[Samples, list[Tag]]:
        gate, mac, count = self._gate, self.mac, self.samples_due
        first, was_on_air = first_sample(gate.now, self._rate), self.is_on_air
        if not gate.now and self._retune:
            self._retune(self._rules.channel.frequency_hz)
        self._receive(heard)
        is_wanted = mac.has_turns if isinstance(mac, Child) else True
        if is_wanted and not (was_on_air or gate.waiting or self._is_aborted):
            gate.offer(Burst(None))
        for reading in self._sense(heard):
            gate.begin_tick(reading)
            gate.end_tick()

        tags: list[Tag] = []
        if self.is_on_air and not was_on_air:
            tags = [(0, "tx_sob", True), (0, "channel", self._rules.channel.name)]
            if self._retune:
                self._retune(self._receive_hz)
        mac.now_s, mac.is_listening = first / self._rate, not self.is_on_air
        if (self.is_on_air or isinstance(mac, Child)) and not self._is_aborted:
            for sending in mac.due(mac.now_s, (first + count) / self._rate):
                self._add(sending, first)
        if not gate.now % TICKS_A_SECOND:
            mac.outputs += [("status", record, b"") for record in mac.state()]
        out = np.zeros(count, np.complex64)
        out[: len(self._ahead)], self._ahead = self._ahead[:count], self._ahead[count:]
        if self._is_aborted and not len(self._ahead):
            tags += [(count - 1, "tx_eob", True)] * self.is_on_air
            gate.close()
        return out, tags

    def _receive(self, heard: Samples) -> None:
        is_child = isinstance(self.mac, Child)
        self._receiver.station = self.mac.number if isinstance(self.mac, Child) else None
        for burst in self._receiver.push(heard):
            if burst.uplink != is_child:
                scale_dbm = self._full_scale_dbm
                level_dbm = None if scale_dbm is None else burst.power_db + scale_dbm
                what = (burst.network, burst.station, burst.mcs, burst.payload)
                time_s = burst.time_s - self._latency_s
                self.mac.hear(Arrival(time_s, *what, burst.snr_db, level_dbm))

    def _sense(self, heard: Samples) -> list[Any]:
        if self.is_on_air or not self._retune or self._full_scale_dbm is None:
            return [None] * _STEP_TICKS
        powers = self._meter.push(heard).reshape(_STEP_TICKS, -1)
        return (10 * np.log10(powers + 1e-30) + self._full_scale_dbm).tolist()

    def _add(self, sending: Sending, first: int) -> None:
        is_child = isinstance(self.mac, Child)
        samples = self._modem.burst(
            sending.mcs, sending.payload, sending.network, sending.station, is_child
        )
        at = max(round(sending.time_s * self._rate) - first, 0)
        if (lacking := at + len(samples) - len(self._ahead)) > 0:
            self._ahead = np.concatenate([self._ahead, np.zeros(lacking, np.complex64)])
        samples *= np.float32(10 ** (-sending.attenuation_db / 20))
        self._ahead[at : at + len(samples)] += samples
