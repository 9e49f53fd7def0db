# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR 4FSK framer block."""

from typing import Any

import numpy as np

from .._types import Record
from ..frames.dcr import CallFramer
from .pdus import MessageBlock


class dcr_framer(MessageBlock):
    """Makes each PDU of bytes on `payload` into a whole call, as a PDU of dibits.

    The metadata may give `content` (voice, data or uncoded), and `more` to keep the call
    open for the next PDU. The call sign has no setter: the rules forbid an easy change.
    """

    def __init__(
        self, csm: str | int, user_code: int = 0, maker: int = 0, content: str = "voice"
    ) -> None:
        framer = CallFramer(csm, user_code, maker)
        framer.traffic(b"", content)
        super().__init__("dcr_framer", {"payload": self._frame}, ["dibits"])
        self._framer = framer
        self._content = content
        self._in_call = False

    def _frame(self, meta: Record, payload: Any) -> None:
        if payload.dtype != np.uint8:
            raise TypeError("its payload is not bytes")
        traffic = self._framer.traffic(payload.tobytes(), meta.get("content", self._content))
        parts = [] if self._in_call else [self._framer.opening()]
        parts += traffic
        self._in_call = bool(meta.get("more"))
        if not self._in_call:
            parts.append(self._framer.closing())
        if parts:
            self.publish("dibits", meta | {"more": self._in_call}, np.concatenate(parts))
