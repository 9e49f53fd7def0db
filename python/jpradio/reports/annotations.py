# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls as SigMF annotations on the recording that they came from."""

import copy
from pathlib import Path
from typing import Any

from .._types import Record, Samples
from ..recordings import Recording
from ..recordings.output import whole_file
from ..recordings.sigmf_writer import VERSION, dump_meta, pair_of
from .placement import half_width_hz, label, place

_GENERATOR = "gr-jpradio"
_COMMENT_KEYS = ("system", "modulation", "channel", "user_code", "privacy", "snr_db")


class Annotations:
    def __init__(self, path: Path) -> None:
        self.path = pair_of(path)[0] if not path.suffix else path
        self._recording: Recording | None = None
        self._calls: list[tuple[Record, float]] = []

    def begin(self, recording: Recording) -> None:
        self._recording = recording

    def add(self, samples: Samples) -> None:
        """Annotations need no samples."""

    def mark(self, call: Record, ppm: float) -> None:
        self._calls.append((call, ppm))

    def save(self) -> None:
        if (recording := self._recording) is None:
            return
        meta = copy.deepcopy(recording.sigmf) if recording.sigmf else _describe(recording)
        top = meta["global"]
        top.setdefault("core:version", VERSION)
        top["core:sample_rate"] = recording.rate
        meta.setdefault("captures", [])
        self._point_at_data(top, recording)

        base = top.get("core:offset") if isinstance(top.get("core:offset"), int) else 0
        old = meta.get("annotations") if isinstance(meta.get("annotations"), list) else []
        kept = [
            each
            for each in old or []
            if isinstance(each, dict)
            and isinstance(each.get("core:sample_start"), int)
            and each.get("core:generator") != _GENERATOR
        ]
        new = [self._annotation(call, ppm, recording, base) for call, ppm in self._calls]
        meta["annotations"] = sorted(kept + new, key=lambda each: each["core:sample_start"])
        with whole_file(self.path) as stream:
            dump_meta(meta, stream)

    def _point_at_data(self, top: dict[str, Any], recording: Recording) -> None:
        data = recording.data_path
        top.pop("core:dataset", None)
        if data is None or not recording.sample_type.sigmf_name:
            top["core:metadata_only"] = True
        elif data.name != pair_of(self.path)[1].name and data.parent.samefile(self.path.parent):
            top["core:dataset"] = data.name
        elif data.name != pair_of(self.path)[1].name:
            # SigMF can only name a data file in the metadata's own folder.
            top["core:metadata_only"] = True

    def _annotation(
        self, call: Record, ppm: float, recording: Recording, base: int
    ) -> dict[str, Any]:
        where = place(call, recording, ppm)
        known = (f"{key} {call[key]}" for key in _COMMENT_KEYS if call[key] is not None)
        annotation = {
            "core:sample_start": base + where.first_sample,
            "core:sample_count": where.samples,
            "core:label": label(call),
            "core:comment": ", ".join(known),
            "core:generator": _GENERATOR,
        }
        if where.offset_hz is not None:
            carrier_hz = round((where.capture.center_hz or 0) + where.offset_hz)
            annotation["core:freq_lower_edge"] = carrier_hz - half_width_hz(call)
            annotation["core:freq_upper_edge"] = carrier_hz + half_width_hz(call)
        return annotation


def _describe(recording: Recording) -> dict[str, Any]:
    """SigMF metadata for a recording that has none."""
    stored_as = recording.sample_type
    top: dict[str, Any] = {"core:datatype": stored_as.sigmf_name or "cf32_le"}
    captures: list[dict[str, Any]] = []
    sample = position = 0
    for capture in recording.captures:
        for index, (offset, size) in enumerate(capture.extents):
            utc = capture.utc if index == 0 else None
            entry = {
                "core:frequency": capture.center_hz,
                "core:datetime": utc and f"{utc:%Y-%m-%dT%H:%M:%S.%fZ}",
                "core:header_bytes": offset - position if recording.data_path else None,
            }
            captures.append({"core:sample_start": sample} | {k: v for k, v in entry.items() if v})
            sample += (size or 0) // stored_as.size
            position = offset + (size or 0) // stored_as.size * stored_as.size
    if recording.data_path and (trailing := recording.data_path.stat().st_size - position):
        top["core:trailing_bytes"] = trailing
    return {"global": top, "captures": captures}
