# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio at 150 MHz."""

from ...catalogue import System

SYSTEMS = [
    System(
        "community",
        ("receive.narrow_band:make_receivers",),
        {"4fsk": "systems.community.transmitter:Community"},
        deframers={"4fsk": "systems.community.frames:read_frame"},
        blocks=("systems.community.blocks:community_transmitter",),
        stored={
            "community assembler": "systems.community.call:CallReader",
            "community part": "systems.community.call:Part",
            "community message": "systems.community.call:Said",
        },
        sought="anywhere",
        is_reference=True,
    )
]
