# SPDX-License-Identifier: GPL-3.0-or-later
"""The channels and bonded sets of each system."""

import re
from bisect import bisect_left
from dataclasses import dataclass, replace
from functools import cache

from .tables import RuleError, Run, table_of


@dataclass(frozen=True)
class Channel:
    """A channel, or a bonded set whose carrier is its members' mean."""

    name: str
    frequency_hz: int
    spacing_hz: int  # Of the whole set
    band: str | None = None
    use: str | None = None
    control: bool = False
    bonded: int = 1

    @property
    def parts(self) -> tuple["Channel", ...]:
        """The single channels that a set is made of."""
        step_hz = self.spacing_hz // self.bonded
        lowest_hz = self.frequency_hz - step_hz * (self.bonded - 1) // 2
        names = self.name.split("+")
        return tuple(
            replace(
                self,
                name=names[i] if len(names) == self.bonded else megahertz(lowest_hz + i * step_hz),
                frequency_hz=lowest_hz + i * step_hz,
                spacing_hz=step_hz,
                bonded=1,
            )
            for i in range(self.bonded)
        )


def megahertz(frequency_hz: float) -> str:
    return f"{frequency_hz / 1e6:.6f}".rstrip("0").rstrip(".")


def _channels_of(run: Run, bonded: int) -> list[Channel]:
    frequencies = run.frequencies_hz
    names = [run.name.format(n=n, mhz=megahertz(hz)) for n, hz in enumerate(frequencies, run.first)]
    return [
        Channel(
            "+".join(names[i : i + bonded]),
            sum(frequencies[i : i + bonded]) // bonded,
            run.spacing_hz * bonded,
            run.band,
            run.use,
            frequencies[i] in run.control,
            bonded,
        )
        for i in range(run.count - bonded + 1)
    ]


@cache
def channel_plan(system: str) -> tuple[Channel, ...]:
    """Single channels, then sets of two and three. Empty where there is no raster."""
    runs = table_of(system).runs
    return tuple(
        channel
        for bonded in (1, 2, 3)
        for run in runs
        if bonded <= run.bond
        for channel in _channels_of(run, bonded)
    )


def bands_of(system: str) -> list[str]:
    return list(dict.fromkeys(run.band for run in table_of(system).runs if run.band))


def in_band(system: str, band: str | None) -> list[Channel]:
    if band and band not in bands_of(system):
        choices = f"; choose from {', '.join(bands_of(system))}" if bands_of(system) else ""
        raise RuleError(f"{system} has no band {band!r}{choices}")
    return [channel for channel in channel_plan(system) if not band or channel.band == band]


def find_channel(
    system: str,
    channel: str | int | None = None,
    frequency_hz: float | None = None,
    spacing_hz: float | None = None,
    band: str | None = None,
) -> Channel:
    """A channel by name, which may be like "351287500Hz", or by frequency.

    Of several, the first in the plan is taken: with no band a DCR number is at 351 MHz, and
    with no spacing a frequency is the narrowest channel there.
    """
    if (channel is None) == (frequency_hz is None):
        raise RuleError("give either a channel or a frequency")
    if in_hz := re.fullmatch(r"(\d{1,12})Hz", str(channel)):
        channel, frequency_hz = None, int(in_hz[1])
    plan = in_band(system, band)
    if not plan:
        return _free_channel(system, channel, frequency_hz, spacing_hz)
    if frequency_hz is None:
        wanted = str(channel).replace(" ", "").lower()
        found = [each for each in plan if each.name.lower() == wanted]
        if not found:
            raise RuleError(_why_no_channel(system, band, wanted, plan))
    else:
        found = [each for each in plan if abs(each.frequency_hz - frequency_hz) < 1]
        found.sort(key=lambda each: each.spacing_hz)
        if not found:
            near = min(plan, key=lambda each: abs(each.frequency_hz - frequency_hz))
            raise RuleError(
                f"{megahertz(frequency_hz)} MHz is not a channel of {band or system}; "
                f"the nearest is {megahertz(near.frequency_hz)} MHz"
            )
    for each in found:
        if not spacing_hz or each.spacing_hz == spacing_hz:
            return each
    spacings = " or ".join(dict.fromkeys(f"{each.spacing_hz / 1e3:g}" for each in found))
    raise RuleError(f"{system} channel {found[0].name} has a spacing of {spacings} kHz only")


