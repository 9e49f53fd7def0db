# SPDX-License-Identifier: GPL-3.0-or-later
"""A beacon's framer, modulator, demodulator and deframer, as blocks."""

import math
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ..._types import Floats, Record, Samples
from ...blocks.burst_modulator import BurstModulator, bits_of
from ...blocks.deframer import Deframer
from ...blocks.demodulators import Demodulator
from ...blocks.pdus import MessageBlock, check_numbers
from ...frames.received import ReceivedFrame, Reception
from .frames import MOST_BITS, SYNC, chips_of, fields_of, frame_for, read_frame
from .modem import modulate_bits
from .receiver import CollarReceiver, _Periods

_MOST_SENT_BITS = 1000


class beacon_framer(MessageBlock):
    """For each PDU on `payload`, a beacon's bits on `out`. The metadata may give `emergency`."""

    def __init__(self, identifier: str) -> None:
        self._beacon = frame_for(identifier)
        super().__init__("beacon_framer", {"payload": self._frame}, ["out"])

    def _frame(self, meta: Record, _: Any) -> None:
        bits = self._beacon._replace(emergency=bool(meta.get("emergency"))).bits()
        self._publish("out", {key: meta[key] for key in ("time_s", "id") if key in meta}, bits)


class beacon_mod(BurstModulator):
    """Each PDU of bits on `in` becomes a leader and a burst at 200 bit/s, at a power of 1 while on.

    `modulation` is "fsk", "ook", "ppm" or "fm". With `continuous`, it gives zeros between bursts.
    """

    def __init__(
        self, sample_rate: float, modulation: str = "fsk", continuous: bool = False
    ) -> None:
        if not 8e3 <= sample_rate <= 64e6:
            raise ValueError("the sample rate must be from 8 kS/s to 64 MS/s")
        self.set_modulation(modulation)
        super().__init__("beacon_mod", self._burst, continuous)
        self._rate = sample_rate

    def set_modulation(self, modulation: str) -> None:
        chips_of(SYNC, modulation)
        self._modulation = modulation

    def _burst(self, _: Record, payload: Any) -> Callable[[], Samples]:
        if not 0 < len(bits := bits_of(payload)) <= _MOST_SENT_BITS or len(bits) % 2:
            raise ValueError(f"a beacon has an even number of bits, up to {_MOST_SENT_BITS}")
        return partial(modulate_bits, bits, self._modulation, self._rate)


class beacon_demod(Demodulator):
    """Finds beacons and plain pulses within `width_hz` of the centre, and gives each on `soft`.

    A beacon's payload is its soft bits from the sync word on, positive for a one. A pulse has none.
    `symbols` has the same values, scaled to about 1, for a time sink.
    """

    def __init__(self, sample_rate: float, width_hz: float = 100e3) -> None:
        if not (8e3 <= sample_rate <= 64e6 and 1e3 <= width_hz < math.inf):
            raise ValueError("it needs 8 kS/s to 64 MS/s, and a width of at least 1 kHz")
        reach_hz = min(width_hz, sample_rate) / 2
        self._receiver = CollarReceiver(sample_rate, -reach_hz, reach_hz)
        super().__init__("beacon_demod", ["soft", "symbols"])

    def _receive(self, samples: Samples, is_last: bool) -> None:
        for heard in self._receiver.push(samples) + (self._receiver.finish() if is_last else []):
            meta = heard.reception._asdict() | {"modulation": heard.modulation}
            soft = np.zeros(0, np.float32) if heard.soft_bits is None else heard.soft_bits
            self._publish("soft", meta | {"duration_s": heard.duration_s}, soft)
            if len(soft):
                self._publish("symbols", meta, soft / abs(soft[: len(SYNC)]).mean())
        self._settle(self._receiver.settled_s, is_last)


def _read(meta: Record, soft: Floats, at: Reception) -> list[ReceivedFrame]:
    check_numbers(meta, "duration_s")
    bits = np.resize(soft > 0, MOST_BITS).astype(np.uint8)
    frame = read_frame(bits) if len(soft) else None
    heard = ReceivedFrame(at, meta["duration_s"], "animal", meta["modulation"], "whole", True, True)
    heard.fields, heard.memory = fields_of(frame), _Periods
    return [heard] if frame or not len(soft) else []


class beacon_deframer(Deframer):
    """Checks each beacon on `soft`, and gives it or a pulse on `frames`, for a call_tracker."""

    def __init__(self) -> None:
        super().__init__("beacon_deframer", _read)
