# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control at 2.4 GHz."""

from ...catalogue import System

SYSTEMS = [
    System(
        "rc",
        ("systems.rc.receiver:make_receivers",),
        {"gfsk": "systems.rc.transmitter:RadioControl"},
        blocks=("systems.rc.blocks:rc_receiver", "systems.rc.blocks:rc_transmitter"),
        stored={
            "rc frame": "systems.rc.frames:RcFrame",
            "rc assembler": "systems.rc.receiver:_Positions",
        },
        sought="alone",
    )
]
