# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control's signal, and its place in `transmit` and `simulate`."""

import math
from collections.abc import Callable, Iterator

import numpy as np

from ..._types import Record, Samples
from ...frames.rates import RC_SYMBOL_RATE
from ...packet.authentication import Authenticator, authenticator_for
from ...rules import RuleError, Rules
from ...rules.channels import megahertz
from ...rules.tables import table_of
from ...transmit.burst_train import GatedTrain, Train
from ...transmit.bursts import fsk_modulator, shifted, whole_burst
from ...transmit.transmitters import Content, Transmission, Transmitter
from . import frames as rc
from .frames import RcFrame

HOPPING_RATE = 4e6
# It holds the width that is sensed, and is the most that a Pluto can give.
_FIXED_RATE = 1.12e6
_FILE_IDENTIFIER = "000000000001"
_CENTRED_US = (1500.0,) * 8
# Zeros before a burst let a file show its first edge. Those after it bring the next so close
# that a radio stays keyed between them.
_LEAD_S, _KEYED_S = 0.0005, 0.007

# For an update's number: the positions, or None to ask for the fail-safe ones.
Sticks = Callable[[int], tuple[float, ...] | None]


def modulate(frame: RcFrame, sample_rate: float, deviation: float = 1.0) -> Samples:
    """One burst, on its hop."""
    modulator = fsk_modulator("gfsk", sample_rate, RC_SYMBOL_RATE, deviation)
    return shifted(whole_burst(modulator, [frame.dibits()]), frame.hop_hz, sample_rate)


def control_train(
    identifier: int,
    sticks: Sticks,
    rules: Rules,
    sample_rate: float,
    updates: float = math.inf,
    authenticator: Authenticator | None = None,
) -> Train:
    """It hops unless the rules are those for one frequency."""
    hopping = not rules.senses_once
    span_hz = rc.SPAN_HZ if hopping else rc.HOP_SPACING_HZ
    least_rate = max(span_hz, rules.channel.spacing_hz)
    if not least_rate <= sample_rate < math.inf:
        raise ValueError(f"this link needs a sample rate of at least {least_rate / 1e6:g} MS/s")
    ((low_hz, high_hz),) = table_of(rules.system).ranges_hz
    low_hz, high_hz = low_hz + span_hz // 2, high_hz - span_hz // 2
    if not low_hz <= rules.channel.frequency_hz <= high_hz:
        raise RuleError(
            f"a link {span_hz / 1e6:g} MHz wide must be centred from {megahertz(low_hz)} "
            f"to {megahertz(high_hz)} MHz"
        )
    frames: list[RcFrame] = []

    def burst(slot: int) -> tuple[Samples, float]:
        update, copy = divmod(slot, rc.COPIES)
        if not copy:
            frames[:] = rc.update_frames(identifier, update, sticks(update), hopping, authenticator)
        frame = frames[copy]
        samples, lead = modulate(frame, sample_rate), round(_LEAD_S * sample_rate)
        padded = np.zeros(int(_KEYED_S * sample_rate), np.complex64)
        if not (hopping and frame.slot in rc.silent_slots(identifier)):
            padded[lead : lead + len(samples)] = samples
        return padded, frame.hop_hz

    return Train(rc.SLOT_S, burst, updates * rc.COPIES)


class RadioControl(Transmitter):
    """Its power is 1 while a burst is on. A message is one update, in both its bursts."""

    bit_rate = RC_SYMBOL_RATE
    takes = ("id", "servos", "key_file")
    gap_s = 0.004

    def stream_rate(self, rules: Rules) -> float:
        return _FIXED_RATE if rules.senses_once else HOPPING_RATE

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        identifier = rc.identifier_of(content.id or _FILE_IDENTIFIER)
        servos_us = rc.checked_servos(_CENTRED_US if content.servos is None else content.servos)
        updates = math.ceil((duration_s or 1) / rc.UPDATE_S - 1e-9)
        key = authenticator_for(content.key_file, identifier)
        train = control_train(identifier, lambda _: servos_us, rules, sample_rate, updates, key)
        chunks = GatedTrain(train, rules, sample_rate).chunks()
        yield Transmission(round(updates * rc.UPDATE_S * sample_rate), chunks, train=train)

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        servos_us = tuple(rng.integers(rc.LEAST_US, rc.MOST_US, rc.MAX_SERVOS).astype(float))
        frame = RcFrame(int(rng.integers(1 << 48)), 0, servos_us)
        first, second = (
            modulate(frame._replace(slot=slot), sample_rate, deviation) for slot in range(rc.COPIES)
        )
        gap = np.zeros(round(rc.SLOT_S * sample_rate) - len(first), np.complex64)
        return np.concatenate([first, gap, second]), _message(frame.caller, servos_us)

    def message_of(self, record: Record) -> str:
        return _message(record["caller"], record["servos_us"] or ())


def _message(caller: str, servos_us: tuple[float, ...]) -> str:
    return " ".join([caller, *(f"{us:g}" for us in servos_us)])
