# SPDX-License-Identifier: GPL-3.0-or-later
"""The recording source block."""

import itertools
import tempfile
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pmt
from gnuradio import gr

from .._types import Samples
from ..catalogue import load
from ..recordings import Capture, InputError, Options, Recording, in_use, open_recordings
from ..recordings.model import CHUNK_SAMPLES
from ..recordings.opener import files_of
from ..recordings.sample_types import sample_type
from ..systems import CATALOGUE
from .chunk_source import ChunkSource


class RecordingInfo(NamedTuple):
    sample_rate: float
    center_hz: float | None
    audio: bool


@cache
def _demo() -> tuple[str, object]:
    folder = tempfile.TemporaryDirectory()
    write = load(next(each.demo for each in CATALOGUE.values() if each.demo))
    return str(write(Path(folder.name, "demo"), seed=1)), folder


def _path_of(path: str) -> str:
    return (
        _demo()[0]
        if path == "simulated" and not any(map(Path.exists, files_of(path)))
        else str(path)
    )


def _open(path: str, sample_format: str, sample_rate: float, center_hz: float) -> Recording:
    stored_as = sample_type(sample_format) if sample_format else None
    if sample_format and stored_as is None:
        raise ValueError(f"{sample_format!r} is not a sample type such as cu8, cs16 or cf32")
    options = Options(stored_as, sample_rate or None, center_hz or None)
    try:
        recordings = open_recordings(_path_of(path), options)
    except InputError as error:
        raise ValueError(f"{path}: {error}") from None
    if len(recordings) > 1:
        raise ValueError(f"{path} holds {len(recordings)} recordings; unpack the one you want")
    return recordings[0]


def recording_info(
    path: str, sample_format: str = "", sample_rate: float = 0, center_hz: float = 0
) -> RecordingInfo:
    """What recording_source would find, for a flowgraph's variables."""
    recording = _open(path, sample_format, sample_rate, center_hz)
    first = recording.captures[0]
    return RecordingInfo(recording.rate, first.center_hz, recording.content == "audio")


class recording_source(ChunkSource):
    """Plays any file that `jpradio decode` reads. Audio comes out as the real part.

    The format, rate and centre, where given, overrule the file's. Each capture starts
    with the tags rx_rate and, where known, rx_freq and rx_time. The path "simulated" is the
    band of `jpradio demo`.
    """

    def __init__(
        self,
        path: str,
        sample_format: str = "",
        sample_rate: float = 0,
        center_hz: float = 0,
        repeat: bool = False,
    ) -> None:
        recording = _open(path, sample_format, sample_rate, center_hz)
        in_use.claim(self, files_of(_path_of(path)), writes=False)
        chunks = self._play(repeat and not recording.is_pipe)
        super().__init__("recording_source", np.complex64, chunks)
        # Room for whole chunks. Each turn of the scheduler costs as much as 10000 samples do.
        self.set_min_output_buffer(0, min(round(0.2 * recording.rate), 4 * CHUNK_SAMPLES))
        self._recording = recording
        self._log = gr.logger("recording_source")
        for warning in recording.warnings:
            self._log.warn(f"{path}: {warning}")

    def stop(self) -> bool:
        in_use.release(self)
        return True

    def _play(self, repeat: bool) -> Iterator[Samples]:
        try:
            for _ in itertools.count() if repeat else [0]:
                for capture in self._recording.captures:
                    self._tag(capture)
                    yield from self._recording.read(capture)
        except (InputError, OSError) as error:
            self._log.error(f"{self._recording.name}: {error}")

    def _tag(self, capture: Capture) -> None:
        tags = {"rx_rate": pmt.from_double(self._recording.rate)}
        if capture.center_hz:
            tags["rx_freq"] = pmt.from_double(capture.center_hz)
        if capture.utc:
            whole_s = pmt.from_uint64(int(capture.utc.timestamp()))
            tags["rx_time"] = pmt.make_tuple(
                whole_s, pmt.from_double(capture.utc.microsecond / 1e6)
            )
        for key, value in tags.items():
            self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), value)


def count_breaks(tags: list[Any]) -> int:
    """gr-uhd and gr-soapy tag the first sample, and the first after each overflow."""
    return sum(pmt.eq(tag.key, pmt.intern("rx_rate")) for tag in tags)
