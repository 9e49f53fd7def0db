# SPDX-License-Identifier: GPL-3.0-or-later
"""The 400 MHz radiotelephone."""

from ...catalogue import System
from ...packet import RECEIVERS, STORED

SYSTEMS = [
    System(
        "phone",
        (*RECEIVERS, "systems.phone.fm_search:make_receivers"),
        {
            "fm": "systems.phone.fm_transmitter:Fm",
            "4fsk": "systems.phone.digital_transmitter:DigitalPhone",
        },
        test_signals={"fm": "systems.phone.bench_signals:FM"},
        voice_files={"fm": "recordings.speech:WAV"},
        voice_decoders={"fm": "voice.decoders:VoiceDecoder"},
        prompt_receivers={"fm": "systems.phone.fm_search:make_prompt_receivers"},
        scene=[{"tone": "88.5", "duration_s": 1.5}, {"tone": "D023N", "duration_s": 1}],
        blocks=(
            "systems.phone.blocks:phone_receiver",
            "systems.phone.blocks:phone_transmitter",
            "systems.phone.station:phone_station",
        ),
        stored=STORED | {"fm assembler": "systems.phone.fm_receiver:_Doubt"},
    )
]
