# SPDX-License-Identifier: GPL-3.0-or-later
"""A Dask cluster as workers."""

import logging
import pickle
import time
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError, Future
from contextlib import suppress
from importlib import import_module
from typing import Any

from ... import __version__
from ...recordings import InputError
from ..files import Settings
from .pieces import FORMAT, Piece
from .workers import Workers, WorkersError

_CONNECT_S = 5
_NO_WORKERS_S = 30
_CHECK_EVERY_S = 1


def _task_for(version: str) -> Callable[..., Any]:
    """A nested function travels whole, so it also runs where this module is absent or another."""

    def jpradio(task: bytes = b"") -> tuple[str | None, bytes]:
        """What is wrong with the worker, and the result."""
        import os

        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            from ... import __version__ as found

            if found != version:
                return f"has gr-jpradio {found}", b""
            from . import pieces
        except ImportError as error:
            return f"cannot import gr-jpradio ({error})", b""
        if pieces.FORMAT != FORMAT:
            return "has another build of gr-jpradio", b""
        return None, pieces.hear_piece(*pickle.loads(task)) if task else b""

    return jpradio


class Cluster(Workers):
    """Dask itself gives a dead worker's pieces to the others."""

    def __init__(self, address: str) -> None:
        try:
            distributed = import_module("distributed")
        except ImportError:
            raise WorkersError(
                "--scheduler needs Dask; install python3-distributed, or use --jobs"
            ) from None
        # What matters of their many lines comes back as an error.
        for name in ("distributed", "distributed.client", "tornado.application", "asyncio"):
            logging.getLogger(name).setLevel(logging.CRITICAL + 1)
        warnings.filterwarnings("ignore", module="distributed")
        self._address, self._task = address, _task_for(__version__)
        try:
            self._client = distributed.Client(address, timeout=_CONNECT_S, set_as_default=False)
        except Exception as error:
            raise WorkersError(
                f"no Dask scheduler answers at {address} ({_line(error)}); check the address"
            ) from None
        self._checked_at = self._staffed_at = time.monotonic()
        try:
            while not (threads := self._threads()):
                time.sleep(0.2)
            for worker, (fault, _) in self._ask(self._client.run, self._task).items():
                _refuse(f"the worker {worker}", fault)
        except BaseException:
            self.close()
            raise
        super().__init__(threads)
        self._executor = self._client.get_executor(pure=False)

    def submit(self, piece: Piece, settings: Settings) -> Future[Any]:
        # As bytes, or a worker would need our classes before its version is checked.
        task = pickle.dumps((piece, settings, self._run))
        return self._ask(self._executor.submit, self._task, task)

    def result(self, future: Future[Any]) -> bytes:
        try:
            fault, data = future.result()
        except InputError:
            raise
        except CancelledError:
            raise self._lost() from None
        except Exception as error:
            raise WorkersError(f"the cluster failed: {_line(error)}; see its logs") from None
        _refuse("a worker", fault)
        return data

    def check(self) -> None:
        if time.monotonic() > self._checked_at + _CHECK_EVERY_S:
            self._threads()

    def close(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=2)

    def _threads(self) -> int:
        threads = sum(self._ask(self._client.nthreads).values())
        self._checked_at = time.monotonic()
        if threads:
            self._staffed_at = self._checked_at
        elif self._checked_at > self._staffed_at + _NO_WORKERS_S:
            raise WorkersError(
                f"{self._address} has had no workers for {_NO_WORKERS_S} s; start some"
            )
        return threads

    def _ask(self, call: Callable[..., Any], *args: object) -> Any:
        if self._client.status != "running":
            raise self._lost()
        try:
            return call(*args)
        except Exception as error:
            raise WorkersError(f"the cluster failed: {_line(error)}; see its logs") from None

    def _lost(self) -> WorkersError:
        return WorkersError(f"the scheduler at {self._address} has gone; start it and try again")


def _refuse(who: str, fault: str | None) -> None:
    if fault:
        raise WorkersError(f"{who} {fault}; install version {__version__} on every worker")


def _line(error: Exception) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__
