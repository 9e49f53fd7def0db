# SPDX-License-Identifier: GPL-3.0-or-later
"""The level at which each system but DCR delivers its messages, by the simulator behind `simulate`.

    ./run python benchmarks/systems.py [SYSTEM...]

It prints a table of docs/performance.md, and exits with 1 if a target is missed.
"""

import sys
from typing import NamedTuple

from gnuradio.jpradio.simulation.radio_path import Conditions, Interferer, ebn0_of_level
from gnuradio.jpradio.simulation.trials import message_errors
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.transmitters import transmitter_for
from sensitivity import SEED, edge


class Case(NamedTuple):
    system: str
    modulation: str
    spacing_hz: int
    error_hz: float  # Both ends at the edge of their tolerance
    share: float = 0.9
    target_ebn0_db: float = 99
    neighbour: tuple[Interferer, ...] = ()


_TRACKER_DB = ebn0_of_level(-124, 2400)
CASES = [
    Case("community", "4fsk", 6250, 735),
    Case("tracker", "gfsk", 6250, 735, target_ebn0_db=_TRACKER_DB),
    *(
        Case("tracker", "gfsk", 6250, 735, 0.9, _TRACKER_DB, (Interferer(kind, 6250, 60),))
        for kind in ("carrier", "gfsk")
    ),
    Case("tracker", "4fsk", 6250, 735),
    Case("tracker", "gfsk", 12500, 735),
    Case("tracker", "4fsk", 12500, 735),
    Case("tracker", "gfsk", 18750, 735),
    *(Case("animal", each, 20000, 3430) for each in ("gfsk", "fsk", "ook", "ppm", "fm")),
    Case("phone", "4fsk", 6250, 1760),
    *(
        Case("telemetry", "4fsk", spacing_hz, error_hz, 0.99, 10)
        for spacing_hz, error_hz in ((6250, 1878), (12500, 5012), (25000, 7518), (50000, 10024))
    ),
]


def measure(case: Case) -> bool:
    transmitter = transmitter_for(CATALOGUE[case.system], case.modulation, case.spacing_hz)
    count, wrong = round(30 / (1 - case.share)), 0

    def works(ebn0_db: float) -> bool:
        nonlocal wrong
        conditions = Conditions(
            ebn0_db, 0, case.error_hz, worst_case=True, interferers=case.neighbour
        )
        result = message_errors(CATALOGUE, transmitter, conditions, count, SEED)
        wrong += result["wrong_messages"]
        return 1 - result["mer"] >= case.share

    ebn0_db = edge(works, 16, 0, 0.3)
    beside = "".join(f", {i.kind} {i.level_db:g} dB up next door" for i in case.neighbour)
    level_dbm = ebn0_db - ebn0_of_level(0, transmitter.bit_rate)
    print(
        f"| {case.system} {case.modulation}{beside} | {transmitter.bit_rate:g} | {case.error_hz:g} "
        f"| {case.share:.0%} | {ebn0_db:.1f} | {level_dbm:.1f} | {wrong} |",
        flush=True,
    )
    return ebn0_db <= case.target_ebn0_db


if __name__ == "__main__":
    print("| Signal | Bit/s | Carrier error, Hz | Delivered | Eb/N0, dB | Level, dBm | Wrong |")
    print("|---" * 7 + "|")
    chosen = (case for case in CASES if case.system in sys.argv[1:] or not sys.argv[1:])
    sys.exit(list(map(measure, chosen)).count(False) > 0)
