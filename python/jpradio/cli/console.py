# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminal: messages, results, the progress bar and Ctrl-C."""

import os
import signal
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import Any

from .._types import Record
from ..reports.tables import Column, TableWriter
from ..reports.text import printable
from ..reports.writers import JsonWriter, Writer

_REFRESH_S = 0.1
_BUFFER_BYTES = 1 << 13
_Columns = Callable[[Record], Sequence[Column]]


def say(message: str) -> None:
    """One line on standard error."""
    print(f"jpradio: {printable(message)}", file=sys.stderr, flush=True)


def terminal_width() -> int | None:
    """None for a pipe or a file, unless COLUMNS is set."""
    with suppress(KeyError, ValueError):
        if (columns := int(os.environ["COLUMNS"])) > 0:
            return columns
    with suppress(OSError, ValueError):
        return os.get_terminal_size(sys.stdout.fileno()).columns or 80
    return None


class Console:
    """While it is open, Ctrl-C and a closed pipe ask the work to stop and do not abort it."""

    def __init__(self, encoding: str | None = None) -> None:
        self.interrupted = False
        self.is_prompt = True  # Whether each result is written at once
        self._pipe_closed = self._is_abrupt = False
        self._encoding = encoding or sys.stdout.encoding
        self._bar: Any = None
        self._unwritten = bytearray()
        self._drawn_at = time.monotonic()
        self._has_terminal, self._shows_results = sys.stderr.isatty(), sys.stdout.isatty()

    def __enter__(self) -> "Console":
        self._handlers = {
            number: signal.signal(number, self._interrupt)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        }
        return self

    def __exit__(self, *_: object) -> None:
        self._hide_bar()
        self._put(b"", flush=True)
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def stopped(self) -> bool:
        return self.interrupted or self._pipe_closed

    def say(self, message: str) -> None:
        self._hide_bar()
        self._put(b"", flush=True)
        say(message)

    @contextmanager
    def abruptly(self, is_so: bool) -> Iterator[None]:
        """Even the first Ctrl-C raises KeyboardInterrupt, as it must to end a wait for input."""
        self._is_abrupt = is_so
        try:
            yield
        finally:
            self._is_abrupt = False

    def write(self, text: str) -> None:
        """Results, on standard output."""
        if self._bar and self._shows_results:
            self._hide_bar()
        self._put(
            text.encode(self._encoding, "backslashreplace"), self.is_prompt or self._shows_results
        )

    def _put(self, data: bytes, flush: bool) -> None:
        self._unwritten += data
        if not flush and len(self._unwritten) < _BUFFER_BYTES:
            return
        rest, self._unwritten = memoryview(self._unwritten), bytearray()
        try:
            # With PYTHONUNBUFFERED, a write may take only a part.
            while rest:
                rest = rest[sys.stdout.buffer.write(rest) or 0 :]
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            self._pipe_closed = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def writer(self, columns: _Columns, as_json: bool, names_files: bool | None = False) -> Writer:
        if as_json:
            return JsonWriter(self.write)
        return TableWriter(self.write, columns, names_files, terminal_width())

    def progress(self, share: float) -> None:
        if not self._has_terminal or time.monotonic() - self._drawn_at < _REFRESH_S:
            return
        if self._bar is None:
            from rich import console, progress

            self._bar = progress.Progress(
                progress.BarColumn(),
                progress.TaskProgressColumn(),
                progress.TimeRemainingColumn(),
                console=console.Console(stderr=True),
                auto_refresh=False,
                transient=True,
                redirect_stdout=False,
                redirect_stderr=False,
            )
            self._task = self._bar.add_task("", total=1)
        self._bar.start()
        self._bar.update(self._task, completed=share, refresh=True)
        self._drawn_at = time.monotonic()

    def _hide_bar(self) -> None:
        if self._bar and self._bar.live.is_started:
            self._bar.stop()

    def _interrupt(self, *_: object) -> None:
        is_urgent, self.interrupted = self.interrupted or self._is_abrupt, True
        if is_urgent:
            raise KeyboardInterrupt
