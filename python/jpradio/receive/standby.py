# SPDX-License-Identifier: GPL-3.0-or-later
"""Receivers that run only on the sub-bands that hold energy, and only while they do."""

import math
from bisect import bisect_left
from collections import deque
from collections.abc import Callable
from concurrent.futures import Executor
from functools import partial
from typing import NamedTuple

import numpy as np

from .. import _native
from .._types import Samples
from ..frames.received import ReceivedFrame
from .narrow_band import NarrowBandReceiver
from .receivers import Receiver
from .shared_spectrum import SharedSpectrum, SubBand

# A receiver runs for this long after the last energy that nobody read, and after its last frame.
_AFTER_ENERGY_S, _AFTER_FRAME_S = 0.6, 1.0
# Time enough for a receiver that is already running to read a signal's first frame.
_YIELD_S = 0.16
# A receiver's first frame may start this long before its first sample.
_EARLY_S = 0.04
_SHORT_S = 2.0


class Segment(NamedTuple):
    """A range of the stream, and the sub-band through which it is heard."""

    low_hz: float
    high_hz: float
    center_hz: float
    least_rate: float


class Signal(NamedTuple):
    """What the energy detector looks for."""

    width_hz: float
    duration_s: float  # Of the shortest
    reach_hz: float  # Some noise shows within this of it, even in a full band
    may_be_tone: bool = False
    # In standard deviations. This gives a false alarm about every 15 s in each megahertz.
    threshold: float = 7.4


def segments_of(spectrum: SharedSpectrum, least_rate: float, guard_hz: float) -> list[Segment]:
    """The whole stream, with one in the middle. Each sub-band reaches `guard_hz` beyond its own."""
    rate, half_hz = SubBand(spectrum, 0, least_rate).rate, spectrum.rate / 2
    if rate == spectrum.rate:
        return [Segment(-half_hz, half_hz, 0, rate)]
    step_hz = rate * _native.SubBand.FLAT_SHARE - 2 * guard_hz
    most = math.ceil(half_hz / step_hz - 0.5)
    return [
        Segment(max(hz - step_hz / 2, -half_hz), min(hz + step_hz / 2, half_hz), hz, rate)
        for hz in (index * step_hz for index in range(-most, most + 1))
    ]


class _Running:
    """A receiver on its sub-band. Between give() and take(), another thread may be using it."""

    def __init__(self, band: SubBand, receiver: Receiver) -> None:
        self.band, self.receiver = band, receiver
        self.until_s, self.heard_s = 0.0, -math.inf
        self.settled_s, self.held = receiver.settled_s, receiver.held
        self._waiting = np.zeros(0, np.complex64)
        self._result: Callable[[], list[ReceivedFrame]] = list

    def give(self, delay_s: float, second_core: Executor | None = None) -> None:
        """Every sample but those of the last `delay_s`."""
        samples = self.band.read()
        if len(self._waiting):
            samples = np.concatenate([self._waiting, samples])
        due = max(len(samples) - round(delay_s * self.band.rate), 0)
        self._waiting, push = samples[due:], partial(self.receiver.push, samples[:due])
        self._result = second_core.submit(push).result if second_core else push

    def take(self) -> list[ReceivedFrame]:
        frames, self._result = self._result(), list
        self.settled_s, self.held = self.receiver.settled_s, self.receiver.held
        return frames


