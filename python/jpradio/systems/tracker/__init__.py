# SPDX-License-Identifier: GPL-3.0-or-later
"""Hikers, dogs and collars at 150 MHz."""

from ...catalogue import System
from ...packet import RECEIVERS, STORED

SYSTEMS = [
    System(
        "tracker",
        RECEIVERS,
        dict.fromkeys(("gfsk", "4fsk"), "packet.positions:PositionTransmitter"),
        scene=[
            {"id": "A1", "position": (36.2892, 137.648, 3190)},
            {"id": "B2", "position": (36.3051, 137.6532, 2310)},
        ],
        blocks=("systems.tracker.blocks:tracker_base", "systems.tracker.blocks:tracker_terminal"),
        stored=STORED,
    )
]
