# SPDX-License-Identifier: GPL-3.0-or-later
"""Which channels are free, going by readings of their power."""

from collections.abc import Iterable, Sequence

from .channels import Channel, find_channel


def choices(
    system: str, names: str | int, spacing_hz: float | None = None, band: str | None = None
) -> list[Channel]:
    """The channels or sets in a list such as "15" or "1+2,2+3"."""
    return [find_channel(system, name, None, spacing_hz, band) for name in str(names).split(",")]


def sensed_channels(sets: Iterable[Channel]) -> list[Channel]:
    """The single channels that the sets cover, lowest first: the order of a reading."""
    parts = {part.frequency_hz: part for each in sets for part in each.parts}
    return [parts[frequency_hz] for frequency_hz in sorted(parts)]


class CarrierSensor:
    """A set is free once each of its channels has read below the level for long enough."""

    def __init__(self, sets: Sequence[Channel], level_dbm: float, listen_ticks: int) -> None:
        places = {part.frequency_hz: i for i, part in enumerate(sensed_channels(sets))}
        self._members = [[places[part.frequency_hz] for part in each.parts] for each in sets]
        self._level_dbm = level_dbm
        self._listen_ticks = max(listen_ticks, 1)
        self._quiet = [0] * len(places)
        self.is_blind = True

    def hear(self, levels_dbm: Sequence[float] | None) -> None:
        """One tick's reading. None and NaN are unknown, and so count as busy."""
        if levels_dbm is None:
            self.is_blind, self._quiet = True, [0] * len(self._quiet)
            return
        self.is_blind = any(level != level for level in levels_dbm)
        self._quiet = [
            quiet + 1 if level < self._level_dbm else 0
            for quiet, level in zip(self._quiet, levels_dbm, strict=True)
        ]

    def is_free(self, index: int) -> bool:
        return all(self._quiet[member] >= self._listen_ticks for member in self._members[index])

    def is_busy(self, index: int) -> bool:
        return not all(self._quiet[member] for member in self._members[index])

    def first_free(self) -> int | None:
        return next(filter(self.is_free, range(len(self._members))), None)
