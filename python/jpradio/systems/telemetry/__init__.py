# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry and telecontrol."""

from ...catalogue import System
from ...packet import RECEIVERS, STORED

SYSTEMS = [
    System(
        "telemetry",
        RECEIVERS,
        dict.fromkeys(("4fsk", "gfsk"), "systems.telemetry.transmitter:Telemetry"),
        scene=[{"id": "1", "text": "level 312 cm"}, {"id": "2", "text": "rain 4 mm"}],
        blocks=(
            "systems.telemetry.blocks:telecontrol_receiver",
            "systems.telemetry.blocks:telecontrol_transmitter",
            "systems.telemetry.blocks:telemetry_station",
        ),
        stored=STORED,
    )
]
