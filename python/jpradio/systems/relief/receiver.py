# SPDX-License-Identifier: GPL-3.0-or-later
"""The ears for the relief links. These have no raster, so their carriers are sought first."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from ... import _native
from ..._types import Samples
from ...blocks.relief_modem import ReliefModem
from ...frames.heard import Heard, Memory, Reception
from ...frames.packet import id_text
from ...frames.relief import SYSTEMS, Beacon, Joiner
from ...rules.tables import table_of
from ..ears import Ear, Listening

_BLOCK_S = 0.04
_BIN_HZ = 1500
# A receiver takes in 7 kHz either side.
_SAME_HZ = 5e3
_IDLE_S = 1.0
_MOST_LANES = 16
# This often, a lane moves to this grid near its signal, and so forgets how it was found.
_RETUNE_BLOCKS, _RETUNE_HZ = 25, 1000
# Parts of the spacing from the carrier: just inside each system's band edge, and just outside.
_INSIDE = {"disaster-ofdm": (0.38, 0.44), "disaster-qam": (0.28, 0.34)}
_OUTSIDE = (0.46, 0.52)
_STEP = 1.3
# Of those that carry nothing else, one a second is reported.
_BEACONS_A_RECORD = 25


@dataclass
class _Lane:
    receiver: _native.ReliefReceiver
    system: str
    spacing_hz: int
    offset_hz: float
    used_s: float
    has_heard: bool = False
    heard_hz: float | None = None  # The carrier of its last burst
    is_replaced: bool = False


def _carriers_hz(power: Samples, rate: float, system: str, spacing_hz: int) -> list[float]:
    """The middles of the stretches where a spectrum steps down at both of a channel's edges."""
    size = len(power)
    sums = np.cumsum(np.tile(power, 3))
    places = np.arange(size // 2, size // 2 + size)

    def mean(low: float, high: float) -> Samples:
        first, end = sorted(round(each * spacing_hz * size / rate) for each in (low, high))
        return (
            np.take(sums, places + end, mode="clip") - sums[np.maximum(places + first - 1, 0)]
        ) / (end - first + 1)

    fits = np.ones(size, bool)
    insides = []
    for side in (-1, 1):
        inside, outside = (mean(side * a, side * b) for a, b in (_INSIDE[system], _OUTSIDE))
        fits &= inside > _STEP * outside + 1e-5 * power.max()
        insides.append(inside)
    # Edges that are very unlike belong to two signals.
    fits &= np.maximum(*insides) < 30 * np.minimum(*insides)
    starts, ends = np.flatnonzero(np.diff(fits, prepend=False, append=False)).reshape(-1, 2).T
    middles_hz = ((starts + ends - 1) / 2 - size // 2) * rate / size
    return [hz for hz in middles_hz.tolist() if 2 * abs(hz) + spacing_hz <= rate]


class ReliefEar(Ear):
    def __init__(self, sample_rate: float, kinds: list[tuple[str, int]]) -> None:
        self._rate, self._modems = sample_rate, {kind: ReliefModem(*kind) for kind in kinds}
        self._lanes = [self._lane(*kind, 0, math.inf) for kind in kinds]
        self._size = 1 << math.ceil(math.log2(sample_rate / _BIN_HZ))
        self._window = np.hanning(self._size).astype(np.float32)
        self._block = round(_BLOCK_S * sample_rate)
        self._last: Samples = np.zeros(0, np.complex64)
        self._raw = self._last  # The same block, with its DC
        self._waiting: list[Samples] = []
        self._taken = 0
        self._recent: deque[tuple[float, float]] = deque(maxlen=256)

    def _lane(self, system: str, spacing_hz: int, offset_hz: float, used_s: float) -> _Lane:
        receiver = _native.ReliefReceiver(system, spacing_hz, self._rate, offset_hz)
        return _Lane(receiver, system, spacing_hz, offset_hz, used_s)

    def _open_lane(self, system: str, spacing_hz: int, offset_hz: float, used_s: float) -> _Lane:
        """It begins with the block before this one."""
        self._lanes.append(lane := self._lane(system, spacing_hz, offset_hz, used_s))
        lane.receiver.skip(self._taken - len(self._last))
        return lane

    @property
    def settled_s(self) -> float:
        lanes_s = (lane.receiver.settled_s for lane in self._lanes)
        return min((self._taken - self._block) / self._rate - 1e-3, *lanes_s)

    @property
    def held(self) -> list[float]:
        return sorted(lane.offset_hz for lane in self._lanes)

    def skip(self, count: int) -> None:
        self._taken = count - count % self._block
        self._waiting = [np.zeros(count % self._block, np.complex64)]
        for lane in self._lanes:
            lane.receiver.skip(self._taken)

    def push(self, samples: Samples) -> list[Heard]:
        self._waiting.append(samples.copy())
        if sum(map(len, self._waiting)) < self._block:
            return []
        whole = np.concatenate(self._waiting)
        *blocks, rest = np.split(whole, range(self._block, len(whole) + 1, self._block))
        self._waiting = [rest]
        return [heard for block in blocks for heard in self._take(block)]

    def finish(self) -> list[Heard]:
        return self._take(np.concatenate([self._last[:0], *self._waiting]), is_last=True)

    def _take(self, block: Samples, is_last: bool = False) -> list[Heard]:
        block = np.where(np.abs(block) < 1e9, block, 0)
        both = np.concatenate([self._raw, block])
        self._raw = block
        # A tuner's DC spike. A smaller mean is the signal's own.
        if len(both) >= self._block and abs(mean := both.mean()) ** 2 > 2e-3 * both.var():
            block = block - mean
        now_s, old = self._taken / self._rate, len(self._lanes)
        self._open_lanes(block, now_s)
        if self._taken // self._block % _RETUNE_BLOCKS == 0:
            self._retune()
        bursts = []
        for index, lane in enumerate(self._lanes):
            found = lane.receiver.push(np.r_[self._last, block] if index >= old else block)
            found += lane.receiver.finish() if is_last else []
            bursts += [(burst, lane) for burst in found]
            if found:
                lane.used_s, lane.has_heard = max(now_s, lane.used_s), True
                lane.heard_hz = found[-1].offset_hz
        self._lanes = [
            lane for lane in self._lanes if now_s - lane.used_s < _IDLE_S and not lane.is_replaced
        ]
        self._last, self._taken = block, self._taken + len(block)
        bursts.sort(key=lambda each: each[0].time_s)
        return [heard for each in bursts if (heard := self._read(*each))]

    def _retune(self) -> None:
        """The old lane reads one more block, and finishes any burst that it has begun."""
        for lane in self._lanes[len(self._modems) :]:
            if lane.heard_hz is None:
                continue
            offset_hz = round(lane.heard_hz / _RETUNE_HZ) * _RETUNE_HZ
            if offset_hz != lane.offset_hz:
                new = self._open_lane(lane.system, lane.spacing_hz, offset_hz, lane.used_s)
                new.has_heard = lane.is_replaced = True

    def _open_lanes(self, block: Samples, now_s: float) -> None:
        from scipy import fft

        rows = block[: len(block) // self._size * self._size].reshape(-1, self._size)
        power = np.sum(np.abs(fft.fft(rows * self._window)) ** 2, axis=0, dtype=float)
        for kind in self._modems:
            for offset_hz in _carriers_hz(power, self._rate, *kind):
                is_known = any(
                    abs(lane.offset_hz - offset_hz) < lane.spacing_hz / 4
                    if lane.has_heard and now_s - lane.used_s < 3 * _BLOCK_S
                    else (lane.system, lane.spacing_hz) == kind
                    and abs(lane.offset_hz - offset_hz) < _SAME_HZ
                    for lane in self._lanes
                )
                if not is_known and len(self._lanes) < len(self._modems) + _MOST_LANES:
                    self._open_lane(*kind, offset_hz, now_s)

    def _read(self, burst: _native.ReliefBurst, lane: _Lane) -> Heard | None:
        time_s = burst.time_s
        for other_s, other_hz in self._recent:
            if abs(other_s - time_s) < 2e-4 and abs(other_hz - burst.offset_hz) < _SAME_HZ:
                return None  # Another lane has heard it
        self._recent.append((time_s, burst.offset_hz))
        channel = round(burst.offset_hz / lane.spacing_hz)
        sender = (channel, burst.network, burst.station, lane.system, burst.uplink)
        modem = self._modems[lane.system, lane.spacing_hz]
        snr_db = burst.snr_db - 10 * math.log10(modem.bits[burst.mode])
        return Heard(
            Reception(time_s, burst.offset_hz, False, snr_db, burst.power_db),
            burst.duration_s,
            lane.system,
            modem.names[burst.mode],
            "whole",
            typical=True,
            fields={"bit_rate": round(modem.bit_rates[burst.mode])},
            spacing_hz=lane.spacing_hz,
            part=(sender, burst.payload),
            memory=_Messages,
        )


class _Messages(Memory):
    """Joins each sender's segments. The burst that ends a message carries it."""

    def __init__(self) -> None:
        self._joiners: dict[tuple[object, ...], Joiner] = {}

    def read(self, heard: Heard) -> bool:
        sender, payload = heard.part
        joiner = self._joiners.setdefault(sender, Joiner())
        damaged, messages = joiner.damaged, joiner.add(payload)
        heard.data = [each.hex().upper() for each in messages if isinstance(each, bytes)]
        control = next((each for each in messages if not isinstance(each, bytes)), None)
        heard.good = joiner.damaged == damaged
        idle = "beacon" if isinstance(control, Beacon) else "report"
        heard.fields["message"] = "ethernet" if heard.data else idle if heard.good else "damaged"
        heard.fields["caller"] = control and id_text(control.source)
        is_due = control is not None and control.frame % _BEACONS_A_RECORD == 0
        return is_due or bool(heard.data) or not heard.good


def make_ears(listening: Listening) -> list[Ear]:
    kinds = [
        (system, spacing_hz)
        for system in SYSTEMS
        if system in listening.systems and not listening.audio
        for spacing_hz in table_of(system).spacings_hz
        if spacing_hz <= listening.sample_rate
    ]
    return [ReliefEar(listening.sample_rate, kinds)] if kinds else []
