# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio sink block."""

import math
from pathlib import Path

from gnuradio import blocks, gr

from ..blocks.channel_placement import resampler
from ..recordings.output import whole_file
from ..recordings.sigmf_writer import dump_meta, new_meta, pair_of
from ..transmit.bursts import USUAL_PEAK
from .front_end import USABLE, FrontEnd
from .keyer import Keyer
from .models import RadioError, model_of

_FULLEST = 0.9  # A HackRF wraps round beyond 1.


class radio_sink(gr.hier_block2):
    """Sends the bursts of a transmit gate, centred on `center_hz`, by any radio or to SigMF.

    A real radio needs `on_air`, and sends nothing that has not passed the gate. The gain
    defaults to the radio's least. A sample of size `peak` nearly fills the converter.
    """

    def __init__(
        self,
        radio: str,
        center_hz: float,
        sample_rate: float,
        gain_db: float | None = None,
        ppm: float = 0.0,
        antenna: str = "",
        address: str = "",
        on_air: bool = False,
        *,
        peak: float = USUAL_PEAK,
    ) -> None:
        model = model_of(radio)
        if model.driver != "file" and not on_air:
            raise RadioError(
                "a real radio transmits only with on_air set. An SDR is not type-approved in "
                "Japan: use a dummy load, a cable or a licence"
            )
        inputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "radio_sink", inputs, gr.io_signature(0, 0, 0))
        self.keyer: Keyer | None = None
        if model.driver == "file":
            meta_path, data_path = pair_of(Path(model.arguments))
            with whole_file(meta_path) as stream:
                dump_meta(new_meta(sample_rate, center_hz, "From a flowgraph"), stream)
            # At a radio's pace, or an idle gate's zeros would fill the disk.
            pace = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
            self.connect(self, pace, blocks.file_sink(gr.sizeof_gr_complex, str(data_path)))
            return
        front = FrontEnd(model, True, center_hz, sample_rate, gain_db, ppm, antenna, address)
        self.keyer = Keyer(front)
        # The oscillator's error is in the sample clock too, and symbols must be within 5 ppm.
        clock = resampler(sample_rate, sample_rate * (1 + ppm * 1e-6), USABLE * sample_rate)
        self.connect(
            self,
            blocks.multiply_const_cc(_FULLEST / peak),
            *clock,
            *resampler(sample_rate, front.rate, USABLE * sample_rate),
            blocks.rotator_cc(2 * math.pi * front.offset_hz / front.rate),
            self.keyer,
            front.driver.block,
        )
