# SPDX-License-Identifier: GPL-3.0-or-later
"""The symbol rate of FSK on each width of channel. Only the 4FSK of 6.25 kHz is a standard's."""

BASE_SYMBOL_RATE = 2400
RC_SYMBOL_RATE = 96000

# The packet link, by system and spacing: its symbol rate and its modulations.
PACKET_RATES: dict[str, dict[int, tuple[int, tuple[str, ...]]]] = {
    "tracker": {
        6250: (2400, ("gfsk", "4fsk")),
        12500: (4800, ("gfsk", "4fsk")),
        18750: (9600, ("gfsk",)),
    },
    "animal": {20000: (4800, ("gfsk",))},
    # In steps of 1200 symbol/s, the fastest 4FSK that keeps to each width's limits.
    "telemetry": {
        6250: (3600, ("4fsk", "gfsk")),
        12500: (6000, ("4fsk", "gfsk")),
        25000: (12000, ("4fsk", "gfsk")),
        50000: (24000, ("4fsk", "gfsk")),
    },
    "phone": {6250: (2400, ("4fsk",))},
}


def bits_a_symbol(modulation: str) -> int:
    return 1 if modulation == "gfsk" else 2


def symbol_rate_of(system: str, spacing_hz: float) -> int:
    if system == "rc":
        return RC_SYMBOL_RATE
    rates = PACKET_RATES.get(system, {})
    return rates[int(spacing_hz)][0] if spacing_hz in rates else BASE_SYMBOL_RATE
