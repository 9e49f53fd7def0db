# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels of each system."""

from dataclasses import dataclass
from functools import cache
from pathlib import Path


class RuleError(ValueError):
    """A choice that the rules do not allow."""


@dataclass(frozen=True)
class Channel:
    band: str
    name: str
    frequency_hz: int
    spacing_hz: int


@cache
def channel_plan(system: str) -> tuple[Channel, ...]:
    import yaml

    table = yaml.load(Path(__file__).with_name(f"{system}.yaml").read_text(), yaml.CSafeLoader)
    return tuple(
        Channel(
            run["band"],
            run.get("name", "{}").format(run["first"] + i),
            run["first_hz"] + 6250 * i,
            6250,
        )
        for run in table["runs"]
        for i in range(run["count"])
    )


def find_channel(system: str, name: str, band: str) -> Channel:
    for channel in channel_plan(system):
        if (channel.band, channel.name) == (band, name.upper()):
            return channel
    raise RuleError(f"{band} has no channel {name!r}")


def nearest_channel(system: str, frequency_hz: float) -> Channel | None:
    """The channel that a carrier lies within, if any."""
    best = min(channel_plan(system), key=lambda channel: abs(channel.frequency_hz - frequency_hz))
    return best if abs(best.frequency_hz - frequency_hz) <= best.spacing_hz / 2 else None
