# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's blocks: its framer and deframer, its transmitter and its power control."""

import math
from functools import partial
from typing import Any

import numpy as np
from gnuradio import gr

from ... import _native
from ..._types import Floats, Record, Samples
from ...blocks.deframer import Deframer
from ...blocks.pdus import MessageBlock, PduPorts
from ...blocks.python_block import SyncBlock
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from ...catalogue import load
from ...frames.fsk4 import SoftFrame
from ...frames.received import ReceivedFrame, Reception
from . import SYSTEMS
from .frames import make_framer

_MODULATORS = {"4fsk": _native.fsk4_mod, "pi4qpsk": _native.pi4qpsk_mod, "rzssb": _native.rzssb_mod}
# A step in power would splatter, so the gain slides at this rate.
_SLEW_DB_A_SECOND = 2000
# Levels in dBuV at which the partner is heard, and the cut in dB that each calls for.
_STEPS = ((55, 30), (45, 20), (35, 10))
_ZERO_DBUV_DBM = -113

CUTS_DB = (0, 10, 20, 30)


class dcr_framer(MessageBlock):
    """Makes each PDU on `payload` into a whole call, as a PDU on `out` for the modulator.

    Payloads are bytes, or for RZ SSB floats at 8 kS/s. The metadata may give `content`
    (voice, data or uncoded), and `more` to keep the call open for the next PDU. With
    `data_only`, voice is refused. The call sign has no setter: the rules forbid an easy change.
    """

    def __init__(
        self,
        csm: str | int,
        user_code: int = 0,
        maker: int = 0,
        content: str = "voice",
        modulation: str = "4fsk",
        data_only: bool = False,
    ) -> None:
        framer = make_framer(modulation, csm, user_code, maker)
        framer.traffic(b"", content)
        super().__init__("dcr_framer", {"payload": self._frame}, ["out"])
        self._framer = self._next_framer = framer
        self._framer_for = partial(make_framer, modulation, csm, maker=maker)
        self._content, self._data_only = content, data_only
        self._payload_type = framer.opening().dtype
        self._in_call = False

    def set_user_code(self, user_code: int) -> None:
        """From the next call on."""
        self._next_framer = self._framer_for(user_code)

    def _frame(self, meta: Record, payload: Any) -> None:
        self._framer = self._framer if self._in_call else self._next_framer
        if payload.dtype != self._payload_type:
            raise TypeError(f"its payload is not of {self._payload_type}")
        content = meta.get("content", self._content)
        if self._data_only and content == "voice":
            raise ValueError("this channel is for data only")
        is_bytes = payload.dtype == np.uint8
        if not (is_bytes or np.all(np.abs(payload) < 1e6)):
            raise ValueError("its audio is not finite")
        traffic = self._framer.traffic(payload.tobytes() if is_bytes else payload, content)
        parts = [] if self._in_call else [self._framer.opening()]
        parts += traffic
        self._in_call = bool(meta.get("more"))
        if not self._in_call:
            parts.append(self._framer.closing())
        if parts:
            self._publish("out", meta | {"more": self._in_call}, np.concatenate(parts))


def _read(meta: Record, soft: Floats, at: Reception) -> list[ReceivedFrame]:
    kind = meta["modulation"] + " audio" * bool(meta["is_audio"])
    return [load(SYSTEMS[0].deframers[kind])(SoftFrame(soft) if kind == "4fsk" else soft, at)]


class dcr_deframer(Deframer):
    """Decodes each PDU of soft bits on `soft` into a PDU on `frames`.

    The metadata says what the frame is and holds; the payload is its voice.
    """

    def __init__(self) -> None:
        super().__init__("dcr_deframer", _read)


class dcr_transmitter(TransmitterChain):
    """PDUs on `payload` in, as for dcr_framer; a call for each out, centred on its channel.

    Every call passes the transmit gate, whose `status` port, `sensing` and further keywords
    this block shares. With `sensing` "input", its stream input takes carrier sense.
    """

    def __init__(
        self,
        sample_rate: float,
        csm: str | int,
        channel: str = "15",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        modulation: str = "4fsk",
        user_code: int = 0,
        maker: int = 0,
        content: str = "voice",
        **gate_options: Any,
    ) -> None:
        usage: dict[str, Any] = {"modulation": modulation, "voice": content == "voice"}
        gate = transmit_gate(sample_rate, "dcr", channel, power_w, sensing, **usage | gate_options)
        framer = dcr_framer(csm, user_code, maker, content, modulation, gate.is_data_only)
        super().__init__("dcr_transmitter", framer, _MODULATORS[modulation](sample_rate), gate)

    def set_user_code(self, user_code: int) -> None:
        """From the next call on."""
        self._parts[0].set_user_code(user_code)


class dcr_power_control(SyncBlock, PduPorts):
    """Turns the signal down by 10, 20 or 30 dB while the partner is heard strongly.

    Port `level` takes a PDU with the partner's `level_dbm`. Port `command` takes the base
    station's `cut_db` (0, 10, 20 or 30), which overrules the level until it is nil.
    """

    def __init__(self, sample_rate: float) -> None:
        if not 0 < sample_rate < math.inf:
            raise ValueError("the sample rate must be positive")
        gr.sync_block.__init__(self, "dcr_power_control", [np.complex64], [np.complex64])
        self._open_ports({"level": self._hear, "command": self._obey}, [])
        self._slew_db = _SLEW_DB_A_SECOND / sample_rate
        self._by_level = 0
        self._commanded: int | None = None
        self._now_db = 0.0

    def _cut_db(self) -> int:
        return self._by_level if self._commanded is None else self._commanded

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count, change_db = len(outputs[0]), self._cut_db() - self._now_db
        reach_db = self._slew_db * np.arange(1, count + 1) if change_db else np.zeros(1)
        cuts_db = self._now_db + np.clip(change_db, -reach_db, reach_db)
        outputs[0][:] = inputs[0][:count] * (10 ** (-cuts_db / 20)).astype(np.float32)
        self._now_db = float(cuts_db[-1])
        return count

    def _hear(self, meta: Record, _: object) -> None:
        self._by_level = 0 if meta["level_dbm"] is None else power_cut_db(meta["level_dbm"])

    def _obey(self, meta: Record, _: object) -> None:
        if meta["cut_db"] not in (None, *CUTS_DB):
            raise ValueError("cut_db must be 0, 10, 20, 30 or nil")
        self._commanded = meta["cut_db"]


def power_cut_db(partner_dbm: float) -> int:
    """How far below the rated power to send. An unknown level (NaN) gives 0."""
    return next((cut for dbuv, cut in _STEPS if partner_dbm >= dbuv + _ZERO_DBUV_DBM), 0)
