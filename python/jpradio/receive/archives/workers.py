# SPDX-License-Identifier: GPL-3.0-or-later
"""Who listens to pieces: an executor, and what differs between its kinds."""

import multiprocessing
import os
import select
import shutil
import signal
import tempfile
import threading
from abc import ABC, abstractmethod
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from pathlib import Path
from typing import Any

from ..files import Settings
from .pieces import Piece, hear_piece


class WorkersError(OSError):
    """No more work can be done. The message is one line."""


class Workers(ABC):
    def __init__(self, count: int) -> None:
        self.count = count
        self._run = os.urandom(8).hex()

    def __enter__(self) -> "Workers":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @abstractmethod
    def submit(self, piece: Piece, settings: Settings) -> Future[Any]: ...

    @abstractmethod
    def result(self, future: Future[Any]) -> bytes:
        """What hear_piece() gave. After BrokenExecutor, the piece may be submitted again."""

    @abstractmethod
    def check(self) -> None:
        """Raises WorkersError if waiting is no use."""

    @abstractmethod
    def close(self) -> None:
        """Abandons what is still being done."""


class Processes(Workers):
    """On this computer. They end with this process, however that ends.

    Results come through files: a pool waits for ever on a worker that dies in mid-message.
    """

    def __init__(self, count: int) -> None:
        super().__init__(count)
        self._folder = tempfile.mkdtemp(prefix="jpradio-")
        self._open()

    def _open(self) -> None:
        self._lifeline = os.pipe()
        context = multiprocessing.get_context("fork")
        self._pool = ProcessPoolExecutor(
            self.count, context, _start_worker, (*self._lifeline, self._folder)
        )

    def _shut(self) -> None:
        # A byte that nobody takes ends every worker.
        os.write(self._lifeline[1], b".")
        self._pool.shutdown()
        for end in self._lifeline:
            os.close(end)

    def submit(self, piece: Piece, settings: Settings) -> Future[Any]:
        try:
            return self._pool.submit(_hear_to_file, piece, settings, self._run, self._folder)
        except BrokenExecutor:
            self._shut()
            self._open()
            return self.submit(piece, settings)

    def result(self, future: Future[Any]) -> bytes:
        path = Path(future.result())
        data = path.read_bytes()
        path.unlink()
        return data

    def check(self) -> None:
        """The pool itself notices a death."""

    def close(self) -> None:
        self._shut()
        shutil.rmtree(self._folder, ignore_errors=True)


def _start_worker(lifeline: int, parents_end: int, folder: str) -> None:
    def wait_for_the_end() -> None:
        poll = select.poll()
        poll.register(lifeline)
        if poll.poll()[0][1] & select.POLLHUP:
            shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)

    os.close(parents_end)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    for number in (signal.SIGTERM, signal.SIGHUP):
        signal.signal(number, signal.SIG_DFL)
    threading.Thread(target=wait_for_the_end, daemon=True).start()


def _hear_to_file(piece: Piece, settings: Settings, run: str, folder: str) -> str:
    data = hear_piece(piece, settings, run)
    try:
        with tempfile.NamedTemporaryFile(dir=folder, delete=False) as stream:
            stream.write(data)
    except OSError as error:
        raise WorkersError(f"cannot write in {folder}: {error.strerror}; set TMPDIR") from None
    return stream.name
