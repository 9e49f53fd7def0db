# SPDX-License-Identifier: GPL-3.0-or-later
"""The choice of an MCS, and of a child's power, from what has been heard."""

import math
from collections.abc import Sequence

_MARGIN_DB, _HYSTERESIS_DB = 2.0, 1.0
# A child keeps this much more than its fastest MCS needs, against fading.
_RESERVE_DB = 8.0
_MOST_ATTENUATION_DB = 30


class Adaptation:
    """One direction of one link. It falls at once and climbs slowly."""

    def __init__(self, needed_db: Sequence[float]) -> None:
        self.mcs = 0
        self._needed_db = needed_db
        self._snr_db = -math.inf  # At full power

    @property
    def attenuation_db(self) -> int:
        spare_db = self._snr_db - self._needed_db[-1] - _RESERVE_DB
        return round(min(max(spare_db, 0), _MOST_ATTENUATION_DB))

    def hear(self, snr_db: float) -> None:
        if self._snr_db == -math.inf:
            self._snr_db = snr_db
        change_db = snr_db - self._snr_db
        self._move(change_db * (1 if change_db < -3 else 0.2))

    def lose(self, cost_db: float) -> None:
        """Something was lost that the SNR did not foretell."""
        self._move(-cost_db * (self._snr_db > self._needed_db[0]))

    def _move(self, by_db: float) -> None:
        self._snr_db += by_db
        self.mcs = max(
            (
                mcs
                for mcs, needed_db in enumerate(self._needed_db)
                if self._snr_db >= needed_db + _MARGIN_DB + _HYSTERESIS_DB * (mcs > self.mcs)
            ),
            default=0,
        )
