# SPDX-License-Identifier: GPL-3.0-or-later
"""The relief links' modulators and demodulators as blocks, with no parent or child."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from ... import _native
from ..._types import Record, Samples
from ...blocks.burst_modulator import BurstModulator
from ...blocks.demodulators import Demodulator
from ...rules import find_channel
from .frames import MAX_BURST_BYTES, MAX_CHILDREN
from .modem import ReliefModem


def _width_hz(system: str, spacing_hz: float | None) -> int:
    return find_channel(system, None, 418e6, spacing_hz).spacing_hz


class _Modulator(BurstModulator):
    def __init__(
        self,
        kind: str,
        sample_rate: float,
        modulation: str,
        spacing_hz: float | None,
        continuous: bool,
    ) -> None:
        system = f"disaster-{kind}"
        self._modem = ReliefModem(system, _width_hz(system, spacing_hz), sample_rate)
        self.set_modulation(modulation)
        super().__init__(f"{kind}_mod", self._burst, continuous)

    def set_modulation(self, modulation: str) -> None:
        self._mcs = self._modem.mcs_named(modulation)

    def _burst(self, meta: Record, payload: Any) -> Callable[[], Samples]:
        if payload.dtype != np.uint8 or not 0 < len(payload) <= MAX_BURST_BYTES:
            raise ValueError(f"a burst holds from 1 to {MAX_BURST_BYTES} bytes")
        network, station = (int(meta.get(key) or 0) for key in ("network", "station"))
        if not (0 <= network <= 255 and 0 <= station <= MAX_CHILDREN):
            raise ValueError(f"the network is from 0 to 255, and the station to {MAX_CHILDREN}")
        mcs = self._modem.mcs_named(meta["modulation"]) if meta.get("modulation") else self._mcs
        header = network, station, bool(meta.get("uplink"))
        return partial(self._modem.burst, mcs, payload.tobytes(), *header)


class ofdm_mod(_Modulator):
    """Each PDU of bytes on `in` becomes a coded burst of the OFDM relief link, at a power of 1.

    The metadata may give `modulation`, and the header's `network`, `station` and `uplink`.
    """

    def __init__(
        self,
        sample_rate: float,
        modulation: str = "qpsk",
        spacing_hz: float | None = None,
        continuous: bool = False,
    ) -> None:
        super().__init__("ofdm", sample_rate, modulation, spacing_hz, continuous)


class qam_mod(_Modulator):
    """As ofdm_mod, for the single-carrier QAM relief link."""

    def __init__(
        self,
        sample_rate: float,
        modulation: str = "16qam",
        spacing_hz: float | None = None,
        continuous: bool = False,
    ) -> None:
        super().__init__("qam", sample_rate, modulation, spacing_hz, continuous)


class _Demodulator(Demodulator):
    def __init__(
        self, kind: str, sample_rate: float, spacing_hz: float | None, offset_hz: float
    ) -> None:
        system = f"disaster-{kind}"
        width_hz = _width_hz(system, spacing_hz)
        self._demodulator = _native.ReliefDemodulator(system, width_hz, sample_rate, offset_hz)
        self._names = ReliefModem(system, width_hz).names
        super().__init__(f"{kind}_demod", ["bursts", "symbols", *["channel"] * (kind == "ofdm")])

    def _receive(self, samples: Samples, is_last: bool) -> None:
        demodulator = self._demodulator
        for burst in demodulator.push(samples) + (demodulator.finish() if is_last else []):
            keys = (
                "time_s",
                "duration_s",
                "offset_hz",
                "snr_db",
                "power_db",
                "network",
                "station",
                "uplink",
            )
            meta = {key: getattr(burst, key) for key in keys} | {
                "modulation": self._names[burst.mcs]
            }
            self._publish("bursts", meta, burst.payload)
            if self._has_readers("symbols"):
                self._publish("symbols", meta, np.array(burst.symbols, np.complex64))
            if burst.channel and self._has_readers("channel"):
                self._publish("channel", meta, np.array(burst.channel, np.complex64))


class ofdm_demod(_Demodulator):
    """Gives the bytes of each OFDM burst within 7 kHz of `offset_hz` on `bursts`, right or not.

    `symbols` has each burst's equalised points, and `channel` the estimated gain of each carrier,
    from the lowest up.
    """

    def __init__(
        self, sample_rate: float, spacing_hz: float | None = None, offset_hz: float = 0.0
    ) -> None:
        super().__init__("ofdm", sample_rate, spacing_hz, offset_hz)


class qam_demod(_Demodulator):
    """As ofdm_demod, for the single-carrier QAM relief link. It has no `channel`."""

    def __init__(
        self, sample_rate: float, spacing_hz: float | None = None, offset_hz: float = 0.0
    ) -> None:
        super().__init__("qam", sample_rate, spacing_hz, offset_hz)
