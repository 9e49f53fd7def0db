# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminal: messages, results, the progress bar and Ctrl-C."""

import os
import signal
import sys
import time
from collections.abc import Callable
from typing import Any

from .._types import Record
from ..reports.text import printable
from ..reports.writers import Column, JsonWriter, TableWriter, Writer

_REFRESH_S = 0.1
_Columns = Callable[[Record], list[Column]]


def say(message: str) -> None:
    """One line on standard error."""
    print(f"jpradio: {printable(message)}", file=sys.stderr, flush=True)


class Console:
    """While it is open, Ctrl-C and a closed pipe ask the work to stop and do not abort it."""

    def __init__(self, encoding: str | None = None) -> None:
        self.interrupted = False
        self._pipe_closed = False
        self._encoding = encoding or sys.stdout.encoding
        self._bar: Any = None
        self._drawn_at = time.monotonic()
        self._has_terminal = sys.stderr.isatty()

    def __enter__(self) -> "Console":
        self._handlers = {
            number: signal.signal(number, self._interrupt)
            for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        }
        return self

    def __exit__(self, *_: object) -> None:
        self._hide_bar()
        for number, handler in self._handlers.items():
            signal.signal(number, handler)

    def stopped(self) -> bool:
        return self.interrupted or self._pipe_closed

    def say(self, message: str) -> None:
        self._hide_bar()
        say(message)

    def write(self, text: str) -> None:
        """Results, on standard output and at once."""
        if self._bar and sys.stdout.isatty():
            self._hide_bar()
        try:
            sys.stdout.buffer.write(text.encode(self._encoding, "backslashreplace"))
            sys.stdout.buffer.flush()
        except BrokenPipeError:
            self._pipe_closed = True
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())

    def writer(self, columns: _Columns, as_json: bool, names_files: bool = False) -> Writer:
        return JsonWriter(self.write) if as_json else TableWriter(self.write, columns, names_files)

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
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True
