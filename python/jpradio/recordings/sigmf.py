# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata (specification 1.2). Debian has no sigmf package, and JSON needs none."""

import json
import math
from datetime import timedelta
from pathlib import PurePosixPath
from typing import Any

from .model import Capture, InputError, Recording
from .sample_types import sample_type
from .sigmf_fields import Fields, shown

META, DATA = ".sigmf-meta", ".sigmf-data"
MAX_META_BYTES = 1 << 24

_MAX_DEPTH = 64
_GAP_S = 0.01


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
    if name is None or name == "":
        return None
    if not isinstance(name, str) or PurePosixPath(name).name != name or set(name) & set("\\\0"):
        raise InputError("its core:dataset must be the bare name of a file in the same folder")
    return name


def read_sigmf(recording: Recording, meta: dict[str, Any], size: int) -> None:
    """Fills in `recording`, whose data has `size` bytes. Its type, if set, is kept."""
    top, fields = meta["global"], Fields(recording.warnings)
    datatype = top.get("core:datatype")
    stored_as = recording.stored_as or (isinstance(datatype, str) and sample_type(datatype.strip()))
    if not stored_as:
        raise InputError(f"its core:datatype is {shown(datatype)}; it should be like cf32_le")
    if (channels := fields.count(top, "core:num_channels", 1)) > 1:
        raise InputError(f"it holds {channels} interleaved channels; save one of them by itself")
    recording.stored_as, recording.sigmf = stored_as, meta
    if rate := fields.positive(top, "core:sample_rate"):
        recording.stated_rate = rate
    else:
        recording.no_rate = f"its core:sample_rate is {shown(top.get('core:sample_rate'))}"
    recording.origins = dict.fromkeys(("format", "rate", "centre", "time"), "the SigMF metadata")

    entries = fields.objects(meta, "captures") or [{}]
    # With one capture, nothing depends on where it starts but its time.
    key = "core:sample_start"
    starts = [fields.count(entry, key, 0, is_needed=len(entries) > 1) for entry in entries]
    if starts != sorted(starts):
        raise InputError("its SigMF captures are not in order of core:sample_start")
    # Indices count from core:offset, though some writers forget that.
    base = fields.count(top, "core:offset", 0)
    starts = [start - (base if starts[0] >= base else 0) for start in starts]
    if starts[0]:
        entries, starts = (
            [{"core:frequency": entries[0].get("core:frequency")}, *entries],
            [0, *starts],
        )

    end = max(size - fields.count(top, "core:trailing_bytes", 0), 0)
    recording.captures = []
    headers, last_start, last_slip = 0, 0, 0
    for entry, start, stop in zip(entries, starts, [*starts[1:], None], strict=True):
        headers += fields.count(entry, "core:header_bytes", 0)
        first = min(headers + start * stored_as.size, end)
        length = end - first if stop is None else min((stop - start) * stored_as.size, end - first)
        center_hz = fields.positive(entry, "core:frequency")
        capture = Capture([(first, length)], center_hz, fields.time(entry, "core:datetime"))
        slip = fields.count(entry, "core:global_index", start + last_slip) - start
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
