# SPDX-License-Identifier: GPL-3.0-or-later
"""What a simulated radio hears: a few stations of each system in its band, again and again."""

from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from .._types import Samples
from ..catalogue import System
from ..frames.position import Fix
from ..rules import Channel, find_channel, rules_for
from ..rules.channels import channels_within, is_within
from ..rules.tables import table_of
from ..transmit.bursts import shifted
from ..transmit.transmitters import Content, transmitter_for
from . import channel as radio_channel

_CHUNK_S, _GAP_S = 0.02, 0.6
_NOISE_A_HZ = 1e-12  # With full scale at -60 dBm, this is -180 dBm in a hertz
_LEVELS_DB = (-50, -58, -54)
_MOST_SAMPLES = 1 << 21  # Of one transmission


def _channels(system: str, center_hz: float, rate: float, spacing_hz: int | None) -> list[Channel]:
    """The nearest to the centre first."""
    table = table_of(system)
    if table.ranges_hz:
        is_in = is_within(system, center_hz, 0)
        return [find_channel(system, None, center_hz)] * is_in
    found = [
        each
        for each in channels_within(system, center_hz, 0.8 * rate)
        if each.spacing_hz == (spacing_hz or table.usual_spacing_hz)
        and not each.control
        and each.use != "data"
    ]
    return sorted(found, key=lambda each: abs(each.frequency_hz - center_hz))


def _transmissions(system: System, center_hz: float, rate: float) -> Iterator[Samples]:
    for index, station in enumerate(system.scene):
        what = dict(station)
        modulation, length_s = what.pop("modulation", None), what.pop("duration_s", None)
        if not (channels := _channels(system.name, center_hz, rate, what.pop("spacing_hz", None))):
            continue
        chosen = channels[3 * index % len(channels)]
        if chosen.band not in what.pop("bands", [chosen.band]):
            continue
        transmitter = transmitter_for(system, modulation, chosen.spacing_hz)
        rules = rules_for(system.name, chosen, modulation=modulation)
        if rate < (transmitter.stream_rate(rules) or chosen.spacing_hz):
            continue
        if "position" in what:
            what["position"] = Fix(*what["position"])
        content = Content(**what)
        length_s = length_s and min(length_s, _MOST_SAMPLES / rate)
        first = next(transmitter.transmissions(content, rules, length_s, rate))
        size = np.float32(
            10 ** (_LEVELS_DB[index % 3] / 20) * np.sqrt(max(chosen.spacing_hz / 12500, 1))
        )
        yield size * shifted(
            np.concatenate(list(first.chunks)), chosen.frequency_hz - center_hz, rate
        )


def scene(systems: Iterable[System], center_hz: float, rate: float) -> Iterator[Samples]:
    """It never ends. The stations take turns, so that even those on one channel are all heard."""
    turns = [each for system in systems for each in _transmissions(system, center_hz, rate)]
    rng, size = np.random.default_rng(1), max(round(_CHUNK_S * rate), 1)
    noise = radio_channel.noise(max(8 * size, 1 << 19), _NOISE_A_HZ * rate, rng)
    for number in count():
        sent = turns[number % len(turns)] if turns else noise[:0]
        for first in range(-round(_GAP_S / _CHUNK_S) * size, len(sent), size):
            chunk = noise[rng.integers(len(noise) - size) :][:size].copy()
            part = sent[first : first + size] if first >= 0 else sent[:0]
            chunk[: len(part)] += part
            yield chunk
