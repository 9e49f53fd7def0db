# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata (specification 1.2). Debian has no sigmf package, and JSON needs none."""

import json
import math
import re
from datetime import datetime, timedelta, timezone
from pathlib import PurePosixPath
from typing import Any

from .model import Capture, InputError, Recording
from .names import plausible_time
from .sample_types import sample_type

META, DATA = ".sigmf-meta", ".sigmf-data"
MAX_META_BYTES = 1 << 24

_MAX_DEPTH = 64
_GAP_S = 0.01
_TIME = re.compile(
    r"(\d{4})-(\d\d)-(\d\d)[Tt ](\d\d):(\d\d):(\d\d(?:\.\d+)?)\s*(?:[Zz]|([+-]\d\d):?(\d\d))?"
)


def parse_meta(raw: bytes) -> dict[str, Any]:
    if len(raw) > MAX_META_BYTES:
        raise InputError("its SigMF metadata is over 16 MiB; remove the annotations")
    try:
        text = raw.decode(json.detect_encoding(raw))
    except UnicodeDecodeError:
        # Japanese Windows. A wrong guess can spoil only descriptions, which we do not need.
        text = raw.decode("cp932", errors="replace")
    try:
        meta = json.loads(text.rstrip("\0\x1a"))
        too_deep = _depth(meta) > _MAX_DEPTH
    except RecursionError:
        too_deep = True
    except ValueError as error:
        raise InputError(f"its SigMF metadata is not valid JSON: {error}") from None
    if too_deep:
        raise InputError(f"its SigMF metadata is nested over {_MAX_DEPTH} deep")
    if not isinstance(meta, dict) or not isinstance(meta.get("global"), dict):
        raise InputError('its SigMF metadata has no "global" object')
    if meta["global"].get("core:metadata_only") is True:
        raise InputError("it is SigMF metadata only, with no samples; give the recording itself")
    return meta


def _depth(value: Any) -> int:
    items = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + max(map(_depth, items), default=0)


def dataset_name(meta: dict[str, Any]) -> str | None:
    """The data file's name, where it is not the usual one."""
    name = meta["global"].get("core:dataset")
    if name is None:
        return None
    if not isinstance(name, str) or PurePosixPath(name).name != name or set(name) & set("\\\0"):
        raise InputError("its core:dataset must be the bare name of a file in the same folder")
    return name


def read_sigmf(recording: Recording, meta: dict[str, Any], size: int) -> None:
    """Fills in `recording`, whose data has `size` bytes. Its type, if set, is kept."""
    top = meta["global"]
    datatype = top.get("core:datatype")
    stored_as = recording.stored_as or (isinstance(datatype, str) and sample_type(datatype.strip()))
    if not stored_as:
        raise InputError(f"its core:datatype is {_shown(datatype)}; it should be like cf32_le")
    if (channels := _count(top, "core:num_channels", 1)) != 1:
        raise InputError(f"it holds {channels} interleaved channels; save one of them by itself")
    recording.stored_as, recording.sigmf = stored_as, meta
    recording.stated_rate = _number(top, "core:sample_rate") or recording.stated_rate
    recording.origins = dict.fromkeys(("format", "rate", "centre", "time"), "the SigMF metadata")

    entries = meta.get("captures") or [{}]
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError('its SigMF "captures" is not a list of objects')
    starts = [_count(entry, "core:sample_start", 0) for entry in entries]
    if starts != sorted(starts):
        raise InputError("its SigMF captures are not in order of core:sample_start")
    # Indices count from core:offset, though some writers forget that.
    base = _count(top, "core:offset", 0)
    starts = [start - (base if starts[0] >= base else 0) for start in starts]
    if starts[0]:
        entries, starts = (
            [{"core:frequency": entries[0].get("core:frequency")}, *entries],
            [0, *starts],
        )

    end = max(size - _count(top, "core:trailing_bytes", 0), 0)
    recording.captures = []
    headers, last_start, last_slip = 0, 0, 0
    for entry, start, stop in zip(entries, starts, [*starts[1:], None], strict=True):
        headers += _count(entry, "core:header_bytes", 0)
        first = min(headers + start * stored_as.size, end)
        length = end - first if stop is None else min((stop - start) * stored_as.size, end - first)
        capture = Capture([(first, length)], _number(entry, "core:frequency") or None, _time(entry))
        slip = _count(entry, "core:global_index", start + last_slip) - start
        last = recording.captures[-1] if recording.captures else None
        elapsed_s = (start - last_start) / (recording.stated_rate or math.inf)
        if last and slip == last_slip and _continues(last, capture, elapsed_s):
            last.extents += capture.extents
        else:
            if last and last.utc and not capture.utc and 0 <= elapsed_s < 1e8 and slip == last_slip:
                capture.utc = last.utc + timedelta(seconds=elapsed_s)
            recording.captures.append(capture)
            last_start, last_slip = start, slip


def _continues(last: Capture, capture: Capture, elapsed_s: float) -> bool:
    if capture.center_hz is None:
        capture.center_hz = last.center_hz
    if capture.center_hz != last.center_hz:
        return False
    if capture.utc is None or last.utc is None:
        return capture.utc is None
    return abs((capture.utc - last.utc).total_seconds() - elapsed_s) < _GAP_S


def _shown(value: Any) -> str:
    return "missing" if value is None else json.dumps(value)[:40]


def _number(entry: dict[str, Any], key: str) -> float | None:
    value = entry.get(key)
    if value is None:
        return None
    try:
        if not isinstance(value, bool) and abs(number := float(value)) < 1e19:
            return number
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(f"its {key} is {_shown(value)}, not a usable number; correct the metadata")


def _count(entry: dict[str, Any], key: str, default: int) -> int:
    number = _number(entry, key)
    if number is not None and (number < 0 or number % 1):
        raise InputError(f"its {key} is {_shown(entry[key])}, not a count; correct the metadata")
    if number is None:
        return default
    return entry[key] if isinstance(entry[key], int) else int(number)


def _time(entry: dict[str, Any]) -> datetime | None:
    value = entry.get("core:datetime")
    if value is None:
        return None
    if isinstance(value, str) and (match := _TIME.fullmatch(value.strip())):
        year, month, day, hour, minute = map(int, match.groups()[:5])
        zone_minutes = int(match[7]) * 60 + int(match[7][0] + match[8]) if match[7] else 0
        try:
            start = datetime(year, month, day, hour, minute, tzinfo=timezone.utc)
            return plausible_time(start + timedelta(minutes=-zone_minutes, seconds=float(match[6])))
        except (ValueError, OverflowError):
            pass
    raise InputError(f"its core:datetime is {_shown(value)}; write it like 2024-01-31T23:59:59Z")
