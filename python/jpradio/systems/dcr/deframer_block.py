# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR deframer block."""

from collections.abc import Hashable
from typing import Any

from .._types import Record
from ..frames import dcr
from ..frames.heard import Heard, Reception
from .pdus import MessageBlock, check_numbers


def heard_to_meta(heard: Heard) -> Record:
    return {
        **heard.reception._asdict(),
        **{key: getattr(heard, key) for key in _OWN_KEYS},
        **heard.fields,
    }


def meta_to_heard(meta: Record, voice: bytes) -> Heard:
    check_numbers(meta, *Reception._fields, "duration_s", "good", "typical")
    if meta["duration_s"] <= 0 or not isinstance(meta["data"] or [], list):
        raise ValueError("it needs a duration above 0, and its data as a list")
    if not all(isinstance(meta[key], Hashable) for key in meta.keys() - {"data"}):
        raise ValueError("one of its fields is not a plain value")
    fields: Record = meta | {"data": meta["data"] or []}
    reception = Reception(*(fields.pop(key) for key in Reception._fields))
    own = {key: fields.pop(key) for key in _OWN_KEYS}
    return Heard(reception, **own, fields=fields, voice=voice)


_OWN_KEYS = ("duration_s", "system", "modulation", "kind", "good", "typical", "data")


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
        heard = dcr.read_frame(meta["modulation"], meta["is_audio"], soft, reception)
        self._publish("frames", heard_to_meta(heard), heard.voice)
