# SPDX-License-Identifier: GPL-3.0-or-later
"""Authentication by a shared key, for every link that commands or carries something.

A sender adds the time and an HMAC. docs/transmit/keys.md has the format, and what it protects from.
"""

import hmac
import math
import time
from collections.abc import Callable
from contextlib import suppress
from os import PathLike

from .._types import Record
from ..recordings.text_files import encoding_of
from .timestamps import Timestamps

KeyFile = str | PathLike[str] | None

CLOCK_TOLERANCE_S = 30.0
REFUSALS = ("unkeyed", "forged", "replayed", "stale", "unsaved")
_TIMESTAMP_BYTES, _TAG_BYTES = 7, 8
TRAILER_BYTES = _TIMESTAMP_BYTES + _TAG_BYTES
_LEAST_KEY_BYTES, _MOST_KEY_BYTES = 16, 4096
_CURE = "make one with: head -c 32 /dev/urandom | base64 > link.key"


def read_key(path: str | PathLike[str]) -> bytes:
    """Text gives the same key however it was saved. Anything else counts byte for byte."""
    try:
        with open(path, "rb") as file:
            key = file.read(_MOST_KEY_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read the key file {path}: {error.strerror}; {_CURE}") from None
    if len(key) <= _MOST_KEY_BYTES:
        with suppress(UnicodeError):
            key = " ".join(key.decode(encoding_of(key)).split()).encode()
    if not _LEAST_KEY_BYTES <= len(key) <= _MOST_KEY_BYTES:
        raise ValueError(
            f"{path} is no key, which has {_LEAST_KEY_BYTES} to {_MOST_KEY_BYTES} bytes; {_CURE}"
        )
    return key


def now_us() -> int:
    return time.time_ns() // 1000


class Authenticator:
    """One station's use of a key.

    A `flow` names a sender's messages that arrive in the order in which they were sent.
    """

    def __init__(self, key: bytes, station: int, tolerance_s: float = CLOCK_TOLERANCE_S) -> None:
        if not 0 < tolerance_s < math.inf:
            raise ValueError("the tolerance between the clocks must be above 0")
        self.refused = dict.fromkeys(REFUSALS, 0)
        self.on_refusal: Callable[[Record], None] = lambda _: None
        self._key, self._station, self._tolerance_us = key, station, tolerance_s * 1e6
        self._kept = Timestamps()

    def timestamp(self, flow: str, step_us: int = 1) -> int:
        """For the next message: a multiple of `step_us`, and later than any before."""
        name, now = self._name("sent", flow), now_us()
        last = self._kept.newest(name)
        # What a clock that has since been corrected gave would be refused for ever.
        last *= last < now + self._tolerance_us
        timestamp = max(now // step_us, last // step_us + 1) * step_us
        with suppress(OSError):  # The clock alone serves, unless it goes back
            self._kept.keep(name, timestamp)
        return timestamp

    def tag(self, flow: str, message: bytes, timestamp: int) -> bytes:
        opening = flow.encode() + b"\0" + timestamp.to_bytes(8, "big")
        return hmac.digest(self._key, opening + message, "sha256")

    def trailer(self, flow: str, message: bytes) -> bytes:
        timestamp = self.timestamp(flow)
        tag = self.tag(flow, message, timestamp)[:_TAG_BYTES]
        return timestamp.to_bytes(_TIMESTAMP_BYTES, "big") + tag

    def accepts(self, flow: str, message: bytes, trailer: bytes, is_echo: bool = False) -> bool:
        """An unkeyed message has no trailer. `is_echo` is for one that may fairly come twice."""
        timestamp = int.from_bytes(trailer[:_TIMESTAMP_BYTES], "big")
        return self.accepts_parts(flow, message, timestamp, trailer[_TIMESTAMP_BYTES:], is_echo)

    def accepts_parts(
        self, flow: str, message: bytes, timestamp: int, tag: bytes, is_echo: bool = False
    ) -> bool:
        if not tag:
            return self.refuse("unkeyed")
        if not hmac.compare_digest(tag, self.tag(flow, message, timestamp)[: len(tag)]):
            return self.refuse("forged")
        name, age_us = self._name("accepted", flow), now_us() - timestamp
        try:
            if timestamp <= self._kept.newest(name):
                return not is_echo and self.refuse("replayed")
            if abs(age_us) > self._tolerance_us:
                return self.refuse("stale", round(age_us / 1e6, 1))
            self._kept.keep(name, timestamp)
        except OSError:
            return self.refuse("unsaved")
        return True

    def refuse(self, reason: str, age_s: float | None = None) -> bool:
        self.refused[reason] += 1
        status = {"event": "refused", "reason": reason, "age_s": age_s}
        self.on_refusal(status | {"count": self.refused[reason]})
        return False

    def _name(self, kind: str, flow: str) -> str:
        """It differs from key to key, and tells nothing of the key."""
        return self.tag(f"{kind} by {self._station:012X}", flow.encode(), 0)[:12].hex()


def authenticator_for(
    key_file: KeyFile, station: int, tolerance_s: float = CLOCK_TOLERANCE_S
) -> Authenticator | None:
    return Authenticator(read_key(key_file), station, tolerance_s) if key_file else None


def refusals_of(authenticator: Authenticator | None) -> dict[str, int]:
    """The counts by reason, which go on rising."""
    return authenticator.refused if authenticator else dict.fromkeys(REFUSALS, 0)
