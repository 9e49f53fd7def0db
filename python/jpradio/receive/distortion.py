# SPDX-License-Identifier: GPL-3.0-or-later
"""Tells the harmonics and intermodulation products of a clipping receiver from real calls.

Unlike the images of copies.py, they may be almost as strong as the call that they come from.
"""

import math
from collections import defaultdict
from collections.abc import Iterable
from statistics import fmean

import numpy as np

from ..frames.received import ReceivedFrame, Reception, Sound
from .calls import Call
from .clipping import Overload
from .frame_log import SOURCE_HZ, FrameLog, Sounds

_MOST_SOURCES = 4
# The audio's noise against full scale, extrapolated to a carrier-to-noise ratio of 0 dB.
_NOISE = 0.22
# A sound has twice the noise's power, and is louder than the beats of faint products.
_ABOVE_NOISE, _QUIET = 2, 0.03
# Crosstalk into a real signal is much weaker than the least multiple, which is 1.
_LEAST_MULTIPLE = 0.3
# A product has its source's timing, but for noise. Two stations have it once in 1000 times.
_SAME_TIME_S = 40e-6
_COMPARED_FRAMES = 32
# Hard clipping makes mirrored products as strong as the call, and few recordings are mirrored.
_UPRIGHT_DB = 1.0
_CLEARLY_DB = 3.0
# FM frames of 20 ms. The squelch may open this much apart on two signals that start together.
_LEAST_FRAMES = 5
_SAME_EDGE_S = 0.13
_BRIEF_S = 0.7
# Of the mean correlation; and four times the standard deviation of one frame's by chance.
_LEAST_LIKENESS, _CHANCE = 0.2, 0.9
# Of the audible frames.
_EXPLAINED = 0.35
# Of all frames.
_SPEECH = 0.15
# Below this, speech may pass for the noise.
_CLEAR_DB = 12


def judge_sounds(frames: Iterable[ReceivedFrame]) -> None:
    """Sets `sound` in these FM frames, which must still have their audio."""
    by_time: dict[float, list[ReceivedFrame]] = defaultdict(list)
    for heard in frames:
        if heard.voice:
            by_time[heard.reception.time_s].append(heard)
    for together in by_time.values():
        _compare(sorted(together, key=lambda heard: -heard.reception.power_db))


def _compare(frames: list[ReceivedFrame]) -> None:
    # Silence for lost frames comes before a frame's own audio.
    size = min(len(heard.voice) for heard in frames)
    audio = np.array([np.frombuffer(heard.voice[-size:], "<i2") for heard in frames]) / 32768
    products = audio @ audio.T / audio.shape[1]
    powers = products.diagonal() + 1e-12
    sources: list[int] = []
    for index, heard in enumerate(frames):
        likeness = []
        for source in sources:
            product = products[index, source]
            is_multiple = abs(product) > _LEAST_MULTIPLE * powers[source]
            correlation = is_multiple * product / np.sqrt(powers[index] * powers[source])
            likeness.append(
                (round(frames[source].reception.offset_hz), round(float(correlation), 1))
            )
        noise = _NOISE**2 * 10 ** (-heard.reception.snr_db / 10)
        heard.sound = Sound(bool(powers[index] > _QUIET**2 + _ABOVE_NOISE * noise), likeness)
        if heard.sound.is_audible and len(sources) < _MOST_SOURCES:
            sources.append(index)


def is_product(call: Call, log: FrameLog, overload: Overload) -> bool:
    """For a call that was heard during clipping."""
    if call.first.modulation == "fm":
        return _is_fm_product(call, log, overload)
    kind = (call.first.system, call.first.modulation)
    others = [c for c in log.beside(call) if (c.first.system, c.first.modulation) == kind]
    if any(not _differ(call, other) and _lead_db(call, other, log) > 0 for other in others):
        return True
    # Its source may be drowned. But a recording is mirrored for all stations or for none.
    strongest = max(others, key=lambda other: other.power_db, default=call)
    is_mirrored = call.first.reception.inverted and not strongest.first.reception.inverted
    return is_mirrored and strongest.power_db > call.power_db + _CLEARLY_DB


