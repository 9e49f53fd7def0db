# SPDX-License-Identifier: GPL-3.0-or-later
"""Test signals. The modulator here follows the standard's formulas and shares no code with ours."""

import numpy as np
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.recordings.speech import write_speech
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.dcr.frames_4fsk import CallFramer
from scipy.signal import resample_poly

CSM = "212345678"
CENTER_HZ = 351_287_500  # Channel 15
LEVELS = np.array([1, 3, -1, -3])


def hex_dibits(text):
    return np.array([int(digit, 16) >> shift & 3 for digit in text for shift in (2, 0)], np.uint8)


def frequency_hz(dibits, rate, deviation_hz=315.0, pad=10):
    """The instantaneous frequency, with `pad` symbols of plain carrier at each end."""
    per_symbol = 20
    impulses = np.zeros((len(dibits) + 2 * pad + 200) * per_symbol)
    impulses[pad * per_symbol + per_symbol // 2 :: per_symbol][: len(dibits)] = LEVELS[dibits]
    f = np.fft.rfftfreq(len(impulses), 1 / per_symbol)
    shape = np.cos(np.pi / 2 * np.clip((f - 0.4) / 0.2, 0, 1)) * np.sinc(f)
    wave = np.fft.irfft(np.fft.rfft(impulses) * shape) * per_symbol * deviation_hz
    wave = wave[: (len(dibits) + 2 * pad) * per_symbol]
    return wave if rate == 48000 else resample_poly(wave, int(rate), 48000, window=("kaiser", 12))


def fsk4(dibits, rate, offset_hz=0.0, deviation_hz=315.0, pad=10):
    hz = frequency_hz(dibits, rate, deviation_hz, pad) + offset_hz
    samples = np.exp(2j * np.pi * (np.cumsum(hz) - hz / 2) / rate)
    ramp = np.sin(np.linspace(0, np.pi / 2, int(pad * rate / 2400))) ** 2
    samples[: len(ramp)] *= ramp
    samples[len(samples) - len(ramp) :] *= ramp[::-1]
    return samples.astype(np.complex64)


def call_dibits(csm=CSM, frames=3, user_code=7, end=True, seed=0):
    framer = CallFramer(csm, user_code)
    voice = np.random.default_rng(seed).bytes(36 * frames)
    parts = [framer.opening(), *framer.traffic(voice)]
    return np.concatenate([*parts, framer.closing()] if end else parts)


def noise(seconds, rate, seed=0):
    """At this level, a signal of amplitude(ebn0_db) has that Eb/N0."""
    parts = np.random.default_rng(seed).standard_normal(2 * int(seconds * rate), np.float32)
    return parts.view(np.complex64) * np.float32(0.003 * np.sqrt(rate / 4800 / 2))


def amplitude(ebn0_db):
    return np.float32(0.003 * 10 ** (ebn0_db / 20))


def add(band, samples, time_s, rate, ebn0_db=25):
    first = round(time_s * rate)
    band[first : first + len(samples)] += samples[: len(band) - first] * amplitude(ebn0_db)
    return band


def one_call(rate=48000, offset_hz=6250, ebn0_db=30):
    """0.7 s with a call of five frames whose sync word starts at 0.109 s."""
    return add(noise(0.7, rate), fsk4(call_dibits(), rate, offset_hz), 0.1, rate, ebn0_db)


def busy(seconds, rate=48000):
    """Calls of many lengths and levels on three channels."""
    band, rng = noise(seconds, rate), np.random.default_rng(3)
    for offset_hz in (-12500, 0, 6250):
        time_s = rng.uniform(0, 1)
        while time_s < seconds:
            frames = int(rng.integers(3, 100))
            dibits = call_dibits(f"2{rng.integers(10**8):08}", frames, seed=frames)
            add(band, fsk4(dibits, rate, offset_hz), time_s, rate, rng.uniform(8, 25))
            time_s += frames * 0.08 + rng.uniform(0.4, 3)
    return band


def discriminator(samples, rate):
    """As rtl_fm makes it: a channel filter, then the phase step of each sample."""
    spectrum = np.fft.fft(samples) * (abs(np.fft.fftfreq(len(samples), 1 / rate)) < 3500)
    filtered = np.fft.ifft(spectrum)
    return np.angle(filtered[1:] * filtered[:-1].conj()) / np.pi


def decode(samples, rate, center_hz=CENTER_HZ, chunk=None, content="iq", **options):
    decoder = BandDecoder(
        CATALOGUE, rate, Tuning(center_hz, is_audio=content == "audio"), content, **options
    )
    found = []
    for first in range(0, len(samples), chunk or len(samples)):
        found += decoder.push(samples[first : first + (chunk or len(samples))])
    return [each.record for each in found + decoder.finish()]


def column(records, key):
    return [record[key] for record in records]


def vowel(seconds, pitch_hz=125):
    """An "ah" at 8 kS/s: the harmonics of a pitch, under three formants."""
    hz = np.arange(pitch_hz, 3400, pitch_hz)[:, None]
    sizes = sum(1 / (1 + ((hz - formant) / 90) ** 2) for formant in (730, 1090, 2440))
    wave = (sizes * np.sin(2 * np.pi * hz * np.arange(round(8000 * seconds)) / 8000)).sum(axis=0)
    return (0.5 * wave / abs(wave).max()).astype(np.float32)


def write_wav_of(path, audio):
    with path.open("wb") as stream:
        write_speech(stream, (audio * 32767).astype("<i2").tobytes(), 8000)
    return path
