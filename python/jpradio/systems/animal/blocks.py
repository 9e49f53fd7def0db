# SPDX-License-Identifier: GPL-3.0-or-later
"""The beacon transmitter."""

import time
from collections import deque
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from ..._types import Record, Samples
from ...blocks.pdus import MessageBlock, PduPorts, to_pmt
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from ...rules import rules_for
from ...rules.sensing import choices
from .frames import BeaconFrame, frame_for
from .modem import modulate

_IDLE_S = 0.005
_MAX_WAITING = 1024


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
