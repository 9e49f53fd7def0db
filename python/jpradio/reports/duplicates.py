# SPDX-License-Identifier: GPL-3.0-or-later
"""Lets each call through once, though several logs or recordings hold it.

One receiver's records of a call are exactly alike. Two receivers' differ a little in time, and
one may have only a part of the call, perhaps without its call sign.
"""

from array import array
from bisect import bisect_left, bisect_right
from collections import deque
from collections.abc import Hashable, Iterator
from math import inf
from typing import Any, Generic, TypeVar

from .._types import Record

T = TypeVar("T")

_CLOCKS_S = 0.5  # How far two receivers' times may differ
_HOLD_S, _MOST_HELD = 600, 5000
_MOST_RIVALS = 64
_DAY_S = 86400
_IDENTITY = ("csm", "station_class", "caller", "emergency")
_END, _STATION, _SOURCE, _MATCHED_BY, _SERIAL, _FIELDS = range(6)


class _Day:
    """A channel's calls by their start, in arrays since there may be millions."""

    __slots__ = ("facts", "last_end_s", "source", "starts")

    def __init__(self) -> None:
        self.starts, self.facts, self.last_end_s = array("d"), array("d"), -inf
        self.source: float | None = None  # Of all its calls; -1 once there are several

    def insert(self, start_s: float, facts: tuple[float, ...]) -> None:
        if not self.starts or start_s >= self.starts[-1]:
            self.starts.append(start_s)
            self.facts.extend(facts)
        else:
            index = bisect_right(self.starts, start_s)
            self.starts.insert(index, start_s)
            self.facts[index * _FIELDS : index * _FIELDS] = array("d", facts)
        if facts[_END] > self.last_end_s:
            self.last_end_s = facts[_END]
        if self.source != facts[_SOURCE]:
            self.source = facts[_SOURCE] if self.source is None else -1

    def has(self, start_s: float, end_s: float, station: int) -> bool:
        places = range(bisect_left(self.starts, start_s), bisect_right(self.starts, start_s))
        return any(
            self.facts[at + _END] == end_s and self.facts[at + _STATION] == station
            for at in (_FIELDS * index for index in places[-_MOST_RIVALS:])
        )

    def twins(
        self, start_s: float, end_s: float, station: int, source: int
    ) -> Iterator[tuple[float, int]]:
        """How far off each call is that another source may have for this one, and its place."""
        last, facts = bisect_right(self.starts, end_s + _CLOCKS_S), self.facts
        for index in range(max(last - _MOST_RIVALS, 0), last):
            at = _FIELDS * index
            other_end_s = facts[at + _END]
            if other_end_s < start_s - _CLOCKS_S or facts[at + _SOURCE] == source:
                continue
            if station and facts[at + _STATION] not in (0, station):
                continue
            later_s, longer_s = start_s - self.starts[index], end_s - other_end_s
            if abs(later_s) <= _CLOCKS_S >= abs(longer_s) and facts[at + _MATCHED_BY] != source:
                yield abs(later_s) + abs(longer_s), at
            elif start_s < other_end_s and self.starts[index] < end_s:
                is_part = later_s >= -_CLOCKS_S and longer_s <= _CLOCKS_S
                is_whole = later_s <= _CLOCKS_S and longer_s >= -_CLOCKS_S
                if is_part != is_whole:
                    yield abs(later_s) + abs(longer_s), at


class Duplicates(Generic[T]):
    """If it `holds`, calls wait a while for a more complete copy, which takes their place."""

    def __init__(self, holds: bool) -> None:
        self.count = 0
        self._holds = holds
        self._days: dict[Hashable, _Day] = {}
        self._numbers: dict[Hashable, int] = {None: 0}  # Of stations and of sources
        self._held: dict[float, tuple[Record, T]] = {}
        self._queue: deque[tuple[float, int]] = deque()
        self._serial = 0

    def take(self, call: Record, item: T, start_s: float | None, source: Hashable) -> list[T]:
        """Gives the items that are now due. With no `start_s`, only an exact copy is one."""
        numbers, clock = self._numbers, None
        station = numbers.setdefault(call["csm"] or call["caller"], len(numbers))
        origin = numbers.setdefault((source,), len(numbers))
        if start_s is None:
            start_s, clock, origin = call["time_s"], (call["file"], call["offset_hz"]), 0
        end_s = start_s + call["duration_s"]
        place = call["channel"] or round((call["frequency_hz"] or call["offset_hz"] or 0) / 6250)
        first, last = int(start_s - _CLOCKS_S) // _DAY_S, int(end_s + _CLOCKS_S) // _DAY_S
        days, is_alone = [], True
        for number in (first,) if first == last else range(first, last + 1):
            key = (
                call["system"],
                call["modulation"],
                call["band"],
                place,
                number,
                clock and clock[0],
            )
            day = self._days.get(key) or self._days.setdefault(key, _Day())
            if start_s <= day.last_end_s + _CLOCKS_S:
                is_alone = is_alone and day.source == origin and start_s > day.starts[-1]
            days.append(day)
        if not is_alone and self._is_known(call, days, start_s, end_s, station, origin):
            self.count += 1
            return []
        self._serial += 1
        for day in days:
            day.insert(start_s, (end_s, station, origin, origin, self._serial))
        if not self._holds:
            return [item]
        self._held[self._serial] = call, item
        self._queue.append((start_s, self._serial))
        return self._due(start_s - _HOLD_S, _MOST_HELD)

    def finish(self) -> list[T]:
        return self._due(0, 0)

    def _due(self, before_s: float, most: int) -> list[T]:
        queue, due = self._queue, []
        while len(queue) > most or (queue and queue[0][0] < before_s):
            if held := self._held.pop(queue.popleft()[1], None):
                due.append(held[1])
        return due

    def _is_known(
        self,
        call: Record,
        days: list[_Day],
        start_s: float,
        end_s: float,
        station: int,
        source: int,
    ) -> bool:
        """If not, it has displaced any lesser copies that were held."""
        if days[0].has(start_s, end_s, station):
            return True
        twins: list[tuple[float, int, Any]] = [
            (off_s, at, day)
            for day in days
            if day.source != source
            for off_s, at in day.twins(start_s, end_s, station, source)
        ]
        twins.sort(key=lambda twin: twin[0])
        has_displaced = False
        for off_s, at, day in twins:
            held = self._held.get(day.facts[at + _SERIAL])
            is_better = held and call["duration_s"] > held[0]["duration_s"]
            if has_displaced and not (is_better and off_s > 2 * _CLOCKS_S):
                continue
            day.facts[at + _MATCHED_BY] = source
            if held:
                kept, lost = (call, held[0]) if is_better else (held[0], call)
                kept.update({key: kept[key] or lost[key] for key in _IDENTITY if lost[key]})
            if not is_better:
                return True
            del self._held[day.facts[at + _SERIAL]]
            # It no longer stands for a call.
            day.facts[at + _END], has_displaced = -1, True
            self.count += 1
        return False
