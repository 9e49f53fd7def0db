# SPDX-License-Identifier: GPL-3.0-or-later
"""The demodulator blocks for the narrow signals, and what all demodulator blocks share."""

import math
from collections import deque
from collections.abc import Sequence

import numpy as np

from .._types import Record, Samples
from ..frames.rates import BASE_SYMBOL_RATE, RC_SYMBOL_RATE, bits_a_symbol
from ..frames.received import Reception
from ..measure.diagrams import diagram_of
from ..receive.narrow_band import NarrowBandReceiver, SoftReceiver
from .receiving_block import ReceivingBlock

_SETTLED_EVERY_S = 0.1
_KEPT_SYMBOLS, _MOST_KEPT = 2400, 1 << 22
_FRAME_SYMBOLS = 192


class Demodulator(ReceivingBlock):
    """Its first port also gets an empty PDU with `settled_s`: no later frame starts before that."""

    def __init__(self, name: str, outputs: list[str]) -> None:
        super().__init__(name, outputs)
        self._port, self._settled_s = outputs[0], 0.0

    def _settle(self, settled_s: float, is_last: bool) -> None:
        if is_last or settled_s > self._settled_s + _SETTLED_EVERY_S:
            self._settled_s = math.inf if is_last else settled_s
            self._publish(self._port, {"settled_s": self._settled_s}, np.zeros(0, np.float32))


class _NarrowDemodulator(Demodulator):
    def __init__(
        self, name: str, sample_rate: float, modulations: list[str], symbol_rate: float, audio: bool
    ) -> None:
        if not 0 < symbol_rate < math.inf:
            raise ValueError("the symbol rate must be above 0")
        self._receiver: NarrowBandReceiver = SoftReceiver(
            sample_rate, modulations, symbol_rate / BASE_SYMBOL_RATE, self._send, audio
        )
        super().__init__(name, ["soft", "symbols"])
        self._rate, self._symbol_rate, self._is_audio = sample_rate, symbol_rate, audio
        self._chunks: deque[Samples] = deque()
        self._kept = self._count = 0
        self._shown_s = -math.inf

    def _receive(self, samples: Samples, is_last: bool) -> None:
        self._count += len(samples)
        if self._has_readers("symbols") and not self._is_audio:
            self._chunks.append(np.where(abs(samples) < 1e6, samples, 0))
            self._kept += len(samples)
            most = min(_KEPT_SYMBOLS * self._rate / self._symbol_rate, _MOST_KEPT) + len(samples)
            while self._kept - len(self._chunks[0]) > most:
                self._kept -= len(self._chunks.popleft())
        self._receiver.push(samples)
        if is_last:
            self._receiver.finish()
        self._settle(self._receiver.settled_s, is_last)

    def _send(self, meta: Record, soft: object, at: Reception) -> None:
        self._publish("soft", meta | at._asdict() | {"symbol_rate": self._symbol_rate}, soft)
        modulation = meta["modulation"].rpartition("-")[2]
        if not self._chunks or modulation == "rzssb" or at.time_s < self._shown_s + 0.03:
            return
        symbol_rate = self._symbol_rate * (2 if modulation == "pi4qpsk" else 1)
        first = max(round(at.time_s * self._rate) - (self._count - self._kept), 0)
        samples = np.concatenate(self._chunks)[first:][
            : round(_FRAME_SYMBOLS * self._rate / symbol_rate)
        ]
        signal = {"modulation": modulation, "bit_rate": symbol_rate * bits_a_symbol(modulation)}
        position_hz = at.position_hz
        if diagram := diagram_of(samples, self._rate, position_hz, signal):
            values = diagram.values[:, :-1].ravel() if diagram.kind == "eye" else diagram.values
            self._shown_s = at.time_s
            self._publish("symbols", {"time_s": at.time_s, "offset_hz": at.offset_hz}, values)


class soft_demod(_NarrowDemodulator):
    """Finds every signal of some modulations in its input, and gives each frame on `soft`.

    The payload is its log-likelihood ratios, positive for a one; or with `is_audio`, a piece of an
    RZ SSB call. `modulations` are of "4fsk", "pi4qpsk" and "rzssb", or with none all three;
    "link-4fsk" is the packet link's, at `symbol_rate`. With `audio`, the input's real part is a
    discriminator's output. `symbols` has FSK's eye at 12 floats a symbol, or QPSK's phase steps.
    """

    def __init__(
        self,
        sample_rate: float,
        modulations: Sequence[str] = [],
        audio: bool = False,
        *,
        symbol_rate: float = BASE_SYMBOL_RATE,
    ) -> None:
        super().__init__("soft_demod", sample_rate, list(modulations), symbol_rate, audio)


class gfsk_demod(_NarrowDemodulator):
    """As soft_demod, for the GFSK frames of the "packet" link or of "rc", which is radio control.

    With no `symbol_rate`, it is 2400 symbol/s for packets and 96000 for radio control.
    """

    def __init__(
        self, sample_rate: float, framing: str = "packet", symbol_rate: float | None = None
    ) -> None:
        usual = {"packet": ("link-gfsk", BASE_SYMBOL_RATE), "rc": ("rc-gfsk", RC_SYMBOL_RATE)}
        if framing not in usual:
            raise ValueError(f"the framing must be packet or rc, not {framing!r}")
        name, rate = usual[framing]
        super().__init__("gfsk_demod", sample_rate, [name], symbol_rate or rate, False)
