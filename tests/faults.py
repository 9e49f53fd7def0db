# SPDX-License-Identifier: GPL-3.0-or-later
"""Scenes with the faults of real equipment. They share no code with `simulate`'s."""

import numpy as np
from scipy import signal
from signals import add, amplitude, call_dibits, frequency_hz, noise

RATE = 48000


def station(rng):
    return str(rng.integers(100_000_000, 300_000_000))


def transmitted(dibits, rng, rate=RATE, drift=None, high_pass=None, deviation_hz=315.0):
    """At full power from its first sample. `drift` gives Hz from seconds and `rng`."""
    hz = frequency_hz(dibits, rate, deviation_hz, pad=0)
    if high_pass:
        hz = signal.lfilter(*signal.butter(*high_pass, "high", fs=rate), hz)
    hz = hz + rng.uniform(-500, 500) + (drift(np.arange(len(hz)) / rate, rng) if drift else 0)
    return np.exp(2j * np.pi * (np.cumsum(hz) / rate + rng.random())).astype(np.complex64)


def scene(count, seed, ebn0_db=15, rate=RATE, frames=1, **faults):
    """Calls one after another, and their call signs."""
    rng, slot_s = np.random.default_rng(seed), 0.08 * frames + 0.45
    band, sent = noise(count * slot_s + 0.2, rate, seed), [station(rng) for _ in range(count)]
    for index, csm in enumerate(sent):
        samples = transmitted(call_dibits(csm, frames, seed=index), rng, rate, **faults)
        add(band, samples, index * slot_s + rng.uniform(0.05, 0.2), rate, ebn0_db)
    return band, sent


def key_up(error_hz, time_constant_s, ringing_hz=0):
    def drift(t, rng):
        swing = np.cos(2 * np.pi * ringing_hz * t)
        return rng.choice([-1, 1]) * error_hz * np.exp(-t / time_constant_s) * swing

    return drift


def hum(*mains_hz):
    return lambda t, rng: sum(100 * np.sin(2 * np.pi * (hz * t + rng.random())) for hz in mains_hz)


def tone(count, hz, ebn0_db, rate=RATE, hz_per_s=0.0):
    t = np.arange(count) / rate
    wave = np.exp(2j * np.pi * (hz * t + hz_per_s * t * t / 2))
    return (amplitude(ebn0_db) * wave).astype(np.complex64)


def impulses(count, shape, ebn0_db, rate=RATE, seed=0):
    """100 a second, each peaking as a signal of that Eb/N0 would."""
    rng, train = np.random.default_rng(seed), np.zeros(count, complex)
    places = rng.integers(count, size=100 * count // int(rate))
    train[places] = np.exp(2j * np.pi * rng.random(len(places)))
    shape = np.asarray(shape) / np.abs(shape).max()
    return (signal.oaconvolve(train, shape, "same") * amplitude(ebn0_db)).astype(np.complex64)


def rc_filtered(audio, rate, high_passes_hz=(), de_emphasis_s=0):
    """As resistors and capacitors do it, by their analogue responses."""
    s = 2j * np.pi * np.fft.rfftfreq(len(audio), 1 / rate)
    response = np.prod([s / (s + 2 * np.pi * hz) for hz in high_passes_hz], axis=0)
    return np.fft.irfft(np.fft.rfft(audio) * response / (1 + s * de_emphasis_s), len(audio))