def _why_no_channel(system: str, band: str | None, wanted: str, plan: list[Channel]) -> str:
    singles = {each.name.lower(): each for each in reversed(plan) if each.bonded == 1}
    names = wanted.split("+")
    if unknown := [name for name in names if name not in singles]:
        return f"{band or system} has no channel {unknown[0]!r}; see jpradio channels {system}"
    widest = max(each.bonded for each in plan)
    if widest == 1:
        return f"{system} does not allow bonding; use one channel"
    if len(names) > widest:
        return f"at most {widest} channels may be bonded"
    first = singles[names[0]]
    in_step = (first.frequency_hz + i * first.spacing_hz for i in range(len(names)))
    if [singles[name].frequency_hz for name in names] != list(in_step):
        places = " and ".join(megahertz(singles[name].frequency_hz) for name in names)
        return f"only adjacent channels may be bonded, lowest first; {wanted} are at {places} MHz"
    allowed = [each for each in plan if each.bonded == len(names)]
    return (
        f"{len(names)} channels may be bonded only within channels "
        f"{allowed[0].parts[0].name}-{allowed[-1].parts[-1].name}, at {allowed[0].band} MHz"
    )


def _free_channel(
    system: str, channel: str | int | None, frequency_hz: float | None, spacing_hz: float | None
) -> Channel:
    """For a system with no raster. Whether its band fits is for the rules to say."""
    spacings = table_of(system).spacings_hz
    if frequency_hz is None:
        try:
            frequency_hz = round(float(str(channel)) * 1e6)
        except (ValueError, OverflowError):
            raise RuleError(f"{system} has no named channels; give a frequency") from None
    if spacing_hz and spacing_hz not in spacings:
        choices = " or ".join(f"{each / 1e3:g}" for each in spacings)
        raise RuleError(f"{system} has a spacing of {choices} kHz")
    index = spacings.index(int(spacing_hz)) if spacing_hz else 0
    return Channel(megahertz(frequency_hz), round(frequency_hz), spacings[index], bonded=index + 1)


def channels_within(system: str, center_hz: float | None, sample_rate: float) -> list[Channel]:
    """The channels and sets whose carriers lie in a stream."""
    if center_hz is None:
        return []
    low_hz, high_hz = center_hz - sample_rate / 2, center_hz + sample_rate / 2
    # Most systems are nowhere near, which shows without making their plans.
    if not any(run.hz[0] <= high_hz and low_hz <= run.hz[1] for run in table_of(system).runs):
        return []
    return [each for each in channel_plan(system) if low_hz <= each.frequency_hz <= high_hz]


def offset_within(channel: Channel, sample_rate: float, center_hz: float) -> float:
    offset_hz = channel.frequency_hz - center_hz
    if 2 * abs(offset_hz) + channel.spacing_hz > sample_rate:
        raise RuleError(
            f"channel {channel.name} is {abs(offset_hz) / 1e3:g} kHz from the centre, outside a "
            f"stream of {sample_rate / 1e3:g} kS/s; raise the rate or move the centre"
        )
    return offset_hz


def is_within(system: str, center_hz: float | None, sample_rate: float) -> bool:
    """Whether a stream holds one of the system's channels or, with no raster, some of its band."""
    return bool(channels_within(system, center_hz, sample_rate)) or any(
        low_hz - sample_rate / 2 < (center_hz or 0) < high_hz + sample_rate / 2
        for low_hz, high_hz in table_of(system).ranges_hz
    )


@cache
def _by_frequency(system: str, spacing_hz: int | None) -> tuple[list[int], list[Channel]]:
    plan = channel_plan(system)
    fitting = (c for c in plan if (c.spacing_hz == spacing_hz if spacing_hz else c.bonded == 1))
    ordered = sorted(fitting, key=lambda each: each.frequency_hz)
    return [each.frequency_hz for each in ordered], ordered


def nearest_channel(
    system: str, frequency_hz: float, spacing_hz: int | None = None
) -> Channel | None:
    """The channel or set of that width, by default single, that a measured carrier lies within."""
    frequencies, channels = _by_frequency(system, spacing_hz)
    index = bisect_left(frequencies, frequency_hz)
    near = channels[max(index - 1, 0) : index + 1]
    best = min(near, key=lambda each: abs(each.frequency_hz - frequency_hz), default=None)
    return best if best and abs(best.frequency_hz - frequency_hz) <= best.spacing_hz / 2 else None
