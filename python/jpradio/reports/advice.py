# SPDX-License-Identifier: GPL-3.0-or-later
"""What to tell a user whose recording gave nothing, or came from a mistuned or overloaded radio."""

import math

from ..receive.correction import Corrector, News, explain, outcome
from ..receive.crystal import RASTER_HZ
from ..receive.files import Closed
from .text import plural

LOWER_THE_GAIN = "lower the gain. Calls heard then are marked overload, and weak ones may be lost"
_FILTERED_SHARE, _LEAST_CORNER_HZ = 0.25, 5
_LEAST_STATIONS = 3
_LEAST_ERROR_HZ = 400


def why_nothing(closed: Closed) -> str:
    """What was seen in a recording with no calls, and what to try."""
    seen, levels = closed.seen, closed.levels
    if seen["frames"]:
        return (
            f"no DCR calls, but {plural(seen['frames'], '4FSK frame')} of a system with "
            "the same sync word, such as NXDN; --frames shows them"
        )
    if closed.duration_s < 0.08:
        return "it is shorter than one 80 ms frame; check --rate and --format"
    if levels.is_constant:
        return "every sample is the same, so nothing was recorded; check the radio and its squelch"
    if closed.content == "audio":
        return (
            "no sync word in this audio. It must be the discriminator's own output, with no "
            "voice filter; check --rate, or give --format cs16 if it is I/Q"
        )
    if levels.clipped_share > 0.25:
        return (
            f"no sync word, and {levels.clipped_share:.0%} of the samples are at full scale; "
            "check --format, or record with less gain"
        )
    if seen["clipped_ms"]:
        return "no call, and the receiver clipped; lower the gain, or check --format"
    if seen["busy_ms"] > max(200, 20 * closed.duration_s):
        return (
            f"energy for {seen['busy_ms'] / 1000:.1f} s, but no sync word. It may be another "
            "kind of signal: check --rate and --format, and for a system other than DCR give "
            "--center or --system. --plot shows the spectrum"
        )
    return (
        "only noise, or plain carriers. Check the frequency, the antenna and the gain, "
        "and that --format is right"
    )


def what_was_undone(closed: Closed) -> str | None:
    """The filters that were found between the discriminator and the recording."""
    seen = closed.seen
    us = max((0, 530, 750), key=lambda us: seen[f"de_emphasis {us}"])
    undone = [f"de-emphasis of {us} us"] if us else []
    if (count := seen[f"high_passed {us}"]) > _FILTERED_SHARE * seen["frames"]:
        total_hz = seen[f"corner_sums {us}"] / count
        apart_hz = math.sqrt(max(total_hz**2 - 4 * seen[f"corner_products {us}"] / count, 0))
        low_hz, high_hz = (total_hz - apart_hz) / 2, (total_hz + apart_hz) / 2
        if low_hz > _LEAST_CORNER_HZ:
            undone.append(f"two high-passes at about {_about(low_hz)} and {_about(high_hz)} Hz")
        elif total_hz > _LEAST_CORNER_HZ:
            undone.append(f"a high-pass at about {_about(total_hz)} Hz")
    return f"undid {' and '.join(undone)} in this audio" if undone else None


def _about(hz: float) -> int:
    return 5 * round(hz / 5)


def overload_advice(closed: Closed) -> str | None:
    if not (clipped_s := closed.seen["clipped_ms"] / 1000):
        return None
    share = f"{max(min(clipped_s, closed.duration_s), 0.1):.1f} s of {closed.duration_s:.1f}"
    return f"the receiver clipped for {share}; {LOWER_THE_GAIN}"


def crystal_advice(corrector: Corrector) -> str | None:
    """What --ppm auto has done or, with a figure, what would be better."""
    if corrector.given_ppm is None:
        cure = "" if corrector.found_ppm is not None else ". Give --ppm the figure, if you know it"
        return outcome(corrector) + cure
    found, given_ppm = corrector.estimate, corrector.given_ppm
    # One or two stations may be off by themselves, but not by a whole channel.
    are_many = found.stations >= _LEAST_STATIONS
    off_channels = abs(found.raster_ppm - given_ppm) / (found.channel_ppm or math.inf)
    is_off = off_channels > (_LEAST_ERROR_HZ / RASTER_HZ if are_many else 0.5)
    figure = f"--ppm {found.raster_ppm:.1f}"
    if found.verdict == "known" and is_off:
        wrong = ", so the channels shown are wrong" if off_channels > 0.5 else ""
        return f"{explain(found)}{wrong}: try {figure}, or --ppm auto"
    if found.verdict == "too_little" and is_off and are_many:
        return f"the tuner is probably off: {explain(found)}; try {figure}"
    if found.verdict in ("disagree", "too_far"):
        assert found.clock
        if (are_many and is_off) or abs(found.clock.ppm - given_ppm) > found.channel_ppm / 2:
            return f"the channels shown may be wrong: {explain(found)}"
    return None


class Notices:
    """The advice for a live stream: as soon as it is known, and not over and over."""

    def __init__(self, corrector: Corrector) -> None:
        self._corrector, self._news = corrector, News(corrector)
        self._has_advised = self._has_warned = False

    def fresh(self, is_clipping: bool) -> list[str]:
        corrector, lines = self._corrector, []
        if is_clipping and not self._has_warned:
            self._has_warned = True
            lines.append(f"the receiver is clipping; {LOWER_THE_GAIN}")
        may_advise = corrector.given_ppm is not None and not self._has_advised
        is_due = self._news.fresh() or (may_advise and corrector.has_enough)
        if is_due and (advice := crystal_advice(corrector)):
            self._has_advised = True
            lines.append(advice)
        return lines

    def last(self) -> str | None:
        """About the crystal, at the end, if nothing has been said."""
        return None if self._has_advised else crystal_advice(self._corrector)
