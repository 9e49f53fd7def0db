# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of a report: those that calls were on, and the silent ones among them."""

from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._types import Record
from ..rules import SYSTEMS, Channel, channel_plan, nearest_channel
from ..rules.channels import megahertz
from ..rules.tables import table_of
from .text import printable

_MOST_PLACES = 2000
_RASTER_HZ = 3125  # For a call that is on no channel
_NOWHERE = ("", Channel("-", 0, 0))
_RESERVED = {"air", "data", "repeater input", "repeater output"}


class UsageChannels:
    """Numbers each place where a call was: a channel, a bonded set or a bare frequency."""

    def __init__(self) -> None:
        self._seen: dict[Hashable, int] = {}
        self._places: dict[tuple[str, Channel], int] = {_NOWHERE: 0}
        self._reach_hz: dict[tuple[str, float], float] = {}  # By system and tuner's centre

    def __len__(self) -> int:
        return len(self._places)

    @property
    def labels(self) -> list[str]:
        return [printable(channel.name) for _, channel in self._places]

    def place(self, call: Record) -> int:
        if not (frequency_hz := call["frequency_hz"]):
            return 0
        center_hz = frequency_hz - (call["offset_hz"] or 0)
        key = (
            call["system"],
            call["channel"],
            call["spacing_hz"],
            center_hz,
            frequency_hz // _RASTER_HZ,
        )
        if (number := self._seen.get(key)) is None:
            number = self._new_place(call, center_hz)
            if len(self._seen) < 100 * _MOST_PLACES:
                self._seen[key] = number
        return number

    def _new_place(self, call: Record, center_hz: float) -> int:
        system, frequency_hz = call["system"], call["frequency_hz"]
        channel = system in SYSTEMS and nearest_channel(system, frequency_hz, call["spacing_hz"])
        if channel:
            reach_hz = max(
                self._reach_hz.get((system, center_hz), 0), abs(channel.frequency_hz - center_hz)
            )
            if len(self._reach_hz) < _MOST_PLACES:
                self._reach_hz[system, center_hz] = reach_hz
        else:
            nominal_hz = round(frequency_hz / _RASTER_HZ) * _RASTER_HZ
            channel = Channel(megahertz(nominal_hz), nominal_hz, 0, use="no channel")
        if len(self._places) < _MOST_PLACES:
            self._places.setdefault((system, channel), len(self._places))
        return self._places.get((system, channel), 0)

    def columns(
        self, by_row: NDArray[Any], by_week: NDArray[Any], calls: NDArray[Any]
    ) -> list[Record]:
        """With the silent ones that lie no further from the tuner's centre than a used one."""
        members: dict[tuple[str, Channel], list[int]] = {}
        for (system, channel), number in list(self._places.items())[1:]:
            for part in channel.parts:
                single = part.spacing_hz and nearest_channel(
                    system, part.frequency_hz, part.spacing_hz
                )
                members.setdefault((system, single or part), []).append(number)
        for (system, center_hz), reach_hz in self._reach_hz.items():
            kinds = {(each.band, each.spacing_hz) for name, each in members if name == system}
            for each in channel_plan(system):
                is_kin = each.bonded == 1 and (each.band, each.spacing_hz) in kinds
                if is_kin and abs(each.frequency_hz - center_hz) <= reach_hz:
                    members.setdefault((system, each), [])
        return [
            {
                "group": _group(system, channel),
                "name": channel.name,
                "mhz": megahertz(channel.frequency_hz),
                "reserved": _reserved(system, channel),
                "calls": int(calls[numbers].sum()),
                "rows": np.ceil(by_row[numbers].sum(0)).astype(int).tolist(),
                "week": np.ceil(by_week[numbers].sum(0)).astype(int).tolist(),
            }
            for (system, channel), numbers in sorted(
                members.items(), key=lambda it: it[0][1].frequency_hz
            )
        ]


def _group(system: str, channel: Channel) -> str:
    band = channel.band or ""
    return printable(band if band.startswith(system) else f"{system} {band}".strip())


def _reserved(system: str, channel: Channel) -> str | None:
    """Why a group of people could not take it for their talk."""
    if channel.use in (*_RESERVED, "no channel"):
        return channel.use
    if any(channel.frequency_hz in run.calling for run in table_of(system).runs):
        return "calling"
    return "control" if channel.control else None
