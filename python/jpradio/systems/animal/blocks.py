# SPDX-License-Identifier: GPL-3.0-or-later
"""The beacon transmitter and the approach alarm."""

import math
from typing import Any

from ..._types import Record
from ...blocks.pdus import MessageBlock, check_numbers
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from ...rules import rules_for
from ...rules.sensing import choices
from .frames import frame_for
from .stage_blocks import beacon_framer, beacon_mod

# Plain pulses carry no identifier, so their frequency names them.
_SAME_COLLAR_HZ = 250


class beacon_transmitter(TransmitterChain):
    """A beacon for each PDU on `payload`, centred on its channel and at a power of 1 while on.

    The metadata may give `emergency` and `time_s`. Every beacon passes the transmit gate,
    whose `status` port, `sensing` and further keywords this block shares.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        channel: str = "3",
        power_w: float | None = 0.01,
        sensing: str = "off",
        *,
        modulation: str = "fsk",
        **gate_options: Any,
    ) -> None:
        gate_options["modulation"] = modulation
        gate = transmit_gate(sample_rate, "animal", channel, power_w, sensing, **gate_options)
        place, gain_dbi = choices("animal", channel, None, None)[0], gate_options.get("gain_dbi")
        rules = rules_for("animal", place, power_w or None, gain_dbi=gain_dbi)
        frame_for(identifier, rules.identifier_bits)  # Refuses one that is too short
        modulator = beacon_mod(sample_rate, modulation)
        super().__init__("beacon_transmitter", beacon_framer(identifier), modulator, gate)


class approach_alarm(MessageBlock):
    """Records on `calls` in; on `alarms`, one with `event` "near" or "gone" at each change.

    A collar is near from `level_dbm` up. It is gone once it is heard more than `hysteresis_db`
    below that, or when any record shows that it has been silent for `timeout_s`.
    """

    def __init__(
        self, level_dbm: float = -90.0, hysteresis_db: float = 6.0, timeout_s: float = 60.0
    ) -> None:
        if not (math.isfinite(level_dbm) and hysteresis_db >= 0 and timeout_s > 0):
            raise ValueError("it needs a finite level, a hysteresis from 0 and a timeout above 0")
        super().__init__("approach_alarm", {"calls": self._hear}, ["alarms"])
        self._level_dbm, self._hysteresis_db, self._timeout_s = level_dbm, hysteresis_db, timeout_s
        self._near: list[Record] = []

    def set_level_dbm(self, level_dbm: float) -> None:
        self._level_dbm = level_dbm

    def _hear(self, call: Record, _: Any) -> None:
        check_numbers(call, "time_s")
        for last in [
            each for each in self._near if call["time_s"] - each["time_s"] > self._timeout_s
        ]:
            self._near.remove(last)
            self._report(last, "gone", "silent")
        if call["system"] != "animal":
            return
        if call.get("level_dbm") is None:
            raise ValueError("it has no level_dbm; give the receiver its calibration")
        check_numbers(call, "level_dbm", *([] if call.get("caller") else ["offset_hz"]))
        check_numbers({"frequency_hz": call.get("frequency_hz") or 0}, "frequency_hz")
        if not isinstance(call.get("caller"), str | None):
            raise ValueError("its caller is not text")
        known = next((each for each in self._near if _is_same(each, call)), None)
        is_near = call["level_dbm"] >= self._level_dbm - (self._hysteresis_db if known else 0)
        self._near = [each for each in self._near if each is not known] + [call] * is_near
        if is_near != bool(known):
            self._report(call, *(("near", "strong") if is_near else ("gone", "weak")))

    def _report(self, call: Record, event: str, reason: str) -> None:
        self._publish(
            "alarms", {"event": event, "reason": reason} | call | {"alarm": event == "near"}
        )


def _is_same(one: Record, other: Record) -> bool:
    if one.get("caller") or other.get("caller"):
        return one.get("caller") == other.get("caller")
    key = "frequency_hz" if one.get("frequency_hz") and other.get("frequency_hz") else "offset_hz"
    return abs(one[key] - other[key]) < _SAME_COLLAR_HZ
