# SPDX-License-Identifier: GPL-3.0-or-later
"""The finished pieces that --resume keeps: a folder for each input, and a file for each piece."""

import hashlib
import os
import re
import time
from collections import defaultdict
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from ...recordings.opener import files_of
from ...recordings.output import OutputError, whole_file
from ..files import Settings
from .pieces import Piece

# What the input was, the settings, the recording, the capture, and the steps.
_NAME = re.compile(r"([0-9a-f]{24})-([0-9a-f]{24})-([0-9]+)-([0-9]+)-([0-9]+)-([0-9]+)\.jsonl")
_NAMING = 1  # Of these files. It stays, so that pieces of every format are found
_ABANDONED_S = 3600


def _digest(*facts: object) -> str:
    return hashlib.sha256(ascii(facts).encode()).hexdigest()[:24]


def _chosen(settings: Settings) -> list[tuple[str, object]]:
    """Without the defaults, so that a new setting leaves old work in use."""
    given, usual = (
        vars(each) | asdict(each.options) for each in (settings, Settings(settings.known))
    )
    return sorted((key, it) for key, it in given.items() if key != "options" and it != usual[key])


class Store:
    def __init__(self, folder: Path | None) -> None:
        cache = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")
        self.folder = folder or Path(cache, "jpradio", "resume")
        _make(self.folder)


def _make(folder: Path) -> None:
    try:
        # It holds what was said on the air.
        folder.mkdir(0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise OutputError(
            f"cannot keep finished work in {folder}: {error.strerror}; give another --resume-dir"
        ) from None


class Shelf:
    """One input's pieces. Those of what it used to be are deleted."""

    def __init__(self, store: Store, path: str, settings: Settings) -> None:
        stats = [file.stat() for file in files_of(path) if file.is_file()]
        stamps = [(each.st_size, each.st_mtime_ns, each.st_ctime_ns) for each in stats]
        self._keys = _digest(_NAMING, stamps), _digest(_chosen(settings))
        self._folder = store.folder / _digest(path)
        self._spans: dict[tuple[int, int], list[tuple[int, int]]] = defaultdict(list)
        _make(self._folder)
        for file in self._folder.iterdir():
            match = _NAME.fullmatch(file.name)
            if match and match.group(1, 2) == self._keys:
                recording, capture, first, end = map(int, match.groups()[2:])
                self._spans[recording, capture].append((first, end))
            with suppress(OSError):
                is_partial = file.match(".jpradio-*.part")
                is_abandoned = is_partial and file.stat().st_mtime < time.time() - _ABANDONED_S
                if is_abandoned or (match and match[1] != self._keys[0]):
                    file.unlink()

    def spans(self, recording: int, capture: int) -> list[tuple[int, int]]:
        """The first step and the end of each piece that was there at the start."""
        return sorted(self._spans[recording, capture])

    def load(self, piece: Piece) -> bytes:
        try:
            return self._path(piece).read_bytes()
        except OSError:
            return b""

    def save(self, piece: Piece, data: bytes) -> None:
        with whole_file(self._path(piece)) as stream:
            stream.write(data)

    def _path(self, piece: Piece) -> Path:
        parts = (*self._keys, piece.recording, piece.capture, piece.first, piece.end)
        return self._folder / ("-".join(map(str, parts)) + ".jsonl")
