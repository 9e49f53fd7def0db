# SPDX-License-Identifier: GPL-3.0-or-later
"""Calls and frames as the records of docs/receive/records.md."""

from dataclasses import dataclass
from datetime import datetime, timedelta

from .._types import Record
from ..frames.position import utc_text
from ..frames.received import ReceivedFrame, Reception
from ..rules import nearest_channel
from .calls import Call

CALL_KEYS = (
    *("file", "time_s", "duration_s", "utc", "frequency_hz", "offset_hz"),
    *("system", "modulation", "band", "channel", "csm"),
    *("station_class", "user_code", "maker", "privacy"),
    *("caller", "called", "group", "name", "emergency", "latitude", "longitude", "altitude_m"),
    *("fix_utc", "speed_m_s", "course_deg", "fixes", "message", "text", "codec", "call_control"),
    *("sequence", "hops", "spacing_hz", "bit_rate", "period_s", "level_dbfs", "level_dbm", "alarm"),
    *("distance_m", "bearing_deg", "ctcss_hz", "dcs", "servos_us"),
    *("snr_db", "inverted", "frames", "bad_frames", "data", "overload", "alias"),
    *("maker_name", "muted", "keyed"),
)
FRAME_KEYS = ("file", "time_s", "offset_hz", "snr_db", "inverted", "rich", "sacch", "blocks")


def station_of(call: Record) -> str | None:
    """Who sent it, in any system."""
    return call["csm"] or call["caller"]


@dataclass(frozen=True)
class Tuning:
    """What places a stream of samples in time and frequency."""

    center_hz: float | None = None
    ppm: float = 0.0  # Positive where the tuner's oscillator runs fast
    file: str | None = None
    start_s: float = 0.0
    start_utc: datetime | None = None
    # Discriminator audio shows neither the carrier nor the noise.
    is_audio: bool = False
    full_scale_dbm: float | None = None
    alarm_dbm: float | None = None

    def call_record(self, call: Call, overload: bool | None = None) -> Record:
        record: Record = dict.fromkeys(CALL_KEYS)
        record.update(call.fields)
        record.update(
            self._place(
                call.first.reception._replace(offset_hz=call.offset_hz, snr_db=call.snr_db)
            ),
            duration_s=round(call.end_s - call.time_s, 4),
            system=call.first.system,
            modulation=call.first.modulation,
            frames=call.frames,
            bad_frames=call.bad_frames,
            data=call.data or call.fields.get("data"),
            spacing_hz=call.first.spacing_hz,
            level_dbfs=None if self.is_audio else round(call.power_db, 1),
            overload=None if self.is_audio else overload,
        )
        if self.full_scale_dbm is not None and not self.is_audio:
            record["level_dbm"] = round(call.power_db + self.full_scale_dbm, 1)
            if self.alarm_dbm is not None:
                record["alarm"] = record["level_dbm"] >= self.alarm_dbm
        if self.start_utc is not None:
            utc = self.start_utc + timedelta(seconds=max(call.time_s, 0))
            record["utc"] = utc_text(utc, "milliseconds")
        if self.center_hz is not None:
            record["frequency_hz"] = round(self.center_hz + (record["offset_hz"] or 0))
            place = (call.first.system, record["frequency_hz"], call.first.spacing_hz)
            if channel := nearest_channel(*place):
                record.update(
                    band=channel.band, channel=channel.name, spacing_hz=channel.spacing_hz
                )
        return record

    def frame_record(self, frame: ReceivedFrame) -> Record:
        return self._place(frame.reception) | frame.fields

    def _place(self, reception: Reception) -> Record:
        error_hz = ((self.center_hz or 0) + reception.offset_hz) * self.ppm * 1e-6
        return {
            "file": self.file,
            "time_s": round(self.start_s + max(reception.time_s, 0), 4),
            "offset_hz": None if self.is_audio else round(reception.offset_hz + error_hz),
            "snr_db": None if self.is_audio else round(reception.snr_db, 1),
            "inverted": reception.inverted,
        }
