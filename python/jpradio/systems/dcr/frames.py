# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's three modulations behind one framer."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol

from . import frames_4fsk, frames_pi4qpsk, frames_rzssb


class Framer(Protocol):
    """Makes one station's calls for its modulator: as dibits, or for RZ SSB as audio."""

    def opening(self) -> Any: ...

    def traffic(self, payload: Any, content: str = "voice") -> Iterator[Any]: ...

    def closing(self) -> Any: ...


_FRAMERS: dict[str, Callable[[str | int, int, int], Framer]] = {
    "4fsk": frames_4fsk.CallFramer,
    "pi4qpsk": lambda csm, user_code, _: frames_pi4qpsk.CallFramer(csm, user_code),
    "rzssb": lambda csm, user_code, _: frames_rzssb.CallFramer(csm, user_code),
}


def make_framer(modulation: str, csm: str | int, user_code: int = 0, maker: int = 0) -> Framer:
    """Only 4FSK sends the maker."""
    if modulation not in _FRAMERS:
        raise ValueError(f"DCR's modulations are {', '.join(_FRAMERS)}, not {modulation!r}")
    return _FRAMERS[modulation](csm, user_code, maker)
