# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers for our packet link: one for each symbol rate that the stream might hold."""

import math
from collections import defaultdict
from dataclasses import replace

from .. import _native
from .._types import Floats, Record
from ..frames.rates import BASE_SYMBOL_RATE, PACKET_RATES, bits_a_symbol
from ..frames.received import Assembler, ReceivedFrame, Reception
from ..receive.calls import Call
from ..receive.narrow_band import NarrowBandReceiver
from ..receive.receivers import BandSettings, Receiver
from ..receive.shared_spectrum import SharedSpectrum
from ..receive.standby import Signal, Standby, segments_of
from . import frames as packet_frames
from .bodies import fields_of
from .packets import Packet, read_packet
from .voice import read_voice

_LEAST_RATE = 8e3  # Of the native receiver


class PacketAssembler(Assembler):
    is_brief = True

    def __init__(self) -> None:
        self.packet: Packet | None = None
        self._data: bytes | None = None  # None unless every frame so far was heard
        self._to_come = 0

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        frame = heard.part
        return not (frame.is_voice or frame.is_first) and frame.count == self._to_come - lost - 1

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        frame, self._to_come = heard.part, heard.part.count
        before = b"" if frame.is_first else None if lost else self._data
        self._data = None if before is None else before + frame.payload
        if self._data is not None and not frame.count:
            self.packet = read_packet(self._data, frame.is_keyed)
        return fields_of(self.packet) if self.packet else {"message": "damaged"}


def packet_of_call(call: Call) -> Packet | None:
    """Once its last frame has made it whole."""
    return call.assembler.packet if isinstance(call.assembler, PacketAssembler) else None


class PacketReceiver(NarrowBandReceiver):
    def __init__(self, sample_rate: float, symbol_rate: int, spacings_hz: dict[str, int]) -> None:
        self._symbol_rate, self._spacings_hz = symbol_rate, spacings_hz
        rates = (PACKET_RATES[system][hz] for system, hz in spacings_hz.items())
        names = sorted({f"link-{each}" for _, modulations in rates for each in modulations})
        super().__init__(sample_rate, names, symbol_rate / BASE_SYMBOL_RATE)

    def _read(self, item: _native.DemodulatedFrame, reception: Reception) -> list[ReceivedFrame]:
        return read_link_frame(
            item.soft, item.modulation, reception, self._symbol_rate, self._spacings_hz
        )


def read_link_frame(
    soft: Floats, name: str, reception: Reception, symbol_rate: int, spacings_hz: dict[str, int]
) -> list[ReceivedFrame]:
    """`name` is the demodulator's for the modulation. `spacings_hz` has the systems that count."""
    modulation = name.removeprefix("link-")
    frame = packet_frames.read_frame(soft, modulation)
    if frame is None or frame.system not in spacings_hz or (frame.is_keyed and frame.is_voice):
        return []
    if replace(frame, payload=b"") == packet_frames.idle_frame(frame.system):
        return []
    bits = bits_a_symbol(modulation)
    heard = ReceivedFrame(
        reception._replace(snr_db=reception.snr_db + 10 * math.log10(2 / bits)),
        packet_frames.frame_symbols(modulation) / symbol_rate,
        frame.system,
        modulation,
        ("traffic", "start", "end", "whole")[frame.is_first + 2 * (not frame.count)],
        good=True,
        typical=True,
        fields={"bit_rate": bits * symbol_rate},
        spacing_hz=spacings_hz[frame.system],
        part=frame,
        assembler=PacketAssembler,
    )
    if frame.is_voice:
        read_voice(frame, heard)
    return [heard]


def _more_s(heard: ReceivedFrame) -> float:
    return heard.duration_s * (heard.kind != "end" if heard.part.is_voice else heard.part.count)


def _standby(spectrum: SharedSpectrum, symbol_rate: int, spacings_hz: dict[str, int]) -> Standby:
    frame_s = packet_frames.frame_symbols("4fsk") / symbol_rate
    return Standby(
        spectrum,
        segments_of(spectrum, 24 * symbol_rate, 3 * symbol_rate),
        Signal(symbol_rate, frame_s, 5 * symbol_rate),
        lambda _, band: PacketReceiver(band.rate, symbol_rate, spacings_hz),
        _more_s,
        yields=True,
        overlap_hz=symbol_rate,
    )


def make_receivers(settings: BandSettings) -> list[Receiver]:
    spacings_hz: dict[int, dict[str, int]] = defaultdict(dict)
    for system in sorted(settings.systems & PACKET_RATES.keys()):
        present = {channel.spacing_hz for channel in settings.channels(system)}
        for spacing_hz, (symbol_rate, _) in PACKET_RATES[system].items():
            fits = settings.sample_rate * BASE_SYMBOL_RATE / symbol_rate >= _LEAST_RATE
            if fits and not settings.audio and (spacing_hz in present or not present):
                spacings_hz[symbol_rate][system] = spacing_hz
    if settings.spectrum:
        return [_standby(settings.spectrum, *each) for each in spacings_hz.items()]
    return [PacketReceiver(settings.sample_rate, rate, each) for rate, each in spacings_hz.items()]
