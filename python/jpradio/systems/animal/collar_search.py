# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacons and plain pulses within one range of frequencies."""

import math
from collections import deque
from typing import cast

import numpy as np

from ... import _native
from ..._types import Samples
from ...frames.received import ReceivedFrame, Reception
from ...receive.downconverter import Downconverter
from ...receive.shared_spectrum import SharedSpectrum, SubBand
from .frames import BIT_RATE, EDGE_S, fields_of
from .modem import NARROW_RATE, Reading, demodulate
from .onsets import Onset, OnsetFinder, fast_size
from .pulse_fit import fit_pulse

# What is analysed around an onset, and the most by which a signal may precede its onset.
_BEFORE_S, _SPAN_S, _EARLY_S = 0.25, 0.8, 0.125
# The part of that which comes before any leader.
_QUIET_S = 0.19
# A collar's own sidebands reach this far.
_SIDEBANDS_HZ, _FM_SIDEBANDS_HZ = 500, 6500
# An onset that came to nothing is not tried again within these.
_RETRY_S, _RETRY_HZ = 0.02, 100
# What snr_db refers to.
_NOISE_HZ = BIT_RATE


class _SharedBand(SubBand):
    """Takes the place of a Downconverter."""

    def skip(self, count: int) -> int:
        self.read()  # The zeros that the spectrum holds for what was skipped
        return self.first

    def push(self, samples: Samples) -> Samples:
        return self.read()

    def flush(self) -> Samples:
        return self.read()


class CollarSearch:
    """A cheap search for new lines; only those are looked at closely, in a narrow baseband."""

    def __init__(
        self, sample_rate: float, low_hz: float, high_hz: float, spectrum: SharedSpectrum | None
    ) -> None:
        half_hz = (high_hz - low_hz + NARROW_RATE) / 2
        self._band: Downconverter | _SharedBand | None = None
        self._rate, self._center_hz = sample_rate, 0.0
        if spectrum:
            least_rate = 2 * half_hz / _native.SubBand.FLAT_SHARE
            self._band = _SharedBand(spectrum, (low_hz + high_hz) / 2, least_rate)
        elif sample_rate >= 8 * half_hz:
            self._band = Downconverter(sample_rate, (low_hz + high_hz) / 2, half_hz)
        if self._band:
            self._rate, self._center_hz = self._band.rate, self._band.center_hz
        self._finder = OnsetFinder(self._rate, low_hz - self._center_hz, high_hz - self._center_hz)
        self._before = round(_BEFORE_S * self._rate)
        self._size = fast_size(round(_SPAN_S * self._rate))
        self._held = deque([np.zeros(2 * self._before, np.complex64)])
        self._first, self._count = -2 * self._before, 0
        self._end = math.inf
        self._onsets: deque[Onset] = deque()
        # Onsets up to a time and near a frequency that need no look: (end_s, hz, reach_hz).
        self._claims: list[tuple[float, float, float]] = []

    @property
    def settled_s(self) -> float:
        sample = self._onsets[0].sample if self._onsets else self._finder.searched
        return sample / self._rate - _EARLY_S

    def skip(self, count: int) -> None:
        """In place of that many zeros, before the first push()."""
        self._count = self._band.skip(count) if self._band else count
        self._finder.skip(self._count)
        self._first += self._finder.searched
        self._held = deque([np.zeros(self._count - self._first, np.complex64)])

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        """Offsets are as they appear in the stream, even where it is mirrored."""
        return self._take(self._band.push(samples) if self._band else samples)

    def finish(self) -> list[ReceivedFrame]:
        rest = self._band.flush() if self._band else np.zeros(0, np.complex64)
        self._end = self._count + len(rest)
        return self._take(np.concatenate([rest, np.zeros(self._size, np.complex64)]))

    def _take(self, samples: Samples) -> list[ReceivedFrame]:
        self._held.append(samples)
        self._count += len(samples)
        self._onsets += self._finder.push(samples)
        found = []
        while self._onsets and self._onsets[0].sample - self._before + self._size <= self._count:
            found.append(self._analyse(self._onsets.popleft()))
        needed = self.settled_s * self._rate - self._before
        while self._first + len(self._held[0]) < needed:
            self._first += len(self._held.popleft())
        return list(filter(None, found))

    def _analyse(self, onset: Onset) -> ReceivedFrame | None:
        onset_s = onset.sample / self._rate
        self._claims = [claim for claim in self._claims if claim[0] > onset_s]
        if any(abs(onset.hz - hz) < reach_hz for _, hz, reach_hz in self._claims):
            return None
        first = onset.sample - self._before
        span = self._span(first)
        wide, narrow, hz = self._basebands(span, onset.hz)
        rate = len(wide) * self._rate / self._size
        noticed = round(self._before / self._rate * rate)
        ends = (-first, min(self._end - first, self._size))
        recorded = range(*(round(end / self._rate * rate) for end in ends))
        if abs(dc_hz := -self._center_hz - hz) < NARROW_RATE / 2:
            for samples in (wide, narrow):
                _remove_line(samples, dc_hz / rate, recorded, round(_QUIET_S * rate))
        reading = demodulate(narrow, wide, noticed)
        is_collar = bool(reading and reading.frame)
        if not is_collar:
            pulse = fit_pulse(wide, noticed, onset.floor, recorded)
            is_collar = bool(pulse and self._stands_alone(pulse, span, rate, hz, onset.floor))
            reading = pulse or reading
        if reading is None:
            self._claims.append((onset_s + _RETRY_S, hz, _RETRY_HZ))
            return None
        time_s = first / self._rate + reading.start / rate
        reach_hz = _FM_SIDEBANDS_HZ if reading.modulation == "fm" else _SIDEBANDS_HZ
        self._claims.append((time_s + reading.length / rate + _RETRY_S, hz, reach_hz))
        if is_collar:
            return _heard(reading, time_s, rate, self._center_hz + hz, onset.floor)
        return None

    def _stands_alone(
        self, pulse: Reading, span: Samples, rate: float, zero_hz: float, floor: float
    ) -> bool:
        from .surroundings import Surroundings  # An idle band need not load scipy.ndimage

        start, end = (
            round(x * self._rate / rate) for x in (pulse.start, pulse.start + pulse.length)
        )
        place = slice(start, end), zero_hz + pulse.hz
        return not Surroundings(span, self._rate, *place, pulse.power, floor).is_part_of_more()

    def _span(self, first: int) -> Samples:
        parts, position = [], first - self._first
        for chunk in self._held:
            parts.append(chunk[max(position, 0) : max(position + self._size, 0)])
            position -= len(chunk)
        return np.concatenate(parts)

    def _basebands(self, span: Samples, hz: float) -> tuple[Samples, Samples, float]:
        """Through a filter for pulses and one for beacons, and the frequency of their 0 Hz."""
        spectrum = _native.fft_rows(span)
        bin_hz = self._rate / self._size
        count, centre = round(NARROW_RATE / bin_hz), round(hz / bin_hz)
        bins = np.rint(np.fft.fftfreq(count, 1 / count)).astype(int)
        part = spectrum[(centre + bins) % self._size].astype(complex) * (count / self._size)
        wide, narrow = (
            cast(Samples, np.fft.ifft(part * np.cos(np.pi / 2 * np.clip(skirt, 0, 1)) ** 2))
            for skirt in ((np.abs(bins) * bin_hz - flat_hz) / 400 for flat_hz in (1200, 400))
        )
        return wide, narrow, centre * bin_hz


