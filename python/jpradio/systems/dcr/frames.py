# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's three modulations behind one framer and one reader."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from .._types import Floats
from . import dcr_4fsk, dcr_pi4qpsk, dcr_rzssb
from .fsk4 import SoftFrame
from .heard import Heard, Reception


class Framer(Protocol):
    """Makes one station's calls for its modulator: as dibits, or for RZ SSB as audio."""

    def opening(self) -> Any: ...

    def traffic(self, payload: Any, content: str = "voice") -> Iterator[Any]: ...

    def closing(self) -> Any: ...


_FRAMERS: dict[str, Callable[[str | int, int, int], Framer]] = {
    "4fsk": dcr_4fsk.CallFramer,
    "pi4qpsk": lambda csm, user_code, _: dcr_pi4qpsk.CallFramer(csm, user_code),
    "rzssb": lambda csm, user_code, _: dcr_rzssb.CallFramer(csm, user_code),
}
_READERS: dict[tuple[str, bool], Callable[[Floats, Reception], Heard]] = {
    ("4fsk", False): lambda soft, reception: dcr_4fsk.read_frame(SoftFrame(soft), reception),
    ("pi4qpsk", False): dcr_pi4qpsk.read_frame,
    ("rzssb", False): dcr_rzssb.read_frame,
    ("rzssb", True): dcr_rzssb.read_audio,
}


def make_framer(modulation: str, csm: str | int, user_code: int = 0, maker: int = 0) -> Framer:
    """Only 4FSK sends the maker."""
    if modulation not in _FRAMERS:
        raise ValueError(f"DCR's modulations are {', '.join(_FRAMERS)}, not {modulation!r}")
    return _FRAMERS[modulation](csm, user_code, maker)


def read_frame(modulation: str, is_audio: bool, soft: Floats, reception: Reception) -> Heard:
    """What a PDU of the soft demodulator means to DCR."""
    return _READERS[modulation, is_audio](soft, reception)
