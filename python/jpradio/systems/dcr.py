# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR transmitter."""

from collections.abc import Iterable, Iterator

from gnuradio import gr

from .. import _native
from .._types import Bits, Samples
from ..blocks.dcr_framer import dcr_framer
from ..frames import fsk4
from ..frames.dcr import SILENCE, CallFramer

_CHUNK_SAMPLES = 1 << 16


class dcr_transmitter(gr.hier_block2):
    """PDUs of bytes on `payload` in; a 4FSK call for each out, centred on 0 Hz."""

    def __init__(
        self,
        sample_rate: float,
        csm: str | int,
        user_code: int = 0,
        maker: int = 0,
        content: str = "voice",
    ) -> None:
        gr.hier_block2.__init__(
            self,
            "dcr_transmitter",
            gr.io_signature(0, 0, 0),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.message_port_register_hier_in("payload")
        self._framer = dcr_framer(csm, user_code, maker, content)
        self._mod = _native.fsk4_mod(sample_rate)
        self.msg_connect(self, "payload", self._framer, "payload")
        self.msg_connect(self._framer, "dibits", self._mod, "dibits")
        self.connect(self._mod, self)


def silent_call(framer: CallFramer, duration_s: float) -> Iterator[Bits]:
    """The dibits of a voice call of silence, as near `duration_s` as whole frames allow."""
    yield framer.opening()
    for _ in range(round(duration_s / fsk4.FRAME_S) - 2):
        yield from framer.traffic(SILENCE)
    yield framer.closing()


def modulate(
    dibits: Iterable[Bits], sample_rate: float, deviation_hz: float = 315.0
) -> Iterator[Samples]:
    """One burst from the modulator inside fsk4_mod, with no flowgraph."""
    modulator = _native.Fsk4Modulator(sample_rate, deviation_hz)

    def drain() -> Iterator[Samples]:
        while len(samples := modulator.read(_CHUNK_SAMPLES)):
            yield samples

    for piece in dibits:
        modulator.write(piece, last=False)
        yield from drain()
    modulator.write(fsk4.PREAMBLE[:0], last=True)
    yield from drain()
