# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the copies that a receiver makes of a strong call from real calls."""

import math
from typing import TYPE_CHECKING

from .._types import Record

if TYPE_CHECKING:
    from .calls import Call

# An image or spur of a call is at least this much weaker than the call.
_WEAKER_DB = 12
_SAME_START_S, _SAME_RHYTHM_S = 0.002, 0.0002


def is_copy(call: "Call", other: "Call") -> bool:
    """Whether `call` is an I/Q image or a spur of `other`: the same frames, weaker."""
    # All FM shares one rhythm, so its receiver compares the audio instead.
    if other.power_db <= call.power_db + _WEAKER_DB or call.first.modulation == "fm":
        return False
    slip_s = math.remainder(call.time_s - other.time_s, call.first.duration_s)
    drift_s = 1e-4 * (call.time_s - other.time_s)
    return (
        other.time_s - _SAME_START_S < call.time_s < other.end_s
        and call.end_s < other.open_until_s()
        and abs(slip_s) < _SAME_RHYTHM_S + drift_s
        # Positions change all the time, and a copy may miss the last.
        and other.fields.items() >= (call.fields | _positions_of(other)).items()
    )


def _positions_of(call: "Call") -> Record:
    return {key: call.fields[key] for key in call.fields.keys() & {"servos_us"}}
