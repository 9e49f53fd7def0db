# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver for the radiotelephone's FM: every 12.5 kHz channel of a stream at once."""

import math
import statistics
from collections.abc import Iterable, Iterator
from weakref import WeakKeyDictionary

import numpy as np

from ..._types import Record, Samples
from ...frames.received import Assembler, ReceivedFrame, Reception
from ...receive.receivers import Receiver
from .carriers import Carriers
from .fm_demodulator import Piece, Track
from .fm_keying import Timeline
from .fm_search import SPACING_HZ
from .fm_spectrum import PARTS, PIECE, RATE, Spectra, Spectrum

_WINDOW = np.hanning(PIECE)
_PER_HZ = 2 / RATE / (_WINDOW**2).sum()
_GAP = slice(140 * PIECE // RATE, 290 * PIECE // RATE)
_IMAGE_DB, _SPUR_DB, _MIRROR_HZ = 15, 45, 300
# Six times what the timer allows a call.
_LONGEST_DOUBT_S = 180


def _is_data(piece: Piece) -> bool:
    """Data fills the gap between DCS and speech, where FM has one tone at most."""
    hz = piece.cut.hz - piece.cut.hz.mean()
    density = abs(np.fft.rfft(hz * _WINDOW)[_GAP]) ** 2 * _PER_HZ
    # In Hz^2/Hz. 4FSK has a median near 290, and the clicks of a weak signal add to it.
    return bool(statistics.median(density.tolist()) > 70 + 2000 * math.exp(-piece.snr))


def _is_copy(piece: Piece, others: list[Piece], center_hz: float) -> bool | None:
    """Whether it is the image or a spur of a stronger signal. None if a silent one hides that."""
    verdict: bool | None = False
    least = piece.power * 10 ** (_IMAGE_DB / 10)
    for other in (each for each in others if each.power > least):
        is_mirror = (
            abs(piece.track.carrier_hz + other.track.carrier_hz + 2 * center_hz) < _MIRROR_HZ
        )
        if other.power > piece.power * 10 ** ((_IMAGE_DB if is_mirror else _SPUR_DB) / 10):
            if other.cut.hz.std() < 200 or len(other.parts) < PARTS:
                verdict = None
            elif abs(np.corrcoef(piece.cut.hz, other.cut.hz)[0, 1]) > 0.25:
                return True
    return verdict


class _Doubt(Assembler):
    """Gives up on a carrier that stays idle, or it would fill memory and hold later records up."""

    def __init__(self) -> None:
        self._idle_s, self._is_call = 0.0, False

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        return heard.kind != "start" and (self._is_call or self._idle_s < _LONGEST_DOUBT_S)

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        self._idle_s += (1 + lost) * heard.duration_s
        self._is_call |= heard.typical
        return {}


class FmReceiver(Receiver):
    """On a sub-band, `center_hz` is its offset from the radio's own centre."""

    def __init__(
        self, sample_rate: float, channels_hz: list[float], looks_ahead: bool, center_hz: float = 0
    ) -> None:
        self._center_hz = center_hz
        self._spectra, self._timeline = Spectra(sample_rate), Timeline(looks_ahead)
        self._carriers = Carriers(channels_hz, self._timeline)
        self._pieces = 0
        self._next_part: WeakKeyDictionary[Track, int] = WeakKeyDictionary()

    def skip(self, count: int) -> None:
        self._pieces = self._spectra.skip(count)

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        return list(self._read(self._timeline.push(self._spectra.push(samples))))

    def finish(self) -> list[ReceivedFrame]:
        return list(self._read(self._timeline.finish(self._spectra.finish())))

    @property
    def settled_s(self) -> float:
        return self._pieces * self._spectra.piece_s

    def _read(self, spectra: Iterable[Spectrum]) -> Iterator[ReceivedFrame]:
        for spectrum in spectra:
            pieces = self._carriers.hear(spectrum)
            active = [piece for piece in pieces if self._carriers.is_active(piece.track)]
            for piece in pieces:
                yield from self._parts(piece, active)
            self._pieces += 1

    def _parts(self, piece: Piece, others: list[Piece]) -> Iterator[ReceivedFrame]:
        track, part_s = piece.track, self._spectra.piece_s / PARTS
        # The pieces vote on whether the call is FM. Its ragged ends abstain, and so does an
        # idle carrier: a spur gets no vote at all, and a pause stays part of its call.
        votes = len(piece.parts) == PARTS and track.pieces > 1 and self._carriers.is_active(track)
        is_other = (_is_data(piece) or _is_copy(piece, others, self._center_hz)) if votes else None
        voice = (piece.audio.clip(-1, 1) * 32767).astype("<i2").reshape(PARTS, -1)
        snr = piece.snr
        levels_db = 10 * math.log10(snr), 10 * math.log10(piece.power * snr / (1 + snr) + 1e-30)
        for part in piece.parts:
            index = self._pieces * PARTS + part
            is_first = track not in self._next_part
            lost = index - self._next_part.get(track, index)
            self._next_part[track] = index + 1
            yield ReceivedFrame(
                Reception(index * part_s, float(track.carrier_hz), False, *levels_db),
                part_s,
                "phone",
                "fm",
                "start" if is_first else "other" if is_other else "traffic",
                good=True,
                typical=is_other is False,
                fields={"message": "voice"} | ({} if piece.tone is None else piece.tone.fields),
                voice=bytes(lost * voice[part].nbytes) + voice[part].tobytes(),
                spacing_hz=SPACING_HZ,
                assembler=_Doubt,
            )
