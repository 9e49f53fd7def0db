# SPDX-License-Identifier: GPL-3.0-or-later
"""The one-way transmitter of the packet link."""

import random
from dataclasses import replace
from typing import Any

import numpy as np

from .. import _native
from .._types import Record
from ..frames.rates import BASE_SYMBOL_RATE
from ..packet.authentication import KeyFile, authenticator_for
from ..packet.bodies import packet_of
from ..packet.packets import SEQUENCES, parse_addressee, parse_own_id
from ..packet.waveform import Waveform
from ..rules import Rules, rules_for
from ..rules.limits import too_strong
from ..rules.sensing import choices
from .burst_modulator import gfsk_mod
from .pdus import MessageBlock
from .transmit_gate import transmit_gate
from .transmitter_chain import TransmitterChain


def packet_rules(
    system: str,
    channel: str,
    power_w: float | None,
    sensing: str,
    spacing_hz: float | None,
    **usage: Any,
) -> list[Rules]:
    """For each set of a list, at a power that the signal's skirts allow on them all."""
    sets = choices(system, channel, spacing_hz)
    if len({each.spacing_hz for each in sets}) > 1:
        raise ValueError("the channels to choose from must be of one width")

    def rules_at(power_w: float | None) -> list[Rules]:
        return [
            rules_for(system, each, power_w, sensing=sensing != "off", **usage) for each in sets
        ]

    found = rules_at(power_w or None)
    for rules in found:
        most_w = Waveform.of(rules).most_power_w(rules)
        if most_w and found[0].power_w > most_w:
            if power_w:
                raise too_strong(rules, most_w)
            found = rules_at(most_w)
    return found


class packet_framer(MessageBlock):
    """Each PDU on `payload` becomes a packet, or if it holds floats a voice call, on `out`.

    That is bits for a gfsk_mod, or dibits for an fsk4_mod. The metadata is as for
    packet_transmitter. The channel decides the width, the longest call, and whether voice may go.
    """

    def __init__(
        self,
        system: str,
        identifier: str,
        channel: str,
        *,
        modulation: str | None = None,
        spacing_hz: float | None = None,
        key_file: KeyFile = None,
    ) -> None:
        rules = packet_rules(system, channel, None, "input", spacing_hz, modulation=modulation)[0]
        self._source, self._rules, self._waveform = (
            parse_own_id(identifier),
            rules,
            Waveform.of(rules),
        )
        self._authenticator = authenticator_for(key_file, self._source)
        super().__init__("packet_framer", {"payload": self._frame}, ["out"])
        self._sequence = random.randrange(SEQUENCES)

    def _frame(self, meta: Record, payload: Any) -> None:
        if payload.dtype == np.float32:
            if self._authenticator:
                raise ValueError("a keyed station sends no voice")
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
            system = self._rules.system
            bursts = [packet.signed(system, self._authenticator).frames(system)]
        for frames in bursts:
            tags: Record = {key: meta[key] for key in ("id", "time_s") if key in meta}
            dibits = np.concatenate(list(self._waveform.dibits(frames))).astype(np.uint8)
            self._publish("out", tags, dibits >> 1 if self._rules.modulation == "gfsk" else dibits)


class packet_transmitter(TransmitterChain):
    """PDUs on `payload` in; an unacknowledged packet for each out, centred on its channel.

    The metadata has the keys of a record: `called`, `emergency`, and `latitude` and so on, or
    `text`; otherwise the bytes are sent as data. Floats are voice at 8 kS/s. Every packet passes
    the transmit gate, whose `status` port, `sensing` and further keywords this block shares.
    """

    def __init__(
        self,
        sample_rate: float,
        system: str,
        identifier: str,
        channel: str,
        power_w: float | None = None,
        sensing: str = "input",
        *,
        modulation: str | None = None,
        spacing_hz: float | None = None,
        key_file: KeyFile = None,
        **gate_options: Any,
    ) -> None:
        rules = packet_rules(system, channel, power_w, sensing, spacing_hz, modulation=modulation)[
            0
        ]
        gate = transmit_gate(
            sample_rate,
            system,
            channel,
            rules.power_w,
            sensing,
            spacing_hz=spacing_hz,
            modulation=modulation,
            **gate_options,
        )
        rate = Waveform.of(rules).symbol_rate
        if rules.modulation == "gfsk":
            modulator = gfsk_mod(sample_rate, rate)
        else:
            modulator = _native.fsk4_mod(sample_rate, 315 * rate / BASE_SYMBOL_RATE, rate)
        framer = packet_framer(
            system,
            identifier,
            channel,
            modulation=modulation,
            spacing_hz=spacing_hz,
            key_file=key_file,
        )
        super().__init__("packet_transmitter", framer, modulator, gate)
