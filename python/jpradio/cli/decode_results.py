# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends what decoding finds to the outputs that were asked for."""

import time
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from pathlib import Path

from ..receive.correction import Corrector, Ppm
from ..receive.decoder import Found
from ..receive.files import Closed, Event, Failed, Opened, Progress
from ..recordings.opener import files_of
from ..recordings.output import check_output
from ..reports.advice import Notices, overload_advice, what_was_undone, why_nothing
from ..reports.annotations import Annotations
from ..reports.capture import Capture
from ..reports.duplicates import Duplicates
from ..reports.maps import Maps
from ..reports.text import plural
from ..reports.voice import VoiceFolder
from ..reports.waterfall import Waterfall
from ..systems import CATALOGUE
from ..voice.vocoders import find_vocoder
from .arguments import UsageError
from .console import Console
from .listening import alarm_of
from .listing import Listing


@dataclass(frozen=True)
class Outputs:
    frames: bool
    annotate: Path | None
    plot: Path | None
    voice: Path | None
    vocoder: str
    pcap: Path | None


class Results:
    def __init__(
        self,
        names: Sequence[str],
        ppm: Ppm,
        outputs: Outputs,
        listing: Listing,
        maps: Maps,
        console: Console,
        closing: ExitStack,
    ) -> None:
        self._ppm, self._outputs, self._listing, self._maps = ppm, outputs, listing, maps
        self._console, self._closing = console, closing
        self._capture: Capture | None = None
        self._open_files(names)
        self._inputs = len(names)
        self._duplicates: Duplicates[Found] = Duplicates(holds=True)
        self._saved_start_s: float | None = None
        self._begin("", is_pipe=False)
        self._began_at = time.monotonic()
        self._duration_s = self._resumed_s = 0.0
        self._recordings = self._found_here = self.failures = 0

    def _open_files(self, names: Sequence[str]) -> None:
        outputs = self._outputs
        self.pictures: list[Annotations | Waterfall] = []
        if outputs.annotate:
            self.pictures.append(Annotations(outputs.annotate))
        if outputs.plot:
            self.pictures.append(Waterfall(outputs.plot))
        if len({picture.path.absolute() for picture in self.pictures}) < len(self.pictures):
            raise UsageError("--annotate and --plot name the same file; give each its own")
        for picture in self.pictures:
            check_output(picture.path, files_of(names[0]))
        if outputs.pcap:
            check_output(outputs.pcap, [file for name in names for file in files_of(name)])
        self._voice = None
        if outputs.voice:
            vocoder = find_vocoder(outputs.vocoder)
            self._voice = VoiceFolder(CATALOGUE, outputs.voice, names, vocoder, self._console.say)

    def take(self, event: Event) -> None:
        match event:
            case Progress(share=None):
                self._done_s = event.done_s
                self._show(self._corrector.take([], self._done_s))
            case Progress(share=share) if share is not None:
                self._console.progress(
                    min(self._recordings + self.failures + share, self._inputs) / self._inputs
                )
            case Found():
                self._show(self._corrector.take([event], self._done_s))
            case Opened():
                self._opened(event)
            case Closed():
                self._closed(event)
            case Failed(name=name, reason=reason):
                if self._corrector.held:
                    self._show(self._corrector.finish())
                    self._advise(self._notices.last())
                self.failures += 1
                self._console.say(f"{name}: {reason}")

    def _opened(self, opened: Opened) -> None:
        if self.pictures and self._recordings:
            raise UsageError("--annotate and --plot describe one recording; this archive has more")
        for line in (opened.description, *opened.warnings):
            self._console.say(f"{opened.name}: {line}")
        self._begin(opened.name, opened.is_pipe)
        self._found_here = 0
        is_among_others = self._inputs > 1 and not self._outputs.frames
        self._saved_start_s = opened.saved_start_s if is_among_others else None
        # Not before now, or an input that fails would replace a good file with an empty one.
        if self._outputs.pcap and not self._capture:
            self._capture = Capture(self._outputs.pcap, self._closing)

    def _begin(self, name: str, is_pipe: bool) -> None:
        self._name, self._is_pipe, self._done_s = name, is_pipe, 0.0
        self._corrector = Corrector(self._ppm, is_live=is_pipe)
        self._notices = Notices(self._corrector)

    def _advise(self, *lines: str | None) -> None:
        for line in filter(None, lines):
            self._console.say(f"{self._name}: {line}")

    def _show(self, records: list[Found]) -> None:
        # A pipe may never end, so its advice cannot wait for that.
        if records and self._is_pipe:
            self._advise(*self._notices.fresh(any(f.record.get("overload") for f in records)))
        for found in records:
            self._found(found)

    def _found(self, found: Found) -> None:
        self._found_here += 1
        if self._saved_start_s is None:
            due = [*self._duplicates.finish(), found]
        else:
            start_s = self._saved_start_s + found.record["time_s"]
            due = self._duplicates.take(found.record, found, start_s, self._name)
        for each in due:
            self._list(each)

    def _list(self, found: Found) -> None:
        if not (record := self._listing.take(found.record)):
            return
        if alarm := alarm_of(record):
            self._console.say(alarm)
        for picture in self.pictures:
            picture.mark(record, found.ppm)
        if self._voice:
            self._voice.add(found)
        if self._capture:
            self._capture.add(record)

    def _closed(self, closed: Closed) -> None:
        self._show(self._corrector.finish())
        self._recordings += 1
        self._duration_s += closed.duration_s
        self._resumed_s += closed.resumed_s
        self._maps.whereabouts.end_recording(closed.duration_s)
        if self._found_here:
            self._advise(what_was_undone(closed), overload_advice(closed), self._notices.last())
        elif not self._console.stopped():
            self._advise(why_nothing(closed))
        self._console.progress(min((self._recordings + self.failures) / self._inputs, 1))

    def finish(self) -> None:
        for found in self._duplicates.finish():
            self._list(found)
        self._listing.finish()
        # With no input read, an empty map would only replace a good one.
        if self._recordings or self._listing.shown or not self.failures:
            self._maps.finish()
        for picture in self.pictures:
            picture.save()
        if self._recordings:
            self._console.say(self._summary())

    def _summary(self) -> str:
        where = f"{plural(self._recordings, 'recording')}, " if self._recordings > 1 else ""
        parts = {
            plural(len(self._voice.names) if self._voice else 0, "voice file"): self._voice,
            plural(self._capture.frames if self._capture else 0, "Ethernet frame"): self._capture,
            f"{plural(self.failures, 'input')} failed": self.failures,
            f"{self._resumed_s:.1f} s were already done": self._resumed_s,
            "stopped early": self._console.stopped(),
            f"took {time.monotonic() - self._began_at:.1f} s": True,
        }
        found = self._listing.summary(f"{where}{self._duration_s:.1f} s", self._duplicates.count)
        return "; ".join(found + [part for part, applies in parts.items() if applies])
