# SPDX-License-Identifier: GPL-3.0-or-later
"""What the transmitter blocks share: a framer, a modulator and the gate in a row."""

from typing import Any

from gnuradio import gr

from .transmit_gate import transmit_gate


class TransmitterChain(gr.hier_block2):
    """PDUs on `payload` in, and the gate's `status` out. If the gate senses, so does this.

    The framer has the ports `payload` and `out`. The modulator has `in`, and a stream out.
    """

    def __init__(self, name: str, framer: Any, modulator: Any, gate: transmit_gate) -> None:
        signature = gate.input_signature()
        readings = signature.max_streams() - 1
        gr.hier_block2.__init__(
            self,
            name,
            gr.io_signature(readings, readings, signature.sizeof_stream_item(readings)),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self._parts = (framer, modulator, gate)
        self.message_port_register_hier_in("payload")
        self.message_port_register_hier_out("status")
        self.message_port_register_hier_out("state")
        self.msg_connect(gate, "state", self, "state")
        self.msg_connect(self, "payload", framer, "payload")
        self.msg_connect(framer, "out", modulator, "in")
        self.msg_connect(gate, "status", self, "status")
        self.connect(modulator, gate, self)
        if readings:
            self.connect(self, (gate, 1))

    def set_channel(self, channel: str) -> None:
        """See transmit_gate."""
        self._parts[2].set_channel(channel)
