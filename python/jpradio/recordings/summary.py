# SPDX-License-Identifier: GPL-3.0-or-later
"""Facts about a recording that the user should be told."""

from dataclasses import dataclass

import numpy as np

from .._types import Samples
from .model import Recording

_SPARSENESS = 61


def describe(recording: Recording) -> str:
    """What is used to read a recording, and where each value came from."""
    first = recording.captures[0]
    content = {"iq": "I/Q", "audio": "discriminator audio", "real": "real samples"}
    name = recording.sample_type.name
    if recording.content == "audio" and recording.sample_type.channels == 2:
        name = f"stereo {name[1:]}"
    values = {
        "format": f"{name} {content[recording.content]}",
        "rate": f"{recording.rate / 1e3:.10g} kS/s",
        "centre": first.center_hz and f"centre {first.center_hz / 1e6:.10g} MHz",
        "time": first.utc and f"start {first.utc:%Y-%m-%d %H:%M:%S} UTC",
    }
    by_origin: dict[str, list[str]] = {}
    for key, value in values.items():
        if value:
            by_origin.setdefault(recording.origins[key], []).append(value)
    parts = [f"{', '.join(found)} from {origin}" for origin, found in by_origin.items()]
    if len(recording.captures) > 1:
        parts.append(f"{len(recording.captures)} captures")
    if first.center_hz is None:
        parts.append("no centre frequency, so no channels (give --center)")
    return "; ".join(parts)


@dataclass
class Levels:
    """A thin sample of a recording's values, enough to tell silence and clipping."""

    _chunks: int = 0
    values: int = 0
    at_full_scale: int = 0
    lowest: float = float("inf")
    highest: float = -float("inf")

    def add(self, samples: Samples) -> None:
        self._chunks += 1
        # Ever fewer chunks as the recording goes on, unless none has shown any signal yet.
        if self._chunks % self._chunks.bit_length() ** 2 and not self.is_constant:
            return
        thin = np.nan_to_num(samples.real[::_SPARSENESS])
        self.values += len(thin)
        self.lowest = min(self.lowest, float(thin.min()))
        self.highest = max(self.highest, float(thin.max()))
        if 0.99 < max(self.highest, -self.lowest) <= 1:
            self.at_full_scale += int(np.count_nonzero(np.abs(thin) > 0.99))

    @property
    def is_constant(self) -> bool:
        return not self.highest > self.lowest

    @property
    def clipped_share(self) -> float:
        return self.at_full_scale / max(self.values, 1)
