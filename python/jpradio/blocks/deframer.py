# SPDX-License-Identifier: GPL-3.0-or-later
"""What the deframer blocks share, and the packet link's."""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from .._types import Floats, Record
from ..frames.rates import PACKET_RATES
from ..frames.received import Memory, ReceivedFrame, Reception
from ..packet.receiver import read_link_frame
from .call_tracker import deframed_meta
from .pdus import MessageBlock, check_numbers

Reader = Callable[[Record, Floats, Reception], Iterable[ReceivedFrame | None]]


class Deframer(MessageBlock):
    """A demodulator's PDUs on `soft` in; PDUs for a call_tracker on `frames` out.

    `early_s` is by how much a frame's time may precede that of its soft bits.
    """

    def __init__(self, name: str, read: Reader, early_s: float = 0.0) -> None:
        super().__init__(name, {"soft": self._deframe}, ["frames"])
        self._read, self._early_s = read, early_s
        self._memories: dict[object, Memory] = {}

    def _deframe(self, meta: Record, soft: Any) -> None:
        if "settled_s" in meta:
            self._publish("frames", meta | {"settled_s": meta["settled_s"] - self._early_s})
            return
        check_numbers(meta, *Reception._fields)
        if soft.dtype != np.float32:
            raise ValueError("its payload is not of floats")
        reception = Reception(*(meta[key] for key in Reception._fields))
        for heard in filter(None, self._read(meta, soft, reception)):
            if heard.memory:
                self._memories.setdefault(heard.memory, heard.memory()).read(heard)
            self._publish("frames", deframed_meta(heard) | self._describe(heard), heard.voice)

    def _describe(self, heard: ReceivedFrame) -> Record:
        return {}


def _read_packet(meta: Record, soft: Floats, at: Reception) -> list[ReceivedFrame]:
    rate = round(meta["symbol_rate"])
    spacings_hz = {
        system: spacing_hz
        for system, widths in PACKET_RATES.items()
        for spacing_hz, (symbol_rate, _) in widths.items()
        if symbol_rate == rate
    }
    return read_link_frame(soft, meta["modulation"], at, rate, spacings_hz)


class packet_deframer(Deframer):
    """Decodes the packet link's soft bits on `soft` into PDUs on `frames`, for a call_tracker.

    It serves the tracker, animal, telemetry and phone systems, since each frame names its own.
    """

    def __init__(self) -> None:
        super().__init__("packet_deframer", _read_packet)
