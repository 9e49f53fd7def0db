# SPDX-License-Identifier: GPL-3.0-or-later
"""The events of a single pass, from pieces."""

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from itertools import chain, groupby

from ...recordings import InputError
from ...recordings.model import CHUNK_SAMPLES
from ..decoder import Collector, Found, FrameBatch
from ..files import Closed, Event, Failed, Opened, Progress, Watcher, tunings_of
from .pieces import StepReader, Tally
from .schedule import Job, Schedule
from .steps import Step, StepFormat
from .stitcher import Stitcher


def decode_in_pieces(
    schedule: Schedule, watchers: Sequence[Watcher] = (), with_samples: bool = True
) -> Iterator[Event]:
    """As decode_file for each input. `with_samples` reads them here too, for the watchers."""
    for name, items in groupby(schedule, lambda item: item.name):
        jobs = map(_job, items)
        try:
            for _, its_jobs in groupby(jobs, lambda job: job.piece.recording):
                yield from _decode_recording(its_jobs, schedule, watchers, with_samples)
        except InputError as error:
            schedule.abandon(name)
            yield Failed(name, str(error))


def _job(item: Job | Failed) -> Job:
    if isinstance(item, Failed):
        raise InputError(item.reason)
    return item


def _decode_recording(
    jobs: Iterator[Job], schedule: Schedule, watchers: Sequence[Watcher], with_samples: bool
) -> Iterator[Event]:
    first = next(jobs)
    recording = first.recording
    yield Opened.of(recording)
    for watcher in watchers:
        watcher.begin(recording)
    joiner = _Joiner(schedule, watchers if with_samples else (), recording.samples)
    for _, its_jobs in groupby(chain([first], jobs), lambda job: job.piece.capture):
        yield from joiner.capture(its_jobs)
    tally = joiner.tally
    done_s, resumed_s = joiner.done / recording.rate, joiner.resumed / recording.rate
    yield Closed(recording.name, done_s, recording.content, tally.seen, tally.levels, resumed_s)


class _Joiner:
    """Makes records of the pieces of one recording."""

    def __init__(self, schedule: Schedule, watchers: Sequence[Watcher], total: int) -> None:
        self._schedule, self._watchers, self._total = schedule, watchers, total
        self._collectors: list[Collector] = []
        self.done = self.resumed = 0  # Samples
        self.tally = Tally()

    def capture(self, jobs: Iterable[Job]) -> Iterator[Event]:
        self._collectors = []
        try:
            yield from self._pieces(iter(jobs))
        except InputError:
            yield from self._finish()
            raise
        yield from self._finish()

    def _pieces(self, jobs: Iterator[Job]) -> Iterator[Event]:
        settings, stopped = self._schedule.settings, self._schedule.stopped
        first = next(jobs)
        recording, left = first.recording, first.piece.samples
        capture = recording.captures[first.piece.capture]
        self._collectors = [
            Collector(settings.known, tuning, settings.frames, ordered=True)
            for tuning in tunings_of(recording, capture, settings, self.done)
        ]
        form = StepFormat(settings.known)
        stitcher = Stitcher(partial(StepReader, recording, capture, left, settings), stopped, form)
        chunks = recording.read(capture)
        for job in chain([first], jobs):
            theirs = self._schedule.stretch_of(job)
            try:
                for line in () if stopped() else stitcher.steps(job.piece, theirs):
                    yield from self._take(form.load(line))
                    count = min(left, CHUNK_SAMPLES)
                    left, self.done = left - count, self.done + count
                    self.resumed += count if theirs and job.is_kept else 0
                    if self._watchers and (samples := next(chunks, None)) is not None:
                        for watcher in self._watchers:
                            watcher.add(samples)
                    yield Progress(self.done / self._total, self.done / recording.rate)
                    if stopped():
                        return
            except (InputError, OSError) as error:
                at_s = self.done / recording.rate
                raise InputError(f"reading stopped at {at_s:.1f} s: {error}") from None
            if stopped():
                return
            if stretch := stitcher.mended or theirs:
                self.tally.add(stretch.tally)
            if job.shelf and stitcher.mended:
                job.shelf.save(job.piece, stitcher.mended.dump())

    def _take(self, step: Step) -> list[Found]:
        pairs = zip(self._collectors, step, strict=True)
        return [found for collector, batch in pairs for found in collector.take(batch)]

    def _finish(self) -> list[Found]:
        """The calls that were still open, if the capture was cut short."""
        return self._take([FrameBatch([], math.inf, [], [])] * len(self._collectors))
