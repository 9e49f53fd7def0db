# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control at 2.4 GHz."""

from ...catalogue import System

SYSTEMS = [
    System(
        "rc",
        ("systems.rc.receiver:make_receivers",),
        {"gfsk": "systems.rc.transmitter:RadioControl"},
        scene=[{"id": "0123456789AB", "servos": (1200, 1500, 1800, 1500), "duration_s": 0.5}],
        blocks=(
            "systems.rc.stage_blocks:rc_framer",
            "systems.rc.stage_blocks:rc_deframer",
            "systems.rc.blocks:rc_receiver",
            "systems.rc.blocks:rc_transmitter",
        ),
        stored={
            "rc frame": "systems.rc.frames:RcFrame",
            "rc assembler": "systems.rc.receiver:_Positions",
        },
        sought="alone",
    )
]
