# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR framer and deframer blocks."""

from typing import Any

import numpy as np

from ..._types import Record
from ...blocks.call_tracker import heard_to_meta
from ...blocks.pdus import MessageBlock
from ...catalogue import load
from ...frames.fsk4 import SoftFrame
from ...frames.received import Reception
from . import SYSTEMS
from .frames import make_framer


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
        self._framer = framer
        self._content, self._data_only = content, data_only
        self._payload_type = framer.opening().dtype
        self._in_call = False

    def _frame(self, meta: Record, payload: Any) -> None:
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


class dcr_deframer(MessageBlock):
    """Decodes each PDU of soft bits on `soft` into a PDU on `frames`.

    The metadata says what the frame is and holds; the payload is its voice.
    """

    def __init__(self) -> None:
        super().__init__("dcr_deframer", {"soft": self._deframe}, ["frames"])

    def _deframe(self, meta: Record, soft: Any) -> None:
        if "settled_s" in meta:
            self._publish("frames", meta)
            return
        reception = Reception(*(meta[key] for key in Reception._fields))
        kind = meta["modulation"] + " audio" * bool(meta["is_audio"])
        heard = load(SYSTEMS[0].deframers[kind])(
            SoftFrame(soft) if kind == "4fsk" else soft, reception
        )
        self._publish("frames", heard_to_meta(heard), heard.voice)
