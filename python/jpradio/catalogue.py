# SPDX-License-Identifier: GPL-3.0-or-later
"""How a system tells the engine what it has."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from importlib import import_module
from typing import Any

_PACKAGE = __name__.rpartition(".")[0]


@dataclass(frozen=True, eq=False)
class System:
    """Parts are named as "module:name" within this package, and only imported when used."""

    name: str
    # Functions from BandSettings to receivers. One that several systems name is called once.
    receivers: tuple[str, ...] = ()
    # By modulation. A system's first transmitter is its default.
    transmitters: Mapping[str, str] = field(default_factory=dict)
    deframers: Mapping[str, str] = field(default_factory=dict)  # See receive/narrow_band.py
    analysers: Mapping[str, str] = field(default_factory=dict)
    test_signals: Mapping[str, str] = field(default_factory=dict)
    voice_files: Mapping[str, str] = field(default_factory=dict)
    voice_decoders: Mapping[str, str] = field(default_factory=dict)  # See voice/decoders.py
    # For live sound, in place of a receiver that looks too far ahead for that.
    prompt_receivers: Mapping[str, str] = field(default_factory=dict)
    blocks: tuple[str, ...] = ()
    # The classes in its frames, by the names that resume state has for them. Those never change.
    stored: Mapping[str, str] = field(default_factory=dict)
    # Where it is sought if the user does not say: "anywhere", "in its band", or there and "alone",
    # since each of its wide bursts would be searched as dozens of narrow signals.
    sought: str = "in its band"
    # Whether its channel raster and its symbol rate are good enough to measure a crystal by.
    is_reference: bool = False
    # The stations that a simulated radio hears. See simulation/scene.py.
    scene: Sequence[Mapping[str, Any]] = field(default_factory=list)
    demo: str = ""  # Writes the simulated band that the window plays with no radio
    raises_alarm: bool = False  # When it is heard strongly


class Catalogue(dict[str, System]):
    def __init__(self, systems: Iterable[System]) -> None:
        super().__init__((each.name, each) for each in systems)

    def __reduce__(self) -> tuple[Any, ...]:
        return Catalogue, (list(self.values()),)

    def joined(self, table: str) -> dict[str, str]:
        """One of the systems' tables, as all of them together have it."""
        return {key: it for each in self.values() for key, it in getattr(each, table).items()}


@cache
def load(part: str) -> Any:
    module, name = part.split(":")
    return getattr(import_module(f"{_PACKAGE}.{module}"), name)
