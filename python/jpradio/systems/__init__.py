# SPDX-License-Identifier: GPL-3.0-or-later
"""The table of systems. Each folder's __init__.py says what is in it."""

from importlib import import_module

from ..catalogue import Catalogue

_FOLDERS = [
    "dcr",
    "community",
    "tracker",
    "animal",
    "phone",
    "telemetry",
    "rc",
    "relief",
]

CATALOGUE = Catalogue(
    system for folder in _FOLDERS for system in import_module(f".{folder}", __name__).SYSTEMS
)
