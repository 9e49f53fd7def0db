# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the JSON Lines that `monitor --log` and `--json` write, however they have been kept."""

import heapq
import io
import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, suppress
from importlib import import_module
from lzma import LZMAError
from pathlib import Path
from typing import IO, Any

from .._types import Record
from ..recordings import InputError
from ..recordings.text_files import encoding_of
from .log_lines import read_line
from .text import plural

# A call, its Unix time, and the number of its log.
Entry = tuple[Record, float | None, int]

_PACKED = {b"\x1f\x8b": "gzip", b"\xfd7zXZ\0": "lzma", b"BZh": "bz2"}
_FOREIGN = {b"PK\3\4": "a zip file", b"\x28\xb5\x2f\xfd": "packed with zstd"}
_LONGEST_LINE = 16 << 20
_START = '{"file"'


def list_logs(names: Sequence[str]) -> list[str]:
    """With each folder replaced by the logs in it, rotated ones too."""
    found: list[str] = []
    for name in names:
        if name == "-" or not os.path.isdir(name):
            found.append(name)
            continue
        files = (each for each in Path(name).rglob("[!.]*") if each.is_file())
        logs = [f for f in files if any(e in f.name.lower() for e in (".jsonl", ".ndjson", ".log"))]
        if not logs:
            raise InputError(f"{name}: this folder has no .jsonl file; name the logs")
        found += sorted(map(str, logs))
    return list(dict.fromkeys(found))


class Log:
    def __init__(self, name: str, number: int = 0) -> None:
        self.name, self._number = name, number
        self.calls = self._damaged = self._first_damaged = 0
        self.failure: str | None = None
        self._break = ""
        self._file: IO[bytes] | None = None

    @property
    def bytes_read(self) -> int:
        with suppress(OSError, ValueError):
            self._position = self._file.tell() if self._file else 0
        return getattr(self, "_position", 0)

    @property
    def warning(self) -> str:
        which = "line" if self._damaged == 1 else "the first is line"
        skipped = f"skipped {plural(self._damaged, 'damaged line')} ({which} {self._first_damaged})"
        return "; ".join(filter(None, (skipped * bool(self._damaged), self._break)))

    def __iter__(self) -> Iterator[Entry]:
        """A log that cannot be read gives no call, and has a `failure`."""
        try:
            with ExitStack() as stack:
                yield from self._entries(self._open(stack))
        except InputError as error:
            self.failure = str(error)
        except (OSError, EOFError, zlib.error, LZMAError) as error:
            why = getattr(error, "strerror", None) or "its compressed data is cut short or damaged"
            if self.calls:
                self._break = f"reading stopped after {plural(self.calls, 'call')}: {why}"
            else:
                self.failure = why
        if self._damaged and not self.calls and not self.failure:
            self.failure = (
                "no line of it is a call; give a log from monitor --log or decode --json, "
                "and recordings to jpradio decode"
            )

    def _open(self, stack: ExitStack) -> IO[str]:
        if self.name == "-" and (sys.stdin is None or sys.stdin.isatty()):
            raise InputError("standard input is not a pipe or a file; send a log into it")
        is_pipe = self.name == "-"
        stream: Any = open(sys.stdin.fileno() if is_pipe else self.name, "rb", closefd=not is_pipe)  # noqa: SIM115
        self._file = stack.enter_context(stream)
        head = stream.peek(16)
        for magic, what in _FOREIGN.items():
            if head.startswith(magic):
                raise InputError(f"it is {what}; unpack it first")
        for magic, module in _PACKED.items():
            if head.startswith(magic):
                stream = stack.enter_context(import_module(module).open(stream))
        text = io.TextIOWrapper(stream, encoding_of(stream.peek(16)), "replace")
        return stack.enter_context(text)

    def _entries(self, stream: IO[str]) -> Iterator[Entry]:
        number, count = self._number, 0
        while line := stream.readline(_LONGEST_LINE):
            count += 1
            try:
                entry = read_line(line)
            except ValueError:
                entry = self._salvage(line, count)
            if entry:
                self.calls += 1
                yield entry[0], entry[1], number

    def _salvage(self, line: str, count: int) -> tuple[Record, float | None] | None:
        """Joined files and power cuts leave a mark, zeros or half a line before a whole one."""
        line = line.lstrip("\ufeff\x1a \t\r\n")
        if not line:
            return None
        with suppress(ValueError):
            return read_line(line)
        self._damaged += 1
        self._first_damaged = self._first_damaged or count
        with suppress(ValueError):
            return read_line(line[max(line.rfind(_START), 0) :])
        return None


def merged(logs: Sequence[Log]) -> Iterator[Entry]:
    """By the time when each call ended, which is the order of a monitor's log."""
    if len(logs) == 1:
        return iter(logs[0])
    import resource

    _, most_files = resource.getrlimit(resource.RLIMIT_NOFILE)
    with suppress(ValueError, OSError):
        resource.setrlimit(resource.RLIMIT_NOFILE, (most_files, most_files))
    return heapq.merge(
        *logs, key=lambda entry: entry[1] + entry[0]["duration_s"] if entry[1] else 0
    )
