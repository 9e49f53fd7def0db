# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes files: one after another, or several at once with the same results in order."""

import signal
import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Protocol

from .._types import Samples
from ..blocks.records import Tuning
from ..recordings import Capture, InputError, Options, Recording, open_recordings
from ..recordings.model import MAX_AUDIO_RATE
from ..recordings.summary import Levels, describe
from .decoder import BandDecoder, Content, Found

# Audio on a pipe that stays quiet this long is behind a closed squelch: its calls are over.
_SQUELCH_S = 2.0


@dataclass(frozen=True)
class Settings:
    options: Options = field(default_factory=Options)
    ppm: float = 0.0
    frames: bool = False
    voice: bool = False
    systems: tuple[str, ...] = ()
    full_scale_dbm: float | None = None
    alarm_dbm: float | None = None


@dataclass
class Opened:
    name: str
    description: str
    warnings: list[str]


@dataclass
class Progress:
    share: float | None  # Of the current input; None on a pipe


@dataclass
class Closed:
    name: str
    duration_s: float
    content: Content
    seen: Counter[str]
    levels: Levels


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
            yield Opened(recording.name, describe(recording), recording.warnings)
            for watcher in watchers:
                watcher.begin(recording)
            yield from _decode_recording(recording, settings, stopped, watchers)
    except InputError as error:
        yield Failed(name, str(error))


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
        tuning = Tuning(capture.center_hz, settings.ppm, recording.name, done / recording.rate)
        tuning = replace(
            tuning, full_scale_dbm=settings.full_scale_dbm, alarm_dbm=settings.alarm_dbm
        )
        utc = capture.utc if done == first else None
        return _Decoders(recording, replace(tuning, start_utc=utc), settings, seen)

    for capture in recording.captures:
        if stopped():
            break
        first = done
        decoders, heard_at = start(capture, first), None
        try:
            # The receiver drops NaN itself, as it copies the samples.
            for samples in recording.read(capture, finite=bool(watchers)):
                if len(samples):
                    yield from decoders.push(samples)
                    levels.add(samples)
                    for watcher in watchers:
                        watcher.add(samples)
                    done, heard_at = done + len(samples), time.monotonic()
                elif recording.content == "audio" and _is_squelched(heard_at):
                    yield from decoders.finish()
                    decoders, heard_at = start(capture, first), None
                yield Progress(done / total if total else None)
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
    """The decoder for one capture. Real samples that could also be audio get a second."""

    def __init__(
        self, recording: Recording, tuning: Tuning, settings: Settings, seen: Counter[str]
    ) -> None:
        contents: list[Content] = [recording.content]
        if recording.content == "real" and recording.rate <= MAX_AUDIO_RATE:
            contents.append("audio")
        self._decoders = [
            BandDecoder(
                recording.rate,
                replace(tuning, is_audio=content == "audio"),
                content,
                settings.frames,
                ordered=not recording.is_pipe,
                voice=settings.voice,
                systems=settings.systems,
            )
            for content in contents
        ]
        self._seen = seen

    def push(self, samples: Samples) -> list[Found]:
        return [found for each in self._decoders for found in each.push(samples)]

    def finish(self) -> list[Found]:
        results = [found for each in self._decoders for found in each.finish()]
        for each in self._decoders:
            self._seen.update(each.seen)
        return results


_stop_workers: Any = None


def _decode_whole(name: str, settings: Settings) -> list[Event]:
    events = () if _stop_workers.is_set() else decode_file(name, settings, _stop_workers.is_set)
    return [event for event in events if not isinstance(event, Progress)]


def _start_worker(stop: Any) -> None:
    global _stop_workers
    _stop_workers = stop
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def decode_in_parallel(
    names: Sequence[str], settings: Settings, jobs: int, stopped: Callable[[], bool]
) -> Iterator[Event]:
    """The events of decode_file for each name, in order, from `jobs` processes."""
    import multiprocessing
    from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor, wait

    context = multiprocessing.get_context("fork")
    stop = context.Event()
    waiting = deque(names)
    running: deque[tuple[str, Future[list[Event]]]] = deque()
    while waiting and not stopped():
        with ProcessPoolExecutor(jobs, context, _start_worker, (stop,)) as pool:
            try:
                while running or (waiting and not stopped()):
                    # Only a few results wait their turn, however many files there are.
                    while waiting and len(running) < 4 * jobs:
                        running.append(
                            (waiting[0], pool.submit(_decode_whole, waiting[0], settings))
                        )
                        waiting.popleft()
                    if stopped():
                        stop.set()
                    if wait([running[0][1]], timeout=0.1).done:
                        yield from running[0][1].result()
                        running.popleft()
            except BrokenExecutor:
                if running:
                    yield Failed(running.popleft()[0], "a worker process died; try --jobs 1")
                waiting.extendleft(name for name, _ in reversed(running))
                running.clear()
            except GeneratorExit:
                stop.set()
                raise
