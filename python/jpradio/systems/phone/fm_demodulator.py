# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows FM signals: noise squelch, tuning, de-emphasis and the tone filter."""

import math
import statistics
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from .fm_audio import AUDIO_RATE, Iir, Reals, emphasis
from .fm_filters import SPEECH_BAND
from .fm_spectrum import PARTS, RATE, Cut, Spectrum
from .squelch_codes import Tone
from .tone_detector import ToneDetector

# Both ends 4 ppm off at 454 MHz, and a little more.
REACH_HZ = 3800
SQUELCH_DB = 5.0
_HYSTERESIS_DB = 3
_HANG_PIECES = 4
_APART_HZ = 4500
_MOST_STEP_HZ = 200
# The carrier is a plain mean of this many. A running mean would never quite forget.
_CARRIER_PIECES = 12
# A carrier that falls this far from one piece to the next was keyed off; a fade takes longer.
_KEYED_OFF = 10 ** (-18 / 10)
_BEGUN = 0.55  # Of its full power
_OTHER_STATION_HZ = 500
_DC_CORNER_HZ = 5


def roughness_at(snr_db: float) -> float:
    """Of a steady carrier in Gaussian noise."""
    return 2 - (1 / (1 + 10 ** (-snr_db / 10))) ** 2


def snr_of(roughness: float) -> float:
    share = math.sqrt(min(max(2 - roughness, 1e-4), 1 - 1e-6))
    return share / (1 - share)


