# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers for the relief links. These have no raster, so their carriers are sought first."""

import math
from collections import deque
from dataclasses import dataclass
from itertools import product

import numpy as np

from ... import _native
from ..._types import Floats, Samples
from ...frames.received import Memory, ReceivedFrame, Reception
from ...packet.packets import id_text
from ...receive.receivers import BandSettings, Receiver
from ...receive.shared_spectrum import SubBand
from ...receive.standby import Segment, Signal, Standby, segments_of
from ...rules.tables import table_of
from .frames import SYSTEMS, Beacon, Joiner
from .modem import ReliefModem

_BLOCK_S = 0.04
_BIN_HZ = 1500
# A receiver takes in 7 kHz either side.
_SAME_HZ = 5e3
_IDLE_S = 1.0
_MOST_CARRIERS = 32
# This often, a demodulator moves to this grid near its signal, and so forgets how it was found.
_RETUNE_BLOCKS, _RETUNE_HZ = 25, 1000
# Parts of the spacing from the carrier: just inside each system's band edge, and just outside.
_INSIDE = {"disaster-ofdm": (0.38, 0.44), "disaster-qam": (0.28, 0.34)}
_OUTSIDE = (0.46, 0.52)
_STEP = 1.3
# Of those that carry nothing else, one a second is reported.
_BEACONS_A_RECORD = 25
# In a wide band: a sub-band's least rate, the room in it for the widest link, and what starts it.
_SUB_BAND_RATE, _GUARD_HZ = 2e6, 320e3
_SIGNAL = Signal(width_hz=100e3, duration_s=0.002, reach_hz=450e3, threshold=8.4)
_ABOVE_FLOOR = 1.09


@dataclass
class _Carrier:
    demodulator: _native.ReliefDemodulator
    system: str
    spacing_hz: int
    offset_hz: float
    used_s: float
    inverted: bool  # Then its demodulator is given the mirror image. Offsets stay the stream's
    has_heard: bool = False
    heard_hz: float | None = None  # The carrier of its last burst
    is_replaced: bool = False

    def push(self, samples: Samples) -> list[_native.ReliefBurst]:
        return self.demodulator.push(samples.conj() if self.inverted else samples)

    def position_hz(self, burst: _native.ReliefBurst) -> float:
        return -burst.offset_hz if self.inverted else burst.offset_hz


def _is_reading(carrier: _Carrier, offset_hz: float, spacing_hz: int, now_s: float) -> bool:
    """Whether it is reading a link that overlaps this channel. A neighbour only touches it."""
    is_near = abs(carrier.offset_hz - offset_hz) < 0.35 * (carrier.spacing_hz + spacing_hz)
    return is_near and carrier.has_heard and now_s - carrier.used_s < 3 * _BLOCK_S


