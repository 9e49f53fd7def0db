# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures a receiver's crystal from its calls, and corrects their records by it."""

import math
from collections import deque
from collections.abc import Iterable
from dataclasses import replace
from typing import Literal

from .crystal import MOST_PPM, Estimate, Sighting, estimate
from .decoder import Found

Ppm = float | Literal["auto"]

HOLD_S = 30.0  # Of a live stream
_ENOUGH_S = 10.0
# A file can wait for more stations, whose own errors then average out.
_ENOUGH_STATIONS = 5
_MOST_HELD, _MOST_VOICE_BYTES = 1000, 1 << 26
# Only the latest calls count, since a crystal drifts as it warms up.
_LATEST = 48
_DEAD_BAND_PPM = 1.0
# The test is repeated with every call, so a figure in use is only given up for a clearer failure.
_SIGMAS, _SIGMAS_IN_USE = 3, 4.5


class Corrector:
    """Records in and out, in the same order. With "auto", the first wait until the error is known.

    With a figure, they pass at once and it only measures. `tuned_ppm` is what the radio's tuning
    has already made up for; its sample clock still has the whole error.
    """

    def __init__(self, ppm: Ppm, is_live: bool, tuned_ppm: float = 0.0) -> None:
        self.given_ppm = None if ppm == "auto" else float(ppm)
        self.found_ppm: float | None = None  # What "auto" corrects by
        self.held: list[Found] = []
        self.is_holding = self.given_ppm is None
        self.uncorrected = 0  # Records that "auto" has had to pass as they were
        self._is_live, self._scale = is_live, 1 + tuned_ppm * 1e-6
        self._sightings: deque[Sighting] = deque(maxlen=_LATEST)
        self._estimate: Estimate | None = None
        self._deadline_s = math.inf

    @property
    def estimate(self) -> Estimate:
        if self._estimate is None:
            sigmas = _SIGMAS if self.found_ppm is None else _SIGMAS_IN_USE
            near_ppm = self.given_ppm or self.found_ppm or 0
            self._estimate = estimate(self._sightings, near_ppm, sigmas)
        return self._estimate

    @property
    def has_enough(self) -> bool:
        """Whether more calls would hardly change the estimate."""
        clock, stations = self.estimate.clock, self.estimate.stations
        has_stations = self._is_live or stations >= _ENOUGH_STATIONS
        return bool(clock and clock.span_s >= _ENOUGH_S and has_stations)

    def take(self, records: Iterable[Found], now_s: float) -> list[Found]:
        """Those that need wait no longer, `now_s` into the stream."""
        ready = []
        for found in records:
            if seen := found.sighting:
                self._sightings.append(replace(seen, carrier_hz=seen.carrier_hz / self._scale))
                self._estimate = None
            if self.given_ppm is not None:
                ready.append(found)
                continue
            self.held.append(found)
            if self._is_live:
                self._deadline_s = min(self._deadline_s, now_s + HOLD_S)
            if not self.is_holding or self._ends_the_wait(found):
                ready += self.finish()
        return ready + (self.finish() if self.held and now_s >= self._deadline_s else [])

    def finish(self) -> list[Found]:
        """All that wait, corrected if that can be done."""
        if not self.held:
            return []
        self.is_holding = False
        if (ppm := self.estimate.ppm) is not None:
            if self.found_ppm is None or abs(ppm - self.found_ppm) > _DEAD_BAND_PPM:
                self.found_ppm = ppm
        elif self.estimate.verdict in ("disagree", "too_far"):
            self.found_ppm = None
        held, self.held = self.held, []
        if self.found_ppm is None:
            self.uncorrected += len(held)
            return held
        return [found.corrected(self.found_ppm) for found in held]

    def _ends_the_wait(self, found: Found) -> bool:
        record = found.record
        return bool(
            record["frequency_hz"] is None
            or (self._is_live and (record["alarm"] or record["emergency"]))
            or (self.estimate.verdict == "known" and self.has_enough)
            or len(self.held) >= _MOST_HELD
            or sum(len(each.voice) for each in self.held) > _MOST_VOICE_BYTES
        )


def explain(found: Estimate) -> str:
    """In words, with no cure: that depends on who asks."""
    stations = "1 station" if found.stations == 1 else f"{found.stations} stations"
    clock = f"the symbol clock of {stations} says {found.clock.ppm if found.clock else 0:.1f} ppm"
    steps = f"{found.raster_ppm:.1f} ppm, give or take whole channels of {found.channel_ppm:.1f}"
    speed = "fast" if round(found.raster_ppm, 1) >= 0 else "slow"
    return {
        "known": f"the crystal runs {abs(found.raster_ppm):.1f} ppm {speed}, by the carriers and "
        f"the symbol clock of {stations}",
        "unheard": "no call of DCR or community radio was heard near its channels",
        "too_little": f"the carriers of {stations} say {steps}, and the calls are too few or too "
        "short for their symbol clock to tell how many",
        "scattered": f"the carriers of {stations} do not sit off their channels alike",
        "disagree": f"{clock}, but the carriers say {steps}. They disagree, as after resampling "
        "or a correction of the frequency alone",
        "too_far": f"{clock}, which is beyond a crystal's {MOST_PPM}; check the sample rate",
    }[found.verdict]


def outcome(corrector: Corrector) -> str:
    """What "auto" is doing, and why."""
    found = corrector.estimate
    if corrector.found_ppm is None:
        return f"frequencies and channels are not corrected: {explain(found)}"
    done = f"corrected by {corrector.found_ppm:.1f} ppm"
    if corrector.uncorrected:
        done += f", except {corrector.uncorrected} of the records"
    return f"{explain(found)}; {done}" if found.verdict == "known" else done


class News:
    """Says what "auto" is doing in a live stream, each time that changes."""

    def __init__(self, corrector: Corrector) -> None:
        self._corrector = corrector
        self._told: object = None

    def fresh(self) -> str | None:
        corrector = self._corrector
        if corrector.given_ppm is not None or corrector.is_holding:
            return None
        state = corrector.estimate.verdict if corrector.found_ppm is None else corrector.found_ppm
        told, self._told = self._told, state
        return None if state == told else outcome(corrector)
