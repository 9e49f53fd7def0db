# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver for collars: beacons and plain pulses, anywhere in the animal band."""

import math
from collections import deque

import numpy as np

from ..._types import Record, Samples
from ...frames.received import Memory, ReceivedFrame
from ...receive.receivers import BandSettings, Receiver
from ...receive.shared_spectrum import SharedSpectrum
from .collar_search import CollarSearch

_STEP_S = 0.05
_SAME_COLLAR_HZ = 100
_MAX_PERIOD_S = 120
_GHOST_DB, _GHOST_S = 20, 0.004
_COMB_HZ, _COMB_S = 2500, 0.012
_LARGEST_SAMPLE = 1e12


def make_receivers(settings: BandSettings) -> list[Receiver]:
    if settings.audio:
        return []
    low_hz, high_hz = -settings.sample_rate / 2, settings.sample_rate / 2
    if channels := settings.channels("animal"):
        offsets_hz = [each.frequency_hz - (settings.center_hz or 0) for each in channels]
        low_hz = max(low_hz, min(offsets_hz) - channels[0].spacing_hz / 2)
        high_hz = min(high_hz, max(offsets_hz) + channels[0].spacing_hz / 2)
    return [CollarReceiver(settings.sample_rate, low_hz, high_hz, settings.spectrum)]


class CollarReceiver(Receiver):
    """It searches the band, and the place that the band would have with I and Q swapped."""

    def __init__(
        self,
        sample_rate: float,
        low_hz: float,
        high_hz: float,
        spectrum: SharedSpectrum | None = None,
    ) -> None:
        self.shares_spectrum = spectrum is not None
        self._low_hz, self._high_hz = low_hz, high_hz
        reach_hz = max(-low_hz, high_hz)
        ranges = [(low_hz, high_hz), (-high_hz, -low_hz)]
        if reach_hz < 1.5 * (high_hz - low_hz):
            ranges = [(-reach_hz, reach_hz)]
        self._searches = [CollarSearch(sample_rate, *each, spectrum) for each in ranges]
        self._waiting: list[Samples] = []
        self._count, self._step = 0, round(_STEP_S * sample_rate)
        self._unsent: list[ReceivedFrame] = []
        self._recent: deque[ReceivedFrame] = deque(maxlen=32)  # Sent or not

    @property
    def settled_s(self) -> float:
        return min([self._searched_s, *(each.reception.time_s for each in self._unsent)])

    @property
    def _searched_s(self) -> float:
        return min(search.settled_s for search in self._searches)

    def skip(self, count: int) -> None:
        self._count = count
        for search in self._searches:
            search.skip(count)

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        self._waiting.append(np.array(samples, np.complex64))
        self._count += len(samples)
        if not self.shares_spectrum and self._count % self._step >= len(samples):
            return []
        self._take_waiting()
        return self._release(self._searched_s - _GHOST_S)

    def finish(self) -> list[ReceivedFrame]:
        self._take_waiting()
        for search in self._searches:
            self._unsent += filter(self._place, search.finish())
        return self._release(math.inf)

    def _take_waiting(self) -> None:
        if not self._waiting:
            return
        samples = self._waiting[0] if len(self._waiting) == 1 else np.concatenate(self._waiting)
        self._waiting = []
        parts = samples.view(np.float32)
        if len(parts) and not -_LARGEST_SAMPLE < parts.min() <= parts.max() < _LARGEST_SAMPLE:
            parts[~(np.abs(parts) < _LARGEST_SAMPLE)] = 0
        for search in self._searches:
            self._unsent += filter(self._place, search.push(samples))

    def _place(self, heard: ReceivedFrame) -> bool:
        """Gives it its true frequency, and says whether that is in the band."""
        hz, inverted = heard.reception.offset_hz, heard.reception.inverted
        # Only FSK shows which way up it is. The others can only be judged by where they are.
        if heard.modulation != "fsk":
            inverted = not self._low_hz <= hz <= self._high_hz
        hz = -hz if inverted else hz
        heard.reception = heard.reception._replace(offset_hz=hz, inverted=inverted)
        return self._low_hz <= hz <= self._high_hz

    def _release(self, until_s: float) -> list[ReceivedFrame]:
        self._unsent.sort(key=lambda each: each.reception.time_s)
        due = [each for each in self._unsent if each.reception.time_s < until_s]
        found = []
        for heard in due:
            rivals = [*self._unsent, *self._recent]
            if not any(_is_ghost(heard, other) or _is_tooth(heard, other) for other in rivals):
                heard.memory = _Periods
                found.append(heard)
        self._recent += due
        del self._unsent[: len(due)]
        return found


class _Periods(Memory):
    """Gives each pulse the time since its collar's last."""

    def __init__(self) -> None:
        self._sent: deque[ReceivedFrame] = deque(maxlen=4096)

    def read(self, heard: ReceivedFrame) -> bool:
        heard.fields.update(self._period(heard))
        self._sent.append(heard)
        return True

    def _period(self, heard: ReceivedFrame) -> Record:
        caller = heard.fields.get("caller")
        reach_hz = 10 * _SAME_COLLAR_HZ if caller else _SAME_COLLAR_HZ
        for earlier in reversed(self._sent):
            period_s = heard.reception.time_s - earlier.reception.time_s
            if period_s > _MAX_PERIOD_S:
                break
            apart_hz = abs(heard.reception.offset_hz - earlier.reception.offset_hz)
            is_alike = earlier.reception.inverted == heard.reception.inverted
            if is_alike and earlier.fields.get("caller") == caller and apart_hz < reach_hz:
                return {"period_s": round(period_s, 4)}
        return {}


def _is_ghost(heard: ReceivedFrame, other: ReceivedFrame) -> bool:
    """Whether it is an I/Q image or a spur of the other."""
    mine, its = heard.reception, other.reception
    return (
        its.power_db > mine.power_db + _GHOST_DB
        and abs(its.time_s - mine.time_s) < _GHOST_S
        and abs(other.duration_s - heard.duration_s) < 2 * _GHOST_S
        and other.fields.get("caller") == heard.fields.get("caller")
    )


def _is_tooth(heard: ReceivedFrame, other: ReceivedFrame) -> bool:
    """Whether both are lines of one burst of repeating symbols, which has a comb for a spectrum."""
    mine, its = heard.reception, other.reception
    return (
        heard.modulation == other.modulation == "carrier"
        and _SAME_COLLAR_HZ < abs(its.offset_hz - mine.offset_hz) < _COMB_HZ
        and its.power_db > mine.power_db - _GHOST_DB
        and abs(its.time_s - mine.time_s) < _COMB_S
        and abs(its.time_s + other.duration_s - mine.time_s - heard.duration_s) < _COMB_S
    )
