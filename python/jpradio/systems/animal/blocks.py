# SPDX-License-Identifier: GPL-3.0-or-later
"""The beacon transmitter and the approach alarm."""

import math
import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._native import to_pmt
from ..._types import Record, Samples
from ...blocks.pdus import MessageBlock, PduPorts, check_numbers
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from ...rules import rules_for
from ...rules.sensing import choices
from .frames import BeaconFrame, frame_for
from .modem import modulate

_IDLE_S = 0.005
_MAX_WAITING = 1024
# Plain pulses carry no identifier, so their frequency names them.
_SAME_COLLAR_HZ = 250


class _Framer(MessageBlock):
    """Passes on what the modulator and the gate need of each request."""

    def __init__(self) -> None:
        super().__init__("beacon_framer", {"payload": self._frame}, ["out"])

    def _frame(self, meta: Record, _: Any) -> None:
        tags = {key: meta[key] for key in ("time_s", "id") if key in meta}
        self._publish("out", tags | {"emergency": bool(meta.get("emergency"))})


class _Modulator(gr.sync_block, PduPorts):
    """A tagged packet for each PDU on `in`, and nothing between them."""

    def __init__(self, frame: BeaconFrame, modulation: str, sample_rate: float) -> None:
        bursts = [
            modulate(frame._replace(emergency=flag), modulation, sample_rate)
            for flag in (False, True)
        ]
        gr.sync_block.__init__(self, "beacon_modulator", None, [np.complex64])
        self._open_ports({"in": self._queue}, [])
        self._bursts, self._pending = bursts, bursts[0][:0]
        self._waiting: deque[Record] = deque()

    def _queue(self, meta: Record, _: Any) -> None:
        if len(self._waiting) >= _MAX_WAITING:
            raise ValueError("too many beacons are waiting")
        self._waiting.append(meta)

    def work(self, _: Any, outputs: list[Samples]) -> int:
        if not len(self._pending):
            if not self._waiting:
                # The scheduler calls a source again at once.
                time.sleep(_IDLE_S)
                return 0
            meta = self._waiting.popleft()
            self._pending = self._bursts[meta.pop("emergency")]
            for key, value in (meta | {"packet_len": len(self._pending)}).items():
                self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), to_pmt(value))
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count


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
        frame = frame_for(identifier, rules.identifier_bits)
        modulator = _Modulator(frame, modulation, sample_rate)
        super().__init__("beacon_transmitter", _Framer(), modulator, gate)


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
