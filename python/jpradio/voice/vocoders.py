# SPDX-License-Identifier: GPL-3.0-or-later
"""The AMBE+2 decoders that a user may have. This project has none, and installs none."""

import ctypes
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from importlib import import_module
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._types import Floats
from ..frames.ambe import BLOCK_SAMPLES, SILENCE, parameters
from .ambe_server import AmbeServer

NAMES = "auto, blip25, mbelib-neo, mbelib, ambeserver[:HOST[:PORT]] or none"
NONE_FOUND = (
    "DCR's 4FSK voice stays silent, since no AMBE+2 decoder is in use; "
    "docs/receive/sound.md lists those that work, with a patent notice"
)
Pcm = NDArray[np.int16]
_STEPS_A_NAT = 8
_HELD_BLOCKS = 4


class VocoderStream(ABC):
    """One call's. It must be made, used and dropped in one thread."""

    @abstractmethod
    def decode(self, soft: Floats) -> Pcm:
        """20 ms, from 72 log-likelihood ratios in the order sent. Positive is 1."""

    @abstractmethod
    def erasure(self) -> Pcm:
        """20 ms in place of a lost block."""


class Vocoder(NamedTuple):
    name: str
    open: Callable[[], VocoderStream]
    is_single: bool = False  # It holds one call's state at a time


class _Blip25(VocoderStream):
    def __init__(self, module: Any) -> None:
        self._vocoder = module.Vocoder(module.Rate.HALF_RATE_3600X2450)

    def decode(self, soft: Floats) -> Pcm:
        return self._vocoder.decode_soft(np.clip(soft * _STEPS_A_NAT, -127, 127).astype(np.int8))

    def erasure(self) -> Pcm:
        return self._vocoder.decode_bits(self._vocoder.erasure_frame)


class _HardBits(VocoderStream):
    """For a decoder that takes nine bytes. An erasure repeats the last, and fades."""

    def __init__(self, decode: Callable[[bytes], Pcm]) -> None:
        self._decode, self._last, self._lost = decode, SILENCE, 0

    def decode(self, soft: Floats) -> Pcm:
        self._last, self._lost = np.packbits(soft > 0).tobytes(), 0
        return self._decode(self._last)

    def erasure(self) -> Pcm:
        self._lost += 1
        if self._lost > _HELD_BLOCKS:
            return np.zeros(BLOCK_SAMPLES, np.int16)
        fade = 1 - (self._lost - 1 + np.arange(BLOCK_SAMPLES) / BLOCK_SAMPLES) / _HELD_BLOCKS
        return (self._decode(self._last) * fade).astype(np.int16)


def _open_mbelib(library: Any, takes_result: bool) -> VocoderStream:
    # The states' size differs between versions, and is far below this.
    states = [ctypes.create_string_buffer(1 << 16) for _ in range(3)]
    library.mbe_initMbeParms(*states)

    def decode(block: bytes) -> Pcm:
        words, errors = parameters(block)
        bits = (words[0] >> np.arange(48, -1, -1) & 1).astype(np.uint8).tobytes()
        pcm, scratch = (ctypes.c_int16 * BLOCK_SAMPLES)(), ctypes.create_string_buffer(256)
        if takes_result:
            library.mbe_processAmbe2450Data(pcm, scratch, bits, *states)
        else:
            counts = (ctypes.byref(ctypes.c_int(int(errors[0]))) for _ in range(2))
            library.mbe_processAmbe2450Data(pcm, *counts, scratch, bits, *states, 3)
        return np.array(pcm, np.int16)

    return _HardBits(decode)


# The functions' names match and their arguments do not, so the file's name must tell.
_LIBRARIES = {
    "mbelib-neo": {"libmbe-neo.so.2": True, "libmbe-neo.so.1": False},
    "mbelib": {"libmbe.so.1": False},
}


def _installed(name: str) -> Vocoder | None:
    if name == "blip25":
        with suppress(ImportError):
            return Vocoder(name, partial(_Blip25, import_module("blip25_vocoder")))
    for file, takes_result in _LIBRARIES.get(name, {}).items():
        with suppress(OSError):
            if hasattr(library := ctypes.CDLL(file), "mbe_processAmbe2450Data"):
                return Vocoder(name, partial(_open_mbelib, library, takes_result))
    return None


def check_name(name: str) -> str:
    kind, _, address = name.partition(":")
    if kind == "ambeserver":
        AmbeServer.address_of(address)
    elif name not in ("auto", "none", "blip25", *_LIBRARIES):
        raise ValueError(f"{name!r} is not a vocoder; use {NAMES}")
    return name


def find_vocoder(name: str = "auto") -> Vocoder | None:
    """One that is named and missing is an OSError. "auto" never tries the network."""
    kind, _, address = check_name(name).partition(":")
    if kind == "ambeserver":
        server = AmbeServer(address)
        return Vocoder(kind, lambda: _HardBits(server.decode), is_single=True)
    if kind == "auto":
        return next(filter(None, map(_installed, ("blip25", *_LIBRARIES))), None)
    if kind != "none" and not _installed(kind):
        raise OSError(f"the vocoder {kind} is not installed; see docs/receive/sound.md")
    return _installed(kind)
