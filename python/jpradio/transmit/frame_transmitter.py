# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitters of frames with uncoded fields share."""

from abc import abstractmethod
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from .. import _native
from .._types import Floats, Samples
from ..frames import fsk4
from .bursts import fsk_modulator
from .transmitters import DigitalTransmitter

if TYPE_CHECKING:
    from .._native import _Modulator


class FrameTransmitter(DigitalTransmitter):
    frame_s: ClassVar[float]
    frame_bytes: ClassVar[int]
    lead_s: ClassVar[float]  # From the start of a burst to that of its first frame

    @abstractmethod
    def _payload(self, soft: Floats) -> bytes: ...

    def receive_bits(self, samples: Samples, sample_rate: float, start_s: float) -> Floats:
        demodulator = _native.BandDemodulator(sample_rate)
        bits = np.zeros(self.bits_a_burst).reshape(-1, 8 * self.frame_bytes)
        for found in demodulator.push(samples) + demodulator.finish():
            index = round((found.reception[0] - start_s - self.lead_s) / self.frame_s) - 1
            if found.modulation == self.modulation and 0 <= index < len(bits):
                bits[index] = (
                    np.unpackbits(np.frombuffer(self._payload(found.soft), np.uint8)) - 0.5
                )
        return bits.ravel()


class Fsk4Transmitter(FrameTransmitter):
    bit_rate = fsk4.BIT_RATE
    reads_audio = True
    frame_s = fsk4.FRAME_S
    frame_bytes = 2 * fsk4.FIELD_BITS // 8
    lead_s = (_native.Fsk4Modulator.RAMP_SYMBOLS + len(fsk4.PREAMBLE)) / fsk4.SYMBOL_RATE

    def _modulator(self, sample_rate: float, deviation: float = 1.0) -> "_Modulator":
        return fsk_modulator("4fsk", sample_rate, fsk4.SYMBOL_RATE, deviation)

    def _payload(self, soft: Floats) -> bytes:
        frame = fsk4.SoftFrame(soft)
        return frame.field(0) + frame.field(1)
