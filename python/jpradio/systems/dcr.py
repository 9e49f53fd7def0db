# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR transmitter."""

from collections.abc import Iterable, Iterator
from typing import Any

from gnuradio import gr

from .. import _native
from .._types import Bits, Samples
from ..blocks.dcr_framer import dcr_framer
from ..blocks.transmit_gate import transmit_gate
from ..frames import fsk4
from ..frames.dcr import SILENCE, CallFramer

_CHUNK_SAMPLES = 1 << 16


class dcr_transmitter(gr.hier_block2):
    """PDUs of bytes on `payload` in; a 4FSK call for each out, centred on 0 Hz.

    Every call passes the transmit gate, whose `status` port, `sensing` and further keywords
    this block shares. With `sensing` "input", its stream input takes carrier sense.
    """

    def __init__(
        self,
        sample_rate: float,
        csm: str | int,
        channel: str = "15",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        user_code: int = 0,
        maker: int = 0,
        content: str = "voice",
        **gate_options: Any,
    ) -> None:
        framer = dcr_framer(csm, user_code, maker, content)
        modulator = _native.fsk4_mod(sample_rate)
        gate = transmit_gate(
            sample_rate, "dcr", channel, power_w, sensing, voice=content == "voice", **gate_options
        )
        readings = int(sensing == "input")
        gr.hier_block2.__init__(
            self,
            "dcr_transmitter",
            gr.io_signature(
                readings, readings, gate.input_signature().sizeof_stream_item(readings)
            ),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self._parts = (framer, modulator, gate)
        self.message_port_register_hier_in("payload")
        self.message_port_register_hier_out("status")
        self.msg_connect(self, "payload", framer, "payload")
        self.msg_connect(framer, "dibits", modulator, "dibits")
        self.msg_connect(gate, "status", self, "status")
        self.connect(modulator, gate, self)
        if readings:
            self.connect(self, (gate, 1))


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
