# SPDX-License-Identifier: GPL-3.0-or-later
"""One of the packet link's signals: how long its packets take, and how strong it may be."""

import math
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from .. import _native
from .._types import Bits, Floats, Samples
from ..frames.rates import BASE_SYMBOL_RATE, PACKET_RATES, bits_a_symbol
from ..rules import RuleError, Rules
from ..transmit.bursts import fsk_modulator, whole_burst
from . import frames as packet_frames
from .codec2 import Codec2
from .packets import Packet, body_bytes, frames_for
from .voice import VOICE_BYTES, voice_frame

_EXTRA_SYMBOLS = packet_frames.PREAMBLE_SYMBOLS + 2 * _native.Fsk4Modulator.RAMP_SYMBOLS
_SPECTRUM_SPAN = 32  # In symbol rates
_MARGIN_DB = 1


@cache
def _spectrum(modulation: str) -> tuple[Floats, Floats]:
    """Of random data: frequencies in symbol rates, and the share of the power at each."""
    dibits = np.random.default_rng(1).integers(0, 4, 4096) | (modulation == "gfsk")
    rate = BASE_SYMBOL_RATE
    samples = whole_burst(fsk_modulator(modulation, _SPECTRUM_SPAN * rate, rate), [dibits])
    power = np.abs(np.fft.fft(samples)) ** 2
    return np.fft.fftfreq(len(power), 1 / _SPECTRUM_SPAN), power / power.sum()


class Waveform:
    def __init__(self, system: str, modulation: str, spacing_hz: int) -> None:
        rates = PACKET_RATES.get(system, {})
        if spacing_hz not in rates:
            widths = " or ".join(f"{each / 1e3:g}" for each in rates) or "no"
            raise RuleError(f"{system} sends {modulation} on a spacing of {widths} kHz")
        self.symbol_rate, modulations = rates[spacing_hz]
        if modulation not in modulations:
            raise RuleError(
                f"{system} on {spacing_hz / 1e3:g} kHz sends packets by "
                f"{' or '.join(modulations)}, not {modulation}"
            )
        self.system, self.modulation = system, modulation
        self.bit_rate = self.symbol_rate * bits_a_symbol(modulation)
        self.frame_s = packet_frames.frame_symbols(modulation) / self.symbol_rate

    @classmethod
    def of(cls, rules: Rules) -> "Waveform":
        return cls(rules.system, rules.modulation, rules.channel.spacing_hz)

    def air_s(self, frames: int) -> float:
        return frames * self.frame_s + _EXTRA_SYMBOLS / self.symbol_rate

    def packet_s(self, length: int) -> float:
        return self.air_s(frames_for(length))

    def most_frames(self, rules: Rules) -> int:
        """In one transmission, with a tick of the gate to spare."""
        return math.floor(((rules.max_on_s or 1e6) - 0.002 - self.air_s(0)) / self.frame_s)

    def most_bytes(self, rules: Rules) -> int:
        return body_bytes(self.most_frames(rules))

    def most_power_w(self, rules: Rules) -> float | None:
        """The most that keeps the limits in watts, with the carrier at its tolerance."""
        carrier_hz = rules.channel.frequency_hz
        slack_hz = (rules.tolerance_ppm or 0) * 1e-6 * carrier_hz
        windows = []
        if edge := rules.band_edge:
            windows.append((abs(edge.frequency_hz - carrier_hz) - edge.half_width_hz, edge.max_w))
        if rules.leakage and rules.leakage.max_w:
            windows.append(
                (rules.leakage.offset_hz - rules.leakage.half_width_hz, rules.leakage.max_w)
            )
        if not windows:
            return None
        place, power = _spectrum(self.modulation)
        most_w = min(
            (limit_w or 0) / power[place * self.symbol_rate > from_hz - slack_hz].sum()
            for from_hz, limit_w in windows
        ) * 10 ** (-_MARGIN_DB / 10)
        step_w = 10.0 ** (math.floor(math.log10(most_w)) - 1)
        return float(most_w // step_w * step_w)

    def dibits(self, frames: Iterable[packet_frames.Frame], opens: bool = True) -> Iterator[Bits]:
        if opens:
            yield packet_frames.preamble(self.modulation)
        for frame in frames:
            yield packet_frames.build_frame(frame, self.modulation)

    def modulator(self, sample_rate: float, deviation: float = 1.0) -> "_native._Modulator":
        return fsk_modulator(self.modulation, sample_rate, self.symbol_rate, deviation)

    def samples(
        self, frames: Iterable[packet_frames.Frame], sample_rate: float, deviation: float = 1.0
    ) -> Samples:
        return whole_burst(self.modulator(sample_rate, deviation), self.dibits(frames))

    def packet_samples(self, packet: Packet, sample_rate: float, deviation: float = 1.0) -> Samples:
        return self.samples(packet.frames(self.system), sample_rate, deviation)

    def voice_calls(
        self, source: int, audio: Floats, rules: Rules
    ) -> list[list[packet_frames.Frame]]:
        """A clip, in as many transmissions as the timer demands."""
        if rules.data_only:
            raise RuleError(f"{rules.system} channel {rules.channel.name} is for data only")
        # A call needs two frames to give its whole identifier.
        voice, most = Codec2(self.codec).encode(audio), max(self.most_frames(rules), 2)
        calls = []
        for first in range(0, max(len(voice), 1), most * VOICE_BYTES):
            part = voice[first : first + most * VOICE_BYTES]
            count = max(math.ceil(len(part) / VOICE_BYTES), 2)
            pieces = (part[i * VOICE_BYTES :][:VOICE_BYTES] for i in range(count))
            calls.append(
                [
                    voice_frame(self.system, source, self.codec, i, piece, i == count - 1)
                    for i, piece in enumerate(pieces)
                ]
            )
        return calls

    @property
    def codec(self) -> str:
        """The best that this signal carries as fast as it is spoken."""
        return "codec2-2400" if self.frame_s <= 0.08 else "codec2-1200"
