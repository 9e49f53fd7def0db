# SPDX-License-Identifier: GPL-3.0-or-later
from typing import Any, ClassVar

from ._types import Bits, Floats, Samples

carrier_sense: Any
fsk4_demod: Any
fsk4_mod: Any

def unread_at_end(block: Any, port: int) -> int: ...
def to_floats(values: Any, zero: float, scale: float) -> Floats: ...

class BlockCode:
    info_bits: int
    sent_bits: int
    def encode(self, info: Bits) -> Bits: ...
    def decode(self, soft: Floats) -> tuple[Bits, bool, float]: ...

FSK4_PREAMBLE: int
FSK4_SYNC: int
FSK4_WHITENING: Bits
FSK4_SACCH_CODE: BlockCode
FSK4_FIELD_CODE: BlockCode

class Fsk4Modulator:
    RAMP_SYMBOLS: ClassVar[int]
    def __init__(
        self, sample_rate: float, deviation_hz: float = ..., symbol_rate: float = ...
    ) -> None: ...
    def burst_samples(self, dibits: int) -> int: ...
    def write(self, dibits: Bits, last: bool) -> None: ...
    def read(self, count: int) -> Samples: ...

class Fsk4Frame:
    soft: Floats
    time_s: float
    offset_hz: float
    deviation_hz: float
    inverted: bool
    snr_db: float
    power_db: float

class Fsk4Receiver:
    settled_s: float
    busy_s: float
    def __init__(self, sample_rate: float, audio: bool = ...) -> None: ...
    def push(self, samples: Samples) -> list[Fsk4Frame]: ...
    def finish(self) -> list[Fsk4Frame]: ...
