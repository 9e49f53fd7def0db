# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks that take samples and give PDUs share."""

import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from gnuradio import gr

from .. import _native
from .._types import Samples
from ..packet.authentication import Authenticator, refusals_of
from .pdus import PduPorts
from .python_block import BasicBlock


class ReceivingBlock(BasicBlock, PduPorts):
    """It takes its input in multiples of `step` samples, but for the last of it."""

    def __init__(self, name: str, outputs: list[str], step: int = 1) -> None:
        gr.basic_block.__init__(self, name, [np.complex64], None)
        self._open_ports({}, outputs)
        self._step, self._lock, self._stopped = step, threading.Lock(), threading.Event()

    def _receive(self, samples: Samples, is_last: bool) -> None:
        raise NotImplementedError

    # The blocks downstream are told to finish before stop() is called, too late for the last
    # PDUs. So one sample is left unread until the input ends, which guarantees a last turn.
    def forecast(self, *_: int) -> list[int]:
        return [self._step + 1 if _native.unread_at_end(self.gateway, 0) < 0 else 1]

    def general_work(self, inputs: list[Samples], _: Any) -> int:
        count = len(inputs[0])
        is_last = _native.unread_at_end(self.gateway, 0) == count
        count = count if is_last else (count - 1) // self._step * self._step
        self._receive(inputs[0][:count], is_last)
        self.consume(0, count)
        return 0

    def _report_refusals(self, authenticator: Authenticator | None, sample_rate: float) -> None:
        """On a port `status`, and as the counts in `refused`."""
        self._open_ports({}, ["status"])
        self.refused = refusals_of(authenticator)
        if authenticator:
            authenticator.on_refusal = lambda refusal: self._publish(
                "status", refusal | {"time_s": round(self.nitems_read(0) / sample_rate, 3)}
            )

    def _start_watchdog(self, period_s: float, check: Callable[[], None]) -> None:
        """Until `_stopped` is set. A radio that is unplugged stops the count of samples too."""
        stopped = self._stopped = threading.Event()

        def watch() -> None:
            while not stopped.wait(period_s):
                check()

        threading.Thread(target=watch, daemon=True).start()
