# SPDX-License-Identifier: GPL-3.0-or-later
"""One analysis of a wide band, from which every system's receiver takes the part that it needs."""

import math
from collections import Counter
from collections.abc import Iterable
from concurrent.futures import Executor
from dataclasses import replace
from itertools import count

import numpy as np

from .. import _native
from .._types import Samples
from ..frames.received import ReceivedFrame
from .narrow_band import NarrowBandReceiver, SharedReceiver
from .receivers import BandSettings, Receiver, makers_for, receivers_for, settled_s

# Below this, a receiver's own analysis of the whole stream costs next to nothing.
LEAST_RATE = 5e5
_NARROW_MAKER = "receive.narrow_band:make_receivers"
_NARROW_HZ = 6250
_LEAD_S = 0.05  # A preamble, before the first frame
_KEPT_S = 1.0
_NOTHING = np.zeros(0, np.complex64)


class SharedSpectrum:
    """The spectra that the search for narrow signals makes anyway, and who has read what."""

    def __init__(self, sample_rate: float, narrow: NarrowBandReceiver) -> None:
        self.rate, self.analysis = sample_rate, _native.BandAnalysis(narrow.demodulator)
        self.duration_s = math.inf  # Of the stream, once it has ended
        self.second_core: Executor | None = None
        self._readers = count(1)
        self._read_s: dict[int, float] = {}
        self.analysis.assign(narrow.demodulator, 0, -math.inf, math.inf, 0, 1)

    def new_reader(self) -> int:
        return next(self._readers)

    def has_rival(self, reader: int) -> bool:
        """Whether another receiver has lately read something."""
        since_s = self.analysis.end_s - _KEPT_S
        return any(time_s > since_s for each, time_s in self._read_s.items() if each != reader)

    def occupy(self, reader: int, heard: ReceivedFrame, more_s: float) -> None:
        """Spares the others a search for this frame's signal, until `more_s` after the frame."""
        time_s, self._read_s[reader] = heard.reception.time_s, self.analysis.end_s
        place = heard.reception.position_hz, heard.spacing_hz or _NARROW_HZ
        self.analysis.occupy(reader, *place, time_s - _LEAD_S, time_s + heard.duration_s + more_s)


class SubBand:
    """A part of the band as a stream. It begins up to 0.4 s ago, at sample number `first`."""

    def __init__(self, spectrum: SharedSpectrum, center_hz: float, least_rate: float) -> None:
        self._spectrum = spectrum
        self._band = _native.SubBand(spectrum.analysis, center_hz, least_rate)
        self.center_hz, self.rate = self._band.center_hz, self._band.rate

    @property
    def first(self) -> int:
        return self._band.position

    def read(self) -> Samples:
        if self._spectrum.duration_s == math.inf:
            return self._band.read()
        left = max(round(self._spectrum.duration_s * self.rate) - self._band.position, 0)
        return self._band.read()[:left]


class _Analyser(NarrowBandReceiver):
    """In the place of the search for narrow signals, where none is sought."""

    def __init__(self, sample_rate: float) -> None:
        self.demodulator, self.speed = _native.BandDemodulator.without_modulations(sample_rate), 1

    def _read(self, *_: object) -> Iterable[ReceivedFrame]:
        return ()


class _WideBandReceiver(Receiver):
    """The others take their turn after each of the analysis's periods, whatever the chunks."""

    def __init__(
        self, spectrum: SharedSpectrum, narrow: NarrowBandReceiver, others: list[Receiver]
    ) -> None:
        self._spectrum, self._narrow, self._count = spectrum, narrow, 0
        self._others = others
        self._ask_others()

    @property
    def settled_s(self) -> float:
        return min(self._narrow.settled_s, self._settled_s)

    @property
    def held(self) -> list[float]:
        return self._held

    @property
    def seen(self) -> Counter[str]:
        return sum((each.seen for each in self._others), self._narrow.seen)

    def use(self, second_core: Executor) -> None:
        self._spectrum.second_core = second_core

    def skip(self, count: int) -> None:
        self._count = count
        for each in (self._narrow, *self._others):
            each.skip(count)
        self._ask_others()

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        self._count += len(samples)
        frames: list[ReceivedFrame] = []
        while len(samples) >= (missing := self._narrow.demodulator.missing):
            frames += self._occupy(self._narrow.push(samples[:missing]))
            samples = samples[missing:]
            for each in self._others:
                frames += each.push(_NOTHING)
            self._spectrum.analysis.forget(self._spectrum.analysis.end_s - _KEPT_S)
            self._ask_others()
        return frames + self._narrow.push(samples) if len(samples) else frames

    def finish(self) -> list[ReceivedFrame]:
        self._spectrum.duration_s = self._count / self._spectrum.rate
        frames = self._occupy(self._narrow.finish(wholly=False))
        return frames + [heard for each in (*self._others, self._narrow) for heard in each.finish()]

    def _ask_others(self) -> None:
        """Once a period. At 20 MS/s, a chunk is far shorter."""
        self._settled_s = settled_s(self._others)
        self._held = [x for each in self._others for x in each.held]

    def _occupy(self, frames: list[ReceivedFrame]) -> list[ReceivedFrame]:
        for heard in frames:
            if heard.good and heard.typical:
                goes_on = heard.kind not in ("end", "whole")
                self._spectrum.occupy(0, heard, goes_on * heard.duration_s)
        return frames


def sharing_receivers_for(settings: BandSettings) -> list[Receiver]:
    """As receivers_for(), but those that can draw on one analysis of a wide band do so."""
    makers = makers_for(settings)
    narrow_maker = makers.pop(_NARROW_MAKER, None)
    if settings.audio or settings.sample_rate < LEAST_RATE or not makers:
        return receivers_for(settings)
    narrow = narrow_maker(settings)[0] if narrow_maker else _Analyser(settings.sample_rate)
    assert isinstance(narrow, SharedReceiver | _Analyser)
    spectrum = SharedSpectrum(settings.sample_rate, narrow)
    shared = replace(settings, spectrum=spectrum)
    made = [receiver for maker in makers.values() for receiver in maker(shared)]
    alone = [each for each in made if not each.shares_spectrum]
    if sharing := [each for each in made if each.shares_spectrum]:
        return [_WideBandReceiver(spectrum, narrow, sharing), *alone]
    return [narrow, *alone] if narrow_maker else alone
