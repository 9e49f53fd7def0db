# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks for Japan's private land-mobile radio. docs/api.md lists what is public.

Of the modules in this package, only `rules` is public. The others may change in any release.
"""

import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Any

from .systems import CATALOGUE as _CATALOGUE

__version__ = "0.1.0"

if not find_spec("gnuradio.gr"):
    raise ImportError(
        f"{sys.executable} has no GNU Radio; install into a virtual environment made by the Python "
        "that has it: /usr/bin/python3 -m venv --system-site-packages VENV"
    )

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "audio_generator": ".blocks.generators",
    "band_monitor": ".gui.band_monitor",
    "band_receiver": ".blocks.band_receiver",
    "call_table": ".gui.call_table",
    "call_tracker": ".blocks.call_tracker",
    "carrier_sense": "._native",
    "channel_chooser": ".blocks.channel_sense",
    "channel_grid": ".gui.channel_grid",
    "channel_placer": ".blocks.channel_placement",
    "channel_selector": ".blocks.channel_placement",
    "channel_sense": ".blocks.channel_sense",
    "channel_sets": ".blocks.channel_sense",
    "emergency_banner": ".gui.emergency_banner",
    "emission_meter": ".blocks.emission_meter",
    "feedback_delay": ".blocks.feedback_delay",
    "field_impairments": ".blocks.field_impairments",
    "fsk4_mod": "._native",
    "gfsk_demod": ".blocks.demodulators",
    "gfsk_mod": ".blocks.burst_modulator",
    "is_allowed": ".blocks.channel_sense",
    "message_panel": ".gui.message_panel",
    "packet_deframer": ".blocks.deframer",
    "packet_framer": ".blocks.packet_transmitter",
    "packet_transmitter": ".blocks.packet_transmitter",
    "pi4qpsk_mod": "._native",
    "position_panel": ".gui.position_panel",
    "radio_panel": ".gui.radio_panel",
    "radio_sink": ".radios.sink",
    "radio_source": ".radios.source",
    "recording_info": ".blocks.recording_source",
    "recording_source": ".blocks.recording_source",
    "rzssb_demod": "._native",
    "rzssb_mod": "._native",
    "signal_generator": ".blocks.generators",
    "signal_panel": ".gui.signal_panel",
    "simulated_air": ".blocks.simulated_air",
    "soft_demod": ".blocks.demodulators",
    "sound_panel": ".gui.sound_panel",
    "spectrum_panel": ".gui.spectrum_panel",
    "transmit_gate": ".blocks.transmit_gate",
    "voice_player": ".radios.voice_player",
}
for _system in _CATALOGUE.values():
    _HOMES |= {each.split(":")[1]: "." + each.split(":")[0] for each in _system.blocks}
__all__ = sorted(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .block_help import document

    found = globals()[name] = getattr(import_module(_HOMES[name], __name__), name)
    document(name, found)
    return found


def __dir__() -> list[str]:
    return __all__
