# SPDX-License-Identifier: GPL-3.0-or-later
"""Digital convenience radio."""

from typing import Any

from ...catalogue import System

# Their call signs lack the first digit, which goes with the band.
_STATIONS: list[dict[str, Any]] = [
    {"csm": "12345678", "duration_s": 1.5},
    {"csm": "00314159", "user_code": 7, "duration_s": 1, "modulation": "pi4qpsk"},
    {"csm": "27182818", "duration_s": 1, "modulation": "rzssb"},
]

SYSTEMS = [
    System(
        "dcr",
        ("receive.narrow_band:make_receivers",),
        {
            "4fsk": "systems.dcr.transmitter:Dcr4fsk",
            "pi4qpsk": "systems.dcr.transmitter:DcrPi4qpsk",
            "rzssb": "systems.dcr.transmitter:DcrRzssb",
        },
        deframers={
            "4fsk": "systems.dcr.frames_4fsk:read_frame",
            "pi4qpsk": "systems.dcr.frames_pi4qpsk:read_frame",
            "rzssb": "systems.dcr.frames_rzssb:read_frame",
            "rzssb audio": "systems.dcr.frames_rzssb:read_audio",
        },
        analysers={
            "pi4qpsk": "systems.dcr.analyser:analyse_pi4qpsk",
            "rzssb": "systems.dcr.analyser:analyse_rzssb",
        },
        test_signals={
            "pi4qpsk": "systems.dcr.transmitter:PI4QPSK",
            "rzssb": "systems.dcr.transmitter:RZSSB",
        },
        voice_files={"4fsk": "systems.dcr.ambe:AMB", "rzssb": "recordings.speech:WAV"},
        voice_decoders={
            "4fsk": "voice.decoders:AmbeDecoder",
            "rzssb": "voice.decoders:VoiceDecoder",
        },
        stored={"dcr assembler": "systems.dcr.maker_data:MakerData"},
        scene=[
            station | {"csm": station_class + station["csm"], "bands": bands}
            for station_class, bands in (("2", ["dcr351"]), ("1", ["dcr467", "dcr154"]))
            for station in _STATIONS
        ],
        blocks=(
            "systems.dcr.blocks:dcr_transmitter",
            "systems.dcr.blocks:dcr_framer",
            "systems.dcr.blocks:dcr_deframer",
            "systems.dcr.blocks:dcr_power_control",
        ),
        sought="anywhere",
        is_reference=True,
        demo="systems.dcr.demo_band:write_demo",
    )
]
