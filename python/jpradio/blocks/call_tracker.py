# SPDX-License-Identifier: GPL-3.0-or-later
"""The call tracker block."""

from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from .._types import Record
from .calls import Call, CallTracker
from .dcr_deframer import meta_to_heard
from .pdus import MessageBlock
from .records import Tuning


class call_tracker(MessageBlock):
    """Joins the PDUs on `frames` into one PDU on `calls` for each transmission.

    The metadata is the call's record and the payload its voice blocks. With
    `center_hz`, the input's centre frequency, records name their channel.
    """

    def __init__(
        self, center_hz: float | None = None, ppm: float = 0.0, audio: bool = False
    ) -> None:
        super().__init__("call_tracker", {"frames": self._track}, ["calls"])
        self._tracker = CallTracker()
        # A call keeps the centre that it was heard at, whatever is tuned to before it ends.
        self._tunings: WeakKeyDictionary[Call, Tuning] = WeakKeyDictionary()
        self._tuning = Tuning(center_hz or None, ppm, is_audio=audio)

    def set_center_hz(self, center_hz: float) -> None:
        self._tuning = replace(self._tuning, center_hz=center_hz or None)

    def _track(self, meta: Record, voice: Any) -> None:
        if "settled_s" not in meta:
            call = self._tracker.add(meta_to_heard(meta, voice.tobytes()))
            self._tunings.setdefault(call, self._tuning)
            return
        for call in self._tracker.settle(meta["settled_s"]):
            self._publish("calls", self._tunings[call].call_record(call), call.voice)
