# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording: what is known about it, where that came from, and its samples."""

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from datetime import datetime
from pathlib import Path
from typing import IO, Any, Literal

import numpy as np

from .._types import Samples
from .sample_types import SampleType

MIN_RATE = 8e3
MAX_RATE = 64e6
MAX_AUDIO_RATE = 192e3
CHUNK_SAMPLES = 1 << 16

Opener = Callable[[], AbstractContextManager[IO[bytes]]]


class InputError(Exception):
    """An input that cannot be read. The message is one line: the cause, then the cure."""


@dataclass
class Capture:
    """Samples taken without a break or a retune."""

    # Where the bytes are, as (offset, size). On a pipe the size is None: up to its end.
    extents: list[tuple[int, int | None]]
    center_hz: float | None = None
    utc: datetime | None = None
    # For one whose time is known only from the first capture's.
    after_first_s: float | None = None


@dataclass
class Recording:
    name: str
    open: Opener
    captures: list[Capture]
    stored_as: SampleType | None = None
    stated_rate: float | None = None
    # "real" samples are a band, or perhaps discriminator audio; "audio" is surely that.
    content: Literal["iq", "audio", "real"] = "iq"
    # For two channels of audio, the share of each.
    mix: tuple[float, float] = (0.5, 0.5)
    # Where "format", "rate", "centre" and "time" came from.
    origins: dict[str, str] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    data_path: Path | None = None
    sigmf: dict[str, Any] | None = None
    is_pipe: bool = False
    # Whether a place in it is only reached by reading all that comes before.
    is_compressed: bool = False
    no_rate: str = "the sample rate is unknown"  # Why there is none, if so

    @property
    def rate(self) -> float:
        if self.stated_rate is None:
            raise InputError(f"{self.no_rate}; give the rate, such as --rate 2.4M")
        return self.stated_rate

    @property
    def sample_type(self) -> SampleType:
        if self.stored_as is None:
            raise InputError("the sample type is unknown; give --format cu8, cs8, cs16 or cf32")
        return self.stored_as

    def count(self, capture: Capture) -> int:
        """Samples in a capture; 0 on a pipe."""
        return sum((size or 0) // self.sample_type.size for _, size in capture.extents)

    @property
    def samples(self) -> int:
        return sum(map(self.count, self.captures))

    def read(
        self,
        capture: Capture,
        chunk_samples: int = CHUNK_SAMPLES,
        finite: bool = True,
        first: int = 0,
    ) -> Iterator[Samples]:
        """The capture from sample `first` on, in chunks. Of a file, all but the last are whole.

        A pipe that has gone quiet gives an empty one now and then. With `finite`, which costs
        a pass over floats, NaN and absurd values become zero.
        """
        size = self.sample_type.size
        skipped, held = first * size, b""
        with self.open() as stream:
            for offset, length in capture.extents:
                left = math.inf if length is None else length // size * size
                if skipped >= left:
                    skipped -= int(left)
                    continue
                stream.seek(offset + skipped)
                left, skipped = left - skipped, 0
                while left > 0:
                    wanted = min(left, chunk_samples * size - len(held))
                    raw: bytes | None = stream.read(int(wanted))
                    if raw == b"":
                        break
                    left -= len(raw or b"")
                    held += raw or b""
                    if self.is_pipe or len(held) == chunk_samples * size:
                        whole = len(held) // size * size
                        yield self._to_samples(memoryview(held)[:whole], finite)
                        held = held[whole:]
        if whole := len(held) // size * size:
            yield self._to_samples(memoryview(held)[:whole], finite)

    def _to_samples(self, raw: memoryview, finite: bool) -> Samples:
        values = self.sample_type.to_floats(raw, finite or self.content != "iq")
        if self.content == "iq":
            return values.view(np.complex64)
        if self.sample_type.channels == 2:
            values = np.dot(values.reshape(-1, 2), self.mix)
        return values.astype(np.complex64)
