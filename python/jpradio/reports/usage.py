# SPDX-License-Identifier: GPL-3.0-or-later
"""How long each channel was in use in each hour, and when each station was on the air."""

import time
from array import array
from collections.abc import Hashable, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Record
from .usage_channels import UsageChannels

_HOUR_S = 3600
_WEEK_HOURS = 168
_MOST_HOURLY_DAYS, _MOST_ROWS = 31, 750
_MOST_BINS, _MOST_LISTED_CALLS = 200_000, 60_000
_CALLS_A_STEP = 8192


def _local(epoch_s: NDArray[Any]) -> NDArray[Any]:
    """Seconds on the local clock since 1970."""
    quarters, index = np.unique(epoch_s // 900, return_inverse=True)
    offsets = np.array([time.localtime(each * 900).tm_gmtoff for each in quarters], float)
    return epoch_s + offsets[index]


class Usage:
    """Calls are kept as numbers in arrays, since there may be millions."""

    def __init__(self) -> None:
        self.calls, self.airtime_s = 0, 0.0
        self._channels = UsageChannels()
        self._stations: dict[Hashable, int] = {None: 0}
        self._times, self._numbers = array("d"), array("i")

    def add(self, call: Record, epoch_s: float | None) -> None:
        self.calls += 1
        self.airtime_s += call["duration_s"]
        if epoch_s is not None:
            station = self._stations.setdefault(call["csm"] or call["caller"], len(self._stations))
            self._times.extend((epoch_s, call["duration_s"]))
            self._numbers.extend((self._channels.place(call), station, bool(call["emergency"])))

    @property
    def last_s(self) -> float | None:
        return float(np.reshape(self._times, (-1, 2)).sum(1).max()) if self._times else None

    def summary(self, stations: Sequence[str]) -> Record:
        """For the page. Its times are on the local clock; `timelines` is in the stations' order."""
        totals = {"calls": self.calls, "airtime_s": round(self.airtime_s)}
        totals["undated"] = self.calls - len(self._times) // 2
        if not self._times:
            return totals | {"channels": [], "timelines": [], "rows": [], "zone": ""}
        epoch_s, length_s = np.reshape(self._times, (-1, 2)).T
        place, station, is_urgent = np.reshape(self._numbers, (-1, 3)).T
        start_s = _local(epoch_s)
        hours = _Hours(start_s, start_s + length_s)
        by_row, by_week = hours.spread(start_s, length_s, place, len(self._channels))
        zones = (time.localtime(each).tm_zone for each in (epoch_s.min(), epoch_s.max()))
        rank = np.full(len(self._stations), len(stations), np.int32)
        rank[[self._stations.get(name, 0) for name in stations]] = range(len(stations))
        rank[0] = len(stations)
        return totals | {
            "zone": "/".join(dict.fromkeys(zones)),
            "first": int(start_s.min()),
            "last": int((start_s + length_s).max()),
            "rows": hours.row_starts_s,
            "row_hours": hours.row_hours,
            "week_hours": hours.week_hours,
            "places": self._channels.labels,
            "channels": self._channels.columns(by_row, by_week, np.bincount(place)),
            **_timelines(rank[station], len(stations), hours, start_s, length_s, place, is_urgent),
        }


class _Hours:
    """Those from the first call to the last. A day with no call is taken as not listened to."""

    def __init__(self, start_s: NDArray[Any], end_s: NDArray[Any]) -> None:
        first, last = (start_s // _HOUR_S).astype(int), (end_s // _HOUR_S).astype(int)
        self._first_day = first.min() // 24
        begun = np.bincount(
            first // 24 - self._first_day, minlength=last.max() // 24 + 2 - self._first_day
        )
        ended = np.bincount(last // 24 + 1 - self._first_day, minlength=len(begun))
        days = np.flatnonzero(np.cumsum(begun - ended)) + self._first_day
        hours = (24 * days[:, None] + np.arange(24)).ravel()
        self._hours = hours[(first.min() <= hours) & (hours <= last.max())]
        # 1970 began on a Thursday, and a week here begins on Monday.
        self._in_week = (self._hours + 72) % _WEEK_HOURS
        self._row = np.arange(len(self._hours))
        if len(days) > _MOST_HOURLY_DAYS:
            self._row = np.searchsorted(days, self._hours // 24) // -(-len(days) // _MOST_ROWS)
        firsts = np.unique(self._row, return_index=True)[1]
        self.row_starts_s: list[int] = (self._hours[firsts] * _HOUR_S).tolist()
        self.row_hours: list[int] = np.bincount(self._row).tolist()
        self.week_hours: list[int] = np.bincount(self._in_week, minlength=_WEEK_HOURS).tolist()

    def row_at(self, local_s: NDArray[Any]) -> NDArray[Any]:
        return self._row[np.searchsorted(self._hours, local_s // _HOUR_S)]

    def spread(
        self, start_s: NDArray[Any], length_s: NDArray[Any], place: NDArray[Any], places: int
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        """Each place's seconds in each row, and in each hour of the week."""
        by_row = np.zeros((places, len(self.row_hours)), np.float32)
        by_week = np.zeros((places, _WEEK_HOURS))
        for at in range(0, len(place), _CALLS_A_STEP):
            part = slice(at, at + _CALLS_A_STEP)
            from_s, to_s, where = start_s[part], start_s[part] + length_s[part], place[part]
            while len(where):
                hour = from_s // _HOUR_S
                index, next_s = np.searchsorted(self._hours, hour), (hour + 1) * _HOUR_S
                seconds = np.minimum(to_s, next_s) - from_s
                np.add.at(by_row, (where, self._row[index]), seconds)
                np.add.at(by_week, (where, self._in_week[index]), seconds)
                goes_on = to_s > next_s
                from_s, to_s, where = next_s[goes_on], to_s[goes_on], where[goes_on]
        return by_row, by_week


def _timelines(
    rank: NDArray[Any], count: int, hours: _Hours, start_s: NDArray[Any], *facts: NDArray[Any]
) -> dict[str, Any]:
    """Each station's airtime in bins of some rows, and its latest calls."""
    order = np.lexsort((start_s, rank))
    edges = np.searchsorted(rank[order], range(count + 1))
    most_bins = min(max(_MOST_BINS // max(count, 1), 12), _MOST_ROWS)
    rows_a_bin = -(-len(hours.row_hours) // most_bins)
    listed = min(max(_MOST_LISTED_CALLS // max(count, 1), 3), 200)
    length_s, place, is_urgent = facts
    timelines = []
    for first, end in pairwise(edges):
        calls = order[first:end]
        seconds = np.bincount(hours.row_at(start_s[calls]) // rows_a_bin, length_s[calls])
        bins, latest = np.flatnonzero(seconds), calls[::-1][:listed]
        columns = (
            start_s[latest].astype(int),
            length_s[latest].round(1),
            place[latest],
            is_urgent[latest],
        )
        timelines.append(
            {
                "bins": [bins.tolist(), np.ceil(seconds[bins]).astype(int).tolist()],
                "latest": [each.tolist() for each in columns],
                "urgent": int(is_urgent[calls].sum()),
            }
        )
    return {"timelines": timelines, "rows_a_bin": rows_a_bin}
