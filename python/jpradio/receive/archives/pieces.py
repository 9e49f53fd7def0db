# SPDX-License-Identifier: GPL-3.0-or-later
"""A piece of a capture, and the work of listening to it.

Places in a capture are counted in steps: one for each chunk, and a last for the capture's end.
"""

import json
import math
import zlib
from collections import Counter
from dataclasses import asdict, dataclass, field
from functools import lru_cache

from ...recordings import Capture, InputError, Options, Recording, open_recordings
from ...recordings.model import CHUNK_SAMPLES
from ...recordings.summary import Levels
from ..decoder import ReceiverBank
from ..files import Settings, contents_of
from .migration import from_format_1
from .steps import StepFormat

FORMAT = 2
# A piece is heard from this long before its start, and the last of that is compared with the
# piece before. The longest memory is the median of the DC offset: up to 2.9 s.
_LEAD_S, _SEAM_S = 4.0, 1.0


@dataclass(frozen=True)
class Piece:
    path: str  # Absolute
    recording: int  # Numbers within the file
    capture: int
    rate: float
    samples: int  # Of the whole capture
    first: int  # Steps
    end: int

    @property
    def lead(self) -> int:
        return self.seam + steps_in(_LEAD_S - _SEAM_S, self.rate)

    @property
    def seam(self) -> int:
        return steps_in(_SEAM_S, self.rate)


def steps_in(seconds: float, rate: float) -> int:
    return math.ceil(seconds * rate / CHUNK_SAMPLES)


def steps_of(samples: int) -> int:
    return -(-samples // CHUNK_SAMPLES) + 1


@dataclass
class Tally:
    """What explains an empty result."""

    seen: Counter[str] = field(default_factory=Counter)
    levels: Levels = field(default_factory=Levels)

    def add(self, other: "Tally") -> None:
        self.seen += other.seen
        mine, its = self.levels, other.levels
        mine.values += its.values
        mine.at_full_scale += its.at_full_scale
        mine.lowest, mine.highest = min(mine.lowest, its.lowest), max(mine.highest, its.highest)


@dataclass
class Stretch:
    """The steps of a piece, after those of its seam with the piece before."""

    origin: int  # Where the receiver that gave the last of them began
    seam: list[bytes]
    lines: list[bytes]
    tally: Tally

    def dump(self) -> bytes:
        head = {"origin": self.origin, "seam": len(self.seam)}
        tally = {"seen": self.tally.seen, "levels": asdict(self.tally.levels)}
        body = b"\n".join([json.dumps(head | tally).encode(), *self.seam, *self.lines, b""])
        return _label(body, FORMAT) + b"\n" + body

    @staticmethod
    def load(data: bytes) -> "Stretch | None":
        """None if it is damaged, or of a later format."""
        label, _, body = data.partition(b"\n")
        if label == _label(body, 1):
            body = from_format_1(body)
        elif label != _label(body, FORMAT):
            return None
        first, *lines = body.splitlines()
        head = json.loads(first)
        tally = Tally(Counter(head["seen"]), Levels(**head["levels"]))
        return Stretch(head["origin"], lines[: head["seam"]], lines[head["seam"] :], tally)


def _label(body: bytes, version: int) -> bytes:
    return json.dumps({"jpradio_piece": version, "crc32": zlib.crc32(body)}).encode()


class StepReader:
    """Listens to a capture from step `origin` on, as if all before were silence."""

    def __init__(
        self, recording: Recording, capture: Capture, samples: int, settings: Settings, origin: int
    ) -> None:
        self.origin, self._format = origin, StepFormat(settings.known)
        first = min(origin * CHUNK_SAMPLES, samples)
        wanted = (settings.frames, settings.voice, settings.systems)
        ppm = None if settings.auto_ppm else settings.ppm
        self._banks = [
            ReceiverBank(
                settings.known, recording.rate, capture.center_hz, content, *wanted, first, ppm
            )
            for content in contents_of(recording)
        ]
        self._chunks = recording.read(capture, finite=settings.finite, first=first)
        self._left = samples - first
        self._counted = Tally()

    def step(self) -> bytes:
        if not self._left:
            return self._format.dump([each.finish() for each in self._banks])
        wanted = min(self._left, CHUNK_SAMPLES)
        samples = next(self._chunks, None)
        if samples is None or len(samples) < wanted:
            raise InputError("it has become shorter")
        self._left -= wanted
        self._counted.levels.add(samples := samples[:wanted])
        return self._format.dump([each.push(samples) for each in self._banks])

    def tally(self) -> Tally:
        """Since it was last asked."""
        before, seen = self._counted, sum((each.seen for each in self._banks), Counter[str]())
        self._counted = Tally(seen)
        return Tally(seen - before.seen, before.levels)


@lru_cache(maxsize=2)
def _recordings(path: str, options: Options, run: str) -> list[Recording]:
    return open_recordings(path, options)


def hear_piece(piece: Piece, settings: Settings, run: str) -> bytes:
    """A worker's task: a dumped Stretch. Within one `run`, a file is not parsed again."""
    try:
        recording = _recordings(piece.path, settings.options, run)[piece.recording]
        capture = recording.captures[piece.capture]
        if recording.rate != piece.rate or recording.count(capture) < piece.samples:
            raise IndexError
    except (InputError, IndexError) as error:
        cause = error if isinstance(error, InputError) else "it is not the same there"
        raise InputError(
            f"a worker failed on {piece.path} ({cause}); all must see it at that path"
        ) from None
    reader = StepReader(
        recording, capture, piece.samples, settings, max(piece.first - piece.lead, 0)
    )
    try:
        lead = [reader.step() for _ in range(reader.origin, piece.first)]
        reader.tally()
        lines = [reader.step() for _ in range(piece.first, piece.end)]
    except (InputError, OSError):
        return b""  # The caller then reads it, and keeps what comes before the damage.
    return Stretch(reader.origin, lead[-piece.seam :], lines, reader.tally()).dump()
