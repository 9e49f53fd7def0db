# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells a collar's pulse from a line that a wider signal sends for a moment.

A preamble, a run of like symbols or a vowel makes lines with nothing close beside them. What gives
them away is that the rest of their signal changes at the same moments. A signal that merely happens
to be on the air keeps its own time.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, ndimage

from ..._types import Floats, Samples

_HOP_S, _HOPS = 0.002, 4  # So a bin is 125 Hz wide
_BIN_HZ = 1 / (_HOPS * _HOP_S)
_HANN_BINS = 1.5  # The window's noise bandwidth
_CLEAR, _SHORT, _LONG = 2, 8, 40  # Hops: from an edge, and of a look beside it
_SAME_HOPS, _BLUR_HOPS = 2, 20  # The second is for a pulse as strong as the noise in its bin
_OWN_HZ = 300
# The widest shift of narrow-band FSK, half of such a channel, and the highest note of speech.
_SHIFT_HZ, _HALF_CHANNEL_HZ, _AUDIO_HZ = 10_000, 5000, 3500
_DATA_BINS = 12  # These fit between the lines of a preamble at 4800 symbol/s
_MOST_TRIED = 4


class Surroundings:
    """A spectrogram around a pulse, in units of the noise. `floor` is the noise in 1 Hz."""

    def __init__(
        self, samples: Samples, rate: float, pulse: slice, hz: float, power: float, floor: float
    ) -> None:
        hop = round(rate * _HOP_S)
        size, margin = _HOPS * hop, (_LONG + _CLEAR + _HOPS) * hop
        part = np.pad(samples, margin)[pulse.start : pulse.stop + 2 * margin]
        part = part * np.exp(-2j * np.pi * hz / rate * np.arange(len(part)))
        floor = max(floor, 1e-12 * power)
        window = np.hanning(size + 1)[:-1]
        window /= math.sqrt((window**2).sum() * rate * floor)
        spectra = fft.fft(sliding_window_view(part, size)[::hop] * window)
        self._power = fft.fftshift(abs(spectra) ** 2, 1)
        self._away_hz = abs(fft.fftshift(fft.fftfreq(size, 1 / rate)))
        self._pulse, self._rate = part[margin:-margin], rate
        self._level = power / (floor * _BIN_HZ * _HANN_BINS)
        self._start = margin / hop - _HOPS / 2
        self._end = self._start + len(self._pulse) / hop
        self._edges = (self._start, -1), (self._end, 1)  # And the way out
        # The weaker the pulse, the less sure its edges.
        self._slack = _SAME_HOPS + min(_BLUR_HOPS / self._level, 10)

    def is_part_of_more(self) -> bool:
        return (
            any(
                self._goes_on_as_tone(*edge) or self._goes_on_as_data(*edge) for edge in self._edges
            )
            or self._has_other_lines()
            or self._lies_in_data()
            or self._is_sideband()
        )

    def _goes_on_as_tone(self, edge: float, outward: int) -> bool:
        """Slow FSK: the same power turns up at another frequency."""
        inside, outside = self._inside(edge, outward, _SHORT), self._beside(edge, outward, _SHORT)
        own, tones = _tones(inside)[np.argmin(self._away_hz)], _tones(outside)
        is_like = (tones > own / 3) & (tones < 3 * own) & (tones > 4 * _tones(inside))
        is_like &= outside > 4 * ndimage.median_filter(outside, 17)
        is_like &= (self._away_hz > _OWN_HZ) & (self._away_hz < _SHIFT_HZ)
        return any(
            self._steps_at(self._power[:, index], edge, outward, outside[index], inside[index])
            for index in _best(outside * is_like)
        )

    def _goes_on_as_data(self, edge: float, outward: int) -> bool:
        """A preamble or an end marker: data fills the spectrum close by."""
        power = ndimage.uniform_filter1d(self._power, _DATA_BINS, 1)
        beside = self._beside(edge, outward, _LONG)
        inside, outside = (
            ndimage.uniform_filter1d(each, _DATA_BINS)
            for each in (self._inside(edge, outward, _LONG // 2), beside)
        )
        is_new = (outside > 1.4) & (outside - 1 > 2.5 * (inside - 1))
        is_new &= (self._away_hz < _AUDIO_HZ) & (_DATA_BINS * outside > self._level / 20)
        # Data is not one line, as the next collar's pulse is.
        is_new &= ndimage.median_filter(beside, _DATA_BINS) > outside / 2
        return any(
            self._steps_at(power[:, index], edge, outward, outside[index], inside[index])
            for index in _best(outside / np.maximum(inside, 1) * is_new)
        )

    def _has_other_lines(self) -> bool:
        """Repeating symbols: another line comes and goes with it, out of a signal that lasts."""
        hops = self._end - self._start
        inside = self._inside(self._start, -1, math.ceil(hops))
        sides = [self._beside(*edge, _LONG) for edge in self._edges]
        outside = np.maximum(np.maximum(*sides), 1)
        # A short look at data or noise shows peaks by chance.
        least = max(4, 1 + 16 * (_HOPS / max(hops - _CLEAR, _HOPS)) ** 0.75)
        is_line = (inside > least * outside) & (inside > self._level / 4)
        width = round(2 * _HALF_CHANNEL_HZ / _BIN_HZ)
        lasting = width * (ndimage.uniform_filter1d(np.maximum(*sides), width) - 1.3)
        is_line &= (lasting > inside) & (self._away_hz > _OWN_HZ)
        return any(
            self._steps_at(self._power[:, index], self._start, 1, inside[index], sides[0][index])
            and self._steps_at(self._power[:, index], self._end, -1, inside[index], sides[1][index])
            for index in _best(inside / outside * is_line)
        )

    def _lies_in_data(self) -> bool:
        """A short packet whose two ends have a line in common: data comes and goes with it."""
        inside = self._inside(self._start, -1, len(self._power))
        near = (self._away_hz > _OWN_HZ) & (self._away_hz < _HALF_CHANNEL_HZ)
        power = self._power[:, self._away_hz < _HALF_CHANNEL_HZ].mean(1)
        before, after = (self._beside(*edge, _LONG)[near].mean() for edge in self._edges)
        # By the median, so that other collars do not count.
        rise = ndimage.median_filter(inside, 2 * _DATA_BINS)[near].mean() - max(before, after)
        high = inside[near].mean()
        return bool(
            rise > max(self._level / near.sum(), 0.25 * max(before, after))
            and self._steps_at(power, self._start, 1, high, before)
            and self._steps_at(power, self._end, -1, high, after)
        )

    def _is_sideband(self) -> bool:
        """Speech: it has a twin on the other side of a carrier."""
        size = fft.next_fast_len(4 * len(self._pulse))
        power = abs(fft.fft(self._pulse, size)) ** 2
        hz = abs(fft.fftfreq(size, 1 / self._rate))
        carrier = int(np.argmax(power * ((hz > _OWN_HZ / 2) & (hz < _AUDIO_HZ))))
        # With a taper, as the carrier's own skirt would pass for a twin.
        tapered = abs(fft.fft(self._pulse * np.hanning(len(self._pulse)), size)) ** 2
        twin = tapered.take(2 * carrier + np.arange(-2, 3), mode="wrap").max()
        return bool(power[carrier] > power[0] and tapered[0] / 5 < twin < 5 * tapered[0])

    def _steps_at(
        self, power: Floats, edge: float, direction: int, high: float, low: float
    ) -> bool:
        """Whether its rise from `low` to `high` in that direction is at the edge."""
        places = round(edge) + direction * np.arange(-2 * _SHORT, 2 * _SHORT + 1)
        middle = (high + 2 * low) / 3
        sums = np.cumsum(np.r_[0, np.minimum(power[places], 2 * middle) - middle])
        is_near = abs(np.arange(len(sums)) - 0.5 - 2 * _SHORT) <= self._slack
        # Noise blurs the moment of a small step.
        return bool(sums[is_near].min() <= sums.min() + 0.7)

    def _beside(self, edge: float, direction: int, hops: int) -> Floats:
        """The mean spectrum on one side of an edge."""
        return self._power[round(edge) + direction * (_CLEAR + np.arange(hops))].mean(0)

    def _inside(self, edge: float, outward: int, hops: int) -> Floats:
        most = round(self._end - self._start) - 2 * _CLEAR + 1
        unsure = min(int(self._slack) - _SAME_HOPS, max(most, 0) // 4)
        return self._beside(edge - outward * unsure, -outward, max(min(hops, most - 2 * unsure), 1))


def _tones(spectrum: Floats) -> Floats:
    """The power of a tone at each bin, wherever within the bin it lies."""
    return 3 * ndimage.uniform_filter1d(spectrum, 3)


def _best(scores: Floats) -> Iterator[int]:
    peaks = np.flatnonzero((scores > 0) & (scores == ndimage.maximum_filter1d(scores, 5)))
    return iter(peaks[np.argsort(-scores[peaks])][:_MOST_TRIED])