class FmAudio:
    """From the discriminator's hertz to audio at 8 kS/s."""

    def __init__(self) -> None:
        first, second = emphasis(RATE)
        de_emphasis = [1 / first, 0, 0, 1, second / first, 0]
        # The speech filter lets a little DC through, and that would tell how the call was tuned.
        no_dc = [1, -1, 0, 1, 2 * math.pi * _DC_CORNER_HZ / RATE - 1, 0]
        self._filter = Iir(np.vstack([SPEECH_BAND, de_emphasis, no_dc]))

    def __call__(self, hz: Reals) -> Reals:
        return self._filter(hz)[:: RATE // AUDIO_RATE]


@dataclass
class Piece:
    """80 ms of a signal whose squelch is open."""

    track: "Track"
    cut: Cut
    parts: range  # Those with a carrier
    audio: Reals  # Of all the parts
    tone: Tone | None
    mean_hz: float

    @cached_property
    def power(self) -> float:
        return float(self.cut.power[self.parts].mean())

    @cached_property
    def snr(self) -> float:
        return snr_of(statistics.median(self.cut.roughness[self.parts].tolist()))


class Track:
    def __init__(self, carrier_hz: float, squelch_db: float, is_open: bool = False) -> None:
        self.carrier_hz = self._first_hz = carrier_hz
        self.pieces = self.misses = 0
        self._means_hz: deque[float] = deque(maxlen=_CARRIER_PIECES)
        self.tones = ToneDetector()
        self._audio = FmAudio()
        self._opens, self._holds = map(roughness_at, (squelch_db, squelch_db - _HYSTERESIS_DB))
        if is_open:
            self._opens = self._holds
        self._power = self._whole_power = 0.0
        self.is_over = False

    def hear(self, cut: Cut) -> Piece | None:
        parts = self._parts_of(cut)
        if parts and self.misses:
            back_hz = cut.hz.reshape(PARTS, -1)[parts].mean()
            parts = parts if abs(back_hz - self.carrier_hz) < _OTHER_STATION_HZ else range(0)
        self.misses = 0 if parts else self.misses + 1
        if not parts:
            is_keyed_off = cut.power.mean() < _KEYED_OFF * self._whole_power
            self.is_over = is_keyed_off or self.misses >= _HANG_PIECES
            return None
        hz = np.full_like(cut.hz, self.carrier_hz - self._first_hz).reshape(PARTS, -1)
        hz[parts] = cut.hz.reshape(PARTS, -1)[parts] - self._first_hz
        self.pieces += 1
        self._means_hz.append(float(self._first_hz + hz[parts].mean()))
        error_hz = statistics.fmean(self._means_hz) - self.carrier_hz
        self.carrier_hz += min(max(error_hz, -_MOST_STEP_HZ), _MOST_STEP_HZ)
        tone = self.tones.push(hz.ravel(), cut.number)
        piece = Piece(self, cut, parts, self._audio(hz.ravel()), tone, self._means_hz[-1])
        self._power = piece.power
        if len(parts) == PARTS:
            self._whole_power = piece.power
        return piece

    def _parts_of(self, cut: Cut) -> range:
        if cut.is_dc and not (
            abs(self.carrier_hz) < 100 and 0.7 * self._power < cut.power.mean() < 1.4 * self._power
        ):
            return range(0)
        # What is left when a strong call ends may be steady too: a spur, or the DC offset.
        roughness = np.where(cut.power > 1e-3 * cut.power.max(), cut.roughness, 2)
        was_open = self.pieces and not self.misses
        if was_open and roughness.mean() < self._holds and roughness[-1] < self._holds:
            return range(PARTS)
        is_clear = (roughness[1:] + roughness[:-1]).min() < 2 * self._opens
        if not (is_clear or (was_open and roughness[0] < self._opens)):
            return range(0)
        good = np.flatnonzero(roughness < self._holds)
        if not self.pieces:
            # So may what was there before it began.
            good = good[np.argmax(cut.power[good] > _BEGUN * cut.power[good].max()) :]
        return range(0 if was_open else good[0], good[-1] + 1)


class FmDemodulator:
    """Signals near any of `channels_hz` or, with none, anywhere."""

    def __init__(self, channels_hz: Sequence[float], squelch_db: float = SQUELCH_DB) -> None:
        self._channels_hz, self._squelch_db = np.array(channels_hz), squelch_db
        self.tracks: list[Track] = []

    def hear(self, spectrum: Spectrum, open_hz: Sequence[float] = ()) -> list[Piece]:
        """Near `open_hz`, the squelch was already open, and a signal need only hold it so."""
        pieces = [track.hear(spectrum.cut(track.carrier_hz)) for track in self.tracks]
        self.tracks = [
            track
            for track in self.tracks
            if not track.is_over and not self._is_taken(track.carrier_hz, track)
        ]
        for peak_hz in spectrum.peaks:
            if not self._is_wanted(peak_hz, 1500):
                continue
            is_open = any(abs(peak_hz - hz) < _APART_HZ for hz in open_hz)
            if piece := self._acquire(spectrum, peak_hz, is_open):
                # A station that answers at once takes the place of the one that has stopped.
                near_hz = piece.track.carrier_hz
                self.tracks = [t for t in self.tracks if abs(t.carrier_hz - near_hz) > _APART_HZ]
                self.tracks.append(piece.track)
                pieces.append(piece)
        return [piece for piece in pieces if piece and piece.track in self.tracks]

    def _is_taken(self, hz: float, by_older_than: Track | None = None) -> bool:
        older = self.tracks[: self.tracks.index(by_older_than)] if by_older_than else self.tracks
        return any(abs(t.carrier_hz - hz) < _APART_HZ and not t.misses for t in older)

    def _is_wanted(self, hz: float, slack_hz: float = 0) -> bool:
        away_hz = abs(self._channels_hz - hz).min() if len(self._channels_hz) else 0
        return away_hz < REACH_HZ + slack_hz and not self._is_taken(hz)

    def _acquire(self, spectrum: Spectrum, hz: float, is_open: bool) -> Piece | None:
        for _ in range(2):
            cut = spectrum.cut(hz)
            steady = cut.roughness < roughness_at(self._squelch_db - _HYSTERESIS_DB)
            if steady.sum() < 2 or cut.is_dc:
                return None
            hz = float(np.average(cut.hz.reshape(PARTS, -1).mean(1), weights=steady * cut.power))
        if not self._is_wanted(hz):
            return None
        return Track(hz, self._squelch_db, is_open).hear(spectrum.cut(hz))
