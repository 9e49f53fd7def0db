# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs with a radio in them, run from a command."""

import ctypes
import logging
import os
import queue
import sys
import threading
import time
from collections.abc import Callable, Generator, Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..blocks.python_block import SyncBlock
from ..blocks.recording_source import count_breaks
from .drivers.base import SILENT_S
from .models import LOG, RadioLostError

# A block's own check comes first, and says more. This one is for a USRP's.
STALLED_S = SILENT_S + 0.5
_STOPPING_S, _PAUSE_S = 5.0, 0.5
_QUEUED_S = 4.0
_CHUNK_S, _POLL_S = 0.02, 0.05


class Chatter(logging.Handler):
    """Keeps standard output for our own results: what a driver prints goes to standard error.

    The radios' warnings go to `say`. Their errors do not, since a command ends with its own.
    """

    def __init__(self, say: Callable[[str], None]) -> None:
        super().__init__()
        self._say = say

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno < logging.ERROR:
            self._say(record.getMessage())

    def __enter__(self) -> "Chatter":
        sys.stdout.flush()
        self._python_stream, self._saved = sys.stdout, os.dup(1)
        sys.stdout = open(os.dup(sys.stdout.fileno()), "w", encoding=sys.stdout.encoding)
        os.dup2(2, 1)
        LOG.addHandler(self)
        return self

    def __exit__(self, *_: object) -> None:
        LOG.removeHandler(self)
        ctypes.CDLL(None).fflush(None)  # Or C would keep a part of a line until the exit.
        sys.stdout.close()
        sys.stdout = self._python_stream
        os.dup2(self._saved, 1)
        os.close(self._saved)


@contextmanager
def running(graph: gr.top_block) -> Iterator[threading.Thread]:
    """Runs a flowgraph, and stops it however the block ends. The thread lives as long as it."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    try:
        yield waiter
    finally:
        graph.stop()
        waiter.join(_STOPPING_S)


def stalled(name: str) -> RadioLostError:
    return RadioLostError(f"{name} has stopped giving samples; check its cable and power")


class Pulse:
    """Notices a count of samples that has stopped, since a USRP's block never says so."""

    def __init__(self, radio: str) -> None:
        self._radio, self._count, self._still_s, self._asked_at = radio, 0, 0.0, time.monotonic()

    def failure(self, count: int) -> RadioLostError | None:
        # Time for which the process was stopped is no fault of the radio's.
        waited_s, self._asked_at = (
            min(time.monotonic() - self._asked_at, _PAUSE_S),
            time.monotonic(),
        )
        self._still_s, self._count = (self._still_s + waited_s) * (count == self._count), count
        return stalled(self._radio) if self._still_s > STALLED_S else None


class Chunk(NamedTuple):
    samples: Samples
    end_s: float  # Since the stream's start, with the samples that were dropped
    arrived_at: float  # By the wall clock


class Tap(SyncBlock):
    """Hands a source's samples to another thread."""

    def __init__(self, radio: str, sample_rate: float, drops: bool) -> None:
        gr.sync_block.__init__(self, "tap", [np.complex64], None)
        # A recording can wait, and a short queue stays in the processor's cache.
        depth = round(_QUEUED_S / _CHUNK_S) if drops else 2
        self._chunks: queue.Queue[Chunk] = queue.Queue(depth)
        self._size, self._drops = round(_CHUNK_S * sample_rate), drops
        self._chunk, self._filled = np.empty(self._size, np.complex64), 0
        self._breaks = self._dropped = self._count = 0
        self._radio, self._rate = radio, sample_rate
        self._is_dropping = self._closed = False

    @property
    def overflows(self) -> int:
        """The radio's, and the times that the receiver fell too far behind."""
        return max(self._breaks - 1, 0) + self._dropped

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._breaks += count_breaks(self.get_tags_in_window(0, 0, len(inputs[0]))) * self._drops
        # Chunks of one size, so that nothing later depends on the scheduler's.
        rest, now = inputs[0], time.time()
        while count := min(len(rest), self._size - self._filled):
            self._chunk[self._filled :][:count], rest = rest[:count], rest[count:]
            self._filled += count
            self._arrived_at = now - len(rest) / self._rate
            if self._filled == self._size:
                self._hand_over()
        return len(inputs[0])

    def stop(self) -> bool:
        if self._filled:
            self._hand_over()
        return True

    def _hand_over(self) -> None:
        samples = self._chunk[: self._filled]
        self._chunk, self._filled = np.empty(self._size, np.complex64), 0
        self._count += len(samples)
        chunk = Chunk(samples, self._count / self._rate, self._arrived_at)
        while not self._closed:
            try:
                self._chunks.put(chunk, not self._drops, 0.1)
                self._is_dropping = False
                return
            except queue.Full:
                if self._drops:
                    self._dropped += not self._is_dropping
                    self._is_dropping = True
                    return

    def chunks(self, graph: gr.top_block, source: Any) -> Generator[Chunk | None, None, None]:
        """Runs the flowgraph. None is a moment with no samples."""
        with running(graph) as alive:
            silent_s = 0.0
            try:
                while alive.is_alive() or not self._chunks.empty():
                    try:
                        yield self._chunks.get(timeout=_POLL_S)
                        silent_s = 0.0
                    except queue.Empty:
                        if (silent_s := silent_s + _POLL_S) > STALLED_S:
                            break
                        yield None
            finally:
                self._closed = True
        if self._drops:
            raise source.failure or stalled(self._radio)
