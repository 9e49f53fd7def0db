# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells calls from spurs, and parts the two where they share a channel."""

import math
from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import takewhile

import numpy as np
from scipy import fft

from ..._types import Samples
from .fm_demodulator import FmDemodulator, Piece, Track
from .fm_keying import Timeline, is_gain_change, spread
from .fm_spectrum import PARTS, PIECE, RATE, Cut, Levels, Spectrum

# From past the correlation of the noise up to 4 ms, within which drift and hum turn no phase.
_LAGS = np.arange(4, 64)
_WEIGHTS = (64 - _LAGS) / (64 - _LAGS).sum()
_LEAST_COHERENCE = 0.45
_HZ = abs(np.fft.fftfreq(PIECE, 1 / RATE))
_CARRIER_HZ = 100
_SPEECH = ((_HZ >= 300) & (_HZ <= 3000))[: PIECE // 2 + 1]
_LEAST_PHASE_RAD = 0.11
_MOMENTS, _CLICKS = 32, 4
_WINDOW = np.hanning(PIECE)
_KEPT_PIECES = 20  # 1.6 s, well within what a receiver may remember
# A call that is any stronger than the spur under it raises their power by 3 dB, less the noise.
_STEP_DB = 1.8
_STEP = 10 ** (_STEP_DB / 10)
_WIDEST_FILTER_HZ = 6000
_OTHER_CARRIER_HZ, _CAPTURED_HZ = 200, 600
_NOISE_ROUGHNESS = 1.75
_LEAST_LEFT = 3  # Pieces that show what is left to be no fade
_SHEER_DB = 6
_NOISE_RIPPLE_DB = 2  # Of noise alone, from part to part: five standard deviations
_RISE_PIECES = 3  # In which a call on top of a spur may be picked up


def is_modulated(cut: Cut) -> bool:
    samples = cut.samples / np.sqrt(cut.power.mean() + 1e-60)
    return _is_spread(samples, float(cut.roughness.mean())) or _has_sidebands(samples)


def _is_spread(samples: Samples, roughness: float) -> bool:
    """Whether a steady envelope has more power than its lines: wide deviation, however weak.

    For any sum of carriers in noise, 2 - roughness and the square of the autocorrelation are both
    the sum of the squares of their powers. Modulation lowers only the second.
    """
    spectrum = fft.fft(samples, PIECE + 256)
    correlation = fft.ifft(spectrum * spectrum.conj())[_LAGS] / (PIECE - _LAGS)
    return bool(abs(correlation) ** 2 @ _WEIGHTS < _LEAST_COHERENCE * (2 - roughness) - 0.03)


def _has_sidebands(samples: Samples) -> bool:
    """Quiet speech moves only the carrier's phase. Noise and other lines move its size as much."""
    spectrum = fft.fft(samples * _WINDOW)
    is_near = np.roll(_HZ < _CARRIER_HZ, int(np.argmax(abs(spectrum))))
    carrier = fft.ifft(spectrum * is_near)
    turned = samples * _WINDOW * np.exp(-1j * np.angle(carrier))
    size, phase = fft.irfft(fft.rfft([turned.real, turned.imag]) * _SPEECH) ** 2
    excess = phase - 2 * size - _LEAST_PHASE_RAD**2 * abs(carrier) ** 2
    # Without its largest moments, which an impulse or a jump of phase would be.
    return bool(np.sort(excess.reshape(_MOMENTS, -1).sum(1))[:-_CLICKS].sum() > 0)


@dataclass
class _Moment:
    """What one piece of a track showed."""

    cut: Cut
    levels: Levels
    carrier_hz: float
    power: float
    is_whole: bool
    is_keyed: bool
    has_risen: bool

    @cached_property
    def is_modulated(self) -> bool:
        return self.is_whole and is_modulated(self.cut)


class _History:
    def __init__(self) -> None:
        self.moments: deque[_Moment] = deque(maxlen=_KEPT_PIECES)
        self.is_active = False
        self._until = -1  # The last piece that the sign found covers

    def add(self, moment: _Moment) -> None:
        self.moments.append(moment)
        now = moment.cut.number
        # One sign is enough while it lasts, which spares a busy channel nearly all the looking.
        if now > self._until:
            self._until = self._last_sign() + _KEPT_PIECES - 2
        self.is_active = now <= self._until

    def _last_sign(self) -> int:
        """The piece since which it has been keyed, or modulated in two."""
        modulated = 0
        for moment in reversed(self.moments):
            modulated += not moment.is_keyed and moment.is_modulated
            if moment.is_keyed or modulated == 2:
                return moment.cut.number
        return -2 * _KEPT_PIECES


def _ripple_db(cuts: list[Cut]) -> float:
    """How far the power of their parts varies, beyond what their noise explains."""
    roughness = float(np.mean([cut.roughness for cut in cuts]))
    noise_db = _NOISE_RIPPLE_DB * math.sqrt(max(roughness - 1, 0))
    return max(float(np.ptp(10 * np.log10([cut.power for cut in cuts]))) - noise_db, 0)


class Carriers:
    """Follows every carrier. One is active for a while after it was keyed or modulated."""

    def __init__(self, channels_hz: Sequence[float], timeline: Timeline) -> None:
        self._demodulator, self._timeline = FmDemodulator(channels_hz), timeline
        self._histories: dict[Track, _History] = {}
        self._rises: list[tuple[int, float]] = []  # The piece and the frequency

    def is_active(self, track: Track) -> bool:
        return self._histories[track].is_active

    def hear(self, spectrum: Spectrum) -> list[Piece]:
        demodulator = self._demodulator
        self._histories = {track: self._histories[track] for track in demodulator.tracks}
        for track in list(demodulator.tracks):
            if (hz := self._rise_on(track, spectrum)) is not None:
                demodulator.tracks.remove(track)
                self._rises.append((spectrum.number, hz))
        self._rises = [each for each in self._rises if each[0] > spectrum.number - _RISE_PIECES]
        pieces = []
        for piece in demodulator.hear(spectrum, [hz for _, hz in self._rises]):
            history = self._histories.setdefault(piece.track, _History())
            end = self._end_of(piece, history, spectrum.levels)
            if end is not None:
                demodulator.tracks.remove(piece.track)
                piece = replace(piece, parts=range(piece.parts.start, min(end, piece.parts.stop)))
            if piece.parts:
                history.add(self._moment(piece, spectrum.levels))
                pieces.append(piece)
        return pieces

    def _moment(self, piece: Piece, levels: Levels) -> _Moment:
        hz = piece.track.carrier_hz
        # A stronger neighbour may capture the discriminator, and what it does is no sign of this.
        is_whole = len(piece.parts) == PARTS and abs(piece.mean_hz - hz) < _CAPTURED_HZ
        # A spectrum reaches a little beyond its piece, so its level may be that of the next call.
        is_own = 2 * piece.power > 10 ** (levels.db_at(hz) / 10)
        is_keyed = is_whole and is_own and self._timeline.is_keyed(hz)
        has_risen = is_own and piece.track.pieces == 1 and self._timeline.has_risen(hz)
        return _Moment(piece.cut, levels, hz, piece.power, is_whole, is_keyed, has_risen)

    def _rise_on(self, track: Track, spectrum: Spectrum) -> float | None:
        """Where a stronger signal has come up on an idle carrier, and needs its own track."""
        history, now = self._histories[track], spectrum.levels
        if history.is_active or any(each.has_risen for each in list(history.moments)[-2:]):
            return None
        # The newest may hold the beginning of the rise.
        past = [each.levels for each in history.moments]
        past = past[:-1] or past
        for hz in spectrum.peaks:
            if abs(hz - track.carrier_hz) > _WIDEST_FILTER_HZ:
                continue
            if now.db_at(hz) > past[-1].db_at(hz) + _STEP_DB:
                places = (hz, track.carrier_hz)
                step_db = now.db_at(hz) - max(each.db_at(at) for each in past for at in places)
                # A silent call that fades rises too, but was not steady before.
                ripple_db = min(spread([each.db_at(places[1]) for each in past]), _SHEER_DB)
                if step_db > max(_STEP_DB, ripple_db) and not is_gain_change(hz, past[-1], now):
                    return hz
        return None

    def _end_of(self, piece: Piece, history: _History, levels: Levels) -> int | None:
        """How many of its parts are the call's, if that ends and leaves a plain carrier behind."""
        last = history.moments[-1] if history.moments else None
        hz, loud = (last.carrier_hz, last.power) if last else (piece.track.carrier_hz, piece.power)
        powers = piece.cut.power
        has_moved = history.is_active and abs(piece.mean_hz - hz) > _OTHER_CARRIER_HZ
        if not (has_moved or powers[-1] * _STEP < max(loud, piece.power)):
            return None
        if not (left := self._plain_ahead(hz)):
            return None
        quiet = float(np.mean([cut.power for cut in left]))
        parts = np.r_[last.cut.power if last else np.zeros(PARTS), powers]
        # The last part that stands out may hold the edge, so the one before gives the height.
        edge = int(np.flatnonzero(np.r_[True, parts[1:] > 1.35 * quiet])[-1])
        high = max(float(parts[max(edge - 1, 0) : edge + 1].max()), quiet if edge else loud)
        step_db = 10 * math.log10(high / quiet + 1e-30)
        is_long = len(left) >= _LEAST_LEFT
        if abs(np.mean([cut.hz for cut in left]) - hz) > _OTHER_CARRIER_HZ:
            is_end = step_db > _STEP_DB or (is_long and len(history.moments) > _LEAST_LEFT)
        else:
            # A fade is neither as sudden nor as level at the bottom.
            least_db = (_STEP_DB if is_long else _SHEER_DB) + 6 * _ripple_db(left)
            before, after = last.levels if last else levels, self._timeline.ahead[0].levels
            is_end = step_db > least_db and not is_gain_change(hz, after, before)
        return edge + int(parts[edge] > (high + quiet) / 2) - PARTS if is_end else None

    def _plain_ahead(self, hz: float) -> list[Cut]:
        """The coming pieces, for as long as they hold an unmodulated carrier that does not rise."""
        found: list[Cut] = []

        def is_plain(cut: Cut) -> bool:
            is_level = cut.power.max() < 2 * (found[0] if found else cut).power.min()
            return is_level and cut.roughness.mean() < _NOISE_ROUGHNESS and not is_modulated(cut)

        for cut in takewhile(is_plain, (each.cut(hz) for each in self._timeline.ahead)):
            found.append(cut)
        return found
