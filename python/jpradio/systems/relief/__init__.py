# SPDX-License-Identifier: GPL-3.0-or-later
"""The disaster-relief links."""

from ...catalogue import System

SYSTEMS = [
    System(
        name,
        ("systems.relief.receiver:make_receivers",),
        dict.fromkeys(schemes, "systems.relief.transmitter:Relief"),
        analysers=dict.fromkeys(schemes, "systems.relief.analyser:analyse"),
        scene=[{"duration_s": 0.08}],
        blocks=(
            "systems.relief.stage_blocks:ofdm_mod",
            "systems.relief.stage_blocks:ofdm_demod",
            "systems.relief.stage_blocks:qam_mod",
            "systems.relief.stage_blocks:qam_demod",
            "systems.relief.blocks:relief_child",
            "systems.relief.blocks:relief_parent",
        ),
        stored={"relief messages": "systems.relief.receiver:_Messages"},
    )
    for name, schemes in (
        ("disaster-ofdm", ("bpsk", "qpsk", "qpsk34", "16qam", "16qam34", "64qam")),
        ("disaster-qam", ("qpsk", "16qam", "64qam")),
    )
]
