# SPDX-License-Identifier: GPL-3.0-or-later
"""A whole station of the packet link on samples: receiver, carrier sense, protocol and gate.

They share one clock, the count of received samples. As separate blocks they would talk by
messages, whose delays follow the host's speed, and time-outs would too.
"""

import math
from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _native
from .._types import Floats, Record, Samples, Tag
from ..catalogue import Catalogue
from ..frames.received import ReceivedFrame
from ..receive.calls import Call
from ..receive.decoder import BandDecoder
from ..receive.records import Tuning
from ..rules import Channel, RuleError, Rules
from ..rules.channels import offset_within
from ..rules.gate import TICKS_A_SECOND, Policy
from ..rules.limits import paired_channel
from ..transmit.burst_gate import BurstGate, first_sample
from ..transmit.bursts import shifted
from .authentication import TRAILER_BYTES, Authenticator
from .codec2 import Codec2
from .endpoint import Timing
from .frames import Frame, idle_frame
from .packets import EVERYONE, Packet
from .receiver import packet_of_call
from .role import Role
from .waveform import Waveform

STEP_TICKS = 4
_RECEIVER_S = 0.07  # From the end of a frame at 2400 symbol/s until it has been read
_AVERAGE_S = 0.005
_MAX_VOICE_CALLS = 64
_CALL_TICKS = 500


def timing_of(rules: Rules, policy: Policy, is_keyed: bool = False) -> Timing:
    waveform = Waveform.of(rules)
    turn_s = _RECEIVER_S * 2400 / waveform.symbol_rate + 0.02
    turn_s += 2 * policy.blank_s + policy.listen_s + policy.max_backoff_s
    # The other end may be resting after its last answer.
    if rules.timer and rules.timer.kind == "each":
        turn_s += rules.min_off_s or 0
    extra = TRAILER_BYTES * is_keyed
    if (most_bytes := waveform.most_bytes(rules) - extra) < 0 and is_keyed:
        raise RuleError(f"the timer of channel {rules.channel.name} leaves no time for a key")
    return Timing(lambda length: waveform.packet_s(length + extra), most_bytes, turn_s)


