# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the harmonics and intermodulation products of a clipping receiver from real calls.

Unlike the images of copies.py, they may be almost as strong as the call that they come from.
"""

import math
from itertools import product
from statistics import fmean

from ..frames.heard import Reception
from .calls import Call
from .frame_log import FrameLog

# A product has its source's timing, but for noise. Two stations have it once in 1000 times.
_SAME_TIME_S = 40e-6
_COMPARED_FRAMES = 32
# Hard clipping makes mirrored products as strong as the call, and few recordings are mirrored.
_UPRIGHT_DB = 1.0
# FM frames of 20 ms. The squelch may open this much apart on two signals that start together.
_LEAST_FRAMES = 5
_SAME_EDGE_S = 0.1
_MOST_SOURCES, _MOST_ORDER = 3, 9
# How well an FM carrier is measured.
_CARRIER_HZ = 30


def is_product(call: Call, log: FrameLog, sample_rate: float) -> bool:
    """For a call that was heard during clipping."""
    if call.first.modulation == "fm":
        return _is_fm_product(call, log, sample_rate)
    return any(_repeats(call, other, log) for other in log.beside(call))


def _repeats(call: Call, other: Call, log: FrameLog) -> bool:
    """Whether it has the frames of a stronger call, at the very same times."""
    mine, its = call.first, other.first
    if (mine.system, mine.modulation) != (its.system, its.modulation) or _differ(call, other):
        return False
    frames = [entry.reception for entry in log.last(call)[-_COMPARED_FRAMES:]]
    twins = ((frame, log.at(other, frame.time_s, _SAME_TIME_S)) for frame in frames)
    leads_db = [_rank_db(twin) - _rank_db(frame) for frame, twin in twins if twin]
    return 2 * len(leads_db) > len(frames) and fmean(leads_db) > 0


def _rank_db(frame: Reception) -> float:
    return frame.power_db + _UPRIGHT_DB * (not frame.inverted)


def _differ(call: Call, other: Call) -> bool:
    """By the first identifier that both have. A weak product may misread the lesser ones."""
    for key in ("csm", "caller", "user_code"):
        if None not in (pair := (call.fields.get(key), other.fields.get(key))):
            return bool(pair[0] != pair[1])
    return False


def _is_fm_product(call: Call, log: FrameLog, sample_rate: float) -> bool:
    sounds = log.sounds(call)
    # What goes on without clipping is real.
    if sounds[None] > max(sounds.total() / 4, _LEAST_FRAMES):
        return False
    stronger = [other for other in log.beside(call) if other.power_db > call.power_db]
    if not stronger or sounds["own"] >= max(sounds["borrowed"], _LEAST_FRAMES):
        return False
    if sounds["borrowed"] >= _LEAST_FRAMES or call.frames < _LEAST_FRAMES:
        return True
    # Silence may be a real station's. But a product starts with a source, or lies on a sum.
    if any(abs(call.time_s - other.time_s) < _SAME_EDGE_S for other in stronger):
        return True
    stronger.sort(key=lambda other: -other.power_db)
    return _is_sum(call.offset_hz, [each.offset_hz for each in stronger], sample_rate)


def _is_sum(offset_hz: float, sources_hz: list[float], sample_rate: float) -> bool:
    """Clipping I and Q apart gives the sums whose multiples add up to 1, -3, 5 and so on."""
    sources_hz = sources_hz[:_MOST_SOURCES]
    for multiples in product(range(-_MOST_ORDER, _MOST_ORDER + 1), repeat=len(sources_hz)):
        order = sum(map(abs, multiples))
        if sum(multiples) % 4 == 1 and 1 < order <= _MOST_ORDER:
            sum_hz = sum(k * hz for k, hz in zip(multiples, sources_hz, strict=True))
            if abs(math.remainder(sum_hz - offset_hz, sample_rate)) < order * _CARRIER_HZ:
                return True
    return False
