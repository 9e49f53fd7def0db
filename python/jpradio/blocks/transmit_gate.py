# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmit gate block."""

import math
import time
from collections.abc import Callable
from dataclasses import fields
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._types import Samples
from ..rules import RuleError, Rules, rules_for
from ..rules.gate import TICKS_A_SECOND, Policy
from ..rules.sensing import choices, sensed_channels
from ..transmit.burst_gate import BurstGate
from .pdus import make_pdu
from .python_block import BasicBlock

SENSING = ("input", "free", "off")
POLICY_KEYS = {each.name for each in fields(Policy)} - {"assume_free"}


class Freshness:
    """Tells, by the wall clock, whether readings from a real radio are still current."""

    MAX_AGE_S = 0.1
    # Lost samples leave a lasting lag. It is forgiven at this many seconds a second.
    _FORGIVEN = 0.1

    def __init__(self) -> None:
        self._readings = 0
        self._usual_lag_s = math.inf
        self._last_s = self._covered_s = time.monotonic()

    def is_fresh(self, waiting: int) -> bool:
        """For the next reading, which has `waiting` newer ones behind it."""
        now_s = self._covered_s = time.monotonic()
        self._readings += 1
        lag_s = now_s - self._readings / TICKS_A_SECOND
        forgiven_s = self._FORGIVEN * min(now_s - self._last_s, self.MAX_AGE_S)
        self._usual_lag_s, self._last_s = min(self._usual_lag_s + forgiven_s, lag_s), now_s
        return max(lag_s - self._usual_lag_s, waiting / TICKS_A_SECOND) < self.MAX_AGE_S

    def is_overdue(self) -> bool:
        """Whether a tick must go by with no reading, because they have stopped coming."""
        overdue = time.monotonic() - self._covered_s > self.MAX_AGE_S
        self._covered_s += overdue / TICKS_A_SECOND
        return overdue


