# SPDX-License-Identifier: GPL-3.0-or-later
"""The columns of the tables of calls and frames."""

from .._types import Record
from .text import plural
from .writers import Column, column


def _when(record: Record) -> list[Column]:
    utc = Column("UTC", 19, lambda r: r["utc"][:19].replace("T", " "), align_left=True)
    return [column("Time s", 8, "time_s", ".2f"), *([utc] if record.get("utc") else [])]


def _range(record: Record) -> str:
    metres, bearing = record["distance_m"] or 0, record["bearing_deg"]
    distance = f"{metres:.0f} m" if metres < 999.5 else f"{metres / 1e3:.2f} km"
    return distance if bearing is None else f"{distance} at {round(bearing) % 360} deg"


def _notes(record: Record) -> str:
    notes = {
        "EMERGENCY": record["emergency"],
        "ALARM": record["alarm"],
        "no call sign heard": record["system"] == "dcr" and record["csm"] is None,
        f"name {record['name']}": record["name"],
        f"to {record['called']}": record["called"],
        f"group {record['group']}": record["group"],
        f"{record['latitude'] or 0:.5f},{record['longitude'] or 0:.5f}": record["latitude"]
        is not None,
        _range(record): record["distance_m"] is not None,
        f'"{record["text"]}"': record["text"],
        f"{len(record['fixes'] or ())} fixes": record["fixes"],
        plural(len(record["data"] or ()), "frame"): record["message"] == "ethernet",
        "relayed": record["hops"],
        f"CTCSS {record['ctcss_hz']} Hz": record["ctcss_hz"],
        f"DCS {record['dcs']}": record["dcs"],
        " ".join(f"{us:.0f}" for us in record["servos_us"] or ()): record["servos_us"],
        f"every {record['period_s']} s": record["period_s"],
        f"{record['level_dbm']} dBm": record["level_dbm"] is not None,
        "privacy": record["privacy"],
        "overload": record.get("overload"),
        "inverted": record["inverted"],
        "data": record["data"] and not record["message"],
        f"{record['bad_frames']} of {record['frames']} frames bad": record["bad_frames"],
    }
    return ", ".join(note for note, applies in notes.items() if applies)


def call_columns(record: Record) -> list[Column]:
    is_dcr = record.get("system", "dcr") == "dcr"
    who = [
        column("Call sign", 9, "csm"),
        column("Class", 10, "station_class"),
        column("User", 3, "user_code", "d"),
    ]
    if not is_dcr:
        who = [
            column("System", max(len(record["system"]), 9), "system"),
            column("From", 12, "caller"),
            column("Message", 8, "message"),
        ]
    where = [
        column("Ch", 3 if is_dcr else max(len(record["channel"] or ""), 5), "channel"),
        column("MHz", 9, "frequency_hz", ".5f", 1e-6),
    ]
    if record["frequency_hz"] is None:
        where = [column("Offset Hz", 9, "offset_hz", "+d")]
    return [
        *_when(record),
        column("Length s", 6, "duration_s", ".2f"),
        *where,
        column("Mode", 7, "modulation"),
        *who,
        column("SNR dB", 4, "snr_db", ".0f"),
        Column("Notes", 0, _notes, align_left=True),
    ]


def frame_columns(_: Record) -> list[Column]:
    return [
        column("Time s", 8, "time_s", ".3f"),
        column("Offset Hz", 9, "offset_hz", "+d"),
        column("SNR dB", 4, "snr_db", ".0f"),
        column("RICH", 2, "rich", "02X"),
        column("SACCH", 7, "sacch", "07X"),
        Column("Block 1", 20, lambda record: record["blocks"][0], align_left=True),
        Column("Block 2", 20, lambda record: record["blocks"][1], align_left=True),
    ]