def _remove_line(samples: Samples, turns_a_sample: float, recorded: range, quiet: int) -> None:
    """Takes out the recorder's DC spike, as it is in the first `quiet` samples."""
    first = max(recorded.start, 0)
    if quiet - first > quiet // 4:
        line = np.exp(2j * np.pi * turns_a_sample * np.arange(len(samples)))
        early, late = (
            np.average(part, weights=np.hanning(len(part)))
            for part in np.array_split((samples / line)[first:quiet], [(quiet - first) * 2 // 3])
        )
        # The end of an earlier signal is no spike.
        if abs(early - late) < 0.3 * abs(early):
            samples[first : recorded.stop] -= early * line[first : recorded.stop]


def _heard(
    reading: Reading, time_s: float, rate: float, zero_hz: float, floor: float
) -> ReceivedFrame:
    # An edge lies half a sample before the first sample that is on.
    time_s -= 0.5 / rate
    if frame := reading.frame:
        time_s -= EDGE_S / 2
    power = max(reading.power, 1e-30)
    snr_db = 10 * math.log10(power / max(floor * _NOISE_HZ, power * 1e-9))
    offset_hz, power_db = zero_hz + reading.hz, 10 * math.log10(power)
    reception = Reception(float(time_s), float(offset_hz), bool(reading.inverted), snr_db, power_db)
    duration_s = float(reading.length / rate)
    heard = ReceivedFrame(reception, duration_s, "animal", reading.modulation, "whole", True, True)
    heard.fields, heard.soft_bits = fields_of(frame), reading.soft
    return heard
