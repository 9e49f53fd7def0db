# SPDX-License-Identifier: GPL-3.0-or-later
"""The newest timestamp that a keyed station has sent or accepted, kept across its restarts."""

import os
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

_DIGITS = 20
_SYNC_S = 1.0


def _sync(path: Path) -> None:
    for each in (path, path.parent):
        descriptor = os.open(each, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


class Timestamps:
    """One small file for each name. A slow disk delays no frame: a thread waits for it."""

    def __init__(self) -> None:
        state = os.environ.get("XDG_STATE_HOME") or os.path.expanduser("~/.local/state")
        self.folder = Path(state, "jpradio", "timestamps")
        try:
            self.folder.mkdir(0o700, parents=True, exist_ok=True)
            if not os.access(self.folder, os.W_OK | os.X_OK):
                raise PermissionError(0, "Permission denied")
        except OSError as error:
            raise ValueError(
                f"a keyed station keeps timestamps in {self.folder}: {error.strerror}; "
                "set XDG_STATE_HOME to a folder that it may write"
            ) from None
        self._newest: dict[str, int] = {}
        self._synced_at: dict[str, float] = {}
        self._disk = ThreadPoolExecutor(1)

    def newest(self, name: str) -> int:
        if name not in self._newest:
            try:
                self._newest[name] = int((self.folder / name).read_bytes()[:_DIGITS])
            # A power cut can leave a new file empty.
            except (FileNotFoundError, ValueError):
                self._newest[name] = 0
        return self._newest[name]

    def keep(self, name: str, timestamp: int) -> None:
        """It is written in place, so that a crash leaves the old value or the new."""
        self._newest[name] = timestamp
        descriptor = os.open(self.folder / name, os.O_WRONLY | os.O_CREAT, 0o600)
        try:
            os.write(descriptor, b"%0*d\n" % (_DIGITS, timestamp))
        finally:
            os.close(descriptor)
        if (now := time.monotonic()) >= self._synced_at.get(name, now):
            self._synced_at[name] = now + _SYNC_S
            self._disk.submit(_sync, self.folder / name)
