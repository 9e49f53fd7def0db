# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks for Japan's private land-mobile radio. docs/api.md lists what is public.

Of the modules in this package, only `rules` is public. The others may change in any release.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

__version__ = "0.1.0"

if not find_spec("gnuradio.gr"):
    raise ImportError(
        f"{sys.executable} has no GNU Radio; install into a virtual environment made by the Python "
        "that has it: /usr/bin/python3 -m venv --system-site-packages VENV"
    )

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "approach_alarm": ".blocks.approach_alarm",
    "audio_generator": ".systems.generators",
    "band_receiver": ".systems.band",
    "beacon_transmitter": ".systems.animal.blocks",
    "call_table": ".reports.call_table",
    "call_tracker": ".blocks.call_tracker",
    "carrier_sense": "._native",
    "channel_chooser": ".blocks.channel_sense",
    "channel_placer": ".blocks.channel_placement",
    "channel_selector": ".blocks.channel_placement",
    "channel_sense": ".blocks.channel_sense",
    "channel_sets": ".blocks.channel_sense",
    "community_transmitter": ".systems.community.blocks",
    "dcr_deframer": ".blocks.dcr_deframer",
    "dcr_framer": ".blocks.dcr_framer",
    "dcr_power_control": ".blocks.dcr_power_control",
    "dcr_transmitter": ".systems.dcr.blocks",
    "emission_meter": ".blocks.emission_meter",
    "feedback_delay": ".blocks.feedback_delay",
    "fsk4_mod": "._native",
    "is_allowed": ".blocks.channel_sense",
    "packet_transmitter": ".systems.link.blocks",
    "phone_receiver": ".systems.phone.blocks",
    "phone_transmitter": ".systems.phone.blocks",
    "pi4qpsk_mod": "._native",
    "radio_sink": ".radios.sink",
    "radio_source": ".radios.source",
    "rc_receiver": ".systems.rc.blocks",
    "rc_transmitter": ".systems.rc.blocks",
    "recording_info": ".blocks.recording_source",
    "recording_source": ".blocks.recording_source",
    "relief_child": ".systems.relief.blocks",
    "relief_parent": ".systems.relief.blocks",
    "rzssb_demod": "._native",
    "rzssb_mod": "._native",
    "signal_generator": ".systems.generators",
    "simulated_air": ".blocks.simulated_air",
    "soft_demod": "._native",
    "telecontrol_receiver": ".systems.telemetry.blocks",
    "telecontrol_transmitter": ".systems.telemetry.blocks",
    "telemetry_station": ".systems.telemetry.blocks",
    "tracker_base": ".systems.tracker.blocks",
    "tracker_terminal": ".systems.tracker.blocks",
    "transmit_gate": ".blocks.transmit_gate",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
