# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a signal on a channel or bonded set of a wider stream, and takes one out of it."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio import filter as filters
from gnuradio.fft import window

from .._types import Samples
from ..rules import Channel, RuleError, channel_plan, find_channel
from ..rules.channels import megahertz, offset_within
from .python_block import SyncBlock

_MAX_PHASES = 5000
_KAISER_BETA = 9.0  # 90 dB


def _low_pass(gain: float, rate: float, pass_hz: float, stop_hz: float) -> list[float]:
    # firdes sizes a filter for 22 dB a tap-and-width; a Kaiser window needs 14.
    return filters.firdes.low_pass_2(
        gain, rate, (pass_hz + stop_hz) / 2, stop_hz - pass_hz, 126, window.WIN_KAISER, _KAISER_BETA
    )


def resampler(from_rate: float, to_rate: float, width_hz: float) -> list[Any]:
    """The blocks, if any, that change the rate and leave a band of `width_hz` as it is."""
    ratio = Fraction(to_rate / from_rate).limit_denominator(100 * _MAX_PHASES)
    low_rate = min(from_rate, to_rate)
    if low_rate < 1.1 * width_hz:
        raise ValueError(f"this channel needs a sample rate of at least {1.1 * width_hz:g}")
    if ratio == 1:
        return []
    pass_hz = max(width_hz / 2, 0.3 * low_rate)
    if ratio.numerator > _MAX_PHASES:
        taps = _low_pass(128, from_rate * 128, pass_hz, low_rate - pass_hz)
        block = filters.pfb_arb_resampler_ccf(to_rate / from_rate, taps, 128)
    else:
        taps = _low_pass(ratio.numerator, from_rate * ratio.numerator, pass_hz, low_rate - pass_hz)
        block = filters.rational_resampler_ccf(ratio.numerator, ratio.denominator, taps)
    # These put out some of an input sample's outputs before they pass on its tags, which the
    # next block would then miss. A reader that declares a delay looks that far back for tags.
    catcher = blocks.copy(gr.sizeof_gr_complex)
    catcher.declare_sample_delay(math.ceil(3 * ratio))
    return [block, catcher]


class _tagged_mixer(SyncBlock):
    """Shifts in frequency. It retunes on the very sample that is tagged with a new place."""

    def __init__(
        self, sample_rate: float, channel: str, offset_of: Callable[[str | float], float]
    ) -> None:
        gr.sync_block.__init__(self, "tagged_mixer", [np.complex64], [np.complex64])
        self._rate, self._offset_of = sample_rate, offset_of
        self._phase = 0.0
        self._step = 0.0
        self._wave: Samples = np.zeros(0, np.complex64)
        self._gain = 1.0
        self._tune(channel)

    def work(self, inputs: list[Samples], outputs: list[Samples]) -> int:
        count, first = len(outputs[0]), self.nitems_read(0)
        done = 0
        tags = [
            tag
            for key in ("channel", "frequency_hz")
            for tag in self.get_tags_in_range(0, first, first + count, pmt.intern(key))
        ]
        for tag in sorted(tags, key=lambda each: each.offset):
            self._mix(inputs[0][done : tag.offset - first], outputs[0][done : tag.offset - first])
            done = tag.offset - first
            self._tune(pmt.to_double(tag.value) if pmt.is_real(tag.value) else str(tag.value))
        self._mix(inputs[0][done:count], outputs[0][done:])
        return count

    def _tune(self, channel: str | float) -> None:
        try:
            step, self._gain = 2 * math.pi * self._offset_of(channel) / self._rate, 1.0
        except RuleError as error:
            # Silence, rather than a burst on a channel that nobody sensed.
            gr.logger("channel_placer").warn(f"muted a burst: {error}")
            step, self._gain = self._step, 0.0
        if step != self._step:
            self._step, self._wave = step, self._wave[:0]

    def _mix(self, samples: Samples, out: Samples) -> None:
        if len(samples) > len(self._wave):
            self._wave = np.exp(1j * self._step * np.arange(len(samples))).astype(np.complex64)
        np.multiply(samples, self._wave[: len(samples)], out=out)
        out *= np.complex64(self._gain * np.exp(1j * self._phase))
        self._phase = (self._phase + self._step * len(samples)) % (2 * math.pi)


def _complex_through(block: gr.hier_block2, name: str) -> None:
    ports = gr.io_signature(1, 1, gr.sizeof_gr_complex)
    gr.hier_block2.__init__(block, name, ports, ports)


class channel_placer(gr.hier_block2):
    """A signal centred on 0 Hz in; the same on its channel of a wider stream out.

    A `channel` tag, as the gate puts on each burst, moves it to that channel or set, and a
    `frequency_hz` tag to that hop.
    """

    def __init__(
        self,
        input_rate: float,
        output_rate: float,
        center_hz: float,
        system: str,
        channel: str,
        *,
        band: str | None = None,
        spacing_hz: float | None = None,
    ) -> None:
        def find(name: str) -> Channel:
            return find_channel(system, name, None, spacing_hz, band)

        def offset_of(place: str | float) -> float:
            if isinstance(place, str):
                return offset_within(find(place), output_rate, center_hz)
            hop = Channel(megahertz(place), round(place), width_hz)
            return offset_within(hop, output_rate, center_hz)

        names = str(channel).split(",")
        for name in names:
            offset_of(name)
        # With no raster, a signal is only as wide as its samples let it be.
        width_hz = max(find(name).spacing_hz for name in names)
        width_hz = width_hz if channel_plan(system) else min(width_hz, round(0.9 * input_rate))
        stages = resampler(input_rate, output_rate, width_hz)
        _complex_through(self, "channel_placer")
        self._mixer = _tagged_mixer(output_rate, names[0], offset_of)
        self.connect(self, *stages, self._mixer, self)


class channel_selector(gr.hier_block2):
    """A wide stream in; one channel or bonded set of it out, centred on 0 Hz."""

    def __init__(
        self,
        input_rate: float,
        output_rate: float,
        center_hz: float,
        system: str,
        channel: str,
        *,
        band: str | None = None,
        spacing_hz: float | None = None,
    ) -> None:
        chosen = find_channel(system, channel, None, spacing_hz, band)
        offset_hz = offset_within(chosen, input_rate, center_hz)
        stages = resampler(input_rate, output_rate, chosen.spacing_hz)
        edge_hz, skirt_hz = chosen.spacing_hz / 2, 0.07 * chosen.parts[0].spacing_hz
        taps = _low_pass(1, output_rate, edge_hz - skirt_hz, edge_hz + skirt_hz)
        _complex_through(self, "channel_selector")
        rotator = blocks.rotator_cc(-2 * math.pi * offset_hz / input_rate)
        self.connect(self, rotator, *stages, filters.fir_filter_ccf(1, taps), self)
        self._rotator, self._place = (
            rotator,
            (system, chosen.spacing_hz, band, input_rate, center_hz),
        )

    def set_channel(self, channel: str) -> None:
        """One of the same width."""
        system, spacing_hz, band, rate, center_hz = self._place
        offset_hz = offset_within(
            find_channel(system, channel, None, spacing_hz, band), rate, center_hz
        )
        self._rotator.set_phase_inc(-2 * math.pi * offset_hz / rate)
