# SPDX-License-Identifier: GPL-3.0-or-later
"""The columns of the tables of calls and frames."""

from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any

from .._types import Record
from .local_time import local_time, zone_at
from .tables import Column, column
from .text import plural

ALIAS = replace(column("Alias", 14, "alias"), overflow="clip")


def range_text(record: Record) -> str:
    metres, bearing = record["distance_m"], record["bearing_deg"]
    distance = f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1e3:.2f} km"
    return distance if bearing is None else f"{distance} at {round(bearing) % 360} deg"


def notes_of(call: Record) -> str:
    return ", ".join(each_note(call))


def each_note(call: Record) -> Iterator[str]:
    """The most urgent first."""
    is_dcr = call["system"] == "dcr"
    notes: tuple[Any, ...] = (
        call["emergency"] and "EMERGENCY",
        call["alarm"] and "ALARM",
        is_dcr and call["csm"] is None and "no call sign heard",
        call["privacy"] and "privacy",
        call["muted"] != "privacy" and call["muted"],
        is_dcr and call["caller"] and f"from {call['caller']}",
        call["name"] and f"name {call['name']}",
        call["called"] and f"to {call['called']}",
        call["group"] and f"group {call['group']}",
        call["latitude"] is not None and f"{call['latitude']:.5f},{call['longitude']:.5f}",
        call["distance_m"] is not None and range_text(call),
        call["text"] and f'"{call["text"]}"',
        call["fixes"] and f"{len(call['fixes'])} fixes",
        call["message"] == "ethernet" and plural(len(call["data"] or ()), "frame"),
        call["hops"] and "relayed",
        call["ctcss_hz"] and f"CTCSS {call['ctcss_hz']} Hz",
        call["dcs"] and f"DCS {call['dcs']}",
        call["servos_us"] and " ".join(f"{us:.0f}" for us in call["servos_us"]),
        call["period_s"] and f"every {call['period_s']} s",
        call["level_dbm"] is not None and f"{call['level_dbm']} dBm",
        is_dcr and call["message"] != "call" and call["message"],
        call["maker_name"],
        call.get("overload") and "overload",
        call["inverted"] and "inverted",
        call["data"] and not call["message"] and "data",
        call["bad_frames"] and f"{call['bad_frames']} of {call['frames']} frames bad",
    )
    return filter(None, notes)


def _when(zone: str | None) -> list[Column]:
    if zone is None:
        return [column("Time s", 8, "time_s", ".2f")]
    title = f"Time {zone}"
    clock = Column(title, 8, lambda call: local_time(call["utc"])[11:], True)
    short = Column(title, 14, lambda call: local_time(call["utc"])[5:], True, 8, clock)
    full = Column(title, 19, lambda call: local_time(call["utc"]), True, 3, short)
    return [column("Time s", 8, "time_s", ".2f", worth=1), full]


def _where(is_dcr: bool, is_tuned: bool, name_length: int) -> list[Column]:
    if not is_tuned:
        return [column("Offset Hz", 9, "offset_hz", "+.0f")]
    return [
        column(
            "Ch", max(name_length, 3 if is_dcr else 5), "channel", worth=None if name_length else 4
        ),
        column("MHz", 9, "frequency_hz", ".5f", 1e-6, worth=4 if name_length else None),
    ]


def _who(system: str) -> list[Column]:
    if system == "dcr":
        return [
            column("Call sign", 9, "csm"),
            column("Class", 10, "station_class", worth=2),
            column("User", 3, "user_code", ".0f", worth=9),
        ]
    return [
        column("System", max(len(system), 9), "system", worth=7),
        column("From", 12, "caller"),
        column("Message", 8, "message", worth=11),
    ]


@lru_cache(maxsize=256)
def _columns(
    system: str, zone: str | None, is_tuned: bool, name_length: int, has_alias: bool
) -> tuple[Column, ...]:
    who = _who(system)
    who[2 - (system == "dcr") : 0] = [ALIAS] * has_alias
    return (
        *_when(zone),
        column("Length s", 6, "duration_s", ".2f", worth=10),
        *_where(system == "dcr", is_tuned, name_length),
        column("Mode", 7, "modulation", worth=5),
        *who,
        column("SNR dB", 4, "snr_db", ".0f", worth=6),
        Column("Notes", 18, notes_of, align_left=True, overflow="wrap"),
    )


def call_columns(call: Record, has_alias: bool = False) -> tuple[Column, ...]:
    zone = call["utc"] and zone_at(call["utc"])
    name_length = max(len(call["channel"]), 3) if call["channel"] else 0
    return _columns(call["system"], zone, call["frequency_hz"] is not None, name_length, has_alias)


_FRAME_COLUMNS = (
    column("Time s", 8, "time_s", ".3f"),
    column("Offset Hz", 9, "offset_hz", "+d"),
    column("SNR dB", 4, "snr_db", ".0f", worth=1),
    column("RICH", 2, "rich", "02X"),
    column("SACCH", 7, "sacch", "07X"),
    Column("Block 1", 20, lambda record: record["blocks"][0], align_left=True),
    Column("Block 2", 20, lambda record: record["blocks"][1], align_left=True),
)


def frame_columns(_: Record) -> tuple[Column, ...]:
    return _FRAME_COLUMNS
