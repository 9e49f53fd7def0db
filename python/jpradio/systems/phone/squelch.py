# SPDX-License-Identifier: GPL-3.0-or-later
"""One radiotelephone channel as unbroken audio, and when its squelch opens and closes."""

import math
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import Iterable

import numpy as np

from ..._types import Floats, Record, Samples
from ...frames.received import ReceivedFrame
from ...packet.codec2 import AUDIO_RATE, Codec2
from ...packet.receiver import PacketReceiver
from ...receive.calls import Call
from .fm_demodulator import FmDemodulator, Track
from .fm_spectrum import PIECE, RATE, Spectra, Spectrum
from .squelch_codes import Tone

_NOBODY: Record = {"ctcss_hz": None, "dcs": None, "caller": None}
_TONE_HANG_PIECES = 3
_DIGITAL_HANG_S = 0.4
_DIGITAL_REACH_HZ = 2500


class Squelch(ABC):
    """Sample n of the audio is what was on the air at n / 8000 s."""

    def __init__(self) -> None:
        self.audio: deque[Floats] = deque()
        self.events: deque[tuple[int, Record]] = deque()  # By audio sample
        self._made = 0
        self._who: Record | None = None

    @abstractmethod
    def push(self, samples: Samples) -> None: ...

    @abstractmethod
    def finish(self) -> None: ...

    def _play(self, audio: Floats) -> None:
        if len(audio):
            self.audio.append(audio)
            self._made += len(audio)

    def _set(self, who: Record | None) -> None:
        """Opens, tells who it is once that is known, or with None closes."""
        if who != self._who:
            meta = {"ptt": who is not None, "time_s": self._made / AUDIO_RATE}
            self.events.append((self._made, meta | _NOBODY | (who or self._who or {})))
            self._who = who


class FmSquelch(Squelch):
    def __init__(self, sample_rate: float, offset_hz: float, tone: Tone, level_db: float) -> None:
        super().__init__()
        self._spectra, self._settings = Spectra(sample_rate), dict[str, float]()
        self.change(offset_hz=offset_hz, level_db=level_db)
        self.wanted = tone
        self._track: Track | None = None
        self._tone, self._without_tone = Tone(), 0

    def change(self, **settings: float) -> None:
        """The squelch closes, and opens again if it still should."""
        if (new := self._settings | settings) != self._settings:
            self._settings, self._demodulator = (
                new,
                FmDemodulator([new["offset_hz"]], new["level_db"]),
            )

    def push(self, samples: Samples) -> None:
        for spectrum in self._spectra.push(samples):
            self._hear(spectrum)

    def finish(self) -> None:
        for spectrum in self._spectra.finish():
            self._hear(spectrum)
        self._set(None)

    def _hear(self, spectrum: Spectrum) -> None:
        piece = max(self._demodulator.hear(spectrum), key=lambda each: each.power, default=None)
        if self._track not in self._demodulator.tracks:
            self._set(None)
            self._track, self._tone = piece.track if piece else None, Tone()
        audio = np.zeros(PIECE * AUDIO_RATE // RATE, np.float32)
        if piece:
            self._without_tone = 0 if piece.tone else self._without_tone + 1
            is_lost = self._without_tone > _TONE_HANG_PIECES or piece.track.tones.is_turned_off
            self._tone = piece.tone or (Tone() if is_lost and self.wanted else self._tone)
            is_open = not self.wanted or self._tone == self.wanted
            self._set(self._tone.fields if is_open else None)
            if is_open:
                audio[:] = np.clip(piece.audio, -1, 1)
        self._play(audio)


class DigitalSquelch(Squelch):
    """For a stream that is centred on the channel. Any frame opens it."""

    def __init__(self, sample_rate: float, symbol_rate: int, spacing_hz: int) -> None:
        super().__init__()
        self._rate, self._samples = sample_rate, 0
        self._receiver = PacketReceiver(sample_rate, symbol_rate, {"phone": spacing_hz})
        self._call: tuple[Call, Codec2] | None = None

    def push(self, samples: Samples) -> None:
        self._samples += len(samples)
        self._hear(self._receiver.push(samples))
        # A frame's time is rounded, so the silence stays a little behind.
        self._wait_until(min(self._receiver.settled_s, self._samples / self._rate) - 0.01)

    def finish(self) -> None:
        self._hear(self._receiver.finish())
        self._wait_until(self._samples / self._rate)
        self._close()

    def _hear(self, frames: Iterable[ReceivedFrame]) -> None:
        for heard in frames:
            voice, reception = heard.voice, heard.reception
            if not voice or abs(reception.offset_hz) > _DIGITAL_REACH_HZ:
                continue
            if not self._call or reception.time_s > self._made / AUDIO_RATE + 0.005:
                self._wait_until(reception.time_s)
            if not (self._call and self._call[0].fit(heard)):
                self._close()
                assembler = heard.assembler() if heard.assembler else None
                self._call = Call(heard, heard, assembler=assembler), Codec2(heard.fields["codec"])
            call, codec = self._call
            call.add(heard)
            self._set({"caller": call.fields.get("caller")})
            self._play(codec.decode(voice))
            if heard.kind == "end":
                self._close()

    def _wait_until(self, time_s: float) -> None:
        if self._call and time_s > (closes_s := self._call[0].end_s + _DIGITAL_HANG_S):
            self._be_silent_until(closes_s)
            self._close()
        self._be_silent_until(time_s)

    def _be_silent_until(self, time_s: float) -> None:
        count = math.floor(max(time_s, 0) * AUDIO_RATE) - self._made
        self._play(np.zeros(max(count, 0), np.float32))

    def _close(self) -> None:
        self._call = None
        self._set(None)