def _carriers_hz(
    power: Floats, sums: Floats, rate: float, system: str, spacing_hz: int
) -> list[float]:
    """The middles of the stretches where a spectrum steps down at both of a channel's edges.

    `sums` is the running sum of the spectrum, four times round.
    """
    size = len(power)

    def mean(low: float, high: float) -> Floats:
        first, end = sorted(round(each * spacing_hz * size / rate) for each in (low, high))
        ends, starts = (sums[size + size // 2 + at :][:size] for at in (end, first - 1))
        return (ends - starts) / (end - first + 1)

    fits = np.ones(size, bool)
    insides, least = [], 1e-5 * power.max()
    for side in (-1, 1):
        inside, outside = (mean(side * a, side * b) for a, b in (_INSIDE[system], _OUTSIDE))
        fits &= inside > _STEP * outside + least
        insides.append(inside)
    # Edges that are very unlike belong to two signals.
    fits &= np.maximum(*insides) < 30 * np.minimum(*insides)
    starts, ends = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2).T
    middles_hz = ((starts + ends - 1) / 2 - size // 2) * rate / size
    return [hz for hz in middles_hz.tolist() if 2 * abs(hz) + spacing_hz <= rate]


def _sums(samples: Samples) -> Samples:
    """Their count, their sum and their energy."""
    with np.errstate(all="ignore"):
        return np.array([len(samples), samples.sum(), np.vdot(samples, samples)])


def _is_spike(mean: complex, power: float) -> bool:
    line = abs(mean) ** 2
    return bool(line > 2e-3 * (power - line))


class ReliefReceiver(Receiver):
    """On a sub-band, it seeks carriers only in its `segment` of the stream."""

    def __init__(
        self, sample_rate: float, kinds: list[tuple[str, int]], segment: Segment | None = None
    ) -> None:
        self._segment = segment or Segment(-math.inf, math.inf, 0, sample_rate)
        self._rate, self._modems = sample_rate, {kind: ReliefModem(*kind) for kind in kinds}
        # A link at the stream's centre is read even when it is too weak to be found.
        self._carriers = [self._carrier(*kind, 0, math.inf, False) for kind in kinds if not segment]
        self._fixed = len(self._carriers)
        self._size = 1 << math.ceil(math.log2(sample_rate / _BIN_HZ))
        self._window = np.hanning(self._size).astype(np.float32)
        self._block = round(_BLOCK_S * sample_rate)
        self._last: Samples = np.zeros(0, np.complex64)
        self._last_sums = _sums(self._last)  # With its DC
        self._waiting: list[Samples] = []
        self._taken = self._first = 0
        self._recent: deque[tuple[float, float]] = deque(maxlen=256)

    def _carrier(
        self, system: str, spacing_hz: int, offset_hz: float, used_s: float, inverted: bool
    ) -> _Carrier:
        true_hz = -offset_hz if inverted else offset_hz
        demodulator = _native.ReliefDemodulator(system, spacing_hz, self._rate, true_hz)
        return _Carrier(demodulator, system, spacing_hz, offset_hz, used_s, inverted)

    def _tune_to(
        self, system: str, spacing_hz: int, offset_hz: float, used_s: float, inverted: bool
    ) -> _Carrier:
        """It begins with the block before this one."""
        self._carriers.append(
            carrier := self._carrier(system, spacing_hz, offset_hz, used_s, inverted)
        )
        carrier.demodulator.skip(self._taken - len(self._last))
        return carrier

    @property
    def settled_s(self) -> float:
        carriers_s = (carrier.demodulator.settled_s for carrier in self._carriers)
        return min([(self._taken - self._block) / self._rate - 1e-3, *carriers_s])

    @property
    def held(self) -> list[float]:
        return sorted(carrier.offset_hz for carrier in self._carriers)

    def skip(self, count: int) -> None:
        self._first, self._taken = count, count - count % self._block
        self._waiting = [np.zeros(count % self._block, np.complex64)]
        for carrier in self._carriers:
            carrier.demodulator.skip(self._taken)

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        self._waiting.append(np.array(samples, np.complex64))
        if sum(map(len, self._waiting)) < self._block:
            return []
        whole = np.concatenate(self._waiting)
        *blocks, rest = np.split(whole, range(self._block, len(whole) + 1, self._block))
        self._waiting = [rest]
        return [heard for block in blocks for heard in self._take(block)]

    def finish(self) -> list[ReceivedFrame]:
        return self._take(np.concatenate([self._last[:0], *self._waiting]), is_last=True)

    def _take(self, block: Samples, is_last: bool = False) -> list[ReceivedFrame]:
        if not (sums := _sums(block))[2].real < 1e18:
            sums = _sums(block := np.where(np.abs(block) < 1e9, block, 0))
        (count, total, energy), self._last_sums = sums + self._last_sums, sums
        # A tuner's DC spike. A smaller mean is the signal's own.
        if count.real >= self._block and _is_spike(total / count, (energy / count).real):
            block = block - np.complex64(total / count)
        now_s, old = self._taken / self._rate, len(self._carriers)
        # The few spectra of a block that is mostly skipped would show edges everywhere.
        if self._taken >= self._first:
            self._find_carriers(block, now_s)
        if self._taken // self._block % _RETUNE_BLOCKS == 0:
            self._retune()
        bursts = []
        for index, carrier in enumerate(self._carriers):
            if self._is_ruled_out(carrier, now_s):
                carrier.is_replaced = True
                continue
            found = carrier.push(np.r_[self._last, block] if index >= old else block)
            found += carrier.demodulator.finish() if is_last else []
            bursts += [(burst, carrier) for burst in found]
            if found:
                carrier.used_s, carrier.has_heard = max(now_s, carrier.used_s), True
                carrier.heard_hz = carrier.position_hz(found[-1])
        self._carriers = [
            carrier
            for carrier in self._carriers
            if now_s - carrier.used_s < _IDLE_S and not carrier.is_replaced
        ]
        self._last, self._taken = block, self._taken + len(block)
        bursts.sort(key=lambda each: each[0].time_s)
        return [heard for each in bursts if (heard := self._read(*each))]

    def _is_ruled_out(self, carrier: _Carrier, now_s: float) -> bool:
        """Whether it has heard nothing where another is now reading a link."""
        is_new = not carrier.has_heard and carrier.used_s < math.inf
        return is_new and any(
            _is_reading(each, carrier.offset_hz, carrier.spacing_hz, now_s)
            for each in self._carriers
        )

    def _retune(self) -> None:
        """The old demodulator reads one more block, and finishes any burst that it has begun."""
        for carrier in self._carriers[self._fixed :]:
            if carrier.heard_hz is None:
                continue
            offset_hz = round(carrier.heard_hz / _RETUNE_HZ) * _RETUNE_HZ
            if offset_hz != carrier.offset_hz:
                kind = (carrier.system, carrier.spacing_hz)
                new = self._tune_to(*kind, offset_hz, carrier.used_s, carrier.inverted)
                new.has_heard = carrier.is_replaced = True

    def _find_carriers(self, block: Samples, now_s: float) -> None:
        rows = block[: len(block) // self._size * self._size].reshape(-1, self._size)
        parts = _native.fft_rows(rows * self._window).view(np.float32)
        power = np.einsum("ij,ij->j", parts, parts).reshape(-1, 2).sum(1, dtype=float)
        low_hz, high_hz, center_hz, _ = self._segment
        at_centre = [0.0] if not center_hz and self._fills_centre(power) else []
        sums = np.cumsum(np.tile(power, 4))
        found_hz = {
            kind: at_centre + _carriers_hz(power, sums, self._rate, *kind) for kind in self._modems
        }
        for inverted, kind in product((False, True), self._modems):
            for offset_hz in found_hz[kind]:
                if not low_hz - _SAME_HZ <= center_hz + offset_hz <= high_hz + _SAME_HZ:
                    continue
                is_known = any(
                    _is_reading(carrier, offset_hz, kind[1], now_s)
                    or (
                        (carrier.system, carrier.spacing_hz, carrier.inverted) == (*kind, inverted)
                        and abs(carrier.offset_hz - offset_hz) < _SAME_HZ
                    )
                    for carrier in self._carriers
                )
                if not is_known and len(self._carriers) < self._fixed + _MOST_CARRIERS:
                    self._tune_to(*kind, offset_hz, now_s, inverted)

    def _fills_centre(self, power: Floats) -> bool:
        width = max(round(_SIGNAL.width_hz / self._rate * self._size), 1)
        parts = np.roll(power, width // 2)[: self._size // width * width].reshape(-1, width).sum(1)
        return bool(parts[0] > _ABOVE_FLOOR * np.sort(parts)[len(parts) // 3])

    def _read(self, burst: _native.ReliefBurst, carrier: _Carrier) -> ReceivedFrame | None:
        time_s, position_hz = burst.time_s, carrier.position_hz(burst)
        for other_s, other_hz in self._recent:
            if abs(other_s - time_s) < 2e-4 and abs(other_hz - position_hz) < _SAME_HZ:
                return None  # Another demodulator has heard it
        self._recent.append((time_s, position_hz))
        channel = round((self._segment.center_hz + position_hz) / carrier.spacing_hz)
        sender = (channel, burst.network, burst.station, carrier.system, burst.uplink)
        modem = self._modems[carrier.system, carrier.spacing_hz]
        snr_db = burst.snr_db - 10 * math.log10(modem.bits[burst.mcs])
        return ReceivedFrame(
            Reception(time_s, burst.offset_hz, carrier.inverted, snr_db, burst.power_db),
            burst.duration_s,
            carrier.system,
            modem.names[burst.mcs],
            "whole",
            typical=True,
            fields={"bit_rate": round(modem.bit_rates[burst.mcs])},
            spacing_hz=carrier.spacing_hz,
            part=(sender, burst.payload),
            memory=_Messages,
        )


class _Messages(Memory):
    """Joins each sender's segments. The burst that ends a message carries it."""

    def __init__(self) -> None:
        self._joiners: dict[tuple[object, ...], Joiner] = {}

    def read(self, heard: ReceivedFrame) -> bool:
        sender, payload = heard.part
        joiner = self._joiners.setdefault(sender, Joiner())
        damaged, messages = joiner.damaged, joiner.add(payload)
        heard.data = [each.hex().upper() for each in messages if isinstance(each, bytes)]
        control = next((each for each in messages if not isinstance(each, bytes)), None)
        heard.good = joiner.damaged == damaged
        idle = "beacon" if isinstance(control, Beacon) else "report"
        heard.fields["message"] = "ethernet" if heard.data else idle if heard.good else "damaged"
        heard.fields["caller"] = control and id_text(control.source)
        heard.fields["keyed"] = joiner.is_keyed if messages else None
        is_due = control is not None and control.frame % _BEACONS_A_RECORD == 0
        return is_due or bool(heard.data) or not heard.good


def make_receivers(settings: BandSettings) -> list[Receiver]:
    kinds = [
        (system, spacing_hz)
        for system in SYSTEMS
        if system in settings.systems and not settings.audio
        for spacing_hz in table_of(system).spacings_hz
        if spacing_hz <= settings.sample_rate
    ]
    if kinds and settings.spectrum:

        def make(segment: Segment, band: SubBand) -> Receiver:
            return ReliefReceiver(band.rate, kinds, segment)

        segments = segments_of(settings.spectrum, _SUB_BAND_RATE, _GUARD_HZ)
        # A link's next burst is at most a frame away.
        more_s, overlap_hz = lambda _: 3 * _BLOCK_S, 4 * _SAME_HZ
        return [Standby(settings.spectrum, segments, _SIGNAL, make, more_s, overlap_hz=overlap_hz)]
    return [ReliefReceiver(settings.sample_rate, kinds)] if kinds else []
