# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's three modulations and their test signals, for `transmit` and `simulate`."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import chain, cycle, islice, repeat
from typing import TYPE_CHECKING, ClassVar

import numpy as np

from ... import _native
from ..._types import Bits, Floats, Samples
from ...frames.ambe import SILENCE
from ...frames.patterns import pattern
from ...recordings.speech import read_speech
from ...rules import Rules
from ...transmit.bench_signals import audio_signal, pattern_dibits
from ...transmit.bursts import modulate, whole_burst
from ...transmit.frame_transmitter import FrameTransmitter, Fsk4Transmitter
from ...transmit.transmitters import (
    AnalogueTransmitter,
    Content,
    Transmission,
    Transmitter,
    split_air_time,
)
from . import frames_pi4qpsk, frames_rzssb
from .call_sign import random_csm
from .frames import make_framer
from .frames_rzssb import AUDIO_RATE

if TYPE_CHECKING:
    from ..._native import _Modulator

_CSM = 200_000_000
_USER_CODE = 341
# More than any modulator's ramps take.
_RAMPS_S = 0.025
_RZSSB_GAINS = {"speech": 1.27, "tone": 1.0, "carrier": 1.345}


class _Dcr(Transmitter):
    takes: ClassVar[tuple[str, ...]] = ("csm", "user_code")

    @abstractmethod
    def _modulator(self, sample_rate: float, deviation: float = 1.0) -> "_Modulator": ...

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        csm = random_csm(rng)
        opening = make_framer(self.modulation, csm, int(rng.integers(512))).opening()
        return whole_burst(self._modulator(sample_rate, deviation), [opening]), csm


