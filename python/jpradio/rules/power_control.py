# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's optional power control."""

# Levels in dBuV at which the partner is heard, and the cut in dB that each calls for.
_STEPS = ((55, 30), (45, 20), (35, 10))
_ZERO_DBUV_DBM = -113

CUTS_DB = (0, 10, 20, 30)


def power_cut_db(partner_dbm: float) -> int:
    """How far below the rated power to send. An unknown level (NaN) gives 0."""
    return next((cut for dbuv, cut in _STEPS if partner_dbm >= dbuv + _ZERO_DBUV_DBM), 0)
