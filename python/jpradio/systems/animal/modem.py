# SPDX-License-Identifier: GPL-3.0-or-later
"""Beacons to samples, and back from a narrow baseband."""

import math
from typing import NamedTuple

import numpy as np

from ..._types import Bits, Floats, Samples
from . import frames as beacon
from .frames import CHIP_RATE, EDGE_S, LEADER_CHIPS, SYNC, BeaconFrame

_CHIP = 8  # Samples
NARROW_RATE = _CHIP * CHIP_RATE
_LEADER = _CHIP * LEADER_CHIPS
# Where a beacon may start, about the moment at which its leader was noticed.
_STARTS = np.arange(-24 * _CHIP, 4 * _CHIP)
_MAX_SYNC_ERRORS = 1
# Each try gives noise another chance at the CRC.
_TRIES = (0, -1, 1)


class Reading(NamedTuple):
    """A beacon or a pulse, in the samples and the frequencies of the narrow baseband."""

    start: float
    length: float
    hz: float
    power: float  # While it is on
    modulation: str = "carrier"
    frame: BeaconFrame | None = None
    inverted: bool = False
    soft: Floats | None = None  # What gave the frame


def modulate(
    frame: BeaconFrame, modulation: str, sample_rate: float, deviation: float = 1.0
) -> Samples:
    """The power is 1 while it is on. `deviation` is a ratio to nominal."""
    return modulate_bits(frame.bits(), modulation, sample_rate, deviation)


def modulate_bits(
    bits: Bits, modulation: str, sample_rate: float, deviation: float = 1.0
) -> Samples:
    on, hz = beacon.chips_of(bits, modulation)
    count = math.ceil((len(on) / CHIP_RATE + EDGE_S) * sample_rate)
    whole, part = np.divmod(np.arange(count) * (CHIP_RATE / sample_rate), 1)
    index = whole.astype(int)
    risen = np.sin(np.pi / 2 * np.minimum(part / (EDGE_S * CHIP_RATE), 1)) ** 2

    def shaped(chips: Floats) -> Floats:
        padded = np.pad(chips, 1)
        return padded[index] * (1 - risen) + padded[index + 1] * risen

    if modulation == "fm":
        tone = np.sin(2 * np.pi * np.r_[hz, 0, 0][index] * (whole % 2 + part) / CHIP_RATE)
        turns = np.cumsum(tone) * (beacon.FM_DEVIATION_HZ * deviation / sample_rate)
        turns += 0.08  # Or the phase would dwell on the I axis, which looks like clipping
    else:
        turns = np.cumsum(shaped(hz)) * (deviation / sample_rate)
    return (shaped(on) * np.exp(2j * np.pi * turns)).astype(np.complex64)


def mixed(samples: Samples, hz: float) -> Samples:
    """With `hz` moved to 0 Hz."""
    return samples * np.exp(-2j * np.pi * hz / NARROW_RATE * np.arange(len(samples)))


def line_hz(samples: Samples, near_hz: float, reach_hz: float = 60) -> float:
    """The frequency of the strongest line within reach."""
    hz = np.fft.fftfreq(4096, 1 / NARROW_RATE)
    spectrum = np.abs(np.fft.fft(samples, len(hz)))
    return float(hz[np.argmax(spectrum * (np.abs(hz - near_hz) <= reach_hz))])


def demodulate(samples: Samples, wide: Samples, noticed: int) -> Reading | None:
    """The beacon whose leader is near 0 Hz at sample `noticed`. A damaged one has no frame.

    `wide` is the same through a filter that passes FM's first sidebands.
    """
    hz = line_hz(samples[noticed - _LEADER // 2 : noticed + _LEADER // 2], 0)
    centred, starts = mixed(samples, hz), noticed + _STARTS
    places = starts[:, None] + _LEADER + _CHIP * np.arange(2 * beacon.MOST_BITS)
    chips = _levels(centred, _CHIP)[places]

    def line(source: Samples, offset_hz: float) -> Floats:
        return _levels(mixed(source, hz + offset_hz), 2 * _CHIP)[places[:, ::2]]

    high, low = line(samples, beacon.DEVIATION_HZ), line(samples, -beacon.DEVIATION_HZ)
    zero, one = (line(wide, tone_hz) + line(wide, -tone_hz) for tone_hz in beacon.TONES_HZ)
    slots = np.moveaxis(chips.reshape(len(starts), -1, 4), 2, 0)
    pairs = [
        np.maximum(slots[2], slots[3]) - np.maximum(slots[0], slots[1]),
        np.maximum(slots[1], slots[3]) - np.maximum(slots[0], slots[2]),
    ]
    softs = {
        ("fsk", False): high - low,
        ("fsk", True): low - high,
        ("ook", False): chips[:, ::2] - chips[:, 1::2],
        ("ppm", False): np.stack(pairs, axis=2).reshape(len(starts), -1),
        ("fm", False): one - zero,
    }
    leader = _levels(centred, _LEADER)[starts]
    damaged = None
    # FM's carrier dips with its tones, and so also reads faintly as on-off keying.
    syncs = {key: soft[:, : len(SYNC)] @ (2.0 * SYNC - 1) for key, soft in softs.items()}
    for modulation, inverted in sorted(softs, key=lambda key: -syncs[key].max()):
        soft = softs[modulation, inverted]
        # The unknown bits help with the timing too: they are largest where it is right.
        score = syncs[modulation, inverted] + LEADER_CHIPS / 2 * leader
        score += np.abs(soft[:, len(SYNC) : beacon.LEAST_BITS]).sum(axis=1)
        best = int(np.clip(np.argmax(score), 1, len(starts) - 2))
        if np.sum((soft[best, : len(SYNC)] > 0) != SYNC) > _MAX_SYNC_ERRORS:
            continue
        start = int(starts[best])
        for step in _TRIES:
            if frame := beacon.read_frame((soft[best + step] > 0).astype(np.uint8)):
                break
        steady = samples[start + 2 : start + _LEADER - 2]
        hz = line_hz(steady, hz)
        power = abs(mixed(steady, hz).mean()) ** 2
        length = _LEADER + 2 * _CHIP * (len(frame.bits()) if frame else beacon.MOST_BITS)
        reading = Reading(start, length, hz, power, modulation, frame, inverted, soft[best + step])
        if frame:
            return reading
        damaged = damaged or reading
    return damaged


def _levels(samples: Samples, count: int) -> Floats:
    """The size of the mean of the `count` samples that start at each."""
    sums = np.cumsum(np.r_[0, samples])
    return np.abs(sums[count:] - sums[:-count]) / count