class Standby(Receiver):
    """`make` gives a new receiver for a segment, whose offsets count from the sub-band's centre.

    It is started when energy appears, and given the past that the spectrum still holds. One that
    `yields` stays a little behind other receivers that are reading, to skip the signals that prove
    to be theirs. `more_s` says how long a frame's signal is sure to go on, or None if the frame
    proves nothing. Within `overlap_hz` of a segment's edge, its neighbour may read the same frame.
    """

    shares_spectrum = True

    def __init__(
        self,
        spectrum: SharedSpectrum,
        segments: list[Segment],
        signal: Signal,
        make: Callable[[Segment, SubBand], Receiver],
        more_s: Callable[[ReceivedFrame], float | None] = lambda heard: None,
        yields: bool = False,
        overlap_hz: float = 0.0,
    ) -> None:
        self._spectrum, self._analysis, self._segments = (
            spectrum,
            spectrum.analysis,
            sorted(segments),
        )
        self._detector = _native.EnergyDetector(self._analysis, *signal)
        self._make, self._more_s, self._yields = make, more_s, yields
        self._overlap_hz, self._reader = overlap_hz, spectrum.new_reader()
        self._running: dict[Segment, _Running] = {}
        self._at_edges: deque[tuple[Segment, float, float]] = deque(maxlen=256)

    @property
    def settled_s(self) -> float:
        oldest_s = self._analysis.end_s - self._analysis.DEPTH_S - _EARLY_S
        return min([oldest_s, *(each.settled_s for each in self._running.values())])

    @property
    def held(self) -> list[float]:
        return [x for each in self._running.values() for x in each.held]

    def skip(self, count: int) -> None:
        """The spectrum keeps the time."""

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        now_s, second_core = self._analysis.end_s, self._spectrum.second_core
        frames = self._take() if second_core else []
        delay_s = _YIELD_S if self._yields and self._spectrum.has_rival(self._reader) else 0
        self._start(now_s - delay_s)
        self._running = {key: it for key, it in sorted(self._running.items()) if now_s < it.until_s}
        for each in self._running.values():
            each.give(delay_s if now_s > each.heard_s + _AFTER_FRAME_S else 0, second_core)
        return frames if second_core else self._take()

    def finish(self) -> list[ReceivedFrame]:
        frames = self._take()
        # The zeros that fill the last block raise false alarms, which a short stream can afford.
        duration_s = self._spectrum.duration_s
        self._start(duration_s if duration_s > _SHORT_S else math.inf)
        for segment, each in sorted(self._running.items()):
            each.give(0)
            frames += self._placed(each.take() + each.receiver.finish(), segment)
        return frames

    def _take(self) -> list[ReceivedFrame]:
        frames = []
        for segment, each in self._running.items():
            if found := each.take():
                each.heard_s = self._analysis.end_s
                each.until_s = each.heard_s + _AFTER_FRAME_S
                frames += self._placed(found, segment)
        return frames

    def _start(self, seen_by_s: float) -> None:
        until_s = self._analysis.end_s + _AFTER_ENERGY_S
        for low_hz, high_hz in self._detector.unread(seen_by_s, self._analysis):
            first = bisect_left(self._segments, low_hz, key=lambda each: each.high_hz)
            for segment in self._segments[first:]:
                if segment.low_hz > high_hz:
                    break
                each = self._running.get(segment) or self._new(segment)
                each.until_s = max(each.until_s, until_s)

    def _new(self, segment: Segment) -> _Running:
        band = SubBand(self._spectrum, segment.center_hz, segment.least_rate)
        receiver = self._make(segment, band)
        receiver.skip(band.first)
        if isinstance(receiver, NarrowBandReceiver):
            slack_hz = self._overlap_hz / 8
            place = segment.low_hz - slack_hz, segment.high_hz + slack_hz, band.center_hz
            self._analysis.assign(receiver.demodulator, self._reader, *place, receiver.speed)
        self._running[segment] = running = _Running(band, receiver)
        return running

    def _placed(self, frames: list[ReceivedFrame], segment: Segment) -> list[ReceivedFrame]:
        """With their offsets from the stream's centre, and without those already given."""
        center_hz, placed = self._running[segment].band.center_hz, []
        for heard in frames:
            at = heard.reception
            hz = center_hz + at.position_hz
            heard.reception = at._replace(offset_hz=-hz if at.inverted else hz)
            if min(hz - segment.low_hz, segment.high_hz - hz) < self._overlap_hz:
                while self._at_edges and self._at_edges[0][2] < at.time_s - _AFTER_FRAME_S:
                    self._at_edges.popleft()
                if any(
                    other != segment
                    and abs(other_hz - hz) < self._overlap_hz / 2
                    and other_s > at.time_s - heard.duration_s / 2
                    for other, other_hz, other_s in self._at_edges
                ):
                    continue
                self._at_edges.append((segment, hz, at.time_s))
            if (more_s := self._more_s(heard)) is not None:
                self._spectrum.occupy(self._reader, heard, more_s)
            placed.append(heard)
        return placed
