# SPDX-License-Identifier: GPL-3.0-or-later
"""What a live receiver keeps of its calls: a log, their samples and their voice."""

import json
import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO

from ..receive.call_saver import CallSaver
from ..receive.decoder import Found
from ..recordings.output import check_output
from .voice import VoiceFolder


def open_log(path: Path, inputs: Iterable[Path]) -> IO[str]:
    check_output(path, inputs)
    log = path.open("a", encoding="utf-8")
    with path.open("rb") as old:
        # A line that a crash cut short must not swallow the next.
        if old.seek(max(os.path.getsize(path) - 1, 0)) is not None and old.read(1) not in b"\n":
            log.write("\n")
    return log


@dataclass
class Keeper:
    log: IO[str] | None = None
    saver: CallSaver | None = None
    voices: VoiceFolder | None = None

    def keep(self, found: Found, tuned_ppm: float, is_live: bool) -> None:
        record = found.record
        if self.log:
            self.log.write(json.dumps(record) + "\n")
            self.log.flush()
        if self.saver and found.call:
            self.saver.save(found.call, record, found.ppm, found.ppm or tuned_ppm)
        if self.voices:
            # Named by the clock, so that the next run does not write over this one's.
            source = record["utc"].replace(":", "") if is_live else record["file"]
            self.voices.add(replace(found, record=record | {"file": source}))
