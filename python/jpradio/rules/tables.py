# SPDX-License-Identifier: GPL-3.0-or-later
"""Loads the YAML table of each system."""

from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

_FOLDER = Path(__file__).parent

SYSTEMS = tuple(sorted(path.stem for path in _FOLDER.glob("*.yaml")))


class RuleError(ValueError):
    """A choice that the rules do not allow. The message names the rule."""


@dataclass(frozen=True)
class Run:
    """Evenly spaced channels. The count and both ends are given, so each checks the others."""

    count: int
    hz: list[int]
    spacing_hz: int
    step_hz: int | None = None
    band: str | None = None
    use: str | None = None
    name: str = "{mhz}"
    first: int = 1
    control: list[int] = field(default_factory=list)
    calling: list[int] = field(default_factory=list)
    bond: int = 1

    def __post_init__(self) -> None:
        frequencies = self.frequencies_hz
        if len(frequencies) != self.count or frequencies[-1] != self.hz[1]:
            raise ValueError(f"{self.count} channels do not lead from {self.hz[0]} to {self.hz[1]}")
        if not {*self.control, *self.calling} <= set(frequencies):
            raise ValueError(f"a channel in {self.control + self.calling} is not in its run")

    @property
    def frequencies_hz(self) -> range:
        return range(self.hz[0], self.hz[1] + 1, self.step_hz or self.spacing_hz)


@dataclass(frozen=True)
class Table:
    modulations: list[str]
    limits: list[dict[str, Any]]
    runs: list[Run] = field(default_factory=list)
    # Where there is no raster: the bands, and the spacing when single and when bonded.
    ranges_hz: list[list[int]] = field(default_factory=list)
    spacings_hz: list[int] = field(default_factory=list)

    @property
    def usual_spacing_hz(self) -> int:
        return self.runs[0].spacing_hz if self.runs else self.spacings_hz[0]


@cache
def table_of(system: str) -> Table:
    if system not in SYSTEMS:
        raise RuleError(f"there is no system {system!r}; choose from {', '.join(SYSTEMS)}")
    import yaml

    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    raw = yaml.load((_FOLDER / f"{system}.yaml").read_bytes(), loader)
    usual = {"spacing_hz": raw.pop("spacing_hz", None)}
    return Table(**raw | {"runs": [Run(**usual | run) for run in raw.get("runs", [])]})
