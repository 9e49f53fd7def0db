# SPDX-License-Identifier: GPL-3.0-or-later
"""A step, which is what one chunk of samples gave, as a line of JSON. The format is our own."""

import json
import math
from binascii import a2b_base64, b2a_base64
from typing import Any

from ...catalogue import Catalogue, load
from ...frames.bits import soft_bytes, soft_of
from ...frames.received import ReceivedFrame, Reception
from ..decoder import FrameBatch

Step = list[FrameBatch]  # One for each content of the recording

_PLAIN = frozenset((str, int, float, bool, type(None)))
# Processors of different makes round differently. A receiver that is out of step is off by more.
_SAME_S, _SAME_HZ_OR_DB = 1e-8, 1e-3
_to_text = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode


class StepFormat:
    """Only the classes that the systems list have names, so no line can run anything else."""

    def __init__(self, known: Catalogue) -> None:
        self._parts = {"sound": "frames.received:Sound"} | known.joined("stored")
        self._names = {part: name for name, part in self._parts.items()}
        self._from_text = json.JSONDecoder(object_hook=self._untagged).decode

    def dump(self, step: Step) -> bytes:
        return _to_text([[list(map(self._row, each.frames)), *each[1:]] for each in step]).encode()

    def load(self, line: bytes) -> Step:
        return [
            FrameBatch(
                [self._frame(*row) for row in rows], settled_s, held, next(iter(clipped), None)
            )
            for rows, settled_s, held, *clipped in self._from_text(line.decode())
        ]

    def are_alike(self, line: bytes, other: bytes) -> bool:
        """Whether two steps show receivers in the same state."""
        return line == other or all(map(_is_alike, self.load(line), self.load(other)))

    def dump_assembly(self, heard: ReceivedFrame) -> bytes:
        """A frame's share of a longer message, with what joins such shares."""
        return _to_text([self._tagged(heard.part), self._name(heard.assembler)]).encode()

    def load_assembly(self, stored: bytes, heard: ReceivedFrame) -> None:
        heard.part, name = self._from_text(stored.decode())
        heard.assembler = self._class(name)

    def _row(self, heard: ReceivedFrame) -> list[Any]:
        soft = heard.soft_voice
        return [
            *(heard.reception, heard.duration_s, heard.system, heard.modulation, heard.kind),
            *(heard.good, heard.typical, self._tagged(heard.fields), heard.data),
            *(b2a_base64(heard.voice, newline=False).decode(), heard.spacing_hz),
            self._tagged(heard.part),
            *(kind and self._name(kind) for kind in (heard.assembler, heard.memory)),
            *([self._tagged(heard.sound)] if heard.sound or soft is not None else ()),
            *([b2a_base64(soft_bytes(soft), newline=False).decode()] if soft is not None else ()),
        ]

    def _frame(self, reception: list[Any], *rest: Any) -> ReceivedFrame:
        values = list(rest)
        values[8] = a2b_base64(values[8])
        values[11:13] = (name and self._class(name) for name in values[11:13])
        values[14:] = (soft_of(a2b_base64(each)) for each in values[14:])
        return ReceivedFrame(Reception(*reception), *values)

    def _tagged(self, value: Any) -> Any:
        """What JSON lacks becomes an object that names its kind under "$"."""
        kind: Any = type(value)
        if kind in _PLAIN:
            return value
        if kind is dict:
            return {
                key: it if type(it) in _PLAIN else self._tagged(it) for key, it in value.items()
            }
        if kind is list:
            return list(map(self._tagged, value))
        if kind is bytes:
            return {"$": "bytes", "of": value.hex()}
        items = list(map(self._tagged, value if isinstance(value, tuple) else vars(value).values()))
        return {"$": "tuple" if kind is tuple else self._name(kind), "of": items}

    def _untagged(self, value: dict[str, Any]) -> Any:
        if (kind := value.get("$")) is None:
            return value
        if kind == "bytes":
            return bytes.fromhex(value["of"])
        return tuple(value["of"]) if kind == "tuple" else self._class(kind)(*value["of"])

    def _name(self, kind: Any) -> str:
        return self._names[f"{kind.__module__.split('.', 2)[2]}:{kind.__name__}"]

    def _class(self, name: str) -> Any:
        if name not in self._parts:
            raise ValueError(f"{name} is no part of a frame")
        return load(self._parts[name])


def _is_alike(one: FrameBatch, other: FrameBatch) -> bool:
    return (
        (len(one.frames), one.held) == (len(other.frames), other.held)
        and (one.clipped_s == other.clipped_s or None in (one.clipped_s, other.clipped_s))
        and math.isclose(one.settled_s, other.settled_s, rel_tol=0, abs_tol=_SAME_S)
        and all(map(_is_same_frame, one.frames, other.frames))
    )


def _is_same_frame(one: ReceivedFrame, other: ReceivedFrame) -> bool:
    time_s, *rest = (abs(a - b) for a, b in zip(one.reception, other.reception, strict=True))
    mine, its = (
        vars(h) | {"reception": None, "voice": len(h.voice), "soft_voice": None, "soft_bits": None}
        for h in (one, other)
    )
    return time_s < _SAME_S and max(rest) < _SAME_HZ_OR_DB and mine == its