class _Digital(_Dcr, FrameTransmitter):
    # One frame's worth of what a call carries when it has nothing to say.
    idle_voice: ClassVar[bytes]
    takes = (*_Dcr.takes, "data")

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        framer = make_framer(self.modulation, content.csm or "", content.user_code or 0)
        filler = (self.idle_voice[:20], "data") if rules.data_only else (self.idle_voice, "voice")
        traffic = list(framer.traffic(*((content.data, "data") if content.data else filler)))
        closing = framer.closing()
        most = math.floor(((rules.max_on_s or 1e9) - _RAMPS_S) / self.frame_s)
        # Data goes whole, and repeats to fill a duration.
        least = len(traffic) + 2 if content.data else 2
        if least > most:
            raise ValueError(f"this data would outlast the timer of {rules.max_on_s:g} s")
        for length_s in split_air_time(duration_s or (self.frame_s if content.data else 1), rules):
            count = min(max(round(length_s / self.frame_s), least), most) - 2
            count -= count % len(traffic)
            opening, modulator = framer.opening(), self._modulator(sample_rate)
            pieces = chain([opening], islice(cycle(traffic), count), [closing])
            length = modulator.burst_samples(len(opening) + (count + 1) * len(closing))
            yield Transmission(length, modulate(modulator, pieces))

    def send_call(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        csm = random_csm(rng)
        framer = make_framer(self.modulation, csm, int(rng.integers(512)))
        voice = rng.bytes(2 * self.frame_bytes)
        pieces = [framer.opening(), *framer.traffic(voice), framer.closing()]
        return whole_burst(self._modulator(sample_rate, deviation), pieces), csm

    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        framer = make_framer(self.modulation, _CSM, _USER_CODE)
        frames = framer.traffic(np.packbits(bits).tobytes(), "uncoded")
        pieces = [framer.opening(), *frames, framer.closing()]
        return whole_burst(self._modulator(sample_rate, deviation), pieces)


class Dcr4fsk(Fsk4Transmitter, _Digital):
    published_ebn0_db: ClassVar[dict[float, float]] = {0: 10.5, 20: 20.1}
    bits_a_burst = 25 * 8 * Fsk4Transmitter.frame_bytes
    idle_voice = 4 * SILENCE


class DcrPi4qpsk(_Digital):
    bit_rate = frames_pi4qpsk.BIT_RATE
    published_ebn0_db: ClassVar[dict[float, float]] = {0: 7.0, 20: 18.4}
    frame_s = frames_pi4qpsk.FRAME_S
    frame_bytes = frames_pi4qpsk.PAYLOAD_BYTES
    bits_a_burst = 25 * 8 * frame_bytes
    lead_s = 2 * _native.Pi4qpskModulator.RAMP_SYMBOLS / bit_rate
    # User code 0 scrambles nothing, so zeros would be a plain tone.
    idle_voice = np.packbits(pattern("pn9", 0, 8 * frame_bytes)).tobytes()

    def _modulator(self, sample_rate: float, deviation: float = 1.0) -> "_Modulator":
        return _native.Pi4qpskModulator(sample_rate)

    def _payload(self, soft: Floats) -> bytes:
        return frames_pi4qpsk.payload_of(soft, _USER_CODE)


class DcrRzssb(_Dcr, AnalogueTransmitter):
    bit_rate = frames_rzssb.BIT_RATE
    takes = (*_Dcr.takes, "audio")  # The other two have no open codec.
    audio_rate = frames_rzssb.AUDIO_RATE
    max_antennas = 2
    published_ebn0_db: ClassVar[dict[float, float]] = {0: 11.4, 20: 14.2}

    def _modulator(self, sample_rate: float, deviation: float = 1.0) -> "_Modulator":
        return _native.RzssbModulator(sample_rate)

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """The duration includes the call sign. With audio, it defaults to all of that."""
        opening = make_framer(self.modulation, content.csm or "", content.user_code or 0).opening()
        audio = read_speech(content.audio, self.audio_rate) if content.audio else opening[:0]
        count = len(audio)
        if duration_s or not content.audio:
            count = max(round((duration_s or 1) * self.audio_rate) - len(opening), 0)
        most = math.floor(((rules.max_on_s or 1e9) - _RAMPS_S) * self.audio_rate) - len(opening)
        for first in range(0, max(count, 1), most):
            length = min(most, count - first)
            part = audio[first : first + length]
            seconds = np.array_split(np.pad(part, (0, length - len(part))), length // 8000 + 1)
            modulator = self._modulator(sample_rate)
            samples = modulator.burst_samples(len(opening) + length)
            yield Transmission(samples, modulate(modulator, [opening, *seconds]))

    def send_audio(self, audio: Floats, sample_rate: float) -> Samples:
        opening = make_framer(self.modulation, _CSM).opening()
        return whole_burst(self._modulator(sample_rate), [opening, audio])

    def receive_audio(self, antennas: Sequence[Samples], sample_rate: float) -> Floats:
        from scipy.signal import resample_poly

        up, down = Fraction(2 * self.audio_rate, round(sample_rate)).as_integer_ratio()
        channels = [resample_poly(each, up, down, window=("kaiser", 10)) for each in antennas]
        return _native.demodulate_rzssb(channels)


def _pi4qpsk(name: str, sample_rate: float, _: float, seed: int) -> Iterator[Samples]:
    return modulate(_native.Pi4qpskModulator(sample_rate), pattern_dibits(name, seed))


def _rzssb(name: str, sample_rate: float, _: float, seed: int) -> Iterator[Samples]:
    silence = repeat(np.zeros(1024, np.float32))
    audio = silence if name == "carrier" else audio_signal(name, AUDIO_RATE, seed)
    chunks = modulate(_native.RzssbModulator(sample_rate), audio)
    # Only a full tone gives the modulator's rated power.
    return (chunk * np.float32(_RZSSB_GAINS[name]) for chunk in chunks)


PI4QPSK = {name: partial(_pi4qpsk, name) for name in ("pn15", "pn9")}
RZSSB = {name: partial(_rzssb, name) for name in _RZSSB_GAINS}
