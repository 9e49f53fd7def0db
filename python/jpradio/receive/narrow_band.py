# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers on the native band demodulator, which finds narrow signals anywhere in a stream."""

from abc import abstractmethod
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from .. import _native
from .._types import Floats, Record, Samples
from ..catalogue import load
from ..frames.fsk4 import SoftFrame
from ..frames.received import ReceivedFrame, Reception
from .receivers import BandSettings, Receiver

# From soft bits, or for 4FSK a SoftFrame, to what they mean to one system.
Deframer = Callable[[Any, Reception], ReceivedFrame | None]


class NarrowBandReceiver(Receiver):
    """The demodulator knows one symbol rate. For `speed` times that, its time runs slower."""

    def __init__(
        self, sample_rate: float, modulations: list[str], speed: float = 1, **options: bool
    ) -> None:
        self.demodulator = _native.BandDemodulator(sample_rate / speed, modulations, **options)
        self.speed = speed

    def skip(self, count: int) -> None:
        self.demodulator.skip(count)

    def push(self, samples: Samples) -> list[ReceivedFrame]:
        return self._read_all(self.demodulator.push(samples))

    def finish(self, wholly: bool = True) -> list[ReceivedFrame]:
        return self._read_all(self.demodulator.finish(wholly))

    @property
    def settled_s(self) -> float:
        return self.demodulator.settled_s / self.speed

    def _read_all(self, items: list[_native.DemodulatedFrame]) -> list[ReceivedFrame]:
        found: list[ReceivedFrame] = []
        for item in items:
            at, speed = Reception(*item.reception), self.speed
            if speed != 1:
                at = at._replace(time_s=at.time_s / speed, offset_hz=at.offset_hz * speed)
            found += self._read(item, at)
        return found

    @abstractmethod
    def _read(
        self, item: _native.DemodulatedFrame, reception: Reception
    ) -> Iterable[ReceivedFrame]: ...


class SharedReceiver(NarrowBandReceiver):
    """For the systems that have deframers. One search serves all that share a sync word.

    A frame goes to each in turn until one is sure of it. If none is, its call shows whose it was.
    """

    def __init__(self, settings: BandSettings, deframers: dict[str, list[Deframer]]) -> None:
        modulations = [each for each in deframers if " " not in each]
        super().__init__(
            settings.sample_rate, modulations, audio=settings.audio, voice=settings.voice
        )
        self._deframers, self._is_audio = deframers, settings.audio
        self._seen: Counter[str] = Counter()

    @property
    def seen(self) -> Counter[str]:
        return self._seen + Counter(busy_ms=round(1000 * self.demodulator.busy_s))

    def _read(
        self, item: _native.DemodulatedFrame, reception: Reception
    ) -> Iterator[ReceivedFrame]:
        soft: Floats | SoftFrame = item.soft
        if item.modulation == "4fsk":
            soft = SoftFrame(item.soft)
            self._seen["frames"] += 1
        if self._is_audio:
            self._count_undone(*item.undone)
        for deframer in self._deframers[item.modulation + " audio" * item.is_audio]:
            if heard := deframer(soft, reception):
                yield heard
                if heard.typical:
                    return

    def _count_undone(self, de_emphasis_s: float, sum_hz: float, product_hz2: float) -> None:
        # The odd frame is read with the wrong de-emphasis, and its corners make up for that.
        us = round(1e6 * de_emphasis_s)
        self._seen[f"de_emphasis {us}"] += 1
        if sum_hz > 0:
            self._seen[f"high_passed {us}"] += 1
            self._seen[f"corner_sums {us}"] += round(sum_hz)
            self._seen[f"corner_products {us}"] += max(round(product_hz2), 0)


class SoftReceiver(NarrowBandReceiver):
    """Hands each frame's soft bits to `take`, and reads none."""

    def __init__(
        self,
        sample_rate: float,
        modulations: list[str],
        speed: float,
        take: Callable[[Record, Floats, Reception], None],
        audio: bool,
    ) -> None:
        super().__init__(sample_rate, modulations, speed, audio=audio)
        self._take = take

    def _read(self, item: _native.DemodulatedFrame, reception: Reception) -> list[ReceivedFrame]:
        self._take({"modulation": item.modulation, "is_audio": item.is_audio}, item.soft, reception)
        return []


def _as_sent(frame: SoftFrame, reception: Reception) -> ReceivedFrame:
    blocks = [None if each is None else each.hex().upper() for each in map(frame.block, (0, 1))]
    fields = {"rich": frame.rich, "sacch": frame.sacch, "blocks": blocks}
    return ReceivedFrame(reception, 0, "", "4fsk", "unknown", fields=fields)


def frame_receiver(settings: BandSettings) -> Receiver:
    """For every 4FSK frame of any system, with its plain bits as its `fields`."""
    return SharedReceiver(settings, {"4fsk": [_as_sent]})


def make_receivers(settings: BandSettings) -> list[Receiver]:
    """A system that is not sought still claims its own frames, which another might misread."""
    tables = [each.deframers for each in settings.known.values()]
    kinds = (
        kind
        for name in settings.known
        if name in settings.systems
        for kind in settings.known[name].deframers
    )
    deframers = {kind: [load(each[kind]) for each in tables if kind in each] for kind in kinds}
    return [SharedReceiver(settings, deframers)]
