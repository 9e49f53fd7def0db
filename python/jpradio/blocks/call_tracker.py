# SPDX-License-Identifier: GPL-3.0-or-later
"""The call tracker block."""

import math
from dataclasses import replace
from typing import Any
from weakref import WeakKeyDictionary

from .._types import Record
from ..frames.received import ReceivedFrame, Reception
from ..receive.archives.steps import StepFormat
from ..receive.calls import Call, CallTracker
from ..receive.records import Tuning
from ..systems import CATALOGUE
from .pdus import MessageBlock, check_numbers

_FORMAT = StepFormat(CATALOGUE)
_PLAIN = (str, int, float, type(None))
_ASSEMBLED = ("servos_us", "failsafe")  # For other readers of a frame
_OWN_KEYS = ("duration_s", "system", "modulation", "kind", "good", "typical", "data")


def heard_to_meta(heard: ReceivedFrame) -> Record:
    return {
        **heard.reception._asdict(),
        **{key: getattr(heard, key) for key in _OWN_KEYS},
        **heard.fields,
    }


def deframed_meta(heard: ReceivedFrame) -> Record:
    """With all that a call tracker needs."""
    assembly = {"assembly": _FORMAT.dump_assembly(heard)} if heard.assembler else {}
    return heard_to_meta(heard) | {"spacing_hz": heard.spacing_hz} | assembly


def meta_to_heard(meta: Record, voice: bytes) -> ReceivedFrame:
    assembly, spacing_hz = meta.pop("assembly", None), meta.pop("spacing_hz", None)
    meta = {key: value for key, value in meta.items() if key not in _ASSEMBLED}
    check_numbers({"spacing_hz": spacing_hz or 0}, "spacing_hz")
    check_numbers(meta, *Reception._fields, "duration_s", "good", "typical")
    if meta["duration_s"] <= 0 or not isinstance(meta["data"] or [], list):
        raise ValueError("it needs a duration above 0, and its data as a list")
    if not all(isinstance(meta[key], _PLAIN) for key in meta.keys() - {"data"}):
        raise ValueError("one of its fields is not a plain value")
    fields: Record = meta | {"data": meta["data"] or []}
    reception = Reception(*(fields.pop(key) for key in Reception._fields))
    own = {key: fields.pop(key) for key in _OWN_KEYS}
    heard = ReceivedFrame(reception, **own, fields=fields, voice=voice, spacing_hz=spacing_hz)
    if assembly is not None:
        _FORMAT.load_assembly(assembly.tobytes(), heard)
    return heard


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

    def set_ppm(self, ppm: float) -> None:
        self._tuning = replace(self._tuning, ppm=ppm)

    def stop(self) -> bool:
        if self._tracker.open_calls():
            self._track({"settled_s": math.inf}, None)
            self._deliver()
        return True

    def _track(self, meta: Record, voice: Any) -> None:
        if "settled_s" not in meta:
            call = self._tracker.add(meta_to_heard(meta, voice.tobytes()))
            self._tunings.setdefault(call, self._tuning)
            return
        for call in self._tracker.settle(meta["settled_s"]):
            self._publish("calls", self._tunings[call].call_record(call), call.voice)
