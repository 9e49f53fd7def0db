# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio's framer, deframer and transmitter."""

import math
from dataclasses import replace
from datetime import timezone
from typing import Any

import numpy as np

from ... import _native
from ..._types import Record
from ...blocks.deframer import Deframer
from ...blocks.pdus import MessageBlock
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from ...frames.fsk4 import SoftFrame
from ...frames.position import Fix, moment_of
from .framer import CallContent, CallFramer, emergency_control
from .frames import read_frame


def _fix_of(meta: Record) -> Fix | None:
    if "latitude" not in meta and "longitude" not in meta:
        return None
    numbers = {key: meta[key] for key in ("altitude_m", "speed_m_s", "course_deg") if key in meta}
    if not all(map(math.isfinite, numbers.values())):
        raise ValueError("its altitude, speed or course is not finite")
    utc = None
    if "fix_utc" in meta:
        utc = moment_of(str(meta["fix_utc"]))
        utc = utc if utc.tzinfo else utc.replace(tzinfo=timezone.utc)
    return Fix(meta["latitude"], meta["longitude"], utc=utc, **numbers)


class community_framer(MessageBlock):
    """Makes each PDU on `payload` into a transmission, as a PDU on `out` for the modulator.

    The payload is voice blocks, or empty. The metadata overrides the settings with the keys of a
    call's record, all but the caller. `more` keeps a voice call open for the next PDU.
    """

    def __init__(
        self,
        identifier: str,
        *,
        called: str = "",
        group: int = 0,
        name: str = "",
        sync_bursts: int = 0,
    ) -> None:
        usual = CallContent(
            identifier, called=called, group=group, name=name, sync_bursts=sync_bursts or None
        )
        CallFramer(usual)  # Refuses bad settings now, and not with every PDU
        super().__init__("community_framer", {"payload": self._frame}, ["out"])
        self._usual = usual
        self._open: CallFramer | None = None

    def set_group(self, group: int) -> None:
        """From the next transmission on."""
        CallFramer(usual := replace(self._usual, group=group))
        self._usual = usual

    def _frame(self, meta: Record, payload: Any) -> None:
        if payload.dtype != np.uint8:
            raise TypeError("its payload is not of bytes")
        more = bool(meta.get("more"))
        framer = self._open or CallFramer(self._asked(meta, has_voice=more or len(payload) > 0))
        parts = [] if self._open else [framer.opening()]
        parts += framer.traffic(payload.tobytes())
        self._open = framer if more else None
        if not more:
            parts.append(framer.closing())
        if parts:
            self._publish("out", meta | {"more": more}, np.concatenate(parts))

    def _asked(self, meta: Record, has_voice: bool) -> CallContent:
        meta = {key: value for key, value in meta.items() if value is not None}
        message = meta.get("message", "voice" if has_voice else "position")
        emergency = emergency_control(message) if meta.get("emergency") else 0
        return replace(
            self._usual,
            message=message,
            fix=_fix_of(meta),
            call_control=meta.get("call_control") or emergency,
            **{key: meta[key] for key in ("called", "group", "name") if key in meta},
        )


class community_deframer(Deframer):
    """Decodes the 4FSK soft bits on `soft` into PDUs on `frames`, for a call_tracker."""

    def __init__(self) -> None:
        super().__init__(
            "community_deframer", lambda _, soft, at: [read_frame(SoftFrame(soft), at)]
        )


class community_transmitter(TransmitterChain):
    """PDUs on `payload` in, as docs/systems/community.md describes; a transmission for each out.

    The output is centred on its channel. Every transmission passes the transmit gate, whose
    `status` port, `sensing` and further keywords this block shares. `sync_bursts` of 0 sends
    as many as a real radio does.
    """

    def __init__(
        self,
        sample_rate: float,
        identifier: str,
        channel: str = "18",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        called: str = "",
        group: int = 0,
        name: str = "",
        sync_bursts: int = 0,
        **gate_options: Any,
    ) -> None:
        framer = community_framer(
            identifier, called=called, group=group, name=name, sync_bursts=sync_bursts
        )
        gate = transmit_gate(sample_rate, "community", channel, power_w, sensing, **gate_options)
        super().__init__("community_transmitter", framer, _native.fsk4_mod(sample_rate), gate)

    def set_group(self, group: int) -> None:
        """From the next transmission on."""
        self._parts[0].set_group(group)