class transmit_gate(BasicBlock):
    """Lets bursts through only when, and for as long as, the system's rules allow.

    Input 0 takes the bursts. With `sensing` "input", input 1 takes the readings of
    carrier sense, which are also the gate's clock. "free" takes the channel to be free, for
    files and simulation; "off" is refused where the rules demand sensing. Further keywords
    are those of the rules (such as telecontrol) and of the policy (such as listen_s);
    docs/transmit/transmitting.md lists them.

    `status` tells what became of each burst, and `state` whether
    the gate is idle, on air, or waiting and why.
    """

    def __init__(
        self,
        sample_rate: float,
        system: str,
        channel: str,
        power_w: float | None = None,
        sensing: str = "input",
        *,
        band: str | None = None,
        spacing_hz: float | None = None,
        continuous: bool = False,
        real_time: bool = False,
        **options: Any,
    ) -> None:
        if sensing not in SENSING:
            raise ValueError(f"sensing must be one of {', '.join(SENSING)}, not {sensing!r}")
        policy = {key: options.pop(key) for key in POLICY_KEYS & set(options)}
        self._rules_of: Callable[[str], list[Rules]] = lambda names: [
            rules_for(system, each, power_w or None, sensing=sensing != "off", **options)
            for each in choices(system, names, spacing_hz, band)
        ]
        self._rules = self._next_rules = rules = self._rules_of(channel)
        gate = BurstGate(rules, Policy(assume_free=sensing == "free", **policy), sample_rate)
        self._width = len(sensed_channels(each.channel for each in rules))
        levels = [(np.float32, (self._width,))] if sensing == "input" else []
        gr.basic_block.__init__(self, "transmit_gate", [np.complex64, *levels], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_out(pmt.intern("status"))
        self.message_port_register_out(pmt.intern("state"))
        self._state: tuple[str, str | None] | None = None
        self.is_data_only = any(each.data_only for each in rules)
        self._gate = gate
        self._has_readings, self._real_time = bool(levels), real_time
        self._continuous = continuous or bool(levels)
        self._freshness: Freshness | None = None
        self._aborted = False
        self._pending: Samples = np.zeros(0, np.complex64)
        self._needs = (False, False)  # What the last call ran out of: bursts, readings

    def set_channel(self, channel: str) -> None:
        """From the next burst on, which it senses for afresh. Move carrier sense with it.

        The new channel must have the width, the timer and the limits of the old one.
        """

        def kind(sets: list[Rules]) -> object:
            width = len(sensed_channels(each.channel for each in sets))
            limits = (vars(it) | {"channel": it.channel.spacing_hz} for it in sets)
            return width, list(limits)

        if kind(rules := self._rules_of(channel)) != kind(self._rules):
            raise RuleError(f"channel {channel} has other rules; it needs a gate of its own")
        self._next_rules = rules if rules != self._rules else self._rules

    def forecast(self, _: int, ninputs: int) -> list[int]:
        # Asking for input that has ended would end the block with its queue unreported.
        return [int(self._needs[port] and not self._has_ended(port)) for port in range(ninputs)]

    def general_work(self, inputs: list[Any], outputs: list[Samples]) -> int:
        gate, out = self._gate, outputs[0]
        gate.input.load(inputs[0], self._input_tags(len(inputs[0])), self._is_last(0, inputs))
        readings = inputs[1].reshape(-1, self._width) if self._has_readings else ()
        readings_end = self._has_readings and self._is_last(1, inputs)
        made = read = 0
        self._needs = (False, False)
        while True:
            count = min(len(self._pending), len(out) - made)
            out[made : made + count], self._pending = self._pending[:count], self._pending[count:]
            made += count
            gate.take_input()
            if self._aborted:
                gate.fade_out("stopped") if gate.is_on_air else gate.close()
            self._publish()
            if self._next_rules is not self._rules and not gate.is_on_air:
                self._rules = self._next_rules
                gate.move_to(self._rules)
            if made == len(out) or self._lacks_bursts():
                break
            levels = None
            if read < len(readings):
                levels = readings[read].tolist() if self._is_fresh(len(readings) - read) else None
                read += 1
            elif self._has_readings and not self._goes_on_blind(made, readings_end):
                break
            self._pending, tags = gate.tick(levels)
            for position, key, value in tags:
                offset = self.nitems_written(0) + made + position
                self.add_item_tag(0, offset, pmt.intern(key), pmt.to_pmt(value))
        self.consume(0, gate.input.used)
        if self._has_readings:
            self.consume(1, read)
        no_readings = readings_end and not len(readings)
        no_bursts = not self._continuous and gate.is_idle and gate.input.is_exhausted
        if made == 0 and (no_readings or no_bursts):
            self.stop()
            return -1
        return made

    def abort(self) -> None:
        """Ramps down what is on the air and drops what waits, now and from now on."""
        self._aborted = True

    def stop(self) -> bool:
        self._gate.close()
        self._publish()
        return True

    def _lacks_bursts(self) -> bool:
        """Off the air, time waits for the input, so that the host's speed changes nothing."""
        gate = self._gate
        collecting = gate.input.current is not None and gate.input.current.is_held_whole
        waits = not self._real_time and (collecting or gate.lacks_input())
        self._needs = (waits or (gate.is_idle and not self._continuous), False)
        return self._needs[0]

    def _is_fresh(self, waiting: int) -> bool:
        if not self._real_time:
            return True
        self._freshness = self._freshness or Freshness()
        return self._freshness.is_fresh(waiting)

    def _goes_on_blind(self, made: int, has_ended: bool) -> bool:
        if has_ended:
            self._gate.fade_out("stopped")
            return self._gate.is_on_air
        if not self._real_time:
            self._needs = (False, True)
            return False
        self._freshness = self._freshness or Freshness()
        if self._freshness.is_overdue():
            return True
        if not made:
            time.sleep(1 / TICKS_A_SECOND)
        return False

    def _has_ended(self, port: int) -> bool:
        return _native.unread_at_end(self.gateway, port) >= 0

    def _is_last(self, port: int, inputs: list[Any]) -> bool:
        return _native.unread_at_end(self.gateway, port) == len(inputs[port])

    def _input_tags(self, count: int) -> dict[int, dict[str, Any]]:
        found: dict[int, dict[str, Any]] = {}
        first = self.nitems_read(0)
        for tag in self.get_tags_in_range(0, first, first + count) if count else ():
            value = tag.value
            if pmt.is_symbol(value) or pmt.is_number(value) or pmt.is_bool(value):
                found.setdefault(tag.offset - first, {})[str(tag.key)] = pmt.to_python(value)
        return found

    def _publish(self) -> None:
        for status in self._gate.statuses():
            self.message_port_pub(pmt.intern("status"), make_pdu(status))
        if (state := self._gate.state) != self._state and state != ("waiting", None):
            self._state = state
            meta = {"time_s": self._gate.time_s, "state": state[0], "reason": state[1]}
            self.message_port_pub(pmt.intern("state"), make_pdu(meta))