class Transceiver:
    """It sends about `center_hz`, and receives and senses there or about `receive_center_hz`.

    With `continuous`, it senses once and then keeps its carrier on. In duplex, that carrier would
    keep its partner off the air for good. So it calls its partner by name while it is idle, and a
    station that is being called may answer.
    """

    def __init__(
        self,
        known: Catalogue,
        role: Role,
        rules: Rules,
        policy: Policy,
        sample_rate: float,
        center_hz: float,
        full_scale_dbm: float | None,
        receive_center_hz: float | None = None,
        continuous: bool = False,
        authenticator: Authenticator | None = None,
        also_sensed: Sequence[Channel] = (),
    ) -> None:
        if continuous and rules.timer:
            raise RuleError(
                f"{rules.system} channel {rules.channel.name} has a timer, so it cannot carry "
                "a continuous signal; those from 429.25 to 429.7375 MHz can"
            )
        policy = replace(policy, max_stream_wait_s=math.inf)
        self.role, self._rules, self._rate = role, rules, sample_rate
        self._waveform, self._authenticator = Waveform.of(rules), authenticator
        self._offset_hz = offset_within(rules.channel, sample_rate, center_hz)
        self._gate = BurstGate([rules], policy, sample_rate)
        self._stream = self._waveform.modulator(sample_rate) if continuous else None
        self._streamed = 0
        self._is_aborted = False
        self._tuning = Tuning(receive_center_hz or center_hz, full_scale_dbm=full_scale_dbm)
        self._decoder = BandDecoder(
            known,
            sample_rate,
            self._tuning,
            ordered=False,
            systems=[rules.system],
            on_frame=self._hear,
            prompt=True,
        )
        self._meter, self._is_duplex = None, bool(receive_center_hz)
        self._called_until = self._next_call = 0
        sensed = paired_channel(rules) if receive_center_hz else rules.channel
        sensed_hz = offset_within(sensed, sample_rate, receive_center_hz or center_hz)
        if rules.carrier_sense_dbm is not None and not policy.assume_free:
            parts = (*sensed.parts, *also_sensed)
            offsets_hz = [sensed_hz + it.frequency_hz - sensed.frequency_hz for it in parts]
            width_hz = rules.channel.parts[0].spacing_hz
            self._meter = _native.ChannelMeter(sample_rate, offsets_hz, width_hz, _AVERAGE_S)
        self._full_scale_dbm = math.nan if full_scale_dbm is None else full_scale_dbm
        self._voice: deque[list[Frame]] = deque()
        self._in_gate: str | None = None
        self._ticks = 0

    @property
    def samples_due(self) -> int:
        """What step() takes next, and gives."""
        return first_sample(self._ticks + STEP_TICKS, self._rate) - first_sample(
            self._ticks, self._rate
        )

    def speak(self, audio: Floats) -> None:
        self._queue_voice(audio, self._rules)

    def _queue_voice(self, audio: Floats, rules: Rules) -> None:
        if self._authenticator:
            raise ValueError("a keyed station sends no voice")
        calls = self._waveform.voice_calls(self.role.endpoint.address, audio, rules)
        if len(self._voice) + len(calls) > _MAX_VOICE_CALLS:
            raise ValueError("too much voice is waiting")
        self._voice += calls

    def lose_samples(self) -> None:
        if self._meter:
            self._meter.forget()

    @property
    def has_voice(self) -> bool:
        """Whether any is still to be sent."""
        return bool(self._voice) or self._in_gate == "voice"

    @property
    def is_on_air(self) -> bool:
        return self._gate.is_on_air

    def abort(self) -> None:
        self._is_aborted = True

    def step(
        self, heard: Samples, is_fresh: Callable[[], bool] = lambda: True
    ) -> tuple[Samples, list[Tag]]:
        for found in self._decoder.push(heard):
            is_own = found.record["caller"] == f"{self.role.endpoint.address:012X}"
            if not found.voice or is_own or not self._wants_voice(found.record):
                continue
            if self._authenticator:
                self._authenticator.refuse("unkeyed")
            else:
                audio = Codec2(found.record["codec"]).decode(found.voice)
                self.role.outputs.append(("audio", found.record, audio))
        readings = self._sense(heard)
        level_dbm = self._rules.carrier_sense_dbm or math.inf
        is_busy = not self.is_on_air and any(level >= level_dbm for level in readings[-1] or ())
        self.role.endpoint.advance(STEP_TICKS / TICKS_A_SECOND, is_busy)
        self.role.step(self._ticks / TICKS_A_SECOND)
        if self._is_aborted:
            self._gate.fade_out("stopped") if self.is_on_air else self._gate.close()
        elif not (self._in_gate or self._stream):
            self._offer()
        out: list[Samples] = []
        tags: list[Tag] = []
        for reading in readings:
            if self._stream and not self._is_aborted:
                self._feed(self._stream)
            samples, its_tags = self._gate.tick(reading if is_fresh() else None)
            tags += [(sum(map(len, out)) + at, key, value) for at, key, value in its_tags]
            out.append(samples)
        self._ticks += STEP_TICKS
        for status in self._gate.statuses():
            self._note(status)
        return np.concatenate(out), tags

    def _wants_voice(self, call: Record) -> bool:
        return True

    def _sense(self, heard: Samples) -> list[Any]:
        if not self._meter:
            return [None] * STEP_TICKS
        powers = self._meter.push(heard).reshape(STEP_TICKS, -1)
        if self._stream and self._ticks < self._called_until:
            powers[:] = 0
        return (10 * np.log10(powers + 1e-30) + self._full_scale_dbm).tolist()

    def _offer(self) -> None:
        """The gate holds one burst at a time, so that an urgent packet need not queue there."""
        if packet := self.role.endpoint.take():
            self._in_gate, frames = packet.kind, self._frames(packet)
        elif self._voice:
            self._in_gate, frames = "voice", self._voice.popleft()
        else:
            return
        self._load(frames)

    def _load(self, frames: list[Frame]) -> None:
        samples = shifted(self._waveform.samples(frames, self._rate), self._offset_hz, self._rate)
        self._gate.input.load(samples, {0: {"packet_len": len(samples)}}, False)
        self._gate.take_input()

    def _feed(self, modulator: "_native._Modulator") -> None:
        """A packet counts as sent when the gate has taken the last of it."""
        endpoint, system = self.role.endpoint, self._rules.system
        while not self._streamed or self._gate.lacks_input():
            endpoint.sent()
            packet = (endpoint.take() or self._call()) if self.is_on_air else None
            frames = self._frames(packet) if packet else [idle_frame(system)]
            for dibits in self._waveform.dibits(frames, opens=not self._streamed):
                modulator.write(dibits, last=False)
            most = math.ceil(self._waveform.air_s(len(frames)) * self._rate)
            samples = shifted(modulator.read(most), self._offset_hz, self._rate, self._streamed)
            self._gate.input.load(samples, {} if self._streamed else {0: {"tx_sob": True}}, False)
            self._gate.take_input()
            self._streamed += len(samples)

    def _frames(self, packet: Packet) -> list[Frame]:
        system = self._rules.system
        return packet.signed(system, self._authenticator).frames(system)

    def _call(self) -> Packet | None:
        """An acknowledgement that asks for one answers nothing, and only names both ends."""
        if not self._is_duplex or self._ticks < self._next_call:
            return None
        self._next_call = self._ticks + _CALL_TICKS
        return Packet("ack", b"", self.role.endpoint.address, self.role.partner, wants_ack=True)

    def _note(self, status: Record) -> None:
        self.role.outputs.append(("bursts", status | {"message": self._in_gate}, b""))
        if self._in_gate != "voice":
            self.role.endpoint.sent(status["reason"])
        self._in_gate = None

    def _hear(self, _: ReceivedFrame, call: Call) -> None:
        if not ((packet := packet_of_call(call)) and self.role.endpoint.heeds(packet)):
            return
        if packet.is_accepted(call.first.system, self._authenticator):
            self._receive(packet, call)

    def _receive(self, packet: Packet, call: Call) -> None:
        is_partner = self.role.partner in (packet.source, EVERYONE)
        is_for_me = packet.destination in (self.role.endpoint.address, EVERYONE)
        if self._is_duplex and is_partner and is_for_me:
            self._called_until = self._ticks + 2 * _CALL_TICKS
        if self.role.endpoint.hear(packet):
            self.role.receive(
                packet, self._tuning.call_record(call) | {"sequence": packet.sequence}
            )
