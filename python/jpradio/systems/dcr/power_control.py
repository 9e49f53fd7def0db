# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR power control block."""

import math

import numpy as np
from gnuradio import gr

from ..._types import Record, Samples
from ...blocks.pdus import PduPorts
from ...rules.power_control import CUTS_DB, power_cut_db

# A step in power would splatter, so the gain slides at this rate.
_SLEW_DB_A_SECOND = 2000


class dcr_power_control(gr.sync_block, PduPorts):
    """Turns the signal down by 10, 20 or 30 dB while the partner is heard strongly.

    Port `level` takes a PDU with the partner's `level_dbm`. Port `command` takes the base
    station's `cut_db` (0, 10, 20 or 30), which overrules the level until it is nil.
    """

    def __init__(self, sample_rate: float) -> None:
        if not 0 < sample_rate < math.inf:
            raise ValueError("the sample rate must be positive")
        gr.sync_block.__init__(self, "dcr_power_control", [np.complex64], [np.complex64])
        self._open_ports({"level": self._hear, "command": self._obey}, [])
        self._slew_db = _SLEW_DB_A_SECOND / sample_rate
        self._by_level = 0
        self._commanded: int | None = None
        self._now_db = 0.0

    def _cut_db(self) -> int:
        return self._by_level if self._commanded is None else self._commanded

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count, change_db = len(outputs[0]), self._cut_db() - self._now_db
        reach_db = self._slew_db * np.arange(1, count + 1) if change_db else np.zeros(1)
        cuts_db = self._now_db + np.clip(change_db, -reach_db, reach_db)
        outputs[0][:] = inputs[0][:count] * (10 ** (-cuts_db / 20)).astype(np.float32)
        self._now_db = float(cuts_db[-1])
        return count

    def _hear(self, meta: Record, _: object) -> None:
        self._by_level = 0 if meta["level_dbm"] is None else power_cut_db(meta["level_dbm"])

    def _obey(self, meta: Record, _: object) -> None:
        if meta["cut_db"] not in (None, *CUTS_DB):
            raise ValueError("cut_db must be 0, 10, 20, 30 or nil")
        self._commanded = meta["cut_db"]
