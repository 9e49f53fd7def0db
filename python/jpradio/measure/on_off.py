# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks of on and off times."""

from dataclasses import replace
from itertools import pairwise

from ..rules.limits import Timer
from .bursts import Activity
from .checks import Check
from .emissions import NO_LIMIT
from .timing import judge_times

_RESOLUTION_S = 0.001


def time_checks(activity: Activity, timer: Timer | None) -> list[Check]:
    spans = activity.spans
    on = Check("on_time", None, timer.max_on_s if timer else None, "s", None)
    off = Check("off_time", None, timer.min_off_s if timer else None, "s", None, bound="min")
    if not (activity.is_clear and spans):
        note = "the signal is too close to the noise floor to be timed"
        return [replace(on, note=note), replace(off, note=note)]
    gap_s = min((later[0] - earlier[1] for earlier, later in pairwise(spans)), default=None)
    if timer is None:
        longest_s = max(end_s - start_s for start_s, end_s in spans)
        return [
            replace(on, value=longest_s, note=NO_LIMIT),
            replace(off, value=gap_s, note=NO_LIMIT),
        ]

    timing = judge_times(timer, spans, _RESOLUTION_S)
    on = replace(on, value=timing.on_s)
    if timing.on_s > timer.max_on_s + _RESOLUTION_S:
        on = replace(on, passed=False)
    elif timer.kind == "budget" and timing.span_s > (timer.span_s or 0) + _RESOLUTION_S:
        on = replace(on, value=timing.span_s, limit=timer.span_s, passed=False)
    elif not activity.is_whole(max(spans, key=lambda span: span[1] - span[0])):
        on = replace(on, note="the recording is too short: it cuts the longest burst")
    elif timer.kind == "duty" and activity.duration_s < (timer.span_s or 0):
        on = replace(on, note=f"the recording is too short to show {timer.span_s:g} s")
    else:
        is_cut = not all(map(activity.is_whole, spans))
        on = replace(on, passed=True, note="the recording cuts a burst short" if is_cut else None)

    if timing.rest:
        taken_s, due_s = timing.rest
        off = replace(off, value=taken_s, limit=due_s, passed=taken_s >= due_s - _RESOLUTION_S)
    elif gap_s is None:
        off = replace(off, note="the recording is too short: it holds only one burst")
    else:
        off = replace(off, value=gap_s, limit=None, note="no rest was due within the recording")
    if activity.has_weaker:
        note = "there are also bursts over 20 dB weaker, which were not timed"
        return [
            replace(each, passed=None, note=note) if each.passed else each for each in (on, off)
        ]
    return [on, off]
