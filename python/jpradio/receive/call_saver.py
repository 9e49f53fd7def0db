# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps the samples of each call that a live receiver hears."""

import os
import re
from collections import deque
from contextlib import ExitStack
from datetime import timedelta
from pathlib import Path

from .._types import Record, Samples
from ..frames.position import moment_of
from ..recordings import Recording
from ..recordings.output import make_folder, whole_file
from ..recordings.sigmf_writer import dump_meta, new_meta, pair_of
from .calls import Call
from .downconverter import Downconverter
from .records import station_of

_KEPT_S = 2.5  # Longer than a call can go unnoticed
_MARGIN_S = 0.1
_HALF_WIDTH_HZ = 9000


def _earlier(utc: str, seconds: float) -> str:
    moment = moment_of(utc) - timedelta(seconds=seconds)
    return f"{moment:%Y-%m-%dT%H:%M:%S.%fZ}"


def saved_start_s(recording: Recording) -> float | None:
    """If a CallSaver made it: its Unix time or, with no date, its time in the monitor's input."""
    about = (recording.sigmf or {}).get("global", {})
    is_ours = about.get("core:recorder") == "gr-jpradio" and recording.captures
    if not (is_ours and re.fullmatch(r"\S+ \S+ from \S+", str(about.get("core:description")))):
        return None
    if utc := recording.captures[0].utc:
        return utc.timestamp()
    named = re.match(r"(\d{5,12}\.\d{3})s_ch", Path(recording.name).name)
    return max(float(named[1]) - _MARGIN_S, 0) if named else None


class _Take:
    def __init__(self, folder: Path, call: Call, rate: float, start_s: float) -> None:
        position_hz = -call.offset_hz if call.first.reception.inverted else call.offset_hz
        half_width_hz = max(_HALF_WIDTH_HZ, 0.75 * (call.first.spacing_hz or 0))
        self.channel = Downconverter(rate, position_hz, min(half_width_hz, rate / 3))
        self.start_s = start_s
        self.is_over = False
        self.path = folder / f".jpradio-{os.urandom(6).hex()}.part"
        self.stream = self.path.open("xb")

    def add(self, samples: Samples) -> None:
        self.stream.write(self.channel.push(samples).astype("<c8").tobytes())


class CallSaver:
    """Each call's channel and its neighbours, with a little time on both sides, as SigMF."""

    def __init__(
        self, folder: Path, rate: float, center_hz: float | None, position: int = 0
    ) -> None:
        """`position` is the number of the first sample that it will get."""
        make_folder(folder)
        self._folder, self._rate, self._center_hz = folder, rate, center_hz
        self._recent: deque[tuple[int, Samples]] = deque()
        self._position = position
        self._takes: dict[Call, _Take] = {}

    def add(self, samples: Samples) -> None:
        """Before the decoder gets them."""
        self._recent.append((self._position, samples))
        self._position += len(samples)
        while self._position - self._recent[0][0] - len(self._recent[0][1]) > _KEPT_S * self._rate:
            self._recent.popleft()
        for take in self._takes.values():
            if not take.is_over:
                take.add(samples)

    def follow(self, calls: list[Call], waiting: list[Call]) -> None:
        """The calls that are open now, and those that are over and wait for their records.

        Any other that has gone unsaved was not a call after all.
        """
        for call in set(self._takes) - {*calls, *waiting}:
            take = self._takes.pop(call)
            take.stream.close()
            take.path.unlink()
        for call in calls:
            self._take_of(call)
        for call in waiting:
            self._take_of(call).is_over = self._position / self._rate > call.end_s + _MARGIN_S

    def save(self, call: Call, record: Record, tuner_ppm: float, clock_ppm: float) -> None:
        """The errors that the samples still have go into the metadata, as their true figures."""
        take = self._take_of(call)
        del self._takes[call]
        with ExitStack() as cleanup:
            cleanup.callback(take.path.unlink, missing_ok=True)
            with take.stream as stream:
                stream.write(take.channel.flush().astype("<c8").tobytes())
                wanted = 8 * round((call.end_s + _MARGIN_S - take.start_s) * take.channel.rate)
                stream.truncate(min(wanted, stream.tell()))
            meta_path, data_path = self._free_names(record)
            utc = record["utc"] and _earlier(record["utc"], call.time_s - take.start_s)
            center_hz = self._center_hz and (self._center_hz + take.channel.center_hz) * (
                1 + tuner_ppm * 1e-6
            )
            rate = take.channel.rate * (1 + clock_ppm * 1e-6)
            what = (
                f"{record['system']} {record['modulation']} from {station_of(record) or 'unknown'}"
            )
            with whole_file(meta_path) as meta:
                dump_meta(new_meta(rate, center_hz, what, utc), meta)
                take.path.replace(data_path)

    def _take_of(self, call: Call) -> _Take:
        if call not in self._takes:
            first = max(round((call.time_s - _MARGIN_S) * self._rate), self._recent[0][0])
            take = self._takes[call] = _Take(self._folder, call, self._rate, first / self._rate)
            for position, samples in self._recent:
                take.add(samples[max(first - position, 0) :])
        return self._takes[call]

    def _free_names(self, record: Record) -> tuple[Path, Path]:
        when = re.sub(r"[-:]", "", record["utc"] or f"{record['time_s']:09.3f}s")
        stem = f"{when}_ch{record['channel'] or ''}_{station_of(record) or 'unknown'}"
        names = (pair_of(self._folder / (stem + f"_{n}" * (n > 1))) for n in range(1, 1 << 30))
        return next(pair for pair in names if not any(path.exists() for path in pair))
