# SPDX-License-Identifier: GPL-3.0-or-later
"""One radio after another, for a program that goes on when a radio fails or is changed."""

import queue
import tempfile
import threading
from collections.abc import Callable
from contextlib import closing, suppress
from dataclasses import dataclass
from pathlib import Path

from gnuradio import gr

from .._types import Record, Samples
from ..catalogue import Catalogue, load
from ..frames.position import utc_text
from ..recordings import open_recordings
from .bands import tuning_for
from .metered_source import MeteredSource
from .models import SIMULATED, model_of
from .running import Tap

_QUEUED_CHUNKS = 4


@dataclass(frozen=True)
class Request:
    radio: str
    band: str | None = None
    system: str | None = None
    center_hz: float | None = None
    ppm: float | str = 0.0
    antenna: str = ""
    address: str = ""
    full_scale_dbm: float | None = None


class RadioFeed:
    """`items` gets each stream's tuning, then its samples with whether they clipped, then {}.

    From another thread, `tell` gets "opening", "running", "note", "ended" or "failed", and a line.
    """

    def __init__(self, known: Catalogue, tell: Callable[[str, str], None]) -> None:
        self.items: queue.Queue[Record | tuple[Samples, bool]] = queue.Queue(_QUEUED_CHUNKS)
        self.overflows = 0
        self._known, self._tell, self._gain_db = known, tell, 32.0
        self._thread: threading.Thread | None = None
        self._stopped, self._is_closed = threading.Event(), False
        self._folder: tempfile.TemporaryDirectory[str] | None = None

    def open(self, request: Request) -> None:
        """It returns at once."""
        self._stopped.set()
        self._stopped, self._is_closed = threading.Event(), False
        arguments = request, self._thread, self._stopped
        self._thread = threading.Thread(target=self._run, args=arguments, daemon=True)
        self._thread.start()

    def set_gain_db(self, gain_db: float) -> None:
        self._gain_db = gain_db

    def close(self) -> None:
        self._is_closed = True
        self._stopped.set()
        if self._thread:
            self._thread.join(10)
        if self._folder:
            self._folder.cleanup()
        self._folder = None

    def _put(self, item: Record | tuple[Samples, bool]) -> None:
        while not self._is_closed:
            with suppress(queue.Full):
                self.items.put(item, timeout=0.1)
                return

    def _run(self, request: Request, last: threading.Thread | None, stop: threading.Event) -> None:
        if last:
            last.join()
        if stop.is_set():
            return
        self._tell("opening", "")
        try:
            self._stream(request, stop)
            outcome = "ended", ""
        except (OSError, ValueError, RuntimeError) as error:
            outcome = "failed", str(error)
        self._put({})
        if not stop.is_set():
            self._tell(*outcome)

    def _simulated(self) -> Path:
        if not self._folder:
            self._folder = tempfile.TemporaryDirectory()
            write = load(next(each.demo for each in self._known.values() if each.demo))
            self._demo: Path = write(Path(self._folder.name, "demo"), seed=1, whole_band=True)
        return self._demo

    def _stream(self, asked: Request, stop: threading.Event) -> None:
        is_simulated = asked.radio == SIMULATED
        radio = f"file:{self._simulated()}" if is_simulated else asked.radio
        model, systems = model_of(radio), [asked.system] if asked.system else []
        is_live = model.driver != "file"
        where = (asked.band, asked.center_hz) if is_live else (None, None)
        center_hz, rate = tuning_for(
            self._known,
            radio,
            asked.address,
            systems,
            *where,
            None,
            lambda it: self._tell("note", it),
        )
        ppm = 0.0 if is_simulated else asked.ppm
        utc = None if is_live else open_recordings(model.arguments)[0].captures[0].utc
        settings = (0.0 if isinstance(ppm, str) else ppm, asked.antenna, asked.address)
        source = MeteredSource(radio, center_hz or 0, rate, None, *settings, repeat=is_simulated)
        graph, tap, gain_db = gr.top_block(), Tap(radio, rate, drops=is_live), None
        try:
            graph.connect(source, tap)
            self._put(
                {"radio": asked.radio, "sample_rate": float(rate), "center_hz": center_hz}
                | {"system": asked.system, "ppm": ppm, "full_scale_dbm": asked.full_scale_dbm}
                | {"is_live": is_live, "utc": utc and utc_text(utc, "microseconds")}
            )
            self._tell("running", "")
            with closing(tap.chunks(graph, source)) as chunks:
                for chunk in chunks:
                    if stop.is_set():
                        break
                    if gain_db != self._gain_db:
                        source.set_gain_db(gain_db := self._gain_db)
                    if chunk:
                        self._put((chunk.samples, bool(source.clipped_s(chunk))))
                    self.overflows = tap.overflows
        finally:
            graph.disconnect_all()
            source.close()
