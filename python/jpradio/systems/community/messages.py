# SPDX-License-Identifier: GPL-3.0-or-later
"""The messages of community radio (ARIB STD-T99 Annex 2), as integers of 80 bits.

The last eight bits are zero in those that can also go in a SACCH superframe.
"""

import re
import unicodedata
import zlib
from contextlib import suppress
from datetime import datetime, timedelta, timezone

from ..._types import Record
from ...frames.bits import Layout
from ...frames.position import Fix, utc_text

END_OF_CALL, IDLE_TYPE, GPS_TIME_TYPE, NAME_TYPE = 0x02, 0x04, 0x0B, 0x0D
# What a transmission is for, by the type that its sync burst announces.
PURPOSES = {
    "voice": 0x01,
    "position": 0x0A,
    "location_request": 0x09,
    "remote_tx_request": 0x08,
    "device_id_request": 0x0C,
}
PURPOSE_OF = {code: name for name, code in PURPOSES.items()}
GROUP_CALL, INDIVIDUAL_CALL = 1, 4

SACCH = Layout(structure=2, group=6, unit=18)
IDLE = Layout(type=8, maker=7, spare=3)
PICH1 = Layout(extension=20, caller=28, called=28, voice_additional=4)
CALL = Layout(call_type=3, type=5, caller=28, called=28, call_control=2, spare=14)
POSITION = Layout(
    call_type=3, type=5, latitude=26, longitude=28, altitude=13, no_fix=1, spare=2, call_control=2
)
GPS_TIME = Layout(
    call_type=3, type=5, time=18, date=20, speed=12, course=12, call_control=2, spare=8
)
NAME = Layout(part=1, spare=2, type=5, body=64, fill=8)

_SERIAL_BITS = 21
_NAME_BYTES = 12
_JST = timezone(timedelta(hours=9))
_SPEED_UNIT_M_S = 1852 / 3600 / 10  # A tenth of a knot
_ANGLE_UNITS = 600_000  # In a degree: the unit is a ten-thousandth of a minute.


def pack_id(text: str) -> int:
    match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,7})", str(text).strip())
    maker, serial = map(int, match.groups()) if match else (0, 0)
    if not (maker or serial) or maker > 127 or serial >> _SERIAL_BITS:
        raise ValueError(
            f"{text!r} is not a device ID like 127-0123456 (maker to 127, serial to 2097151)"
        )
    return maker << _SERIAL_BITS | serial


def maker_of(device_id: int) -> int:
    return device_id >> _SERIAL_BITS


def id_text(device_id: int) -> str | None:
    """None for zero, which addresses a group or everyone."""
    if not device_id:
        return None
    return f"{maker_of(device_id):03}-{device_id % (1 << _SERIAL_BITS):07}"


def _pack_angle(degrees: float) -> int:
    whole, rest = divmod(round(degrees * _ANGLE_UNITS), _ANGLE_UNITS)
    return whole * 1_000_000 + rest


def _angle(value: int) -> float:
    whole, rest = divmod(value, 1_000_000)
    if rest >= _ANGLE_UNITS:
        raise ValueError("a degree has 60 minutes")
    return whole + rest / _ANGLE_UNITS


def position_fields(fix: Fix | None) -> dict[str, int]:
    """For POSITION. The altitude is unsigned, so one below sea level goes as 0."""
    if fix is None:
        return {"no_fix": 1}
    if not 0 <= fix.latitude <= 67 or fix.longitude < 0:
        raise ValueError("community radio carries only positions from 0 to 67 N and 0 to 180 E")
    return {
        "latitude": _pack_angle(fix.latitude),
        "longitude": _pack_angle(fix.longitude),
        "altitude": max(round(fix.altitude_m or 0), 0),
    }


def read_position(fields: dict[str, int]) -> Record:
    """Empty with no fix, or an impossible one."""
    if fields["no_fix"]:
        return {}
    try:
        fix = Fix(_angle(fields["latitude"]), _angle(fields["longitude"]), fields["altitude"])
    except ValueError:
        return {}
    return {key: value for key, value in fix.record().items() if value is not None}


def time_fields(fix: Fix | None) -> dict[str, int]:
    """For GPS_TIME. A date of zero means no fix, so a fix with no time is taken to be fresh."""
    if fix is None:
        return {}
    local = (fix.utc or datetime.now(_JST)).astimezone(_JST)
    if not 2000 <= local.year < 2100:
        raise ValueError(f"the year of a fix must be from 2000 to 2099, not {local.year}")
    return {
        "time": int(f"{local:%H%M%S}"),
        "date": int(f"{local:%d%m%y}"),
        "speed": round((fix.speed_m_s or 0) / _SPEED_UNIT_M_S),
        "course": round(fix.course_deg or 0) % 360,
    }


def read_time(fields: dict[str, int]) -> Record:
    """Empty with no fix, or an impossible date."""
    (day, month, year), (hour, minute, second) = (
        (value // 10_000, value // 100 % 100, value % 100)
        for value in (fields["date"], fields["time"])
    )
    try:
        local = datetime(2000 + year, month, day, hour, minute, second, tzinfo=_JST)
    except ValueError:
        return {}
    return {
        "fix_utc": utc_text(local),
        "speed_m_s": round(fields["speed"] * _SPEED_UNIT_M_S, 2),
        "course_deg": fields["course"] if fields["course"] <= 360 else None,
    }


def _name_crc(raw: bytes) -> bytes:
    """CRC-32/MPEG-2: zlib's CRC with the bits reversed and no final inversion."""
    mirrored = bytes(int(f"{byte:08b}"[::-1], 2) for byte in raw)
    return int(f"{zlib.crc32(mirrored) ^ 0xFFFFFFFF:032b}"[::-1], 2).to_bytes(4, "big")


def pack_name(name: str) -> list[int]:
    """The two messages of a name."""
    # Japanese keyboards give Windows's code points for a few marks, such as the wave dash.
    for codec in ("shift_jis", "cp932"):
        with suppress(UnicodeEncodeError):
            raw = unicodedata.normalize("NFC", name).encode(codec)
            break
    else:
        raise ValueError(f"the name {name!r} has a character that Shift_JIS lacks")
    if len(raw) > _NAME_BYTES:
        raise ValueError(
            f"the name {name!r} takes {len(raw)} bytes of Shift_JIS; "
            f"{_NAME_BYTES} fit, and a kanji or kana takes two"
        )
    raw = raw.ljust(_NAME_BYTES, b"\0")
    bodies = (raw[:8], raw[8:] + _name_crc(raw))
    return [
        NAME.pack(part=part, type=NAME_TYPE, body=int.from_bytes(body, "big"))
        for part, body in enumerate(bodies)
    ]


def read_name(first_body: int, second_body: int) -> str | None:
    """None on a bad CRC, or for a blank name."""
    both = (first_body << 64 | second_body).to_bytes(16, "big")
    raw, crc = both[:_NAME_BYTES], both[_NAME_BYTES:]
    if crc != _name_crc(raw):
        return None
    return raw.rstrip(b"\0 ").decode("cp932", "replace") or None
