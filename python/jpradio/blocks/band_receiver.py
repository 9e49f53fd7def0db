# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver block."""

from dataclasses import replace

from gnuradio import gr

from .._types import Samples
from ..frames.received import ReceivedFrame
from ..receive.calls import Call
from ..receive.correction import Corrector, News, Ppm
from ..receive.decoder import BandDecoder, Found
from ..receive.records import Tuning
from ..systems import CATALOGUE
from .call_tracker import heard_to_meta
from .receiving_block import ReceivingBlock


class band_receiver(ReceivingBlock):
    """Wideband samples in; a PDU for each call on `calls`, and for each frame on `frames`.

    With no `system`, it listens for all that have a channel in the stream. With
    `full_scale_dbm`, the calibration, records have `level_dbm`. With `ppm="auto"` it measures the
    crystal's error, and the first calls wait for that.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float | None = None,
        ppm: Ppm = 0.0,
        audio: bool = False,
        system: str | None = None,
        full_scale_dbm: float | None = None,
    ) -> None:
        if isinstance(ppm, str) and ppm != "auto":
            raise ValueError(f'ppm is a number or "auto", not {ppm!r}')
        super().__init__("band_receiver", ["calls", "frames"])
        self._rate, self._systems = sample_rate, [system] if system else []
        self._center_hz = center_hz or None
        self._corrector = Corrector(ppm, is_live=True)
        self._news, self._log = News(self._corrector), gr.logger("band_receiver")
        ppm = self._corrector.given_ppm or 0.0
        self._tuning = Tuning(self._center_hz, ppm, is_audio=audio, full_scale_dbm=full_scale_dbm)
        self._decoder = self._new_decoder()

    def set_center_hz(self, center_hz: float) -> None:
        """The calls that are open end here, and keep the centre that they were heard at."""
        self._center_hz = center_hz or None

    def _receive(self, samples: Samples, is_last: bool) -> None:
        if self._center_hz != self._tuning.center_hz:
            self._report(self._decoder.finish())
            start_s = self.nitems_read(0) / self._rate
            self._tuning = replace(self._tuning, center_hz=self._center_hz, start_s=start_s)
            self._decoder = self._new_decoder()
        self._report(self._decoder.push(samples))
        if is_last:
            self._report(self._decoder.finish())
            self._publish_calls(self._corrector.finish())

    def _new_decoder(self) -> BandDecoder:
        return BandDecoder(
            CATALOGUE,
            self._rate,
            self._tuning,
            "audio" if self._tuning.is_audio else "iq",
            ordered=False,
            systems=self._systems,
            on_frame=self._report_frame,
            auto_ppm=self._corrector.given_ppm is None,
        )

    def _report(self, calls: list[Found]) -> None:
        self._publish_calls(self._corrector.take(calls, self.nitems_read(0) / self._rate))

    def _publish_calls(self, calls: list[Found]) -> None:
        if calls and (news := self._news.fresh()):
            (self._log.warn if self._corrector.found_ppm is None else self._log.info)(news)
        for found in calls:
            self._publish("calls", found.record, found.voice)

    def _report_frame(self, heard: ReceivedFrame, call: Call) -> None:
        if call.is_own_system and self._has_readers("frames"):
            time_s = self._tuning.start_s + heard.reception.time_s
            meta = call.fields | heard_to_meta(heard) | {"time_s": time_s}
            self._publish("frames", meta, heard.voice)
