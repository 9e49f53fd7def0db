# SPDX-License-Identifier: GPL-3.0-or-later
"""The files and the metadata of a SigMF recording that we write."""

import json
from pathlib import Path
from typing import IO, Any

from .sigmf import DATA, META

VERSION = "1.2.0"


def pair_of(path: Path) -> tuple[Path, Path]:
    """The metadata and data files that either of them, or their stem, stands for."""
    stem = path.name[: -len(META)] if path.name.lower().endswith((META, DATA)) else path.name
    return path.parent / (stem + META), path.parent / (stem + DATA)


def dump_meta(meta: dict[str, Any], stream: IO[bytes]) -> None:
    stream.write(json.dumps(meta, indent=2).encode() + b"\n")


def new_meta(
    sample_rate: float, center_hz: float | None, description: str, utc: str | None = None
) -> dict[str, Any]:
    capture = {"core:sample_start": 0, "core:frequency": center_hz, "core:datetime": utc}
    return {
        "global": {
            "core:datatype": "cf32_le",
            "core:sample_rate": sample_rate,
            "core:version": VERSION,
            "core:recorder": "gr-jpradio",
            "core:description": description,
        },
        "captures": [{key: value for key, value in capture.items() if value is not None}],
        "annotations": [],
    }
