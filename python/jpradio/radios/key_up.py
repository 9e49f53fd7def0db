# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitter from key-up until its last sample is known to have left."""

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

import numpy as np

from .. import _native
from .._types import Samples
from .front_end import FrontEnd
from .models import RadioError

# Bursts that are closer than this share a key-up, whatever the radio.
_LEAST_HANG_S = 0.1
_FILTER_SAMPLES = 32  # The upconverter's memory, at the stream's rate
_MARGIN_S = 0.02
CLOCK_ERROR = 1e-4  # Between a radio's clock and the computer's


@contextmanager
def keyed(front: FrontEnd) -> Iterator[None]:
    """Zeros still leak a carrier, so outside this the gain is at its least, and no stream runs."""
    driver = front.driver
    least_db = driver.gain_range()[0]
    try:
        driver.start()
        driver.set_gain(front.gain_db)
        yield
        driver.set_gain(least_db)
    except BaseException:
        with suppress(RadioError):
            driver.set_gain(least_db)
        raise
    finally:
        driver.stop()


class BufferWriter:
    """Takes a stream up to a started radio's rate, and writes it in whole buffers.

    No driver says when a sample has left. But one that has since taken as many more as its queues
    hold must have sent it, so zeros follow the signal for that long.
    """

    def __init__(
        self, front: FrontEnd, sample_rate: float, level: float, on_underrun: Callable[[], None]
    ) -> None:
        driver = self._driver = front.driver
        self._rate, self._size, self._on_underrun = front.rate, driver.buffer_samples, on_underrun
        # The oscillator's error is in the sample clock too, and symbols must be within 5 ppm.
        self._upconverter = _native.Upconverter(
            sample_rate / front.scale, front.rate, front.offset_hz, level
        )
        self._filter_samples = math.ceil(_FILTER_SAMPLES * front.rate / sample_rate)
        self._hang = max(driver.queue_samples, round(_LEAST_HANG_S * front.rate))
        # A first buffer of zeros lets the gain settle.
        self._parts = [np.zeros(self._size, np.complex64)]
        self._made, self._written, self._signal_end = self._size, 0, 0
        # By the monotonic clock: when the queue will have run out, when the signal starts at the
        # antenna, and when it ends there.
        self._empty_at = self.starts_at = self.ends_at = 0.0

    @property
    def is_spent(self) -> bool:
        """Whether one more buffer will prove that the signal has left."""
        return self._written + self._size >= self._signal_end + self._hang

    def add(self, samples: Samples, is_signal: bool) -> None:
        self._append(self._upconverter.push(samples))
        if is_signal:
            self._signal_end = self._made + self._filter_samples
        if self._made - self._written >= self._size:
            ready = np.concatenate(self._parts)
            whole = len(ready) - len(ready) % self._size
            self._parts = [ready[whole:]]
            for first in range(0, whole, self._size):
                self._write(ready[first : first + self._size])

    def finish(self) -> None:
        """Returns once the signal has left."""
        self.add(np.zeros(_FILTER_SAMPLES, np.complex64), False)
        zeros = np.zeros(self._size, np.complex64)
        self._write(np.concatenate([*self._parts, zeros])[: self._size])
        while not self.is_spent:
            self._write(zeros)
        self._check_pace(zeros)
        self._write(zeros, is_last=True)
        time.sleep(max(self.ends_at + _MARGIN_S - time.monotonic(), 0))

    def _check_pace(self, zeros: Samples) -> None:
        """A gap below the driver has no flag, but leaves the radio that much behind for good.

        A queue that is kept full then holds less than it should by the clock.
        """
        wanted = self._driver.backlog_samples - self._size - CLOCK_ERROR * self._written
        for _ in range(self._driver.backlog_samples // self._size):
            if (self._empty_at - time.monotonic()) * self._rate >= wanted:
                return
            self._write(zeros)
        if self._driver.backlog_samples:
            self._on_underrun()

    def _append(self, samples: Samples) -> None:
        self._parts.append(samples)
        self._made += len(samples)

    def _write(self, buffer: Samples, is_last: bool = False) -> None:
        first, is_late = self._written, time.monotonic() > self._empty_at
        self._driver.write(buffer, is_last)
        self._written += self._size
        self._empty_at = max(self._empty_at, time.monotonic()) + self._size / self._rate
        sent_at = self._empty_at + self._driver.transit_samples / self._rate
        self.starts_at = self.starts_at or sent_at
        if first < self._signal_end:
            self.ends_at = sent_at - max(self._written - self._signal_end, 0) / self._rate
        has_underrun = self._driver.has_underrun()
        is_gap = is_late if has_underrun is None else has_underrun
        is_in_signal = first < self._signal_end + self._size or self._driver.reports_late
        # An idle radio has always run out.
        if is_gap and first and is_in_signal:
            self._on_underrun()
