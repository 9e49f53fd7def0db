# SPDX-License-Identifier: GPL-3.0-or-later
"""The packets of our link: addressed, numbered, checked, and cut into frames."""

import re
import zlib
from dataclasses import dataclass, replace

from ..frames.bits import Layout
from .authentication import TRAILER_BYTES, Authenticator
from .frames import MAX_FRAMES, PAYLOAD_BYTES, Frame

EVERYONE = (1 << 48) - 1
KINDS = (
    "ack",
    "data",
    "position",
    "poll",
    "fixes",
    "canned",
    "text",
    "log_request",
    "log",
    "command",
    "assignment",
)
SEQUENCES = 1 << 20
MAX_ATTEMPTS = 16
MAX_HOPS = 7

_HEADER = Layout(
    wants_ack=1,
    emergency=1,
    kind=6,
    hop_limit=3,
    hops=3,
    attempt=4,
    length=10,
    sequence=20,
    source=48,
    destination=48,
)
_HEADER_BYTES = _HEADER.width // 8
_OVERHEAD_BYTES = _HEADER_BYTES + 4


def parse_id(text: object) -> int:
    """Up to 12 hex digits, which colons or hyphens may divide."""
    digits = re.sub(r"[:-]", "", text) if isinstance(text, str) else ""
    if not re.fullmatch(r"[0-9A-Fa-f]{1,12}", digits):
        raise ValueError(f"an identifier is up to 12 hex digits, like 0A1B2C3D4E5F, not {text!r}")
    return int(digits, 16)


def parse_own_id(text: object) -> int:
    if (identifier := parse_id(text)) == EVERYONE:
        raise ValueError("FFFFFFFFFFFF stands for everyone; give a station another identifier")
    return identifier


def parse_addressee(text: object) -> int:
    return parse_id(text) if text else EVERYONE


def id_text(identifier: int) -> str | None:
    return None if identifier == EVERYONE else f"{identifier:012X}"


def body_bytes(frames: int) -> int:
    """The most that a packet of so many frames holds."""
    return min(frames, MAX_FRAMES) * PAYLOAD_BYTES - _OVERHEAD_BYTES


def frames_for(length: int) -> int:
    return -(-(length + _OVERHEAD_BYTES) // PAYLOAD_BYTES)


@dataclass(frozen=True)
class Packet:
    kind: str
    body: bytes = b""
    source: int = 0
    destination: int = EVERYONE
    sequence: int = 0
    wants_ack: bool = False
    emergency: bool = False
    hop_limit: int = 0
    hops: int = 0
    attempt: int = 0
    trailer: bytes = b""  # From a keyed station

    def to_bytes(self) -> bytes:
        if len(self.body) > (most := body_bytes(MAX_FRAMES) - len(self.trailer)):
            raise ValueError(f"a packet holds at most {most} bytes")
        checked = self._header(len(self.body) + len(self.trailer)) + self.body + self.trailer
        return checked + zlib.crc32(checked).to_bytes(4, "big")

    def frames(self, system: str) -> list[Frame]:
        whole, is_keyed = self.to_bytes(), bool(self.trailer)
        parts = [whole[at : at + PAYLOAD_BYTES] for at in range(0, len(whole), PAYLOAD_BYTES)]
        return [
            Frame(system, False, i == 0, len(parts) - 1 - i, part, is_keyed)
            for i, part in enumerate(parts)
        ]

    def signed(self, system: str, by: Authenticator | None) -> "Packet":
        """One that is relayed keeps its sender's trailer."""
        if not by or self.trailer:
            return self
        return replace(self, trailer=by.trailer(*self._signed_part(system)))

    def is_accepted(self, system: str, by: Authenticator | None) -> bool:
        is_relayed = 0 < self.hops <= self.hop_limit
        return not by or by.accepts(*self._signed_part(system), self.trailer, is_relayed)

    def _signed_part(self, system: str) -> tuple[str, bytes]:
        header = replace(self, hops=0)._header(len(self.body) + TRAILER_BYTES)
        return f"{system} {self.source:012X}", header + self.body

    def _header(self, length: int) -> bytes:
        values = {key: it for key, it in vars(self).items() if key not in ("body", "trailer")}
        header = _HEADER.pack(**values | {"kind": KINDS.index(self.kind), "length": length})
        return header.to_bytes(_HEADER_BYTES, "big")


def read_packet(data: bytes, is_keyed: bool = False) -> Packet | None:
    """From the payloads of its frames. None on a bad CRC; a kind of the future is "data"."""
    values = _HEADER.unpack(int.from_bytes(data[:_HEADER_BYTES], "big"))
    end = _HEADER_BYTES + values.pop("length")
    cut = end - TRAILER_BYTES * is_keyed
    if cut < _HEADER_BYTES or data[end : end + 4] != zlib.crc32(data[:end]).to_bytes(4, "big"):
        return None
    kind = values.pop("kind")
    flags = {key: bool(values.pop(key)) for key in ("wants_ack", "emergency")}
    name = KINDS[kind] if kind < len(KINDS) else "data"
    body, trailer = data[_HEADER_BYTES:cut], data[cut:end]
    return Packet(name, body, trailer=trailer, **values | flags)  # type: ignore[arg-type]
