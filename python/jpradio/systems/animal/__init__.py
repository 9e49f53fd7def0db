# SPDX-License-Identifier: GPL-3.0-or-later
"""Collars' beacons and pulses."""

from ...catalogue import System
from ...packet import RECEIVERS, STORED

SYSTEMS = [
    System(
        "animal",
        (*RECEIVERS, "systems.animal.receiver:make_receivers"),
        {"gfsk": "packet.positions:PositionTransmitter"}
        | dict.fromkeys(("fsk", "ook", "ppm"), "systems.animal.transmitter:Beacon"),
        blocks=(
            "systems.animal.blocks:beacon_transmitter",
            "systems.animal.blocks:approach_alarm",
        ),
        stored=STORED | {"collar periods": "systems.animal.receiver:_Periods"},
        raises_alarm=True,
    )
]
