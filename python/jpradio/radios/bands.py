# SPDX-License-Identifier: GPL-3.0-or-later
"""The centre and rate at which a radio listens to a band."""

import math
from collections.abc import Callable, Sequence

from ..catalogue import Catalogue
from ..rules import RuleError, find_channel, rules_for
from ..rules.channels import bands_of, in_band, is_within
from ..transmit.transmitters import transmitter_for
from .front_end import USABLE, fastest_rate, least_rate
from .models import RadioError, model_of
from .source import info_of

_RATE_STEP = 80e3


def _without_raster(
    known: Catalogue, systems: Sequence[str], center_hz: float | None, rate: float | None
) -> tuple[float, float] | None:
    """The centre and rate for a system that has no channels, if one is asked for or tuned to."""
    tuned = (each for each in known if is_within(each, center_hz, 0))
    system = next(iter(systems or tuned), None)
    if system is None or bands_of(system):
        return None
    if not center_hz:
        raise RuleError(f"{system} has no channels; give the link's frequency as --center")
    rules = rules_for(system, find_channel(system, None, center_hz))
    usual_rate = transmitter_for(known[system]).stream_rate(rules) or 4 * rules.channel.spacing_hz
    return center_hz, rate or usual_rate


def _rate_for(span: list[int]) -> float:
    return -(-(span[-1] - span[0] + 25e3) / USABLE // _RATE_STEP) * _RATE_STEP


def widest_span(every_hz: list[int], fastest: float) -> list[int]:
    """The most of these channels, which are in order, that a radio of that rate holds at once."""
    count = len(every_hz)
    spans = (every_hz[i:j] for i in range(count) for j in range(i + 1, count + 1))
    fitting = (each for each in spans if least_rate(_rate_for(each)) <= fastest)
    return max(fitting, key=len, default=[])


def tuning_for(
    known: Catalogue,
    radio: str,
    address: str,
    systems: Sequence[str],
    band: str | None,
    center_hz: float | None,
    rate: float | None,
    say: Callable[[str], None],
) -> tuple[float | None, float]:
    """The centre and rate: of the most channels of the band that the radio can hold at once."""
    model = model_of(radio)
    if model.driver == "file" and not band:
        info = info_of(model.arguments)
        return center_hz or info.center_hz, rate or info.sample_rate

    if not band and (rasterless := _without_raster(known, systems, center_hz, rate)):
        return rasterless
    systems = systems or list(known)
    band = band or bands_of(systems[0])[0]
    plans = (in_band(system, band) for system in systems if band in bands_of(system))
    every = sorted({channel.frequency_hz for plan in plans for channel in plan})
    if not every:
        raise RuleError(
            f"{systems[0]} has no band {band}; it has {', '.join(bands_of(systems[0]))}"
        )
    fastest = math.inf if model.driver == "file" else fastest_rate(model, address)
    span = widest_span(every, fastest)
    if not span:
        raise RadioError(f"{model.name} is too slow for one channel beside its oscillator")
    if len(span) < len(every) and not (center_hz or rate):
        held = f"{len(span)} of the band's {len(every)} channels"
        say(f"{model.name} holds {held}; --center picks others")
    if model.driver == "file" and (info := info_of(model.arguments)).center_hz:
        file_hz, reach_hz = info.center_hz, info.sample_rate / 2
        if all(abs(hz - file_hz) > reach_hz for hz in every):
            raise RuleError(f"the recording is at {file_hz / 1e6:g} MHz, outside band {band}")
    return center_hz or (span[0] + span[-1]) / 2, rate or _rate_for(span)
