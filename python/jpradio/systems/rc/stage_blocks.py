# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control's framer and deframer, as blocks."""

import math
from typing import Any

from ..._types import Record
from ...blocks.deframer import Deframer
from ...blocks.pdus import MessageBlock, check_numbers
from ...packet.authentication import KeyFile, authenticator_for
from . import frames as rc
from .receiver import Updates

_MOST_LINKS = 32


class rc_framer(MessageBlock):
    """Each PDU of positions on `servos` becomes an update: two frames of bits on `out`.

    Each frame has the `time_s` of its slot and the `frequency_hz` of its hop, for a transmit_gate
    and a channel_placer after the gfsk_mod. An update takes the next 20 ms, or those from the
    PDU's own `time_s`.
    """

    def __init__(
        self,
        identifier: str,
        frequency_hz: float = 2440e6,
        hopping: bool = True,
        *,
        key_file: KeyFile = None,
    ) -> None:
        self._identifier, self._hopping = rc.identifier_of(identifier), bool(hopping)
        self._authenticator = authenticator_for(key_file, self._identifier)
        super().__init__("rc_framer", {"servos": self._frame}, ["out"])
        self._frequency_hz, self._update = frequency_hz, 0

    def _frame(self, meta: Record, payload: Any) -> None:
        servos_us = rc.checked_servos(meta.get("servos_us", payload))
        if "time_s" in meta:
            check_numbers(meta, "time_s")
            self._update = max(math.ceil(meta["time_s"] / rc.UPDATE_S - 1e-6), 0)
        frames = rc.update_frames(
            self._identifier, self._update, servos_us, self._hopping, self._authenticator
        )
        for slot, frame in enumerate(frames, rc.COPIES * self._update):
            place = {"time_s": slot * rc.SLOT_S, "frequency_hz": self._frequency_hz + frame.hop_hz}
            self._publish("out", place, frame.dibits() >> 1)
        self._update += 1


class rc_deframer(Deframer):
    """Decodes the soft bits of a gfsk_demod on `soft`, and gives each update once on `frames`.

    The metadata has `caller`, `servos_us` and `failsafe`. It only reads: a model's fail-safe is in
    rc_receiver.
    """

    def __init__(self) -> None:
        updates = Updates()
        self._before: dict[int, tuple[float, ...]] = {}
        early_s = (rc.COPIES - 1) * rc.SLOT_S
        super().__init__("rc_deframer", lambda _, soft, at: updates.read(soft, at), early_s)

    def _describe(self, heard: Any) -> Record:
        frame = heard.part
        servos_us = frame.all_servos(self._before.pop(frame.identifier, ()))
        self._before = dict([*self._before.items(), (frame.identifier, servos_us)][-_MOST_LINKS:])
        return {"servos_us": list(servos_us), "failsafe": frame.failsafe}
