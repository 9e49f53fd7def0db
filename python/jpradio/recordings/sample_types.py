# SPDX-License-Identifier: GPL-3.0-or-later
"""How samples are stored, and their conversion to floats."""

import re
from dataclasses import dataclass

import numpy as np

from .. import _native
from .._types import Floats

# Larger values can only be damage, and would overflow the power of an FFT.
_LARGEST = 1e10
_NAME = re.compile(
    r"(?P<shape>[cr]?)(?P<kind>[fisu])(?P<bits>8|16|24|32|64)(?:_?(?P<order>[lb]e))?"
)
_ALIASES = {
    "fc32": "cf32",
    "fc64": "cf64",
    "sc8": "cs8",
    "sc16": "cs16",
    "cfile": "cf32",
    "c8": "cs8",
    "c16": "cs16",  # PortaPack
    # Universal Radio Hacker counts the bits of I and Q together.
    "complex": "cf32",
    "complex16s": "cs8",
    "complex16u": "cu8",
    "complex32s": "cs16",
    "complex32u": "cu16",
}
_COMMON = (np.dtype(np.uint8), np.dtype(np.int8), np.dtype(np.int16))
_WIDTHS = {"f": (32, 64), "i": (8, 16, 24, 32), "u": (8, 16, 32)}


@dataclass(frozen=True)
class SampleType:
    channels: int  # 2 for I and Q
    kind: str  # f, i or u
    bits: int
    big_endian: bool = False
    # Where the values fill less than their width, how many bits they use.
    used_bits: int | None = None

    @property
    def size(self) -> int:
        """Bytes a sample."""
        return self.channels * self.bits // 8

    @property
    def name(self) -> str:
        shape = "c" if self.channels == 2 else ""
        return f"{shape}{self.kind.replace('i', 's')}{self.bits}{'_be' * self.big_endian}"

    @property
    def sigmf_name(self) -> str | None:
        order = "" if self.bits == 8 else "_be" if self.big_endian else "_le"
        shape = "c" if self.channels == 2 else "r"
        return None if self.bits == 24 else f"{shape}{self.kind}{self.bits}{order}"

    def to_floats(self, raw: bytes | memoryview, finite: bool = True) -> Floats:
        """One float32 for each channel of each sample, with full scale at 1."""
        if self.bits == 24:
            padded = np.zeros((len(raw) // 3, 4), np.uint8)
            padded[:, 1:] = np.frombuffer(raw, np.uint8).reshape(-1, 3)
            return padded.view("<i4").ravel().astype(np.float32) * np.float32(2.0**-31)
        stored = np.frombuffer(raw, f"{'>' if self.big_endian else '<'}{self.kind}{self.bits // 8}")
        if self.kind == "f":
            return _finite(stored) if finite or stored.dtype != np.float32 else stored
        zero = 2.0 ** (self.bits - 1) - 0.5 if self.kind == "u" else 0.0
        scale = 2.0 ** (1 - (self.used_bits or self.bits))
        if stored.dtype in _COMMON:
            return _native.to_floats(stored, zero, scale)
        return ((stored - zero) * scale).astype(np.float32)


def _finite(stored: Floats) -> Floats:
    with np.errstate(all="ignore"):
        values = stored.astype(np.float32, copy=False)
        if np.dot(values, values) < _LARGEST**2:
            return values
        return np.where(np.abs(values) < _LARGEST, values, np.float32(0))


def sample_type(name: str) -> SampleType | None:
    """The type of a name such as cu8, cs16, s16, sc16 or SigMF's ci16_le."""
    match = _NAME.fullmatch(_ALIASES.get(name.lower(), name.lower()))
    if not match:
        return None
    kind, bits = match["kind"].replace("s", "i"), int(match["bits"])
    big_endian = match["order"] == "be" and bits > 8
    if bits not in _WIDTHS[kind] or (bits == 24 and big_endian):
        return None
    return SampleType(2 if match["shape"] == "c" else 1, kind, bits, big_endian)


def likely_type(raw: bytes) -> str | None:
    """Which of cu8, cs8, cs16 and cf32 the bytes resemble, if any clearly. For hints only."""
    raw = raw[: len(raw) // 8 * 8]
    signed = np.abs(np.frombuffer(raw, np.int8).astype(np.int16))
    if len(raw) < 1024 or np.count_nonzero(signed) < len(raw) / 8:
        return None
    with np.errstate(all="ignore"):
        floats = np.abs(np.frombuffer(raw, "<f4"))
        if np.mean((floats == 0) | ((floats > 1e-9) & (floats < 1e6))) > 0.98:
            return "cf32"
    if signed[1::2].mean() < 0.6 * signed[::2].mean():
        return "cs16"
    # Full scale in cu8 is near zero in cs8, and the reverse, so clipped values would mislead.
    is_telling = ~np.isin(np.frombuffer(raw, np.uint8), (0, 127, 128, 255))
    halves = [signed[i::2][is_telling[i::2]] for i in (0, 1)]
    if min(map(len, halves)) < 64:
        return None
    low, high = (each.mean() for each in halves)
    if abs(high - low) > 0.1 * low:
        return None
    return "cu8" if high > 85 else "cs8" if high < 43 else None
