# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmit gate's state machine: when each waiting burst may start, and when it must stop."""

import math
import random
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from .limits import Rules
from .sensing import CarrierSensor
from .tables import RuleError, table_of
from .timers import Clock, make_clock, ticks_to_cover, ticks_within

TICKS_A_SECOND = 1000
# A stream that could last only less than this is not worth starting.
_LEAST_STREAM_S = 0.1
# Readings of the old channel may still be on their way for this long.
_MOVING_S = 0.2


@dataclass(frozen=True)
class Policy:
    """What the rules leave to the station."""

    assume_free: bool = False  # For files and simulation: every channel reads as free
    always_sense: bool = False  # Even where the rules allow sending again without
    listen_s: float = 0.005
    # How long the station's own signal stays in the readings: their memory, and any latency.
    blank_s: float = 0.015
    max_backoff_s: float = 0.1
    max_wait_s: float = 10.0
    max_stream_wait_s: float = 1.0
    queue_size: int = 32
    seed: int | None = None

    def __post_init__(self) -> None:
        times = (self.listen_s, self.blank_s, self.max_backoff_s, self.max_wait_s)
        if not all(each >= 0 for each in (*times, self.max_stream_wait_s, self.queue_size - 1)):
            raise ValueError("the gate's times must not be negative, and its queue must hold one")


@dataclass(eq=False)
class Burst:
    """A packet of known length, or with `ticks` None a stream that ends when it is told."""

    ticks: int | None
    not_before: int = 0
    frequency_hz: float | None = None  # Of a hop
    payload: Any = None
    # Set when it starts: the tick, the tick by which it must be over, and which of the rules.
    start: int = 0
    deadline: float = 0
    choice: int = 0


@dataclass(frozen=True)
class Outcome:
    burst: Burst
    event: Literal["sent", "cut", "dropped"]
    reason: str | None
    tick: int


