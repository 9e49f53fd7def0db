# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver as a hierarchical block."""

from gnuradio import gr

from .. import _native
from ..blocks.call_tracker import call_tracker
from ..blocks.dcr_deframer import dcr_deframer


class band_receiver(gr.hier_block2):
    """Wideband samples in; a PDU for each call on `calls`, and for each frame on `frames`."""

    def __init__(
        self,
        sample_rate: float,
        center_hz: float | None = None,
        ppm: float = 0.0,
        audio: bool = False,
    ) -> None:
        gr.hier_block2.__init__(
            self,
            "band_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(0, 0, 0),
        )
        self.message_port_register_hier_out("calls")
        self.message_port_register_hier_out("frames")
        self._demod = _native.soft_demod(sample_rate, audio=audio)
        self._deframer = dcr_deframer()
        self._tracker = call_tracker(center_hz, ppm, audio)
        self.connect(self, self._demod)
        self.msg_connect(self._demod, "soft", self._deframer, "soft")
        self.msg_connect(self._deframer, "frames", self._tracker, "frames")
        self.msg_connect(self._deframer, "frames", self, "frames")
        self.msg_connect(self._tracker, "calls", self, "calls")

    def set_center_hz(self, center_hz: float) -> None:
        self._tracker.set_center_hz(center_hz)
