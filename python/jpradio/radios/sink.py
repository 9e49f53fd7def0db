# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio sink block."""

from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from .._types import Samples
from ..recordings.output import whole_file
from ..recordings.sigmf_writer import dump_meta, new_meta
from ..recordings.wav_writer import WavWriter
from ..recordings.writer import files_for, is_wav
from ..transmit.bursts import USUAL_PEAK
from .burst_sender import BurstSender
from .front_end import FrontEnd
from .keyer import Keyer
from .models import LOG, RadioError, model_of

_FULLEST = 0.9  # A HackRF wraps round beyond 1.


class _WavSink(gr.sync_block):
    """GNU Radio's own cannot store the centre frequency."""

    def __init__(self, path: Path, sample_rate: float, center_hz: float, peak: float) -> None:
        gr.sync_block.__init__(self, "wav_sink", [np.complex64], None)
        self._writer = WavWriter(path.open("wb"), sample_rate, center_hz, peak)

    def work(self, inputs: list[Samples], _: Any) -> int:
        self._writer.add(inputs[0])
        self._writer.update_header()
        return len(inputs[0])


def _file_sink(path: Path, sample_rate: float, center_hz: float, peak: float) -> Any:
    if is_wav(path):
        return _WavSink(path, sample_rate, center_hz, peak)
    meta_path, data_path = files_for(path, LOG.warning)
    with whole_file(meta_path) as stream:
        dump_meta(new_meta(sample_rate, center_hz, "From a flowgraph"), stream)
    return blocks.file_sink(gr.sizeof_gr_complex, str(data_path))


class radio_sink(gr.hier_block2):
    """Sends the bursts of a transmit gate, centred on `center_hz`, by any radio or to a file.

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
        self.sender: BurstSender | None = None
        if model.driver == "file":
            self._file = _file_sink(Path(model.arguments), sample_rate, center_hz, peak)
            # At a radio's pace, or an idle gate's zeros would fill the disk.
            pace = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
            self.connect(self, pace, self._file)
            return
        self._front = FrontEnd(model, True, center_hz, sample_rate, gain_db, ppm, antenna, address)
        self.sender = BurstSender(self._front, sample_rate, _FULLEST / peak)
        self._keyer = Keyer(self.sender, sample_rate)
        self.connect(self, self._keyer)

    def close(self) -> None:
        """Lets go of the radio, once the flowgraph has stopped."""
        if self.sender:
            self.sender.finish()
            self._front.driver.close()
