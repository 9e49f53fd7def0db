# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmit gate on samples: one millisecond of output for each tick."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from .._types import Record, Samples
from ..rules import RuleError, Rules
from ..rules.gate import TICKS_A_SECOND, Burst, Gate, Outcome, Policy
from .burst_input import BurstInput, InputBurst

_RAMP_TICKS = 4
# A stream whose first or last sample is larger than this share of its peak has no ramp of its own.
_ABRUPT = 0.1


def first_sample(tick: int, sample_rate: float) -> int:
    """Exact for any rate, so that the gate and carrier sense never drift apart."""
    return int(tick * sample_rate / TICKS_A_SECOND)


def ticks_for(samples: int, sample_rate: float) -> int:
    """Enough, wherever they start."""
    slack = bool(sample_rate % TICKS_A_SECOND)
    return math.ceil((samples + slack) * TICKS_A_SECOND / sample_rate)


def _ramp(ticks: Any) -> Any:
    return np.sin(np.pi / 2 * np.clip(ticks / _RAMP_TICKS, 0, 1)).astype(np.float32) ** 2


def _number(value: Any) -> float | None:
    return float(value) if type(value) in (int, float) and abs(value) < 1e15 else None


class BurstGate:
    def __init__(self, choices: Sequence[Rules], policy: Policy, sample_rate: float) -> None:
        if not 8e3 <= sample_rate < math.inf:
            raise ValueError("the gate's sample rate must be at least 8 kS/s")
        self.input = BurstInput()
        self._gate = Gate(choices, policy)
        self._choices, self._rate = choices, sample_rate
        self._serial = 0
        self._discarding: InputBurst | None = None
        self._last: Samples = np.zeros(1, np.complex64)  # The latest samples of the burst
        self._peak, self._ramps_up, self._has_tail = 0.0, False, False
        self._fading_for: str | None = None  # Why the burst on the air is being cut short

    @property
    def is_on_air(self) -> bool:
        return self._gate.on_air is not None

    @property
    def is_idle(self) -> bool:
        return not (self._gate.on_air or self._gate.waiting or self._discarding)

    @property
    def state(self) -> tuple[str, str | None]:
        """With the reason for any wait."""
        if self._gate.on_air or not self._gate.waiting:
            return "on air" if self._gate.on_air else "idle", None
        return "waiting", self._gate.reason

    @property
    def time_s(self) -> float:
        return self._gate.now / TICKS_A_SECOND

    def move_to(self, choices: Sequence[Rules]) -> None:
        """Off the air, with every status taken."""
        self._choices = choices
        self._gate.move_to(choices)

    def take_input(self) -> None:
        while source := self.input.next_burst():
            source.tags = {"id": self._serial} | source.tags
            self._serial += 1
            ticks = ticks_for(source.length or 1, self._rate) if source.is_packet else None
            not_before = math.ceil(
                (_number(source.tags.get("time_s")) or 0) * TICKS_A_SECOND - 1e-6
            )
            hop_hz = _number(source.tags.get("frequency_hz"))
            self._gate.offer(Burst(ticks, not_before, hop_hz, source))

    def lacks_input(self) -> bool:
        """Whether the next tick may need samples that have not come yet."""
        source = self.input.current
        return bool(
            source and not source.is_held_whole and not self.input.can_give(source, self._due())
        )

    def tick(
        self, levels_dbm: Sequence[float] | None
    ) -> tuple[Samples, list[tuple[int, str, Any]]]:
        """The next millisecond, and its tags as (position, key, value)."""
        gate, count = self._gate, self._due()
        out = np.zeros(count, np.complex64)
        tags: list[tuple[int, str, Any]] = []
        self._discard(count)
        gate.begin_tick(levels_dbm)
        burst = gate.on_air
        if burst and (self._has_tail or not burst.payload.is_over):
            tags = self._emit(burst, out)
        gate.end_tick()
        if burst and gate.on_air and burst.payload.is_over and not self._has_tail:
            gate.release()
        return out, tags

    def fade_out(self, reason: str) -> None:
        """Ramps the burst on the air down from its last sample."""
        if (burst := self._gate.on_air) and not self._fading_for:
            self._fading_for = reason
            burst.deadline = min(burst.deadline, self._gate.now + _RAMP_TICKS)

    def close(self) -> None:
        self._gate.close()

    def statuses(self) -> list[Record]:
        """What has become of each burst since the last call."""
        outcomes, self._gate.outcomes = self._gate.outcomes, []
        return [self._status(outcome) for outcome in outcomes]

    def _due(self) -> int:
        now = self._gate.now
        return first_sample(now + 1, self._rate) - first_sample(now, self._rate)

    def _discard(self, count: int) -> None:
        """The rest of a stream that was cut or refused goes at the pace that it would be sent."""
        if source := self._discarding:
            self.input.can_give(source, count)
            self.input.give(source, count)
            self._discarding = source if source is self.input.current else None

    def _emit(self, burst: Burst, out: Samples) -> list[tuple[int, str, Any]]:
        source, now = burst.payload, self._gate.now
        tags: list[tuple[int, str, Any]] = []
        if now == burst.start:
            self._fading_for, self._last = None, np.zeros(1, np.complex64)
            self._peak, self._has_tail = 0.0, False
            tags += [(0, "tx_sob", True), (0, "channel", self._choices[burst.choice].channel.name)]
            tags += [(0, "frequency_hz", burst.frequency_hz)] if burst.frequency_hz else []
        if not self.input.can_give(source, len(out)):
            self.fade_out("underrun")
        samples = self.input.give(source, 0 if self._fading_for else len(out))
        out[: len(samples)] = samples
        self._last = np.concatenate([self._last[-len(out) :], samples])
        if not source.is_packet:
            self._watch_edges(burst, samples)
        if self._fading_for or self._has_tail:
            out[len(samples) :] = self._continued(len(out) - len(samples))

        ticks = now + np.arange(len(out)) / len(out)
        is_cut = self._fading_for or not source.is_packet
        if is_cut and burst.deadline - now <= _RAMP_TICKS:
            out *= _ramp(burst.deadline - ticks)
        if not source.is_packet and self._ramps_up and now - burst.start < _RAMP_TICKS:
            out *= _ramp(ticks - burst.start)
        is_over = source.is_over and not self._has_tail
        if is_over or now + 1 == burst.deadline:
            tags.append(((len(samples) if is_over else len(out)) - 1, "tx_eob", True))
        return tags

    def _watch_edges(self, burst: Burst, samples: Samples) -> None:
        """A stream that ends abruptly gets a tail, so that the ramp costs none of its own."""
        source, now = burst.payload, self._gate.now
        self._peak = max(self._peak, float(abs(samples).max(initial=0)))
        if now == burst.start:
            is_abrupt = abs(samples[:1]).sum() > _ABRUPT * max(self._peak, _ABRUPT)
            self._ramps_up = is_abrupt or "tx_sob" not in source.tags
        if len(samples) and source.is_over and abs(samples[-1]) > _ABRUPT * self._peak:
            self._has_tail = True
            burst.deadline = min(burst.deadline, now + 1 + _RAMP_TICKS)

    def _continued(self, count: int) -> Samples:
        """The last sample, turning on at the burst's frequency: it may not be at 0 Hz."""
        last = self._last
        turn = np.angle(np.vdot(last[:-1], last[1:]))
        more = (last[-1] * np.exp(1j * turn * np.arange(1, count + 1))).astype(np.complex64)
        self._last = np.concatenate([last, more])
        return more

    def _status(self, outcome: Outcome) -> Record:
        burst, event, reason = outcome.burst, outcome.event, outcome.reason
        source = burst.payload
        was_on = event != "dropped"
        self._has_tail &= not was_on
        if was_on and source.is_over:
            event, reason = "sent", None
        elif was_on and self._fading_for:
            event, reason = "cut", self._fading_for
        if source is self.input.current:
            self._discarding = source
        return {
            "event": event,
            "reason": reason,
            "id": source.tags["id"],
            "time_s": (burst.start if was_on else outcome.tick) / TICKS_A_SECOND,
            "duration_s": (outcome.tick - burst.start) / TICKS_A_SECOND if was_on else None,
            "channel": self._choices[burst.choice].channel.name if was_on else None,
        }


def on_a_free_channel(
    packets: Iterable[tuple[int, Iterable[Samples], float]], rules: Rules, sample_rate: float
) -> Iterator[Samples]:
    """Packets as (length, samples, earliest start), with the timer's full rest between."""
    gate = Gate([rules], Policy(assume_free=True, max_wait_s=math.inf))
    position, rest = 0, math.ceil((rules.min_off_s or 0) * TICKS_A_SECOND)
    for length, chunks, time_s in packets:
        earliest = max(gate.now and gate.now + rest, round(time_s * TICKS_A_SECOND))
        gate.offer(Burst(ticks_for(length, sample_rate), earliest))
        while not gate.outcomes:
            gate.begin_tick()
            gate.end_tick()
        outcome = gate.outcomes.pop()
        if outcome.event != "sent":
            raise RuleError(f"a transmission here may last at most {rules.max_on_s:g} s")
        start = first_sample(outcome.burst.start, sample_rate)
        for first in range(position, start, 1 << 16):
            yield np.zeros(min(1 << 16, start - first), np.complex64)
        yield from chunks
        position = start + length
