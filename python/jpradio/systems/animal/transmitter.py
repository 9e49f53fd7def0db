# SPDX-License-Identifier: GPL-3.0-or-later
"""Animal beacons, for `transmit` and `simulate`."""

import math
from collections.abc import Iterator

import numpy as np

from ..._types import Samples
from ...rules import Rules
from ...transmit.transmitters import Content, Transmission, Transmitter
from .frames import BIT_RATE, LONG_BITS, BeaconFrame, frame_for
from .modem import modulate

_FILE_IDENTIFIER = "000000000001"
# Two long beacons take 0.92 s, so this keeps to 1 s in any 5 s.
_PERIOD_S = 2.5
# So that a file shows both edges of its first and last beacons.
_PAD_S = 0.002


class Beacon(Transmitter):
    """Transmissions have a power of 1 while on, so that keying never exceeds the rated power."""

    bit_rate = BIT_RATE
    takes = ("id", "emergency")

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """A beacon starts every 2.5 s of the duration."""
        frame = frame_for(content.id or _FILE_IDENTIFIER, rules.identifier_bits)
        frame = frame._replace(emergency=bool(content.emergency))
        samples = np.pad(modulate(frame, self.modulation, sample_rate), round(_PAD_S * sample_rate))
        for index in range(math.ceil((duration_s or _PERIOD_S) / _PERIOD_S)):
            yield Transmission(len(samples), [samples], index * _PERIOD_S)

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        frame = BeaconFrame(int(rng.integers(1 << LONG_BITS)), LONG_BITS)
        samples = modulate(frame, self.modulation, sample_rate, deviation)
        return samples / np.sqrt(np.mean(np.abs(samples) ** 2)), frame.caller
