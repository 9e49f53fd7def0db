# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link's packets hold, to and from the keys of a record."""

import struct
from collections.abc import Sequence
from datetime import datetime, timezone

from .._types import Record
from ..frames.position import Fix, moment_of
from ..rules.channels import megahertz
from .packets import Packet, id_text

KEPT_FIXES = 24
# A canned message is sent as its place in this list, so the list may only grow.
CANNED = (
    "All is well",
    "Running late",
    "Turning back",
    "Staying here tonight",
    "Arrived",
    "I am lost",
    "Someone is injured",
    "Where are you?",
    "Stay where you are",
    "Help is on its way",
    "Bad weather is coming",
    "Yes",
    "No",
)

_FIX = struct.Struct(">iihI")
FIX_BYTES = _FIX.size
_NO_ALTITUDE = -32768


def pack_fixes(fixes: Sequence[Fix]) -> bytes:
    def pack(fix: Fix) -> bytes:
        known = fix.altitude_m is not None and abs(fix.altitude_m) < 32767
        altitude = round(fix.altitude_m or 0) if known else _NO_ALTITUDE
        seconds = int(fix.utc.timestamp()) if fix.utc else 0
        place = (round(fix.latitude * 1e7), round(fix.longitude * 1e7))
        return _FIX.pack(*place, altitude, seconds if 0 < seconds < 1 << 32 else 0)

    return b"".join(map(pack, fixes))


def _read_fixes(body: bytes) -> list[Fix]:
    return [
        Fix(
            north / 1e7,
            east / 1e7,
            None if altitude == _NO_ALTITUDE else altitude,
            datetime.fromtimestamp(seconds, timezone.utc) if seconds else None,
        )
        for north, east, altitude, seconds in _FIX.iter_unpack(body)
    ]


def text_packet(text: str) -> Packet:
    """One byte, if it is a canned message."""
    folded = [each.casefold() for each in CANNED]
    if text.casefold() in folded:
        return Packet("canned", bytes([folded.index(text.casefold())]))
    return Packet("text", text.encode(errors="replace"))


def fix_of(meta: Record) -> Fix | None:
    if meta.get("latitude") is None:
        return None
    text = meta.get("fix_utc")
    utc = moment_of(str(text)) if text else None
    utc = utc and (utc if utc.tzinfo else utc.replace(tzinfo=timezone.utc))
    altitude = meta.get("altitude_m")
    altitude_m = None if altitude is None else float(altitude)
    return Fix(float(meta["latitude"]), float(meta["longitude"]), altitude_m, utc)


def packet_of(meta: Record, payload: bytes) -> Packet:
    """The kind and body that a PDU asks for: by its `message`, or by what it holds."""
    fix, message = fix_of(meta), meta.get("message")
    if message in ("poll", "poll_fixes"):
        return Packet("poll", bytes([1 if message == "poll" else KEPT_FIXES]))
    if message not in (None, "data", "position", "text"):
        raise ValueError(f"a message is position, text, data, poll or poll_fixes, not {message!r}")
    if message == "text" or (meta.get("text") and not message):
        return text_packet(str(meta["text"]))
    if message == "position" or (fix and not message):
        return Packet("position", pack_fixes([fix] if fix else []))
    return Packet("data", payload)


def fields_of(packet: Packet) -> Record:
    """A body that does not fit its kind is given as data."""
    fields: Record = {
        "caller": id_text(packet.source),
        "called": id_text(packet.destination),
        "message": packet.kind,
        # These do not know of their station's emergency, so they cannot say that it is over.
        "emergency": None if packet.kind in ("ack", "log") else packet.emergency,
        "sequence": packet.sequence,
        "hops": packet.hops,
        "keyed": bool(packet.trailer),
    }
    body = packet.body
    try:
        if packet.kind in ("position", "fixes") and body:
            *older, newest = _read_fixes(body)
            return fields | newest.record() | {"fixes": [each.record() for each in older] or None}
        if packet.kind in ("canned", "text"):
            text = CANNED[body[0]] if packet.kind == "canned" else body.decode(errors="replace")
            return fields | {"message": "text", "text": text}
    except (struct.error, ValueError, IndexError):
        pass
    if packet.kind == "assignment" and len(body) == 4:
        return fields | {"text": f"{megahertz(int.from_bytes(body, 'big'))} MHz"}
    if packet.kind == "poll":
        return fields | {"message": "poll_fixes" if body > b"\1" else "poll"}
    return fields | {"data": [body.hex().upper()] if body else None}
