# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes of a relief link's modem, and how long its bursts last."""

from bisect import bisect_right

from ... import _native
from ..._types import Samples
from ...rules import RuleError
from .frames import MAX_BURST_BYTES

# The SNR of a symbol at which 1 % of 1500-byte frames are lost in white noise.
_NEEDED_DB = {
    "disaster-ofdm": [2.5, 5.0, 8.0, 11.0, 14.5, 20.0],
    "disaster-qam": [11.5, 17.0, 23.0],
}
# Against a mean of 1.
PEAK = 3.6


def least_rate(spacing_hz: float) -> float:
    """The sample rate at which a radio's flat band just holds the channel."""
    return spacing_hz * 4 / 3


class ReliefModem:
    def __init__(self, system: str, spacing_hz: float, sample_rate: float | None = None) -> None:
        schemes = _native.relief_schemes(system)
        self.names = [name for name, _, _ in schemes]
        self.bits = [bits for _, bits, _ in schemes]
        self.bit_rates = [bits * symbols * spacing_hz for _, bits, symbols in schemes]
        self.needed_db = _NEEDED_DB[system]
        rate = sample_rate or least_rate(spacing_hz)
        self._modulator = _native.ReliefModulator(system, spacing_hz, rate)

    def mcs_named(self, name: str) -> int:
        if name not in self.names:
            raise RuleError(f"there is no modulation {name}; choose from {', '.join(self.names)}")
        return self.names.index(name)

    def duration_s(self, mcs: int, size: int) -> float:
        return self._modulator.duration_s(mcs, size)

    def length(self, mcs: int, size: int) -> int:
        return self._modulator.samples(mcs, size)

    def size_within(self, mcs: int, duration_s: float) -> int:
        sizes = range(1, MAX_BURST_BYTES + 1)
        return bisect_right(sizes, duration_s, key=lambda size: self.duration_s(mcs, size))

    def burst(
        self, mcs: int, payload: bytes, network: int = 0, station: int = 0, uplink: bool = False
    ) -> Samples:
        return self._modulator.burst(network, station, uplink, mcs, payload)
