# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR in 4FSK, for `transmit` and `simulate`."""

import math
from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from .. import _native
from .._types import Bits, Floats, Samples
from ..blocks.records import Tuning
from ..frames import fsk4
from ..frames.csm import random_csm
from ..frames.dcr import SILENCE, CallFramer
from ..rules import RuleError, Rules
from .decoder import BandDecoder
from .fsk4_burst import burst_samples, modulate
from .modes import BitMode, Content, Packet, split_air_time

_FRAMES_A_BURST = 25
_PAYLOAD_BITS = 2 * fsk4.FIELD_BITS
_LEAD_S = (_native.Fsk4Modulator.RAMP_SYMBOLS + len(fsk4.PREAMBLE)) / fsk4.SYMBOL_RATE


def call_signs(samples: Samples, sample_rate: float) -> list[tuple[float, str]]:
    decoder = BandDecoder(sample_rate, Tuning())
    records = (found.record for found in decoder.push(samples) + decoder.finish())
    return [(record["time_s"], record["csm"]) for record in records if record["csm"]]


class Dcr4fsk(BitMode):
    bit_rate = fsk4.BIT_RATE
    spacing_hz = 6250
    bits_a_burst = _FRAMES_A_BURST * _PAYLOAD_BITS
    published_ebn0_db: ClassVar[dict[float, float]] = {0: 10.5, 20: 20.1}

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Packet]:
        if content.audio:
            raise RuleError("4FSK voice needs the proprietary AMBE+2 codec, so it takes no audio")
        framer = CallFramer(content.csm or "", content.user_code)
        filler = (bytes(1), "data") if rules.data_only else (SILENCE, "voice")
        most = math.floor(((rules.max_on_s or 1e9) - 2 * _LEAD_S) / fsk4.FRAME_S)

        def call(frames: int) -> Iterator[Bits]:
            yield framer.opening()
            for _ in range(frames - 2):
                yield from framer.traffic(*filler)
            yield framer.closing()

        for length_s in split_air_time(duration_s or 1, rules):
            frames = min(max(round(length_s / fsk4.FRAME_S), 2), most)
            dibits = len(fsk4.PREAMBLE) + frames * fsk4.FRAME_BITS // 2
            yield Packet(burst_samples(dibits, sample_rate), modulate(call(frames), sample_rate))

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        csm = random_csm(rng)
        opening = CallFramer(csm, int(rng.integers(512))).opening()
        return np.concatenate(list(modulate([opening], sample_rate, 315 * deviation))), csm

    def receive_messages(self, samples: Samples, sample_rate: float) -> list[tuple[float, str]]:
        return call_signs(samples, sample_rate)

    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        framer = CallFramer(200_000_000)
        frames = framer.traffic(np.packbits(bits).tobytes(), "uncoded")
        dibits = [framer.opening(), *frames, framer.closing()]
        return np.concatenate(list(modulate(dibits, sample_rate, 315 * deviation)))

    def receive_bits(self, samples: Samples, sample_rate: float, start_s: float) -> Floats:
        receiver = _native.Fsk4Receiver(sample_rate)
        bits = np.zeros((_FRAMES_A_BURST, _PAYLOAD_BITS))
        for found in receiver.push(samples) + receiver.finish():
            index = round((found.time_s - start_s - _LEAD_S) / fsk4.FRAME_S) - 1
            if 0 <= index < _FRAMES_A_BURST:
                frame = fsk4.SoftFrame(found.soft)
                fields = np.frombuffer(frame.field(0) + frame.field(1), np.uint8)
                bits[index] = np.unpackbits(fields) - 0.5
        return bits.ravel()


MODE = Dcr4fsk()
