# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio sink block."""

from pathlib import Path

from gnuradio import blocks, gr

from ..transmit.bursts import USUAL_PEAK
from .burst_sender import BurstSender
from .front_end import FrontEnd
from .keyer import Keyer
from .models import SIMULATED, RadioError, model_of
from .recording_sink import RecordingSink

_FULLEST = 0.9  # A HackRF wraps round beyond 1.


class radio_sink(gr.hier_block2):
    """Sends the bursts of a transmit gate, centred on `center_hz`, by any radio or to a file.

    A real radio needs `on_air`, and sends nothing that has not passed the gate. The gain
    defaults to the radio's least. A sample of size `peak` nearly fills the converter. With
    `dry_run`, a radio without `on_air` is not opened, and the bursts go nowhere.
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
        dry_run: bool = False,
    ) -> None:
        self._front: FrontEnd | None = None
        self._center_hz = center_hz
        is_file = radio.startswith("file:")
        is_dry = radio.startswith(SIMULATED) or (dry_run and not (on_air or is_file))
        model = None if is_dry else model_of(radio)
        if model and not (is_file or on_air):
            raise RadioError(
                "a real radio transmits only with on_air set. An SDR is not type-approved in "
                "Japan: use a dummy load, a cable or a licence"
            )
        inputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "radio_sink", inputs, gr.io_signature(0, 0, 0))
        self.sender: BurstSender | None = None
        if not model or is_file:
            self._file = (
                RecordingSink(Path(model.arguments), sample_rate, center_hz, peak)
                if model
                else blocks.null_sink(gr.sizeof_gr_complex)
            )
            # At a radio's pace, or an idle gate's zeros would fill the disk.
            pace = blocks.throttle(gr.sizeof_gr_complex, sample_rate)
            self.connect(self, pace, self._file)
            return
        self._front = FrontEnd(model, True, center_hz, sample_rate, gain_db, ppm, antenna, address)
        self.sender = BurstSender(self._front, sample_rate, _FULLEST / peak)
        self._keyer = Keyer(self.sender, sample_rate)
        self.connect(self, self._keyer)

    def set_gain_db(self, gain_db: float | None) -> None:
        """The nearest that the radio has, from the next burst on. None is its least."""
        if self._front:
            low_db, high_db = self._front.driver.gain_range()
            self._front.gain_db = low_db if gain_db is None else min(max(gain_db, low_db), high_db)

    def set_ppm(self, ppm: float) -> None:
        """From the next burst on."""
        if self._front:
            self._front.correct(self._center_hz, ppm)

    def close(self) -> None:
        """Lets go of the radio, once the flowgraph has stopped."""
        if self.sender and self._front:
            self.sender.finish()
            self._front.driver.close()
