# SPDX-License-Identifier: GPL-3.0-or-later
"""One line of a log as a call's record, with every key of today and values that can be used."""

import json
from datetime import timezone

from .._native import FlatJsonReader
from .._types import Record
from ..frames.position import Fix, moment_of, utc_text
from ..receive.records import CALL_KEYS

_TEXTS = "file utc system modulation band channel csm station_class caller called name"
_TEXTS += " fix_utc message text codec dcs alias maker_name muted"
_KINDS = (
    dict.fromkeys(CALL_KEYS, "number")
    | dict.fromkeys(_TEXTS.split(), "text")
    | dict.fromkeys(("privacy", "emergency", "alarm", "inverted", "overload", "keyed"), "flag")
    | dict.fromkeys(("fixes", "servos_us", "data"), "list")
)
_TYPES = {"number": (int, float), "text": (str,), "flag": (bool, int), "list": (list,)}
_BLANK = dict.fromkeys(CALL_KEYS)
_BLANK_FIX = dict.fromkeys(Fix(0, 0).record())
_LARGEST = 1e15
_LONGEST_CALL_S = 1e6
_read_usual = FlatJsonReader(_KINDS).read


def read_line(line: str) -> tuple[Record, float | None] | None:
    """The record and its Unix time; None for a line of `--early`. Damage is a ValueError."""
    try:
        usual = _read_usual(line)
        return checked_call(usual or json.loads(line), is_typed=bool(usual))
    except RecursionError:
        raise ValueError from None


def checked_call(given: Record, is_typed: bool = False) -> tuple[Record, float | None] | None:
    """The same for a record from anywhere else."""
    try:
        call = given if is_typed else _typed(given)
        if call["time_s"] is None or not call["system"]:
            raise ValueError
        if call["duration_s"] is None:
            return None
        if not 0 <= call["duration_s"] < _LONGEST_CALL_S:
            raise ValueError
        if call["latitude"] is not None or call["fixes"] or call["fix_utc"]:
            _check_fix(call)
            call["fixes"] = call["fixes"] and [_check_fix(_BLANK_FIX | f) for f in call["fixes"]]
        return call, _time_of(call, "utc")
    except (TypeError, KeyError, AttributeError, OverflowError, ValueError):
        raise ValueError("it is not a call's record") from None


def _typed(given: Record) -> Record:
    for key, value in given.items():
        if value is None or not (kind := _KINDS.get(key)):
            continue
        if type(value) not in _TYPES[kind] or (kind == "number" and not abs(value) < _LARGEST):
            raise ValueError
    call: Record = _BLANK | given
    if not abs(sum(call["servos_us"] or ())) < _LARGEST:
        raise ValueError
    return call


def _time_of(record: Record, key: str) -> float | None:
    """It also rewrites a time that another program has given in a form of its own."""
    if (text := record[key]) is None:
        return None
    moment = moment_of(text)
    if not 1970 <= moment.year < 3000:
        raise ValueError
    if text[-1] != "Z" or text[10] != "T" or len(text) not in (20, 24):
        moment = moment.replace(tzinfo=moment.tzinfo or timezone.utc)
        record[key] = utc_text(moment, "milliseconds")
    return moment.timestamp()


def _check_fix(fix: Record) -> Record:
    if fix["latitude"] is not None:
        Fix(fix["latitude"], fix["longitude"])
    if not abs(fix["altitude_m"] or 0) < _LARGEST:
        raise ValueError
    _time_of(fix, "fix_utc")
    return fix
