# SPDX-License-Identifier: GPL-3.0-or-later
"""The thread that keys a transmitter for each burst, and knows which have left whole."""

import atexit
import math
import threading
import time
from collections import deque
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from .._types import Samples
from .drivers.base import SILENT_S
from .front_end import FrontEnd
from .key_up import CLOCK_ERROR, BufferWriter, keyed
from .models import LOG, RadioError

# A burst starts once this much of it is ready. Where a receiver is the clock, it comes no faster
# than it is sent, and this is all that covers a late buffer.
CUSHION_S = 0.1
_QUEUE_S = 0.15
_LUMP_S = 0.05  # A stream that pauses for longer after a burst is not waited for.
_RAMP_S = 0.002
UNDERRUN = "the computer fell behind the radio; close other programs, or use a faster one"


class Piece(NamedTuple):
    samples: Samples
    is_signal: bool
    is_open: bool = False  # More of its burst must follow.


class BurstSender:
    """The silence between bursts is waited out by the wall clock, with the transmitter off."""

    def __init__(self, front: FrontEnd, sample_rate: float, level: float) -> None:
        self._front, self._rate, self._level = front, sample_rate, level
        self._changed = threading.Condition()
        self._pieces: deque[Piece] = deque()
        self._queued, self._is_ending = 0, False
        self._thread: threading.Thread | None = None
        # Set where the stream comes in real time, so that one late burst does not delay all.
        self.is_paced = False
        self.failure: RadioError | None = None
        self.key_ups = 0  # Those that are over, with all their samples sent
        self.underruns = 0
        self.on_air_at: float | None = None  # By the monotonic clock, of the last key-up

    def start(self) -> None:
        self._is_ending, self.failure = False, None
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()
        atexit.register(self.finish)

    def put(self, piece: Piece) -> None:
        """Waits for room."""
        with self._changed:
            self._changed.wait_for(lambda: self._queued < _QUEUE_S * self._rate or self._is_ending)
            if not self._is_ending:
                self._pieces.append(piece)
                self._queued += len(piece.samples)
                self._changed.notify_all()

    def finish(self) -> None:
        """Returns when what was put has been sent, and the transmitter is off."""
        self._end()
        if self._thread:
            self._thread.join()
        atexit.unregister(self.finish)

    def _end(self) -> None:
        with self._changed:
            self._is_ending = True
            self._changed.notify_all()

    def _take(self, wait_s: float | None) -> Piece | None:
        with self._changed:
            self._changed.wait_for(lambda: self._pieces or self._is_ending, wait_s)
            if not self._pieces:
                return None
            piece = self._pieces.popleft()
            self._queued -= len(piece.samples)
            self._changed.notify_all()
            return piece

    def _next_after(self, piece: Piece) -> Piece | None:
        return self._take(SILENT_S if piece.is_open else _LUMP_S)

    def _run(self) -> None:
        # When the stream's present sample is due at the antenna.
        due_at, is_first = time.monotonic(), True
        try:
            while piece := self._take(None):
                if piece.is_signal:
                    due_at, is_first = self._send(piece, 0 if is_first else due_at), False
                    continue
                due_at += len(piece.samples) / self._rate * (1 - CLOCK_ERROR)
                if not (self.is_paced or self._is_ending):
                    time.sleep(max(due_at - self._delay_s - 2 * CUSHION_S - time.monotonic(), 0))
        except RadioError as error:
            self.failure = error
            LOG.error(error)
        finally:
            self._end()
            self._pieces.clear()
            self._queued = 0

    @property
    def _delay_s(self) -> float:
        """From key-up until the signal is at the antenna."""
        driver = self._front.driver
        return (driver.buffer_samples + driver.transit_samples) / self._front.rate

    def _send(self, piece: Piece, due_at: float) -> float:
        """Returns when the sample after the last that it has taken is due."""
        held = [piece]
        count = len(piece.samples)
        while count < CUSHION_S * self._rate and (more := self._next_after(held[-1])):
            held.append(more)
            count += len(more.samples)
        early_s = due_at - self._delay_s - time.monotonic()
        time.sleep(max(min(early_s, _LUMP_S if self.is_paced else math.inf), 0))
        quiet = 0
        with keyed(self._front):
            writer = BufferWriter(self._front, self._rate, self._level, self._note_underrun)
            for piece in self._joined(held, writer):
                writer.add(piece.samples, piece.is_signal)
                self.on_air_at = writer.starts_at or self.on_air_at
                quiet = 0 if piece.is_signal else quiet + len(piece.samples)
            if piece.is_open:
                writer.add(self._ramp_from(piece.samples[-1]), True)
            writer.finish()
            self.on_air_at = writer.starts_at
        if piece.is_open and not self._is_ending:
            self._note_underrun()
        self.key_ups += not piece.is_open
        return writer.ends_at + quiet / self._rate

    def _joined(self, held: list[Piece], writer: BufferWriter) -> Iterator[Piece]:
        """A burst, and those that follow it before the transmitter would be off."""
        yield from held
        piece: Piece | None = held[-1]
        while piece and (piece.is_signal or not writer.is_spent):
            if piece := self._next_after(piece):
                yield piece

    def _ramp_from(self, last: complex) -> Samples:
        angles = np.linspace(0, np.pi / 2, max(round(_RAMP_S * self._rate), 16))
        return (last * np.cos(angles) ** 2).astype(np.complex64)

    def _note_underrun(self) -> None:
        self.underruns += 1
        if self.underruns.bit_count() == 1:
            LOG.warning(f"gaps in what {self._front.model.name} sent: {self.underruns}; {UNDERRUN}")
