# SPDX-License-Identifier: GPL-3.0-or-later
"""A block that takes samples, and follows a radio panel from one radio and band to the next."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from gnuradio import gr

from .._native import from_pmt
from .._types import Record, Samples
from ..blocks.pdus import PduPorts
from ..blocks.python_block import SyncBlock
from ..radios.front_end import USABLE
from ..rules import SYSTEMS, Channel
from ..rules.channels import channels_within, megahertz

TUNING, CLIPPED = "jpradio_tuning", "jpradio_clipped"  # Tags. An empty tuning means no radio


def first_tuning(sample_rate: float, center_hz: float | None) -> Record:
    """For a source that gives no tags."""
    if not (8e3 <= sample_rate <= 64e6 and 0 <= (center_hz or 0) < 1e11):
        raise ValueError(
            "the sample rate must be from 8 kS/s to 64 MS/s, and the centre a frequency"
        )
    unknown = dict.fromkeys(("radio", "system", "full_scale_dbm", "utc"))
    given = {"sample_rate": sample_rate, "center_hz": center_hz or None}
    return unknown | given | {"ppm": 0.0, "is_live": True, "start_s": 0.0}


def span_hz(tuning: Record) -> float:
    """What is worth showing. A radio's stream has a filter's skirts at its edges."""
    return tuning["sample_rate"] * (USABLE + 0.02 if tuning["is_live"] and tuning["radio"] else 1)


def channels_of(tuning: Record) -> list[Channel]:
    """The single channels in view, one for each frequency."""
    systems = [tuning["system"]] if tuning["system"] else SYSTEMS
    plans = (channels_within(each, tuning["center_hz"], span_hz(tuning)) for each in systems[::-1])
    found = {each.frequency_hz: each for plan in plans for each in plan[::-1] if each.bonded == 1}
    # Where two plans share a name, the one with fewer channels goes by its frequencies.
    spacings = Counter(each.spacing_hz for each in found.values())
    ranked = sorted(found.values(), key=lambda each: spacings[each.spacing_hz])
    owners = {(each.band, each.name): each.spacing_hz for each in ranked}
    return [
        it if owners[it.band, it.name] == it.spacing_hz else replace(it, name=megahertz(hz))
        for hz, it in sorted(found.items())
    ]


class TunedSink(SyncBlock, PduPorts):
    def __init__(
        self,
        name: str,
        tuning: Record,
        inputs: Mapping[str, Callable[[Record, Any], None]],
        outputs: list[str],
    ) -> None:
        gr.sync_block.__init__(self, name, [np.complex64], None)
        self._open_ports(dict(inputs), outputs)
        self._tuning, self._is_tuned = tuning, False

    def _retune(self, tuning: Record) -> None:
        """`_tuning` is still the old one."""

    def _take(self, samples: Samples, is_clipped: bool) -> None:
        raise NotImplementedError

    def work(self, inputs: list[Samples], _: Any) -> int:
        count, tuning, is_clipped = len(inputs[0]), None, False
        for tag in sorted(self.get_tags_in_window(0, 0, count), key=lambda tag: tag.offset):
            key, place = str(tag.key), tag.offset - self.nitems_read(0)
            if key == TUNING and place:
                count = place
                break
            tuning = (from_pmt(tag.value) or {}) if key == TUNING else tuning
            is_clipped |= key == CLIPPED
        if tuning is not None or not self._is_tuned:
            tuning = self._tuning if tuning is None else tuning
            self._retune(tuning)
            self._tuning, self._is_tuned = tuning, True
        if self._tuning:
            self._take(inputs[0][:count], is_clipped)
        return count
