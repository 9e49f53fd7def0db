# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link's framer block."""

import random
from dataclasses import replace
from typing import Any

import numpy as np

from .._types import Record
from ..frames.packet import SEQUENCES, parse_addressee, parse_own_id
from ..frames.packet_bodies import packet_of
from ..rules import Rules
from .link_waveform import Waveform
from .pdus import MessageBlock


class packet_framer(MessageBlock):
    """Each PDU on `payload` becomes a packet, or if it holds floats a voice call, on `out`."""

    def __init__(self, identifier: str, rules: Rules) -> None:
        self._source, self._rules, self._waveform = (
            parse_own_id(identifier),
            rules,
            Waveform.of(rules),
        )
        super().__init__("packet_framer", {"payload": self._frame}, ["out"])
        self._sequence = random.randrange(SEQUENCES)

    def _frame(self, meta: Record, payload: Any) -> None:
        if payload.dtype == np.float32:
            bursts = self._waveform.voice_calls(self._source, payload, self._rules)
        else:
            self._sequence = (self._sequence + 1) % SEQUENCES
            packet = replace(
                packet_of(meta, payload.tobytes()),
                source=self._source,
                destination=parse_addressee(meta.get("called")),
                sequence=self._sequence,
                emergency=bool(meta.get("emergency")),
            )
            bursts = [packet.frames(self._rules.system)]
        for frames in bursts:
            tags: Record = {key: meta[key] for key in ("id", "time_s") if key in meta}
            self._publish("out", tags, np.concatenate(list(self._waveform.dibits(frames))))
