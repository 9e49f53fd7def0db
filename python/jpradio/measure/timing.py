# SPDX-License-Identifier: GPL-3.0-or-later
"""Judges on and off times against a timer.

It sees only when a station was on the air, and shares no code with the gate, so each is a
check on the other.
"""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

from ..rules.limits import Timer

Span = tuple[float, float]

# As the gate reads "continuous": a shorter pause is no break.
_BREAK_S = 0.1


@dataclass
class Timing:
    on_s: float = 0.0  # The most that counts against the timer's max_on_s
    span_s: float = 0.0  # The longest from a session's first start to its last end
    rest: tuple[float, float] | None = None  # The tightest rest that was due: taken, and due

    def note_rest(self, taken_s: float, due_s: float) -> None:
        if self.rest is None or taken_s - due_s < self.rest[0] - self.rest[1]:
            self.rest = (taken_s, due_s)

    def is_legal(self, timer: Timer, slack_s: float) -> bool:
        return (
            self.on_s <= timer.max_on_s + slack_s
            and (timer.kind != "budget" or self.span_s <= (timer.span_s or 0) + slack_s)
            and (self.rest is None or self.rest[0] >= self.rest[1] - slack_s)
        )


def judge_times(timer: Timer, spans: Sequence[Span], slack_s: float = 1e-9) -> Timing:
    """`spans` are the emissions on one frequency, in order; times are good to `slack_s`."""
    if timer.kind == "duty":
        return Timing(_most_in_a_window(spans, timer.span_s or 0))
    timing = Timing()
    first_s = last_s = total_s = 0.0
    for index, (start_s, end_s) in enumerate(spans):
        gap_s, span_s = start_s - last_s, last_s - first_s
        due_s = timer.min_off_s or timer.max_on_s
        if timer.kind == "budget":
            if span_s > timer.max_on_s + slack_s:
                due_s = span_s * (timer.rest_share or 0)
            spent = total_s >= timer.max_on_s - slack_s or start_s - first_s >= (timer.span_s or 0)
        elif timer.kind == "continuous":
            spent = span_s >= timer.max_on_s - slack_s
        else:
            spent = timer.kind == "each" or start_s - first_s >= timer.max_on_s
        rested = gap_s >= due_s - slack_s
        took_a_break = timer.kind == "continuous" and gap_s >= _BREAK_S - slack_s
        if index and (spent or (rested and timer.kind != "continuous")):
            timing.note_rest(gap_s, due_s)
        if not index or spent or rested or took_a_break:
            first_s, total_s = start_s, 0.0
        last_s, total_s = end_s, total_s + end_s - start_s
        timing.span_s = max(timing.span_s, last_s - first_s)
        timing.on_s = max(timing.on_s, total_s if timer.kind == "budget" else last_s - first_s)
    return timing


def _most_in_a_window(spans: Sequence[Span], window_s: float) -> float:
    """The fullest window ends where an emission ends."""
    ends = [end_s for _, end_s in spans]
    before = [0.0, *accumulate(end_s - start_s for start_s, end_s in spans)]
    most_s = 0.0
    for last, end_s in enumerate(ends):
        first = bisect_right(ends, end_s - window_s)
        outside_s = max(end_s - window_s - spans[first][0], 0)
        most_s = max(most_s, before[last + 1] - before[first] - outside_s)
    return most_s
