# SPDX-License-Identifier: GPL-3.0-or-later
"""Flowgraphs with a radio in them, run from a command."""

import os
import queue
import sys
import threading
import time
from collections.abc import Generator, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..blocks.recording_source import count_breaks
from .models import RadioError

SILENT_S = 3.0
_QUEUED_S = 4.0
_CHUNK_S = 0.02


class Chatter:
    """Drivers print on standard output. This moves all but our own results to standard error.

    It also counts the letter O, which is a Pluto's only sign of an overflow.
    """

    def __enter__(self) -> "Chatter":
        self.overflows = 0
        sys.stdout.flush()
        self._python_stream, self._saved = sys.stdout, os.dup(1)
        ours = os.dup(sys.stdout.fileno())
        sys.stdout = open(ours, "w", encoding=sys.stdout.encoding)
        readable, writable = os.pipe()
        os.dup2(writable, 1)
        os.close(writable)
        threading.Thread(target=self._forward, args=(readable,), daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        sys.stdout.close()
        sys.stdout = self._python_stream
        os.dup2(self._saved, 1)
        os.close(self._saved)

    def _forward(self, descriptor: int) -> None:
        while text := os.read(descriptor, 4096):
            self.overflows += len(text) * (not text.strip(b"O"))
            os.write(2, text)
        os.close(descriptor)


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
        waiter.join(SILENT_S)


class Tap(gr.sync_block):
    """Hands a source's samples to another thread."""

    def __init__(self, sample_rate: float, drops: bool) -> None:
        gr.sync_block.__init__(self, "tap", [np.complex64], None)
        self._chunks: queue.Queue[tuple[Samples, int]] = queue.Queue(round(_QUEUED_S / _CHUNK_S))
        self._size, self._drops = round(_CHUNK_S * sample_rate), drops
        self._parts: list[Samples] = []
        self._breaks = self._dropped = self._count = 0
        self.position = 0  # Samples up to the end of the last chunk given, dropped ones included
        self._is_dropping = self._closed = False

    @property
    def overflows(self) -> int:
        """The radio's, and the times that the receiver fell too far behind."""
        return max(self._breaks - 1, 0) + self._dropped

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._breaks += count_breaks(self.get_tags_in_window(0, 0, len(inputs[0]))) * self._drops
        self._parts.append(inputs[0].copy())
        if sum(map(len, self._parts)) >= self._size:
            self._hand_over()
        return len(inputs[0])

    def stop(self) -> bool:
        if self._parts:
            self._hand_over()
        return True

    def _hand_over(self) -> None:
        chunk, self._parts = np.concatenate(self._parts), []
        self._count += len(chunk)
        while not self._closed:
            try:
                self._chunks.put((chunk, self._count), not self._drops, 0.1)
                self._is_dropping = False
                return
            except queue.Full:
                if self._drops:
                    self._dropped += not self._is_dropping
                    self._is_dropping = True
                    return

    def chunks(self, graph: gr.top_block, name: str) -> Generator[Samples, None, None]:
        """Runs the flowgraph. An empty chunk is a moment with no samples."""
        with running(graph) as alive:
            heard_at = time.monotonic()
            try:
                while alive.is_alive() or not self._chunks.empty():
                    try:
                        chunk, self.position = self._chunks.get(timeout=0.05)
                        yield chunk
                        heard_at = time.monotonic()
                    except queue.Empty:
                        if time.monotonic() - heard_at > SILENT_S:
                            break
                        yield np.zeros(0, np.complex64)
            finally:
                self._closed = True
        if self._drops:
            raise RadioError(f"{name} has stopped giving samples; check its cable and power")
