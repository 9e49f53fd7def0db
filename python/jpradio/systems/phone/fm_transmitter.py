# SPDX-License-Identifier: GPL-3.0-or-later
"""The radiotelephone's FM, for `transmit` and `simulate`."""

import math
from collections.abc import Iterator, Sequence
from typing import ClassVar

import numpy as np

from ..._types import Floats, Record, Samples
from ...recordings.speech import read_speech
from ...rules import Rules
from ...transmit.transmitters import AnalogueTransmitter, Content, Transmission
from .fm_audio import AUDIO_RATE, TEST_LEVEL
from .fm_demodulator import FmAudio, FmDemodulator
from .fm_modulator import FmModulator
from .fm_spectrum import Spectra
from .squelch_codes import CTCSS_HZ, DCS_CODES, Tone

_MESSAGE_S = 0.6
_PAUSE_S = 0.35  # The squelch takes a shorter one for a fade, and joins the two calls
_SPARE_S = 0.002  # For the gate's ticks


def _test_tone(count: int) -> Floats:
    cycle = TEST_LEVEL * np.sin(2 * np.pi * np.arange(8) / 8)
    return np.resize(cycle.astype(np.float32), count)


def _chunks(modulator: FmModulator, audio: Floats) -> Iterator[Samples]:
    for first in range(0, len(audio), 1000):
        yield modulator.write(audio[first : first + 1000])
    yield modulator.close()


class Fm(AnalogueTransmitter):
    # FM has no bits. This makes Eb/N0 the carrier to noise ratio in the occupied bandwidth.
    bit_rate = 8500
    audio_rate = AUDIO_RATE
    usual_messages = 50
    takes: ClassVar[tuple[str, ...]] = ("audio", "tone")

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """With no audio it sends 1000 Hz at the test deviation."""
        tone = Tone.named(content.tone)
        tail_s = FmModulator(sample_rate, tone).tail_s
        most = math.floor(((rules.max_on_s or 1e9) - tail_s - _SPARE_S) * AUDIO_RATE)
        audio = read_speech(content.audio, AUDIO_RATE) if content.audio else None
        count = min(AUDIO_RATE, most) if audio is None else len(audio)
        if duration_s:
            count = max(round((duration_s - tail_s - _SPARE_S) * AUDIO_RATE), 40)
        for first in range(0, count, most):
            length = min(most, count - first)
            part = _test_tone(length) if audio is None else audio[first : first + length]
            modulator = FmModulator(sample_rate, tone)
            chunks = _chunks(modulator, np.pad(part, (0, length - len(part))))
            yield Transmission(modulator.burst_samples(length), chunks)

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        """The message is the tone or code, under the test tone."""
        names = [*map(str, CTCSS_HZ), *DCS_CODES]
        name = names[rng.integers(len(names))]
        audio = _test_tone(round(_MESSAGE_S * AUDIO_RATE)) * np.float32(deviation)
        modulator = FmModulator(sample_rate, Tone.named(name))
        pause = np.zeros(round(_PAUSE_S * sample_rate), np.complex64)
        return np.concatenate([*_chunks(modulator, audio), pause]), name

    def message_of(self, record: Record) -> str | None:
        return record["dcs"] or (record["ctcss_hz"] and str(record["ctcss_hz"]))

    def send_audio(self, audio: Floats, sample_rate: float) -> Samples:
        """A peak of 1 at 1000 Hz gives the test deviation."""
        return np.concatenate(list(_chunks(FmModulator(sample_rate), TEST_LEVEL * audio)))

    def receive_audio(self, antennas: Sequence[Samples], sample_rate: float) -> Floats:
        """With the squelch held open, as SINAD is measured."""
        spectra, demodulator, to_audio = Spectra(sample_rate), FmDemodulator([0.0]), FmAudio()
        carrier_hz, audio = 0.0, []
        for spectrum in [*spectra.push(antennas[0]), *spectra.finish()]:
            demodulator.hear(spectrum)
            carrier_hz = demodulator.tracks[0].carrier_hz if demodulator.tracks else carrier_hz
            audio.append(to_audio(spectrum.cut(carrier_hz).hz))
        count = round(len(antennas[0]) * AUDIO_RATE / sample_rate)
        return (np.concatenate(audio)[:count] / TEST_LEVEL).astype(np.float32)
