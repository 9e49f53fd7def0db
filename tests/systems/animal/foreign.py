# SPDX-License-Identifier: GPL-3.0-or-later
"""Other people's signals, with random contents: the right waveforms, and nothing to decode."""

import numpy as np
from gnuradio.filter import firdes
from scipy import signal

RATE = 48_000
_M17_LEVELS = np.array([1, 3, -1, -3])  # Of the dibits 00, 01, 10 and 11
_M17_SYNC = {"setup": 0x55F7, "stream": 0xFF5D, "packet": 0x75FF, "end": 0x555D}


def modulated(hz):
    return np.exp(2j * np.pi * np.cumsum(hz) / RATE)


def _fsk4(levels, step_hz, roll_off):
    """At 4800 symbols a second."""
    taps = np.array(firdes.root_raised_cosine(1, RATE, 4800, roll_off, 81))
    shaped = signal.upfirdn(10 * taps / taps.sum(), levels, 10)
    return modulated(step_hz * shaped[35:][: 10 * len(levels)])


def m17(rng, mode="stream", frames=12):
    """Preamble, link setup, frames and end marker: 192 symbols, or 40 ms, each."""

    def word(name):
        return _M17_LEVELS[_M17_SYNC[name] >> np.arange(14, -1, -2) & 3]

    body = [np.r_[word(name), rng.choice(_M17_LEVELS, 184)] for name in ["setup"] + [mode] * frames]
    return _fsk4(np.concatenate([np.tile([3, -3], 96), *body, np.tile(word("end"), 24)]), 800, 0.5)


def tdma(rng, bursts=10):
    """Like a DMR handheld: 27.5 ms in every 60 ms."""
    slots = [_fsk4(rng.choice([-3, -1, 1, 3], 132), 648, 0.2) for _ in range(bursts)]
    return np.pad(slots, ((0, 0), (0, round(0.0325 * RATE)))).ravel()


def fsk2(bits, baud, deviation_hz):
    return modulated(
        deviation_hz * (2.0 * bits - 1)[np.arange(len(bits) * RATE // baud) * baud // RATE]
    )


def pocsag(rng, baud):
    """The preamble, and a batch that is half idle words."""
    sync, idle = (word >> np.arange(31, -1, -1) & 1 for word in (0x7CD215D8, 0x7A89C197))
    return fsk2(
        np.r_[np.tile([1, 0], 288), sync, rng.integers(0, 2, 256), np.tile(idle, 8)], baud, 4500
    )


def afsk(rng, deviation_hz=3000):
    """Bell 202 tones over FM: flags, then data."""
    bits = np.r_[np.tile([0, 1, 1, 1, 1, 1, 1, 0], 20), rng.integers(0, 2, 400)]
    tones_hz = np.repeat(np.where(np.cumsum(1 - bits) % 2, 1200, 2200), RATE // 1200)
    return modulated(deviation_hz * modulated(tones_hz).imag)
