# SPDX-License-Identifier: GPL-3.0-or-later
"""The relief links' bursts with no parent or child, for `transmit` and `simulate`."""

import math
from collections.abc import Iterator, Sequence
from itertools import count, cycle

import numpy as np

from ... import _native
from ..._types import Bits, Floats, Record, Samples
from ...frames.patterns import pattern
from ...packet.packets import parse_own_id
from ...packet.transmitter import DEFAULT_ID
from ...recordings.pcap import read_pcap
from ...rules import Rules, find_channel
from ...transmit.transmitters import Content, DigitalTransmitter, Transmission
from .frames import BULK, FRAME_S, VOICE, Beacon, check_frame, segment, with_check
from .mac import Outbox
from .modem import PEAK, ReliefModem

_TRIAL_BYTES = 200
# To everyone, from a local address, with the type that IEEE 802 keeps for experiments.
_TEST_FRAME = bytes.fromhex("FFFFFFFFFFFF 020000000001 88B5") + bytes(_TRIAL_BYTES - 14)


class Relief(DigitalTransmitter):
    """Its bit errors are those that the FEC leaves, as the rules count them."""

    takes = ("id", "pcap", "data")
    test_signals = ("pn9", "pn15")
    peak = PEAK
    gap_s = 0.002
    bits_a_burst = 8 * _TRIAL_BYTES

    def __init__(self, system: str, modulation: str, spacing_hz: int) -> None:
        super().__init__(system, modulation, spacing_hz)
        find_channel(system, None, 418e6, spacing_hz)
        self._modems: dict[float, ReliefModem] = {}
        modem = ReliefModem(system, spacing_hz)
        self._mcs = modem.mcs_named(modulation)
        self.bit_rate = modem.bit_rates[self._mcs]

    def transmissions(
        self, content: Content, rules: Rules, duration_s: float | None, sample_rate: float
    ) -> Iterator[Transmission]:
        """Frames go in order and back to back, whatever their times, and repeat for a duration."""
        frames = list(read_pcap(content.pcap)) if content.pcap else []
        frames += [content.data] if content.data is not None else []
        for number, frame in enumerate(frames, 1):
            try:
                check_frame(frame)
            except ValueError as error:
                raise ValueError(f"frame {number}: {error}") from None
        modem, mcs = ReliefModem(self.system, self.spacing_hz, sample_rate), self._mcs
        source, size = parse_own_id(content.id or DEFAULT_ID), modem.size_within(mcs, FRAME_S)
        least = math.ceil((duration_s or 0) / FRAME_S - 1e-6)
        payloads = list(_payloads(frames or [_TEST_FRAME], source, size, least))
        length = sum(modem.length(mcs, len(each)) for each in payloads)
        yield Transmission(length, (modem.burst(mcs, each) for each in payloads))

    def test_signal(self, name: str, sample_rate: float) -> Iterator[Samples]:
        """Bursts back to back, whose payloads are the pattern."""
        modem = ReliefModem(self.system, self.spacing_hz, sample_rate)
        bits = 8 * modem.size_within(self._mcs, FRAME_S)
        for first in count(0, bits):
            yield modem.burst(self._mcs, np.packbits(pattern(name, first, bits)).tobytes())

    def _burst(self, payload: bytes, sample_rate: float) -> Samples:
        if len(self._modems) > 4:
            self._modems.clear()
        if sample_rate not in self._modems:
            self._modems[sample_rate] = ReliefModem(self.system, self.spacing_hz, sample_rate)
        return self._modems[sample_rate].burst(self._mcs, payload)

    def send_message(
        self, rng: np.random.Generator, sample_rate: float, deviation: float
    ) -> tuple[Samples, str]:
        frame = rng.bytes(_TRIAL_BYTES)
        return self._burst(segment(BULK, with_check(frame)), sample_rate), frame.hex().upper()

    def message_of(self, record: Record) -> str | None:
        return record["data"] and "".join(record["data"])

    def send_bits(self, bits: Bits, sample_rate: float, deviation: float) -> Samples:
        return self._burst(np.packbits(bits).tobytes(), sample_rate)

    def receive_bits(self, samples: Samples, sample_rate: float, start_s: float) -> Floats:
        receiver = _native.ReliefDemodulator(self.system, self.spacing_hz, sample_rate, 0)
        for burst in receiver.push(samples) + receiver.finish():
            if len(payload := burst.payload) == _TRIAL_BYTES:
                return np.unpackbits(np.frombuffer(payload, np.uint8)) * np.float32(2) - 1
        return np.zeros(self.bits_a_burst, np.float32)


def _payloads(frames: Sequence[bytes], source: int, size: int, least: int) -> Iterator[bytes]:
    """Each names its sender with a beacon that grants nothing."""
    outbox, feed = Outbox(), enumerate(cycle(frames))
    for number in count():
        payload = Beacon(source, number).pack()
        # One frame is queued at a time, so that voice does not overtake.
        while (part := outbox.take(size - len(payload))) or not outbox.waiting(
            BULK
        ) + outbox.waiting(VOICE):
            payload += part
            if not part:
                index, frame = next(feed)
                if index >= len(frames) and number >= least:
                    yield payload
                    return
                outbox.add(frame, 0)
        yield payload
