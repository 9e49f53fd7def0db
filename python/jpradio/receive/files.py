# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes a file or a pipe in a single pass."""

import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Protocol

from .._types import Samples
from ..catalogue import Catalogue
from ..recordings import Capture, InputError, Options, Recording, open_recordings
from ..recordings.model import MAX_AUDIO_RATE
from ..recordings.summary import Levels, describe
from .call_saver import saved_start_s
from .decoder import BandDecoder, Content, Found
from .records import Tuning

# Audio on a pipe that stays quiet this long is behind a closed squelch: its calls are over.
_SQUELCH_S = 2.0


@dataclass(frozen=True)
class Settings:
    known: Catalogue
    options: Options = field(default_factory=Options)
    ppm: float = 0.0
    frames: bool = False
    voice: bool = False
    systems: tuple[str, ...] = ()
    full_scale_dbm: float | None = None
    alarm_dbm: float | None = None
    # Whether NaN is dropped in reading, as watchers need. The receivers drop it themselves.
    finite: bool = False
    auto_ppm: bool = False  # The records are still to be corrected: see correction.py


@dataclass
class Opened:
    name: str
    description: str
    warnings: list[str]
    is_pipe: bool = False
    saved_start_s: float | None = None  # Of a file of `monitor --save`, which others may overlap

    @classmethod
    def of(cls, recording: Recording) -> "Opened":
        about = recording.name, describe(recording), recording.warnings, recording.is_pipe
        return cls(*about, saved_start_s(recording))


@dataclass
class Progress:
    share: float | None  # Of the current input; None on a pipe
    done_s: float


@dataclass
class Closed:
    name: str
    duration_s: float
    content: Content
    seen: Counter[str]
    levels: Levels
    resumed_s: float = 0.0  # How much of it an earlier run had done


@dataclass
class Failed:
    name: str
    reason: str


Event = Opened | Progress | Found | Closed | Failed


class Watcher(Protocol):
    """Sees each recording and its samples as they are decoded."""

    def begin(self, recording: Recording) -> None: ...

    def add(self, samples: Samples) -> None: ...


def decode_file(
    name: str,
    settings: Settings,
    stopped: Callable[[], bool] = lambda: False,
    watchers: Sequence[Watcher] = (),
) -> Iterator[Event]:
    """Everything that happens in decoding one input. A bad input is an event, not an error."""
    try:
        for recording in open_recordings(name, settings.options):
            yield Opened.of(recording)
            for watcher in watchers:
                watcher.begin(recording)
            yield from _decode_recording(recording, settings, stopped, watchers)
    except InputError as error:
        yield Failed(name, str(error))


def contents_of(recording: Recording) -> list[Content]:
    """Real samples that could also be audio are decoded as both."""
    is_both = recording.content == "real" and recording.rate <= MAX_AUDIO_RATE
    return ["real", "audio"] if is_both else [recording.content]


def tunings_of(
    recording: Recording, capture: Capture, settings: Settings, before: int
) -> list[Tuning]:
    """One for each content. `before` counts the recording's samples that came earlier."""
    return [
        Tuning(
            capture.center_hz,
            settings.ppm,
            recording.name,
            before / recording.rate,
            capture.utc,
            content == "audio",
            settings.full_scale_dbm,
            settings.alarm_dbm,
        )
        for content in contents_of(recording)
    ]


def _decode_recording(
    recording: Recording,
    settings: Settings,
    stopped: Callable[[], bool],
    watchers: Sequence[Watcher],
) -> Iterator[Event]:
    seen: Counter[str] = Counter()
    levels = Levels()
    total, done = recording.samples, 0

    def start(capture: Capture, first: int) -> _Decoders:
        timed = capture if done == first else replace(capture, utc=None)
        return _Decoders(recording, tunings_of(recording, timed, settings, done), settings, seen)

    for capture in recording.captures:
        if stopped():
            break
        first = done
        decoders, heard_at = start(capture, first), None
        try:
            for samples in recording.read(capture, finite=settings.finite):
                if len(samples):
                    yield from decoders.push(samples)
                    levels.add(samples)
                    for watcher in watchers:
                        watcher.add(samples)
                    done, heard_at = done + len(samples), time.monotonic()
                elif recording.content == "audio" and _is_squelched(heard_at):
                    yield from decoders.finish()
                    decoders, heard_at = start(capture, first), None
                yield Progress(done / total if total else None, done / recording.rate)
                if stopped():
                    break
        except (InputError, OSError) as error:
            yield from decoders.finish()
            raise InputError(f"reading stopped at {done / recording.rate:.1f} s: {error}") from None
        yield from decoders.finish()
    yield Closed(recording.name, done / recording.rate, recording.content, seen, levels)


def _is_squelched(heard_at: float | None) -> bool:
    return heard_at is not None and time.monotonic() - heard_at > _SQUELCH_S


class _Decoders:
    """The decoders for one capture: one for each content."""

    def __init__(
        self, recording: Recording, tunings: list[Tuning], settings: Settings, seen: Counter[str]
    ) -> None:
        self._decoders = [
            BandDecoder(
                settings.known,
                recording.rate,
                tuning,
                content,
                settings.frames,
                ordered=not recording.is_pipe,
                voice=settings.voice,
                systems=settings.systems,
                auto_ppm=settings.auto_ppm,
            )
            for content, tuning in zip(contents_of(recording), tunings, strict=True)
        ]
        self._seen = seen

    def push(self, samples: Samples) -> list[Found]:
        return [found for each in self._decoders for found in each.push(samples)]

    def finish(self) -> list[Found]:
        results = [found for each in self._decoders for found in each.finish()]
        for each in self._decoders:
            self._seen.update(each.seen)
        return results
