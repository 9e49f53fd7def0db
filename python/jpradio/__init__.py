# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks for Japan's private land-mobile radio. docs/blocks.md describes them."""

from importlib import import_module
from typing import Any

__version__ = "0.1.0"

# Loaded on first use, so that the command starts quickly.
_HOMES = {
    "band_receiver": ".systems.band",
    "call_tracker": ".blocks.call_tracker",
    "dcr_deframer": ".blocks.dcr_deframer",
    "dcr_framer": ".blocks.dcr_framer",
    "dcr_transmitter": ".systems.dcr",
    "fsk4_demod": "._native",
    "fsk4_mod": "._native",
    "recording_info": ".blocks.recording_source",
    "recording_source": ".blocks.recording_source",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(_HOMES[name], __name__), name)


def __dir__() -> list[str]:
    return __all__
