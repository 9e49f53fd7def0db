# SPDX-License-Identifier: GPL-3.0-or-later
"""The last block before a transmitter: it passes whole bursts, and nothing between them."""

import atexit
import threading
import time
import weakref
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .. import _native
from .._types import Samples
from .front_end import FrontEnd

# Zeros before a burst: a cushion against late samples, which come no faster than real time.
LEAD_S = 0.04
# Zeros after it, for the tails of the filters that the end tag has overtaken.
_TAIL_S = 0.005


def _silence_at_exit(keyer: "weakref.ref[Keyer]") -> None:
    if alive := keyer():
        alive.silence()


class Keyer(gr.basic_block):
    """Only a burst that the gate has tagged gets through.

    Each is filled up to whole buffers, since some radios hold back a part of one, and has
    tx_sob and tx_eob for a USRP. The gain is at its least between bursts, as zeros still leak
    a carrier. The silence between bursts is waited out by the wall clock.
    """

    def __init__(self, front: FrontEnd) -> None:
        gr.basic_block.__init__(self, "keyer", [np.complex64], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._front = front
        self._in_burst = False
        self._zeros = self._tail = self._sent = 0
        self._started: tuple[float, int] | None = None  # The last burst's time and sample
        self._lock = threading.Lock()
        self._timer: threading.Timer | None = None
        self.bursts_done = 0
        self.quiet_at = 0.0  # By the monotonic clock: when the radio will have sent it all
        atexit.register(_silence_at_exit, weakref.ref(self))

    def forecast(self, *_: int) -> list[int]:
        return [int(not self._zeros and _native.unread_at_end(self.gateway, 0) != 0)]

    def general_work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        samples, out = inputs[0], outputs[0]
        if self._zeros:
            count = min(self._zeros, len(out))
            out[:count] = 0
            self._zeros -= count
            if not (self._zeros or self._in_burst):
                self._finish(count)
            return count
        if not len(samples):
            return self._end_of_input()
        if not self._in_burst:
            return self._await_burst(len(samples))
        count = min(len(samples), len(out))
        starts = self._gate_starts(count)
        if self._tail and starts and starts[0] < self._tail:
            self._tail = 0  # A burst that follows this closely joins it.
            count = starts[0] + 1
        elif self._tail:
            count = min(count, self._tail)
            self._tail -= count
            self._in_burst = self._tail > 0
        elif ends := self._positions("tx_eob", count):
            count, self._tail = ends[0] + 1, round(_TAIL_S * self._front.rate)
        out[:count] = samples[:count]
        self.consume(0, count)
        self._sent += count
        if not self._in_burst:
            self._pad()
        return count

    def stop(self) -> bool:
        self.silence()
        return True

    def silence(self) -> None:
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._front.driver.set_gain(self._front.driver.gain_range()[0])

    def _positions(self, key: str, count: int) -> list[int]:
        first = self.nitems_read(0)
        tags = self.get_tags_in_range(0, first, first + count, pmt.intern(key))
        return sorted(tag.offset - first for tag in tags)

    def _gate_starts(self, count: int) -> list[int]:
        return sorted(
            set(self._positions("tx_sob", count)) & set(self._positions("channel", count))
        )

    def _await_burst(self, count: int) -> int:
        starts = self._gate_starts(count)
        if not starts or starts[0]:
            self.consume(0, starts[0] if starts else count)
            if not starts:
                self._wait_for(self.nitems_read(0), slack_s=0.05)
            return 0
        if self._wait_for(self.nitems_read(0), slack_s=0):
            return 0
        with self._lock:
            if self._timer:
                self._timer.cancel()
            self._front.driver.set_gain(self._front.gain_db)
            self._in_burst = True
        self._started = (time.monotonic(), self.nitems_read(0))
        self._zeros = self._sent = round(LEAD_S * self._front.rate)
        self._tag(0, "tx_sob")
        return 0

    def _wait_for(self, sample: int, slack_s: float) -> bool:
        """Sleeps a little, and returns True, if that sample's time has not come."""
        self._started = self._started or (time.monotonic(), 0)
        due = self._started[0] + (sample - self._started[1]) / self._front.rate
        early_s = due - slack_s - time.monotonic()
        time.sleep(min(max(early_s, 0), 0.02))
        return early_s > 0

    def _pad(self) -> None:
        self._zeros = -(self._sent + 1) % self._front.model.buffer_samples + 1
        self._sent += self._zeros

    def _finish(self, count: int) -> None:
        self._tag(count - 1, "tx_eob")
        assert self._started
        model, rate = self._front.model, self._front.rate
        # The radio still holds what it was given faster than real time.
        by_length = self._started[0] + (self._sent + 2 * model.buffer_samples) / rate
        self.quiet_at = max(by_length, time.monotonic() + 2 * model.buffer_samples / rate) + 0.05
        self._timer = threading.Timer(self.quiet_at - time.monotonic(), self._rest)
        self._timer.daemon = True
        self._timer.start()
        self.bursts_done += 1

    def _rest(self) -> None:
        with self._lock:
            if not self._in_burst:
                self._front.driver.set_gain(self._front.driver.gain_range()[0])

    def _end_of_input(self) -> int:
        if self._in_burst:
            self._in_burst, self._tail = False, 0
            self._pad()
            return 0
        # Stopping a sink does not wait for what it has queued.
        time.sleep(min(max(self.quiet_at - time.monotonic(), 0), 0.02))
        return -1 if time.monotonic() >= self.quiet_at else 0

    def _tag(self, position: int, key: str) -> None:
        offset: Any = self.nitems_written(0) + position
        self.add_item_tag(0, offset, pmt.intern(key), pmt.PMT_T)
