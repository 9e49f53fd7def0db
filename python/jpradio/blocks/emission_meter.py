# SPDX-License-Identifier: GPL-3.0-or-later
"""A live meter of occupied bandwidth and adjacent leakage."""

import math
from typing import Any

import numpy as np
from gnuradio import gr

from .._types import Samples
from ..rules import find_channel, rules_for
from ..rules.channels import offset_within
from ..systems import CATALOGUE
from .pdus import PduPorts
from .python_block import BasicBlock

_SHOWN = ("obw", "leakage")


class emission_meter(BasicBlock, PduPorts):
    """Measures each `interval_s` of its input as `jpradio measure` does.

    Output 0 is the occupied bandwidth in Hz and output 1 the leakage in dB below the
    carrier: one value an interval, NaN with no signal. Port `checks` has their verdicts.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        system: str,
        channel: str,
        power_w: float | None = None,
        modulation: str | None = None,
        interval_s: float = 0.5,
        *,
        band: str | None = None,
        spacing_hz: float | None = None,
    ) -> None:
        chosen = find_channel(system, channel, None, spacing_hz, band)
        offset_within(chosen, sample_rate, center_hz)
        rules = rules_for(system, chosen, power_w or None, modulation=modulation or None)
        if not 0.05 <= interval_s <= 10:
            raise ValueError("the interval must be from 0.05 to 10 s")
        gr.basic_block.__init__(self, "emission_meter", [np.complex64], [np.float32] * 2)
        self._open_ports({}, ["checks"])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._rules, self._rate, self._center_hz = rules, sample_rate, center_hz
        self._samples = np.zeros(round(interval_s * sample_rate), np.complex64)
        self._filled = 0

    def forecast(self, *_: int) -> list[int]:
        return [1]

    def general_work(self, inputs: list[Samples], outputs: list[Any]) -> int:
        count = min(len(inputs[0]), len(self._samples) - self._filled)
        self._samples[self._filled : self._filled + count] = inputs[0][:count]
        self._filled = (self._filled + count) % len(self._samples)
        self.consume(0, count)
        if self._filled:
            return 0
        for output, value in zip(outputs, self._measure(), strict=True):
            output[0] = value
        return 1

    def _measure(self) -> list[float]:
        from ..measure.conformance import NoSignalError, Stream, measure

        samples = np.nan_to_num(self._samples, posinf=0, neginf=0)
        try:
            stream = Stream(lambda: [samples], self._rate, self._center_hz)
            checks = measure(CATALOGUE[self._rules.system], stream, self._rules).checks
        except NoSignalError:
            return [math.nan] * len(_SHOWN)
        records = [check.record() for check in checks if check.name in _SHOWN]
        for record in records:
            self._publish("checks", record)
        return [math.nan if each["value"] is None else each["value"] for each in records]
