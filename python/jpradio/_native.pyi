# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from ._types import Bits, Floats, Samples

carrier_sense: Any
fsk4_mod: Any
pi4qpsk_mod: Any
rzssb_demod: Any
rzssb_mod: Any
soft_demod: Any

def demodulate_rzssb(antennas: Sequence[Samples]) -> Floats: ...
def deliver_messages(block: Any) -> None: ...
def is_held(block: Any) -> bool: ...
def read_fsk4_header(on_air: Floats) -> tuple[Floats, bytes, int, int | None]: ...
def root_raised_cosine(t: Floats, roll_off: float) -> Floats: ...
def to_floats(values: Any, zero: float, scale: float) -> Floats: ...
def unread_at_end(block: Any, port: int) -> int: ...

class Decoded:
    info: Bits
    crc_ok: bool
    is_meant: bool
    zero_start: bool
    evidence_bits: float
    margin: float

class BlockCode:
    info_bits: int
    sent_bits: int
    def encode(self, info: Bits, zero_start: bool = ...) -> Bits: ...
    def decode(self, soft: Floats, margin: bool = ...) -> Decoded: ...

class FskLayout:
    preamble_word: int
    sync_word: int
    symbols: int
    whitening: Bits

class ChannelMeter:
    def __init__(
        self, rate: float, offsets_hz: Sequence[float], width_hz: float, average_s: float
    ) -> None: ...
    def push(self, samples: Samples) -> Floats: ...
    def forget(self) -> None: ...

class Upconverter:
    def __init__(self, in_hz: float, out_hz: float, offset_hz: float, gain: float) -> None: ...
    def push(self, samples: Samples) -> Samples: ...

PACKET_GFSK_LAYOUT: FskLayout
PACKET_4FSK_LAYOUT: FskLayout
PACKET_CODE: BlockCode
FSK4_LAYOUT: FskLayout
FSK4_SACCH_CODE: BlockCode
FSK4_FIELD_CODE: BlockCode
DQPSK_MIN_MARGIN: float
PI4QPSK_BURST_SYNC: int
PI4QPSK_TRAFFIC_SYNC: int
PI4QPSK_RICH_CODE: BlockCode
PI4QPSK_PICH_CODE: BlockCode
RZSSB_SYNC_DIBITS: Bits
RZSSB_CODE: BlockCode

class _Modulator:
    def burst_samples(self, items: int) -> int: ...
    def write(self, items: Any, last: bool) -> None: ...
    def read(self, count: int) -> Samples: ...

class Fsk4Modulator(_Modulator):
    RAMP_SYMBOLS: ClassVar[int]
    def __init__(
        self,
        sample_rate: float,
        deviation_hz: float = ...,
        symbol_rate: float = ...,
        gaussian: bool = ...,
    ) -> None: ...

class Pi4qpskModulator(_Modulator):
    RAMP_SYMBOLS: ClassVar[int]
    def __init__(self, sample_rate: float) -> None: ...

class RzssbModulator(_Modulator):
    def __init__(self, sample_rate: float) -> None: ...

class DemodulatedFrame:
    modulation: str
    is_audio: bool
    soft: Floats
    # In audio: de-emphasis in s, and the sum and product of two high-passes' corners in Hz.
    undone: tuple[float, float, float]
    reception: tuple[float, float, bool, float, float]

class BandDemodulator:
    settled_s: float
    busy_s: float
    missing: int
    def __init__(
        self,
        sample_rate: float,
        modulations: Sequence[str] = ...,
        audio: bool = ...,
        voice: bool = ...,
    ) -> None: ...
    def push(self, samples: Samples) -> list[DemodulatedFrame]: ...
    def skip(self, count: int) -> None: ...
    def finish(self, wholly: bool = ...) -> list[DemodulatedFrame]: ...
    @staticmethod
    def without_modulations(sample_rate: float) -> BandDemodulator: ...

class BandAnalysis:
    DEPTH_S: float
    end_s: float
    def __init__(self, source: BandDemodulator) -> None: ...
    def occupy(
        self, reader: int, hz: float, width_hz: float, from_s: float, until_s: float
    ) -> None: ...
    def forget(self, before_s: float) -> None: ...
    def assign(
        self,
        demodulator: BandDemodulator,
        reader: int,
        low_hz: float,
        high_hz: float,
        center_hz: float,
        speed: float,
    ) -> None: ...

class EnergyDetector:
    def __init__(
        self,
        band: BandAnalysis,
        width_hz: float,
        duration_s: float,
        reach_hz: float,
        hears_tones: bool,
        threshold: float,
    ) -> None: ...
    def unread(self, until_s: float, band: BandAnalysis) -> list[tuple[float, float]]: ...

class SubBand:
    FLAT_SHARE: float
    center_hz: float
    rate: float
    position: int
    def __init__(self, band: BandAnalysis, center_hz: float, least_rate: float) -> None: ...
    def read(self) -> Samples: ...

def fft_rows(rows: NDArray[Any], inverse: bool = False) -> Samples: ...
def filter_sections(
    sections: NDArray[Any], samples: NDArray[Any], state: NDArray[np.float64]
) -> NDArray[np.float64]: ...
def relief_schemes(system: str) -> list[tuple[str, int, float]]:
    """Names, bits a symbol, and data symbols a second for each hertz of spacing."""

def relief_code(system: str, mcs: int, data: bytes) -> Bits: ...

class ReliefModulator:
    def __init__(self, system: str, spacing_hz: float, sample_rate: float) -> None: ...
    def duration_s(self, mcs: int, size: int) -> float: ...
    def samples(self, mcs: int, size: int) -> int: ...
    def burst(
        self, network: int, station: int, uplink: bool, mcs: int, payload: bytes
    ) -> Samples: ...

class ReliefBurst:
    network: int
    station: int
    uplink: bool
    mcs: int
    payload: bytes
    symbols: list[complex]
    channel: list[complex]
    time_s: float
    duration_s: float
    offset_hz: float
    snr_db: float
    power_db: float

class ReliefDemodulator:
    station: int | None
    settled_s: float
    def __init__(
        self, system: str, spacing_hz: float, sample_rate: float, offset_hz: float
    ) -> None: ...
    def push(self, samples: Samples) -> list[ReliefBurst]: ...
    def skip(self, count: int) -> None: ...
    def finish(self) -> list[ReliefBurst]: ...

def flat_json(record: dict[str, Any]) -> str | None: ...

class FlatJsonReader:
    def __init__(self, kinds: dict[str, str]) -> None: ...
    def read(self, line: str) -> dict[str, Any] | None: ...

def to_pmt(value: Any) -> Any: ...
def from_pmt(value: Any) -> Any: ...
