# SPDX-License-Identifier: GPL-3.0-or-later
"""The faults of real equipment, as a block."""

import math
from functools import partialmethod
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ..simulation import channel
from ..simulation.impairments import Impulses, KeyUp
from .python_block import SyncBlock

_LIMITS = {
    **dict.fromkeys(("ebn0_db", "spur_db", "impulse_db", "clip_db"), (-200, 200)),
    **dict.fromkeys(("carrier_error_hz", "key_up_hz", "hum_hz", "spur_offset_hz"), (-1e8, 1e8)),
    "bit_rate": (1, 1e9),
    "key_up_s": (1e-6, 100),
    "mains_hz": (0, 1e4),
    "impulses_per_s": (0, 1e5),
}
_MAY_BE_OFF = ("ebn0_db", "spur_db", "clip_db")


class field_impairments(SyncBlock):
    """Adds the faults of `jpradio simulate` to a stream whose signals have a power of 1.

    Levels in dB are above that signal, and None is off. At each `tx_sob` tag the carrier starts
    `key_up_hz` off, and settles with the time constant `key_up_s`. Hum has a deviation of `hum_hz`.
    Each has a setter, such as set_ebn0_db().
    """

    def __init__(
        self,
        sample_rate: float,
        ebn0_db: float | None = 20.0,
        bit_rate: float = 4800.0,
        *,
        carrier_error_hz: float = 0.0,
        key_up_hz: float = 0.0,
        key_up_s: float = 0.02,
        hum_hz: float = 0.0,
        mains_hz: float = 50.0,
        spur_db: float | None = None,
        spur_offset_hz: float = 1000.0,
        impulses_per_s: float = 0.0,
        impulse_db: float = 30.0,
        clip_db: float | None = None,
        seed: int | None = None,
    ) -> None:
        given = {key: value for key, value in locals().items() if key in _LIMITS}
        if not 0 < sample_rate < math.inf:
            raise ValueError("the sample rate must be above 0")
        self._faults: dict[str, Any] = {}
        for key, value in given.items():
            self._set(key, value)
        gr.sync_block.__init__(self, "field_impairments", [np.complex64], [np.complex64])
        self._rate, self._rng = sample_rate, np.random.default_rng(seed)
        self._turns, self._keyed_at = 0.0, -math.inf

    def _set(self, key: str, value: float | None) -> None:
        low, high = _LIMITS[key]
        if not (key in _MAY_BE_OFF if value is None else low <= value <= high):
            raise ValueError(f"{key} must be from {low:g} to {high:g}")
        self._faults = self._faults | {key: value}

    set_ebn0_db = partialmethod(_set, "ebn0_db")
    set_bit_rate = partialmethod(_set, "bit_rate")
    set_carrier_error_hz = partialmethod(_set, "carrier_error_hz")
    set_key_up_hz = partialmethod(_set, "key_up_hz")
    set_key_up_s = partialmethod(_set, "key_up_s")
    set_hum_hz = partialmethod(_set, "hum_hz")
    set_mains_hz = partialmethod(_set, "mains_hz")
    set_spur_db = partialmethod(_set, "spur_db")
    set_spur_offset_hz = partialmethod(_set, "spur_offset_hz")
    set_impulses_per_s = partialmethod(_set, "impulses_per_s")
    set_impulse_db = partialmethod(_set, "impulse_db")
    set_clip_db = partialmethod(_set, "clip_db")

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        faults, first, out = self._faults, self.nitems_read(0), outputs[0]
        for tag in self.get_tags_in_window(0, 0, len(out), pmt.intern("tx_sob")):
            self._keyed_at = tag.offset if tag.offset == first else self._keyed_at
            out = out if tag.offset == first else out[: tag.offset - first]
        count, rate = len(out), self._rate
        out[:] = inputs[0][:count]
        if faults["carrier_error_hz"] or faults["key_up_hz"] or faults["hum_hz"]:
            turns = self._turns + np.cumsum(self._drift_hz(faults, first, count)) / rate
            out *= _phasor(turns)
            self._turns = turns[-1] % 1
        if faults["spur_db"] is not None:
            turns = faults["spur_offset_hz"] / rate * np.arange(first, first + count)
            out += np.float32(10 ** (faults["spur_db"] / 20)) * _phasor(turns)
        if faults["impulses_per_s"]:
            out += Impulses(faults["impulses_per_s"], faults["impulse_db"]).noise(
                count, rate, self._rng
            )
        if faults["ebn0_db"] is not None:
            out += channel.noise(
                count, channel.noise_power(faults["ebn0_db"], rate, faults["bit_rate"]), self._rng
            )
        if faults["clip_db"] is not None:
            parts, most = out.view(np.float32), 10 ** (faults["clip_db"] / 20)
            np.clip(parts, -most, most, out=parts)
        return count

    def _drift_hz(self, faults: dict[str, Any], first: int, count: int) -> Any:
        places = np.arange(first, first + count)
        hz = np.full(count, float(faults["carrier_error_hz"]))
        if faults["hum_hz"]:
            hz += faults["hum_hz"] * _phasor(faults["mains_hz"] / self._rate * places).imag
        if faults["key_up_hz"] and first - self._keyed_at < 20 * faults["key_up_s"] * self._rate:
            key_up = KeyUp(faults["key_up_hz"], faults["key_up_s"])
            hz += key_up.error_hz * key_up.shape((places - self._keyed_at) / self._rate)
        return hz


def _phasor(turns: Any) -> Any:
    radians = (2 * np.pi * (turns - np.floor(turns))).astype(np.float32)
    return np.cos(radians) + 1j * np.sin(radians)
