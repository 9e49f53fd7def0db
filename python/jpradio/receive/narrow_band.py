# SPDX-License-Identifier: GPL-3.0-or-later
"""The ear for DCR's three modulations, and for community radio, which shares one of them."""

from collections import Counter
from collections.abc import Iterator

from ... import _native
from ..._types import Samples
from ...frames import community, dcr, dcr_4fsk
from ...frames.fsk4 import SoftFrame
from ...frames.heard import Heard, Reception
from ..ears import Ear, Listening


class DcrEar(Ear):
    def __init__(self, listening: Listening) -> None:
        modulations = [] if "dcr" in listening.systems else ["4fsk"]
        self._receiver = _native.Receiver(
            listening.sample_rate, modulations, listening.audio, listening.voice
        )
        self._is_audio = listening.audio
        self._seen: Counter[str] = Counter()

    def skip(self, count: int) -> None:
        self._receiver.skip(count)

    def push(self, samples: Samples) -> list[Heard]:
        return list(self._read(self._receiver.push(samples)))

    def finish(self) -> list[Heard]:
        return list(self._read(self._receiver.finish()))

    @property
    def settled_s(self) -> float:
        return self._receiver.settled_s

    @property
    def seen(self) -> Counter[str]:
        return self._seen + Counter(busy_ms=round(1000 * self._receiver.busy_s))

    def _read(self, received: list[_native.Frame]) -> Iterator[Heard]:
        for item in received:
            reception = Reception(*item.reception)
            if item.modulation != "4fsk":
                yield dcr.read_frame(item.modulation, item.is_audio, item.soft, reception)
                continue
            self._seen["frames"] += 1
            if self._is_audio:
                self._count_undone(*item.undone)
            yield from self._read_4fsk(SoftFrame(item.soft), reception)

    def _count_undone(self, de_emphasis_s: float, sum_hz: float, product_hz2: float) -> None:
        # The odd frame is read with the wrong de-emphasis, and its corners make up for that.
        us = round(1e6 * de_emphasis_s)
        self._seen[f"de_emphasis {us}"] += 1
        if sum_hz > 0:
            self._seen[f"high_passed {us}"] += 1
            self._seen[f"corner_sums {us}"] += round(sum_hz)
            self._seen[f"corner_products {us}"] += max(round(product_hz2), 0)

    def _read_4fsk(self, frame: SoftFrame, reception: Reception) -> Iterator[Heard]:
        """A doubtful frame is read as both. Its call shows which it was."""
        yield (heard := dcr_4fsk.read_frame(frame, reception))
        if not heard.typical and (other := community.read_frame(frame, reception)):
            yield other


class FrameEar(DcrEar):
    """Every 4FSK frame with DCR's sync word, with its plain bits as the `fields` of a Heard."""

    def _read_4fsk(self, frame: SoftFrame, reception: Reception) -> Iterator[Heard]:
        blocks = [None if each is None else each.hex().upper() for each in map(frame.block, (0, 1))]
        fields = {"rich": frame.rich, "sacch": frame.sacch, "blocks": blocks}
        yield Heard(reception, 0, "", "4fsk", "unknown", fields=fields)


def make_ears(listening: Listening) -> list[Ear]:
    return [DcrEar(listening)]
