# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio that a station sends with, and the receivers that it senses and listens with."""

from dataclasses import dataclass

from .models import model_of
from .sink import radio_sink
from .source import radio_source

# From the gate, through the cushion and both directions' queues, and back to carrier sense.
BLANK_S = 0.3


@dataclass(frozen=True)
class Radio:
    name: str
    gain_db: float | None
    ppm: float
    address: str
    antenna: str = ""


@dataclass(frozen=True)
class RadioSet:
    sender: Radio
    # Where there are two, the first senses. The last is the sender's own.
    receivers: tuple[Radio, ...]
    full_scale_dbm: float | None
    on_air: bool

    @property
    def receivers_while_sending(self) -> int:
        return len(self.receivers) - (not model_of(self.sender.name).full_duplex)

    def open_sink(self, center_hz: float, rate: float, peak: float) -> radio_sink:
        radio = self.sender
        settings = (radio.gain_db, radio.ppm, radio.antenna, radio.address, self.on_air)
        return radio_sink(radio.name, center_hz, rate, *settings, peak=peak)

    def open_source(self, center_hz: float, rate: float, receiver: int = 0) -> radio_source:
        radio = self.receivers[receiver]
        settings = (radio.gain_db, radio.ppm, radio.antenna, radio.address, self.full_scale_dbm)
        return radio_source(radio.name, center_hz, rate, *settings)
