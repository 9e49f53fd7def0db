# SPDX-License-Identifier: GPL-3.0-or-later
"""The block that gives a receiver's samples."""

import time
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ..blocks.python_block import SyncBlock
from .drivers.base import NOTHING, POLL_S, RETRY_MS, SILENT_S
from .front_end import FrontEnd
from .models import LOG, RadioError

_OUTPUT_S = 0.04


class DeviceSource(SyncBlock):
    """As from gr-uhd, the first sample and the first after each loss have rx_rate and rx_freq.

    If the radio fails, the stream ends and `failure` says why.
    """

    def __init__(self, front: FrontEnd) -> None:
        gr.sync_block.__init__(self, "device_source", None, [np.complex64])
        # Room for whole buffers, as each piece of one costs a call.
        self.set_min_output_buffer(0, round(_OUTPUT_S * front.rate))
        self.set_blkd_input_timer_value(RETRY_MS)
        self._front = front
        self.failure: RadioError | None = None
        self._reset()

    def _reset(self) -> None:
        self._pending, self._is_broken, self._is_started = NOTHING, True, False
        self._tagged_hz = self._silent_s = 0.0

    def start(self) -> bool:
        self._reset()
        return True

    def stop(self) -> bool:
        self._front.driver.stop()
        return True

    def work(self, _: Any, outputs: list[Samples]) -> int:
        try:
            if not len(self._pending):
                self._read()
        except RadioError as error:
            # A copy, since the traceback would keep the device open.
            self.failure = type(error)(*error.args)
            LOG.error(self.failure)
            return -1
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count

    def _read(self) -> None:
        front, asked_at = self._front, time.monotonic()
        if not self._is_started:
            front.driver.start()
            self._is_started = True
        self._pending, has_lost = front.driver.read()
        self._is_broken |= has_lost
        if not len(self._pending):
            # Time for which the process was stopped is no fault of the radio's.
            self._silent_s += min(time.monotonic() - asked_at, 2 * POLL_S)
            if self._silent_s > SILENT_S:
                raise front.driver.stopped_error()
            return
        self._silent_s = 0
        if self._is_broken:
            self._tag("rx_rate", front.rate)
        if self._is_broken or self._tagged_hz != front.tuned_hz:
            self._tag("rx_freq", front.tuned_hz)
        self._is_broken, self._tagged_hz = False, front.tuned_hz

    def _tag(self, key: str, value: float) -> None:
        self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), pmt.from_double(value))
