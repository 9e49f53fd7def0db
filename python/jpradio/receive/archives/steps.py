# SPDX-License-Identifier: GPL-3.0-or-later
"""A step, which is what one chunk of samples gave, as a line of JSON. The format is our own."""

import json
import math
from binascii import a2b_base64, b2a_base64
from dataclasses import is_dataclass
from functools import cache
from importlib import import_module
from typing import Any

from ...frames.heard import Assembler, Heard, Memory, Reception
from ..decoder import Hearing

Step = list[Hearing]  # One for each content of the recording

_PACKAGE = __name__.rsplit(".", 3)[0]
_PLAIN = frozenset((str, int, float, bool, type(None)))
# Processors of different makes round differently. A follower that is out of step is off by more.
_SAME_S, _SAME_HZ_OR_DB = 1e-8, 1e-3


def dump_step(step: Step) -> bytes:
    plain = [[list(map(_row, each.frames)), *each[1:]] for each in step]
    return _to_text(plain).encode()


def load_step(line: bytes) -> Step:
    return [
        Hearing([_heard(*row) for row in rows], settled_s, held, clipped[0] if clipped else None)
        for rows, settled_s, held, *clipped in _from_text(line.decode())
    ]


def are_alike(line: bytes, other: bytes) -> bool:
    """Whether two steps show listeners in the same state."""
    return line == other or all(map(_is_alike, load_step(line), load_step(other)))


def _is_alike(one: Hearing, other: Hearing) -> bool:
    return (
        (len(one.frames), one.held) == (len(other.frames), other.held)
        and (one.clipped_s == other.clipped_s or None in (one.clipped_s, other.clipped_s))
        and math.isclose(one.settled_s, other.settled_s, rel_tol=0, abs_tol=_SAME_S)
        and all(map(_is_same_frame, one.frames, other.frames))
    )


def _is_same_frame(one: Heard, other: Heard) -> bool:
    time_s, *rest = (abs(a - b) for a, b in zip(one.reception, other.reception, strict=True))
    mine, its = (vars(h) | {"reception": None, "voice": len(h.voice)} for h in (one, other))
    return time_s < _SAME_S and max(rest) < _SAME_HZ_OR_DB and mine == its


def _row(heard: Heard) -> list[Any]:
    return [
        *(heard.reception, heard.duration_s, heard.system, heard.modulation, heard.kind),
        *(heard.good, heard.typical, _tagged(heard.fields), heard.data),
        *(b2a_base64(heard.voice, newline=False).decode(), heard.spacing_hz, _tagged(heard.part)),
        *(heard.assembler and _name(heard.assembler), heard.memory and _name(heard.memory)),
        *([_tagged(heard.sound)] if heard.sound else ()),
    ]


def _heard(reception: list[Any], *rest: Any) -> Heard:
    values = list(rest)
    values[8] = a2b_base64(values[8])
    values[11:13] = (name and _class(name) for name in values[11:13])
    return Heard(Reception(*reception), *values)


def _tagged(value: Any) -> Any:
    """What JSON lacks becomes an object that names its kind under "$"."""
    kind: Any = type(value)
    if kind in _PLAIN:
        return value
    if kind is dict:
        return {key: each if type(each) in _PLAIN else _tagged(each) for key, each in value.items()}
    if kind is list:
        return list(map(_tagged, value))
    if kind is bytes:
        return {"$": "bytes", "of": value.hex()}
    items = value if isinstance(value, tuple) else vars(value).values()
    return {"$": "tuple" if kind is tuple else _name(kind), "of": list(map(_tagged, items))}


def _untagged(value: dict[str, Any]) -> Any:
    if (kind := value.get("$")) is None:
        return value
    if kind == "bytes":
        return bytes.fromhex(value["of"])
    return tuple(value["of"]) if kind == "tuple" else _class(kind)(*value["of"])


@cache
def _name(kind: Any) -> str:
    return f"{kind.__module__.removeprefix(_PACKAGE)}:{kind.__name__}"


@cache
def _class(name: str) -> Any:
    """Only the values of `frames` and the readers of them, so that no line can run anything."""
    module, _, inner = name.partition(":")
    is_ours = module.startswith((".frames.", ".systems."))
    found = getattr(import_module(module, _PACKAGE), inner) if is_ours else None
    if isinstance(found, type) and found.__module__ == _PACKAGE + module:
        is_value = module.startswith(".frames.") and (is_dataclass(found) or tuple in found.mro())
        if is_value or issubclass(found, Assembler | Memory):
            return found
    raise ValueError(f"{name} is no part of a frame")


_to_text = json.JSONEncoder(separators=(",", ":"), check_circular=False).encode
_from_text = json.JSONDecoder(object_hook=_untagged).decode
