# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver block."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import starmap

from gnuradio import gr

from .._types import Record, Samples
from ..frames.received import ReceivedFrame
from ..receive.calls import Call
from ..receive.correction import News, Ppm
from ..receive.decoder import Found
from ..receive.live import LiveDecoder
from ..receive.records import Tuning
from ..systems import CATALOGUE
from ..voice.decoders import why_muted
from ..voice.listener import Heard
from .call_tracker import heard_to_meta
from .pdus import PduPorts
from .receiving_block import ReceivingBlock

_ACTIVITY_S = 0.2


def _known(record: Record) -> Record:
    return {key: value for key, value in record.items() if value is not None and key != "data"}


class LivePorts:
    """A block's `voice` and `activity`. Each costs nothing unless it is connected."""

    def __init__(self, block: PduPorts, decoder: LiveDecoder) -> None:
        self._block, self._decoder = block, decoder
        self._is_read = block._has_readers("activity")
        decoder.on_voice = self._send_voice if block._has_readers("voice") else None
        decoder.is_watched = self._is_read
        self._sent_s = 0.0
        self._sent: set[Call] = set()

    def _send_voice(self, frames: Sequence[Heard], now_s: float) -> None:
        heard = [{"call": n, "record": _known(it), **frame._asdict()} for n, it, frame in frames]
        self._block._publish("voice", {"time_s": now_s, "frames": heard})

    def send_activity(self, ended: list[Found]) -> None:
        decoder = self._decoder
        is_due = decoder.seconds >= self._sent_s + _ACTIVITY_S or decoder.open.keys() != self._sent
        if not (self._is_read and (ended or is_due)):
            return
        self._sent_s, self._sent = decoder.seconds, set(decoder.open)
        calls = {found.call: found.record for found in ended if found.call} | decoder.open
        meta = {"time_s": decoder.seconds, "ppm": decoder.corrector.found_ppm}
        self._block._publish(
            "activity", meta | {"calls": list(starmap(self._entry, calls.items()))}
        )

    def _entry(self, call: Call, record: Record) -> Record:
        place = {"position_hz": -call.offset_hz if record["inverted"] else call.offset_hz}
        state = {"call": self._decoder.number_of(call), "is_open": call in self._decoder.open}
        return _known(record | place | state | {"muted": why_muted(CATALOGUE, record, call.voice)})


class band_receiver(ReceivingBlock):
    """Wideband samples in; a PDU for each call on `calls`, and for each frame on `frames`.

    With no `system`, it listens for all that have a channel in the stream. With
    `full_scale_dbm`, the calibration, records have `level_dbm`. With `ppm="auto"` it measures the
    crystal's error, and the first calls wait for that. `voice` feeds a voice_player, and
    `activity` the panels that show calls while they are on the air.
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
        super().__init__("band_receiver", ["calls", "frames", "voice", "activity"])
        self._rate, self._systems = sample_rate, [system] if system else []
        self._center_hz = center_hz or None
        self._decoder = LiveDecoder(CATALOGUE, ppm)
        self._news, self._log = News(self._decoder.corrector), gr.logger("band_receiver")
        self._ppm = ppm = self._decoder.corrector.given_ppm or 0.0
        self._tuning = Tuning(self._center_hz, ppm, is_audio=audio, full_scale_dbm=full_scale_dbm)
        self._decoder.begin(sample_rate, self._tuning, self._systems, voice=True)

    def set_center_hz(self, center_hz: float) -> None:
        """The calls that are open end here, and keep the centre that they were heard at."""
        self._center_hz = center_hz or None

    def set_ppm(self, ppm: float) -> None:
        """The calls that are open end here. With "auto" it has no effect."""
        if not abs(ppm) <= 1000:
            raise ValueError("the tuner's error must be within 1000 ppm")
        if self._decoder.corrector.given_ppm is not None:
            self._ppm = self._decoder.corrector.given_ppm = ppm

    def stop(self) -> bool:
        if self._decoder.seconds > self._tuning.start_s:
            self._begin_again(is_last=True)
            self._deliver()
        return True

    def start(self) -> bool:
        self._ports = LivePorts(self, self._decoder)
        self._decoder.on_frame = self._report_frame if self._has_readers("frames") else None
        return True

    def _receive(self, samples: Samples, is_last: bool) -> None:
        if (self._center_hz, self._ppm) != (self._tuning.center_hz, self._tuning.ppm):
            self._begin_again(is_last=False)
        self._report(self._decoder.push(samples))
        if is_last:
            self._begin_again(is_last=True)

    def _begin_again(self, is_last: bool) -> None:
        self._report(self._decoder.end(is_last))
        place = {"center_hz": self._center_hz, "ppm": self._ppm, "start_s": self._decoder.seconds}
        self._tuning = replace(self._tuning, **place)  # type: ignore[arg-type]
        self._decoder.begin(self._rate, self._tuning, self._systems, voice=True)

    def _report(self, calls: list[Found]) -> None:
        if calls and (news := self._news.fresh()):
            is_known = self._decoder.corrector.found_ppm is not None
            (self._log.info if is_known else self._log.warn)(news)
        for found in calls:
            self._publish("calls", found.record, found.voice)
        self._ports.send_activity(calls)

    def _report_frame(self, heard: ReceivedFrame, call: Call) -> None:
        if call.is_own_system:
            time_s = self._tuning.start_s + heard.reception.time_s
            meta = call.fields | heard_to_meta(heard) | {"time_s": time_s}
            self._publish("frames", meta, heard.voice)
