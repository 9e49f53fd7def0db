# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio at 150 MHz."""

from ...catalogue import System

SYSTEMS = [
    System(
        "community",
        ("receive.narrow_band:make_receivers",),
        {"4fsk": "systems.community.transmitter:Community"},
        deframers={"4fsk": "systems.community.frames:read_frame"},
        scene=[
            {"id": "127-0123456", "name": "Fuji", "position": (35.3606, 138.7274, 3776)},
            {"id": "127-0000042", "name": "Gate", "position": (35.3367, 138.7336, 2380)},
        ],
        blocks=(
            "systems.community.blocks:community_framer",
            "systems.community.blocks:community_deframer",
            "systems.community.blocks:community_transmitter",
        ),
        stored={
            "community assembler": "systems.community.call:CallReader",
            "community part": "systems.community.call:Part",
            "community message": "systems.community.call:Said",
        },
        sought="anywhere",
        is_reference=True,
    )
]
