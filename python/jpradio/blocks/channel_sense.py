# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier sense by channel name, and the choice of a free bonded set."""

import weakref
from typing import Any, cast

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from ..rules import RuleError, channel_plan, rules_for
from ..rules.gate import TICKS_A_SECOND
from ..rules.sensing import CarrierSensor, choices, sensed_channels
from .pdus import make_pdu
from .python_block import SyncBlock


def channel_sets(system: str, bonded: int, sample_rate: float, center_hz: float) -> str:
    """Every set of `bonded` channels that lies within a stream, as a list like "1+2,2+3"."""
    names = [
        each.name
        for each in channel_plan(system)
        if each.bonded == bonded
        and 2 * abs(each.frequency_hz - center_hz) + each.spacing_hz <= sample_rate
    ]
    if not names:
        raise RuleError(f"no set of {bonded} {system} channels lies within this stream")
    return ",".join(dict.fromkeys(names))


def is_allowed(system: str, channel: str, power_w: float = 0, band: str = "None") -> bool:
    """For the checks of Companion, where a choice that is not made reads "None"."""
    try:
        for each in choices(
            system, channel, None, band if system == "dcr" and band != "None" else None
        ):
            rules_for(system, each, power_w or None)
    except RuleError:
        return False
    return True


def _level_dbm(system: str, sets: list[Any], power_w: float | None) -> float:
    """Where the rules need no sensing, nothing that can be measured is busy."""
    return rules_for(system, sets[0], power_w or None).carrier_sense_dbm or np.inf


def channel_sense(
    sample_rate: float,
    center_hz: float,
    system: str,
    channel: str,
    full_scale_dbm: float | None,
    power_w: float | None = None,
    *,
    band: str | None = None,
    spacing_hz: float | None = None,
    average_s: float = 0.005,
) -> Any:
    """A carrier_sense block for every single channel within `channel`, at the rules' level.

    It has set_channel() too.
    """
    sets = choices(system, channel, spacing_hz, band)
    parts = sensed_channels(sets)
    block = _native.carrier_sense(
        sample_rate,
        [part.frequency_hz - center_hz for part in parts],
        max(part.spacing_hz for part in parts),
        _level_dbm(system, sets, power_w),
        full_scale_dbm,
        average_s,
    )
    itself = weakref.ref(block)

    def set_channel(channel: str) -> None:
        moved = sensed_channels(choices(system, channel, spacing_hz, band))
        if [part.spacing_hz for part in moved] != [part.spacing_hz for part in parts]:
            raise RuleError(f"channel {channel} has another width; it needs a block of its own")
        cast(Any, itself()).set_offsets_hz([part.frequency_hz - center_hz for part in moved])

    block.set_channel = set_channel
    return block


class channel_chooser(SyncBlock):
    """Reads carrier sense, and says on `choice` whenever the first free set changes.

    The PDU's metadata has `time_s`, `channel` and `frequency_hz`; the last two are nil while
    nothing is free.
    """

    def __init__(
        self,
        system: str,
        channel: str,
        power_w: float | None = None,
        listen_s: float = 0.005,
        *,
        band: str | None = None,
        spacing_hz: float | None = None,
    ) -> None:
        sets = choices(system, channel, spacing_hz, band)
        level_dbm = _level_dbm(system, sets, power_w)
        reading = (np.float32, (len(sensed_channels(sets)),))
        gr.sync_block.__init__(self, "channel_chooser", [reading], None)
        self.message_port_register_out(pmt.intern("choice"))
        self._sets = sets
        self._sensor = CarrierSensor(sets, level_dbm, round(listen_s * TICKS_A_SECOND))
        self._choice: int | None = None

    def work(self, inputs: list[Any], _: Any) -> int:
        readings = inputs[0].reshape(len(inputs[0]), -1).tolist()
        for tick, levels_dbm in enumerate(readings, self.nitems_read(0) + 1):
            self._sensor.hear(levels_dbm)
            if (choice := self._sensor.first_free()) != self._choice:
                self._choice = choice
                chosen = None if choice is None else self._sets[choice]
                meta = {
                    "time_s": tick / TICKS_A_SECOND,
                    "channel": chosen and chosen.name,
                    "frequency_hz": chosen and chosen.frequency_hz,
                }
                self.message_port_pub(pmt.intern("choice"), make_pdu(meta))
        return len(readings)
