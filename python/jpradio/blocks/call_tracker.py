# SPDX-License-Identifier: GPL-3.0-or-later
"""The call tracker block."""

from typing import Any

from .._types import Record
from .calls import CallTracker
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
        self._tuning = Tuning(center_hz or None, ppm, is_audio=audio)

    def _track(self, meta: Record, voice: Any) -> None:
        if "settled_s" not in meta:
            self._tracker.add(meta_to_heard(meta, voice.tobytes()))
            return
        for call in self._tracker.settle(meta["settled_s"]):
            self.publish("calls", self._tuning.call_record(call), call.voice)