class Gate:
    """Call begin_tick(), emit one tick of `on_air` if it is set, then call end_tick().

    With several rules, one for each channel or set, a burst takes the first that is free.
    """

    def __init__(
        self, choices: Sequence[Rules], policy: Policy, tick_s: float = 1 / TICKS_A_SECOND
    ) -> None:
        rules = choices[0]
        if len({(each.timer, each.carrier_sense_dbm) for each in choices}) > 1:
            raise RuleError("the channels to choose from must share one timer and sensing level")
        self.now = 0
        self.on_air: Burst | None = None
        self.outcomes: list[Outcome] = []
        self._rules, self._policy, self._tick_s = rules, policy, tick_s
        self._clock = make_clock(rules.timer, tick_s)
        self._choices = len(choices)
        self._sensor = self._sensor_for(choices)
        self.reason: str | None = None  # Why the first burst in the queue still waits
        self._queue: deque[Burst] = deque()
        self._random = random.Random(policy.seed)
        self._backoff: int | None = None
        self._last: Burst | None = None
        self._opens = True
        self._idle_from = self._deaf_until = 0

    @property
    def waiting(self) -> int:
        return len(self._queue)

    def move_to(self, choices: Sequence[Rules]) -> None:
        """Off the air. The timer runs on, and the new channel is sensed before any burst."""
        self._rules, self._sensor, self._last = choices[0], self._sensor_for(choices), None
        self._deaf_until = self.now + ticks_to_cover(self._policy.blank_s + _MOVING_S, self._tick_s)

    def offer(self, burst: Burst) -> None:
        burst.not_before = max(burst.not_before, self.now)
        if burst.frequency_hz is not None and not self._may_hop_to(burst.frequency_hz):
            self._report(burst, "dropped", "not allowed on that frequency")
        elif burst.ticks and burst.ticks > self._clock.longest:
            self._report(burst, "dropped", "too long for the timer")
        elif len(self._queue) >= self._policy.queue_size:
            self._report(burst, "dropped", "queue full")
        else:
            self._queue.append(burst)

    def begin_tick(self, levels_dbm: Sequence[float] | None = None) -> None:
        """`levels_dbm` is the latest reading, in the order of sensed_channels()."""
        if self._sensor:
            hears_itself = self.on_air or self.now < self._deaf_until
            self._sensor.hear(None if hears_itself else levels_dbm)
        if not self._queue:
            return
        reason = "own transmission" if self.on_air or self.now < self._idle_from else self._try()
        self.reason = reason
        for burst in [each for each in self._queue if self._has_expired(each)]:
            if burst is self._queue[0]:
                self._backoff = None
            self._queue.remove(burst)
            self._report(burst, "dropped", reason or "own transmission")

    def end_tick(self) -> None:
        self.now += 1
        if (burst := self.on_air) and self.now >= burst.deadline:
            self.release(None if burst.ticks else "time limit")

    def release(self, cut_for: str | None = None) -> None:
        """Ends the burst that is on the air, after the tick that has just ended."""
        if burst := self.on_air:
            self._clock_of(burst).note(burst.start, self.now, self._opens)
            self.on_air, self._last = None, burst
            self._idle_from = self.now + 1
            self._deaf_until = self.now + ticks_to_cover(self._policy.blank_s, self._tick_s)
            self._report(burst, "cut" if cut_for else "sent", cut_for)

    def close(self) -> None:
        self.release("stopped")
        while self._queue:
            self._report(self._queue.popleft(), "dropped", "stopped")

    def _sensor_for(self, choices: Sequence[Rules]) -> CarrierSensor | None:
        if (level_dbm := choices[0].carrier_sense_dbm) is None or self._policy.assume_free:
            return None
        listen = ticks_to_cover(self._policy.listen_s, self._tick_s)
        return CarrierSensor([each.channel for each in choices], level_dbm, listen)

    def _may_hop_to(self, frequency_hz: float) -> bool:
        rules = self._rules
        if not (rules.timer and rules.timer.kind == "dwell"):
            return self._choices == 1 and frequency_hz == rules.channel.frequency_hz
        return any(low <= frequency_hz <= high for low, high in table_of(rules.system).ranges_hz)

    def _clock_of(self, burst: Burst) -> Clock:
        return self._clock.at(burst.frequency_hz or self._rules.channel.frequency_hz)

    def _has_expired(self, burst: Burst) -> bool:
        wait_s = self._policy.max_wait_s if burst.ticks else self._policy.max_stream_wait_s
        return (self.now - burst.not_before) * self._tick_s >= wait_s

    def _try(self) -> str | None:
        """Starts the first burst in the queue, or says why not."""
        burst, last = self._queue[0], self._last
        if self.now < burst.not_before:
            return "queued behind a later burst"
        least = min(max(ticks_within(_LEAST_STREAM_S, self._tick_s), 1), self._clock.longest)
        needed = burst.ticks or least
        clock = self._clock_of(burst)
        fresh, continued = clock.fresh(self.now), clock.continued(self.now)
        if max(fresh, continued) < needed:
            return "timer"

        sensor = None if last and self._rules.senses_once else self._sensor
        free = sensor.first_free() if sensor else 0
        if last and self._rules.senses_once:
            free = last.choice
        if free is not None and self._backoff:
            self._backoff -= 1
        elif free is not None:
            self._start(free, *((fresh, True) if fresh >= needed else (continued, False)))
            return None
        timer = self._rules.timer
        unsensed = timer and timer.resends_unsensed and not self._policy.always_sense
        if last and unsensed and continued >= needed:
            self._start(last.choice, continued, False)
            return None
        return self._wait_for_channel(sensor) if sensor and free is None else "channel busy"

    def _wait_for_channel(self, sensor: CarrierSensor) -> str:
        if self.now < self._deaf_until:
            return "own transmission"
        # The stations that wait for one channel would otherwise all start as it falls free.
        if self._backoff is None and all(map(sensor.is_busy, range(self._choices))):
            most = ticks_within(self._policy.max_backoff_s, self._tick_s)
            self._backoff = self._random.randint(0, most)
        return "no carrier sense" if sensor.is_blind else "channel busy"

    def _start(self, choice: int, allowed: float, opens: bool) -> None:
        burst = self.on_air = self._queue.popleft()
        burst.start, burst.choice = self.now, choice
        burst.deadline = self.now + min(burst.ticks or math.inf, allowed)
        self._opens, self._backoff = opens, None

    def _report(self, burst: Burst, event: Any, reason: str | None) -> None:
        self.outcomes.append(Outcome(burst, event, reason, self.now))
