# SPDX-License-Identifier: GPL-3.0-or-later
"""The ears for our packet link: one for each symbol rate that the stream might hold."""

import math
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ... import _native
from ..._types import Record, Samples
from ...blocks.calls import Call
from ...frames import link
from ...frames.heard import Assembler, Heard, Reception
from ...frames.link_voice import read_voice
from ...frames.packet import LinkPacket, read_packet
from ...frames.packet_bodies import fields_of
from ...frames.rates import BASE_SYMBOL_RATE, LINK_RATES, bits_a_symbol
from ..ears import Ear, Listening

_LEAST_RATE = 8e3  # Of the native receiver


class PacketAssembler(Assembler):
    is_brief = True

    def __init__(self) -> None:
        self.packet: LinkPacket | None = None
        self._data: bytes | None = None  # None unless every frame so far was heard
        self._to_come = 0

    def takes(self, heard: Heard, lost: int) -> bool:
        frame = heard.part
        return not (frame.is_voice or frame.is_first) and frame.count == self._to_come - lost - 1

    def add(self, heard: Heard, lost: int) -> Record:
        frame, self._to_come = heard.part, heard.part.count
        before = b"" if frame.is_first else None if lost else self._data
        self._data = None if before is None else before + frame.payload
        if self._data is not None and not frame.count:
            self.packet = read_packet(self._data)
        return fields_of(self.packet) if self.packet else {"message": "damaged"}


def packet_of_call(call: Call) -> LinkPacket | None:
    """Once its last frame has made it whole."""
    return call.assembler.packet if isinstance(call.assembler, PacketAssembler) else None


class LinkEar(Ear):
    """The native receiver knows one symbol rate, so it is told that time runs slower."""

    def __init__(self, sample_rate: float, symbol_rate: int, spacings_hz: dict[str, int]) -> None:
        self._symbol_rate, self._spacings_hz = symbol_rate, spacings_hz
        self._speed = symbol_rate / BASE_SYMBOL_RATE
        rates = (LINK_RATES[system][hz] for system, hz in spacings_hz.items())
        names = sorted({f"link-{each}" for _, modulations in rates for each in modulations})
        self._receiver = _native.Receiver(sample_rate / self._speed, names)

    def skip(self, count: int) -> None:
        self._receiver.skip(count)

    def push(self, samples: Samples) -> list[Heard]:
        return list(self._read(self._receiver.push(samples)))

    def finish(self) -> list[Heard]:
        return list(self._read(self._receiver.finish()))

    @property
    def settled_s(self) -> float:
        return self._receiver.settled_s / self._speed

    def _read(self, received: list[_native.Frame]) -> Iterator[Heard]:
        for item in received:
            modulation = item.modulation.removeprefix("link-")
            frame = link.read_frame(item.soft, modulation)
            if frame is None or frame.system not in self._spacings_hz:
                continue
            if replace(frame, payload=b"") == link.idle_frame(frame.system):
                continue
            time_s, offset_hz, inverted, snr_db, power_db = item.reception
            bits = bits_a_symbol(modulation)
            snr_db += 10 * math.log10(2 / bits)
            heard = Heard(
                Reception(
                    time_s / self._speed, offset_hz * self._speed, inverted, snr_db, power_db
                ),
                link.frame_symbols(modulation) / self._symbol_rate,
                frame.system,
                modulation,
                ("traffic", "start", "end", "whole")[frame.is_first + 2 * (not frame.count)],
                good=True,
                typical=True,
                fields={"bit_rate": bits * self._symbol_rate},
                spacing_hz=self._spacings_hz[frame.system],
                part=frame,
                assembler=PacketAssembler,
            )
            if frame.is_voice:
                read_voice(frame, heard)
            yield heard


def make_ears(listening: Listening) -> list[Ear]:
    spacings_hz: dict[int, dict[str, int]] = defaultdict(dict)
    for system in sorted(listening.systems & LINK_RATES.keys()):
        present = {channel.spacing_hz for channel in listening.channels(system)}
        for spacing_hz, (symbol_rate, _) in LINK_RATES[system].items():
            fits = listening.sample_rate * BASE_SYMBOL_RATE / symbol_rate >= _LEAST_RATE
            if fits and not listening.audio and (spacing_hz in present or not present):
                spacings_hz[symbol_rate][system] = spacing_hz
    return [LinkEar(listening.sample_rate, rate, each) for rate, each in spacings_hz.items()]
