# SPDX-License-Identifier: GPL-3.0-or-later
"""Each clear call's voice, as a file."""

import re
from collections.abc import Sequence
from pathlib import Path

from ..frames.ambe import amb_file
from ..recordings.output import OutputError, check_output, whole_file
from ..systems.decoder import Found


class VoiceFolder:
    def __init__(self, folder: Path, inputs: Sequence[str]) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"cannot make the folder {folder}: {error.strerror}") from None
        self._folder = folder
        self._inputs = inputs
        self.names: set[str] = set()

    def add(self, found: Found) -> None:
        """Calls with privacy scrambling, or with that flag unread, are left alone."""
        call = found.record
        if not found.voice or call["privacy"]:
            return
        if call["system"] == "dcr" and call["privacy"] is None:
            return
        source = "stdin" if call["file"] == "-" else Path(call["file"]).stem[:60]
        parts = (source, f"{call['time_s']:09.3f}s", call["channel"] and f"ch{call['channel']}")
        stem = "_".join(filter(None, (*parts, call["csm"] or "unknown")))
        name = stem = re.sub(r"[^\w.+-]|^[.-]", "_", stem)
        copies = 1
        while name in self.names:
            copies += 1
            name = f"{stem}_{copies}"
        path = self._folder / f"{name}.amb"
        check_output(path, self._inputs)
        with whole_file(path) as stream:
            stream.write(amb_file(found.voice))
        self.names.add(name)
