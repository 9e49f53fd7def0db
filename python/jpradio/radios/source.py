# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio source block."""

import math
from typing import Any

import numpy as np
from gnuradio import blocks, gr

from ..blocks.channel_placement import resampler
from ..blocks.chunk_source import ChunkSource
from ..blocks.recording_source import RecordingInfo, recording_info, recording_source
from ..systems import CATALOGUE
from .device_source import DeviceSource
from .front_end import USABLE, FrontEnd
from .models import LOG, SIMULATED, RadioError, RadioLostError, model_of

_PACED_S = 0.02


def info_of(path: str) -> RecordingInfo:
    try:
        return recording_info(path)
    except ValueError as error:
        cause, _, cure = str(error).partition("; ")
        if "--" in cure:
            cure = "as a radio it takes no options, so name it like x_351.3M_1.2Msps.cs8"
        raise RadioError("; ".join(filter(None, (cause, cure)))) from None


class _Playback:
    """A recording or a simulated band, in the place of a FrontEnd."""

    def __init__(
        self, block: Any, rate: float, own_hz: float, center_hz: float, ppm: float
    ) -> None:
        self.block, self.rate, self._own_hz = block, rate, own_hz
        self.correct(center_hz, ppm)

    def correct(self, center_hz: float, ppm: float) -> None:
        self._scale = 1 + ppm * 1e-6
        self.tune(center_hz)

    def tune(self, center_hz: float) -> None:
        self.offset_hz = center_hz / self._scale - self._own_hz


def _recording(path: str, center_hz: float, ppm: float, repeat: bool) -> _Playback:
    info = info_of(path)
    if info.audio:
        raise RadioError(f"{path} is audio, not a radio's I/Q; use jpradio decode")
    block = recording_source(path, repeat=repeat)
    return _Playback(block, info.sample_rate, info.center_hz or center_hz, center_hz, ppm)


def _simulated(radio: str, center_hz: float, rate: float, ppm: float) -> _Playback:
    from ..simulation.scene import scene

    kinds = {"": list(CATALOGUE.values()), ":quiet": []} | {
        f":{n}": [it] for n, it in CATALOGUE.items()
    }
    if (systems := kinds.get(radio.removeprefix(SIMULATED))) is None:
        raise ValueError(f"{radio!r} is not a radio; after simulated: comes a system, or quiet")
    block = ChunkSource("simulated_radio", np.complex64, scene(systems, center_hz, rate))
    return _Playback(block, rate, center_hz, center_hz, ppm)


class radio_source(gr.hier_block2):
    """The band about `center_hz` from any radio, at `sample_rate`. Its middle 80 % is flat.

    `radio` is usrp, hackrf, pluto, rtlsdr, rtl_tcp:HOST:PORT, soapy:ARGS or file:PATH; or
    "simulated" for a few stations of the band's systems, "simulated:SYSTEM", or "simulated:quiet".
    A recording plays in real time unless `paced` is off. After lost samples the stream has an
    `rx_rate` tag, whose value is the radio's own rate. If the radio fails, the stream ends and
    `failure` says why. `full_scale_dbm` is only kept, for carrier sense to use.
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
        full_scale_dbm: float | None = None,
        *,
        repeat: bool = False,
        paced: bool = True,
    ) -> None:
        model = None if radio.startswith(SIMULATED) else model_of(radio)
        front: FrontEnd | _Playback
        if not model or model.driver == "file":
            front = (
                _recording(model.arguments, center_hz, ppm, repeat)
                if model
                else _simulated(radio, center_hz, sample_rate, ppm)
            )
            first = [front.block, *([blocks.throttle(8, front.rate)] if paced else [])]
            if paced:  # As evenly as a radio, or sound would come in lumps.
                first[1].set_max_noutput_items(round(_PACED_S * front.rate))
        else:
            front = FrontEnd(model, False, center_hz, sample_rate, gain_db, ppm, antenna, address)
            first = [front.driver.block or DeviceSource(front)]
        outputs = gr.io_signature(1, 1, gr.sizeof_gr_complex)
        gr.hier_block2.__init__(self, "radio_source", gr.io_signature(0, 0, 0), outputs)
        self.full_scale_dbm = full_scale_dbm
        self.refusal: RadioError | None = None  # Why it is silent, until it is tuned again
        self._front, self._sample_rate, self._center_hz = front, sample_rate, center_hz
        self._rotator, self._level = blocks.rotator_cc(0), blocks.multiply_const_cc(1)
        # The shift is made at the higher rate, where nothing wraps round.
        stages = resampler(front.rate, sample_rate, USABLE * min(front.rate, sample_rate))
        stages.insert(len(stages) if front.rate < sample_rate else 0, self._rotator)
        self._blocks = [*first, *stages, self._level]
        self._wire()
        self._shift()

    def _wire(self) -> None:
        self.connect(*self._blocks, self)

    @property
    def failure(self) -> RadioError | None:
        return getattr(self._blocks[0], "failure", None)

    @property
    def sample_count(self) -> int:
        """Given so far, while it runs."""
        return self._blocks[-1].nitems_written(0)

    def set_center_hz(self, center_hz: float, *, strict: bool = True) -> None:
        """If the radio cannot, it raises RadioError. Unless `strict`, it warns and gives zeros.

        That is for a window's controls, where an exception would abort the program.
        """
        try:
            self._front.tune(center_hz)
        except RadioError as error:
            if strict:
                raise
            self.refusal = error
            self._level.set_k(0)
            LOG.warning(error)
        else:
            self.refusal, self._center_hz = None, center_hz
            self._shift()

    def set_gain_db(self, gain_db: float | None) -> None:
        """The nearest that the radio has. A recording has no gain."""
        if isinstance(self._front, FrontEnd) and gain_db is not None:
            low_db, high_db = self._front.driver.gain_range()
            try:
                self._front.driver.set_gain(min(max(gain_db, low_db), high_db))
            except RadioLostError:
                pass  # The stream is about to end, and say so.
            except RadioError as error:
                LOG.warning(error)

    def set_ppm(self, ppm: float) -> None:
        self._front.correct(self._center_hz, ppm)
        if not self.refusal:
            self._shift()

    def close(self) -> None:
        """Lets go of the radio, once the flowgraph has stopped."""
        if isinstance(self._front, FrontEnd):
            self._front.driver.close()
            self.disconnect_all()
            self._blocks[0] = None

    def _shift(self) -> None:
        front, high_rate = self._front, max(self._front.rate, self._sample_rate)
        self._rotator.set_phase_inc(-2 * math.pi * front.offset_hz / high_rate)
        # A recording of another band would wrap round into this one.
        self._level.set_k(float(2 * abs(front.offset_hz) < high_rate))
