# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR framer block."""

from typing import Any

import numpy as np

from .._types import Record
from ..frames.dcr import make_framer
from .pdus import MessageBlock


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
