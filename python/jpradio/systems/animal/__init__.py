# SPDX-License-Identifier: GPL-3.0-or-later
"""Collars' beacons and pulses."""

from ...catalogue import System
from ...packet import RECEIVERS, STORED

SYSTEMS = [
    System(
        "animal",
        (*RECEIVERS, "systems.animal.receiver:make_receivers"),
        {"gfsk": "packet.positions:PositionTransmitter"}
        | dict.fromkeys(("fsk", "ook", "ppm", "fm"), "systems.animal.transmitter:Beacon"),
        scene=[
            {"id": "0123456789AB", "modulation": "fsk"},
            {"id": "0000000000C3", "modulation": "ppm"},
        ],
        blocks=(
            "systems.animal.stage_blocks:beacon_framer",
            "systems.animal.stage_blocks:beacon_mod",
            "systems.animal.stage_blocks:beacon_demod",
            "systems.animal.stage_blocks:beacon_deframer",
            "systems.animal.blocks:beacon_transmitter",
            "systems.animal.blocks:approach_alarm",
        ),
        stored=STORED | {"collar periods": "systems.animal.receiver:_Periods"},
        raises_alarm=True,
    )
]
