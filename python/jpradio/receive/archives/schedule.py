# SPDX-License-Identifier: GPL-3.0-or-later
"""Cuts the inputs into pieces, and keeps the workers a little ahead of whoever takes those."""

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from dataclasses import dataclass
from itertools import islice, pairwise
from pathlib import Path
from typing import Any

from ...recordings import InputError, Recording, open_recordings
from ..files import Failed, Settings
from .pieces import Piece, Stretch, steps_in, steps_of
from .store import Shelf, Store
from .workers import Workers

# A shorter piece is mostly overlap. A longer one takes more memory, and more is lost with it.
_LEAST_S, _MOST_S = 10, 120
_ALONE_S = 30  # With no workers there is no overlap
_AHEAD = 3  # Pieces for each worker
_TRIES = 3


@dataclass(eq=False)
class Job:
    name: str  # Of the input
    recording: Recording
    piece: Piece
    shelf: Shelf | None
    is_kept: bool  # By an earlier run
    is_shared: bool  # Whether a worker does it
    future: Future[Any] | None = None
    data: bytes = b""
    error: InputError | None = None
    deaths: int = 0


class Schedule:
    """Gives jobs in order, and a Failed for each input that cannot be opened."""

    def __init__(
        self,
        names: Sequence[str],
        settings: Settings,
        workers: Workers | None,
        store: Store | None,
        piece_s: float | None,
        stopped: Callable[[], bool],
    ) -> None:
        self.settings, self.stopped = settings, stopped
        self._names, self._workers, self._store, self._piece_s = names, workers, store, piece_s
        self._ahead: deque[Job | Failed] = deque()
        self._running: list[Job] = []
        self._failed: str | None = None

    def __iter__(self) -> Iterator[Job | Failed]:
        jobs = (job for name in self._names for job in self._jobs_of(name))
        most = _AHEAD * self._workers.count if self._workers else 1
        while not self.stopped():
            for job in islice(jobs, most - len(self._ahead)):
                self._ahead.append(job)
                if isinstance(job, Job) and job.is_shared:
                    self._submit(job)
                    self._running.append(job)
            if not self._ahead:
                return
            yield self._ahead.popleft()

    def abandon(self, name: str) -> None:
        """Hands out no more of this input."""
        self._failed = name
        self._running = [job for job in self._running if job.name != name]

    def stretch_of(self, job: Job) -> Stretch | None:
        """Waits for it. None if it is left to the caller, or the work is stopped."""
        if job.shelf and job.is_kept:
            job.data = job.shelf.load(job.piece)
        while self._workers and job in self._running and not self.stopped():
            futures = [each.future for each in self._running if each.future]
            if not wait(futures, 0.1, FIRST_COMPLETED).done:
                self._workers.check()
            for each in list(self._running):
                self._collect(each, self._workers, is_awaited=each is job)
        if job.error:
            raise job.error
        data, job.data = job.data, b""
        return Stretch.load(data)

    def _submit(self, job: Job) -> None:
        assert self._workers
        job.future = self._workers.submit(job.piece, self.settings)

    def _collect(self, job: Job, workers: Workers, is_awaited: bool) -> None:
        if not (job.future and job.future.done()):
            return
        try:
            job.data = workers.result(job.future)
        except InputError as error:
            job.error = error
        except BrokenExecutor:
            job.deaths += is_awaited
            if job.deaths < _TRIES:
                self._submit(job)
                return
            job.error = InputError("worker processes keep dying; try fewer --jobs")
        job.future = None
        self._running.remove(job)
        if job.shelf and job.data:
            job.shelf.save(job.piece, job.data)

    def _jobs_of(self, name: str) -> Iterator[Job | Failed]:
        path = str(Path(name).absolute())
        try:
            # Before it is read, so that a change in between counts as a change.
            shelf = Shelf(self._store, path, self.settings) if self._store else None
            recordings = open_recordings(name, self.settings.options)
        except InputError as error:
            yield Failed(name, str(error))
            return
        for number, recording in enumerate(recordings):
            rate, total = recording.rate, recording.samples
            is_whole = recording.is_compressed and total <= _MOST_S * rate
            is_shared = self._workers is not None and (is_whole or not recording.is_compressed)
            for index, capture in enumerate(recording.captures):
                samples = recording.count(capture)
                start, last = 0, steps_of(samples)
                for first, end in [*(shelf.spans(number, index) if shelf else ()), (last, last)]:
                    if not start <= first <= end <= last:
                        continue
                    cuts = self._cuts(start, first, rate, is_shared, is_whole)
                    for span in [*pairwise(cuts), (first, end)]:
                        if span[0] < span[1] and name != self._failed:
                            piece = Piece(path, number, index, rate, samples, *span)
                            is_kept = span[0] == first
                            is_sent = is_shared and not is_kept
                            yield Job(name, recording, piece, shelf, is_kept, is_sent)
                    start = end

    def _cuts(
        self, first: int, end: int, rate: float, is_shared: bool, is_whole: bool
    ) -> list[int]:
        """Equal pieces, and as many as leave no worker idle at the end."""
        steps = end - first
        count = math.ceil(steps / steps_in(self._piece_s or _ALONE_S, rate))
        if is_shared and is_whole:
            count = 1
        elif self._workers and is_shared and not self._piece_s:
            hands = math.ceil(self._workers.count / len(self._names))
            rounds = math.ceil(steps / (hands * steps_in(_MOST_S, rate)))
            count = min(rounds * hands, steps // steps_in(_LEAST_S, rate))
        count = max(count, 1)
        return [first + steps * index // count for index in range(count + 1)]
