# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver of `jpradio monitor` as a block, with controls for what it keeps."""

import time
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from .._types import Record, Samples
from ..blocks.band_receiver import LivePorts
from ..frames.position import moment_of
from ..radios.models import SIMULATED
from ..receive.call_saver import CallSaver
from ..receive.decoder import Found
from ..receive.live import LiveDecoder
from ..receive.records import Tuning
from ..recordings.opener import files_of
from ..recordings.output import OutputError
from ..reports.advice import Notices
from ..reports.keeper import Keeper, open_log
from ..reports.voice import VoiceFolder
from ..systems import CATALOGUE
from ..voice.decoders import why_muted
from ..voice.vocoders import find_vocoder
from .keeping_controls import KeepingControls
from .settings import settings
from .tuned_sink import TunedSink, first_tuning


class band_monitor(TunedSink):
    """A band_receiver that follows a radio_panel, dates its calls, and logs and saves them.

    Its `widget` has the controls for that, for the user's names and for the language.
    `sample_rate` and `center_hz` are for a source that is no radio_panel.
    """

    def __init__(self, sample_rate: float = 48e3, center_hz: float | None = None) -> None:
        tuning = first_tuning(sample_rate, center_hz)
        super().__init__("band_monitor", tuning, {}, ["calls", "voice", "activity"])
        self.widget, self._chosen = KeepingControls(), settings()
        self._decoder: LiveDecoder | None = None
        self._keeper, self._count = Keeper(), 0
        self._kept_in = ("", "")

    def stop(self) -> bool:
        self._retune({})
        self._is_tuned = False
        self._deliver()
        return True

    def _retune(self, tuning: Record) -> None:
        if self._decoder:
            self._report(self._decoder, self._decoder.end())
        self._keep_in("", "")
        self._decoder, self._count = None, 0
        if not tuning:
            return
        self._tuned_ppm = 0.0 if tuning["ppm"] == "auto" else tuning["ppm"]
        self._decoder = LiveDecoder(CATALOGUE, tuning["ppm"], self._tuned_ppm)
        self._ports, self._notices = (
            LivePorts(self, self._decoder),
            Notices(self._decoder.corrector),
        )
        self._decoder.is_watched = True
        start = tuning["start_s"], tuning["utc"] and moment_of(tuning["utc"])
        place = Tuning(
            tuning["center_hz"], 0, tuning["radio"], *start, False, tuning["full_scale_dbm"]
        )
        systems = filter(None, [tuning["system"]])
        self._decoder.begin(tuning["sample_rate"], place, systems, voice=True)

    def _take(self, samples: Samples, is_clipped: bool) -> None:
        assert self._decoder
        chosen, tuning = self._chosen, self._tuning
        wanted = chosen["log"] * chosen["is_logging"], chosen["folder"] * chosen["is_saving"]
        try:
            if wanted != self._kept_in and tuning["radio"] != SIMULATED:
                self._keep_in(*wanted)
            if self._keeper.saver:
                self._keeper.saver.add(samples.copy())
        except (OSError, OutputError) as error:
            self._say(str(error))
        self._count += len(samples)
        heard_at = time.time() if tuning["is_live"] or tuning["radio"] == SIMULATED else None
        clipped_s = [self._count / tuning["sample_rate"]] * is_clipped if tuning["radio"] else None
        self._report(self._decoder, self._decoder.push(samples, clipped_s, heard_at))

    def _keep_in(self, log: str, folder: str) -> None:
        keeper, radio = self._keeper, self._tuning.get("radio") or ""
        inputs = files_of(radio[5:]) if radio.startswith("file:") else []
        (old_log, old_folder), self._kept_in = self._kept_in, (log, folder)
        if folder != old_folder:
            if keeper.saver:
                keeper.saver.follow([], [])
            keeper.saver = keeper.voices = None
        if log != old_log:
            with suppress(OSError):
                keeper.log and keeper.log.close()
            keeper.log = None
            keeper.log = open_log(Path(log), inputs) if log else None
        if folder and folder != old_folder:
            place = self._tuning["sample_rate"], self._tuning["center_hz"]
            keeper.saver = CallSaver(Path(folder), *place, self._count)
            vocoder = find_vocoder(self._chosen.vocoder)
            keeper.voices = VoiceFolder(
                CATALOGUE, Path(folder), list(map(str, inputs)), vocoder, self._say
            )

    def _report(self, decoder: LiveDecoder, ended: list[Found]) -> None:
        for line in self._notices.fresh(is_clipping=False):
            self._say(line)
        for found in ended:
            muted = why_muted(CATALOGUE, found.record, found.voice)
            record = found.record | {"muted": muted, "alias": self._chosen.aliases.of(found.record)}
            self._publish("calls", record, found.voice)
            try:
                self._keeper.keep(
                    replace(found, record=record), self._tuned_ppm, self._tuning["is_live"]
                )
            except (OSError, OutputError) as error:
                self._say(str(error))
        self._ports.send_activity(ended)
        if saver := self._keeper.saver:
            with suppress(OSError):
                saver.follow(
                    list(decoder.open), [it.call for it in decoder.corrector.held if it.call]
                )

    def _say(self, line: str) -> None:
        self.widget.later(self.widget.say, line)