def has_stronger_twin(call: Call, log: FrameLog) -> bool:
    """Filters hide clipping, and amplifiers distort too. But no two stations share a call sign."""
    if (csm := call.fields.get("csm")) is None:
        return False
    twins = (other for other in log.beside(call) if other.fields.get("csm") == csm)
    return any(_lead_db(call, other, log) > _CLEARLY_DB for other in twins)


def _lead_db(call: Call, other: Call, log: FrameLog) -> float:
    """How much stronger the other is, if it has frames at the very same times."""
    frames = [entry.reception for entry in log.last(call)[-_COMPARED_FRAMES:]]
    twins = ((frame, log.at(other, frame.time_s, _SAME_TIME_S)) for frame in frames)
    leads_db = [_rank_db(twin) - _rank_db(frame) for frame, twin in twins if twin]
    return fmean(leads_db) if 2 * len(leads_db) > len(frames) else -math.inf


def _rank_db(frame: Reception) -> float:
    return frame.power_db + _UPRIGHT_DB * (not frame.inverted)


def _differ(call: Call, other: Call) -> bool:
    """By the first identifier that both have. A weak product may misread the lesser ones."""
    for key in ("csm", "caller", "user_code"):
        if None not in (pair := (call.fields.get(key), other.fields.get(key))):
            return bool(pair[0] != pair[1])
    return False


def _is_fm_product(call: Call, log: FrameLog, overload: Overload) -> bool:
    sounds = log.sounds(call)
    # What goes on without clipping is real.
    if sounds.unclipped > max(call.frames / 4, _LEAST_FRAMES):
        return False
    stronger = [each for each in log.beside(call, _SAME_EDGE_S) if each.power_db > call.power_db]
    if not stronger:
        return False
    # A product may fall on a real call, which then has much sound that nothing explains.
    if sum(_likeness(sounds, other) for other in stronger) > _EXPLAINED * sounds.audible:
        return True
    # The products of a steady carrier change whenever a strong call starts or ends.
    takes_over = any(_is_near(call.time_s, other.end_s) for other in stronger)
    gives_way = any(_is_near(call.end_s, other.time_s) for other in stronger)
    was_clear = not overload.during(call.time_s - 3 * _SAME_EDGE_S, call.time_s - _SAME_EDGE_S)
    is_brief = call.end_s - call.time_s < _BRIEF_S
    # But a real call can also swamp such a carrier for as long as it lasts, and it has speech.
    has_speech = not is_brief and sounds.audible > _SPEECH * call.frames
    is_between = gives_way and (takes_over or was_clear) and not has_speech
    if is_between or (takes_over and is_brief):
        return True
    tone = _tone_of(call)
    if sounds.audible >= _LEAST_FRAMES or (tone and tone not in map(_tone_of, stronger)):
        return False
    # Silence may be a real station's, if it lasts and starts by itself.
    joins_in = any(_is_near(call.time_s, other.time_s) for other in stronger)
    return is_brief or (call.snr_db > _CLEAR_DB and (joins_in or takes_over or was_clear))


def _likeness(sounds: Sounds, other: Call) -> float:
    """The sum of the frames' correlations, or 0. Those of two voices mostly cancel."""
    step = round(other.offset_hz / SOURCE_HZ)
    near = [sounds.likeness.get(step + each, (0, 0.0)) for each in (-1, 0, 1)]
    frames, total = map(sum, zip(*near, strict=True))
    is_alike = abs(total) > max(_LEAST_LIKENESS * frames, _CHANCE * math.sqrt(frames))
    return float(abs(total)) if is_alike else 0.0


def _is_near(time_s: float, other_s: float) -> bool:
    return abs(time_s - other_s) < _SAME_EDGE_S


def _tone_of(call: Call) -> object:
    return call.fields.get("ctcss_hz") or call.fields.get("dcs")
