# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns an endless audio stream into a burst for each time that the key is down."""

from collections import deque
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
import pmt
from gnuradio import gr

from ... import _native
from ..._types import Floats, Samples
from ...blocks.python_block import BasicBlock
from ...packet.codec2 import AUDIO_RATE

_STEP = AUDIO_RATE // 50  # The voice switch decides on this many samples
# A burst starts with this much in hand, since sound cards and receivers deliver in lumps.
_RESERVE = AUDIO_RATE // 5
_MOST_CHUNKS = 50


class Talk(Protocol):
    """The modulator of one transmission."""

    def write(self, audio: Floats) -> Samples: ...
    def close(self) -> Samples: ...


def _key_of(message: Any) -> bool | None:
    if pmt.is_pdu(message):
        message = pmt.dict_ref(pmt.car(message), pmt.intern("ptt"), pmt.PMT_NIL)
    elif pmt.is_pair(message):
        message = pmt.cdr(message)
    is_valid = pmt.is_bool(message) or pmt.is_integer(message) or pmt.is_real(message)
    return bool(pmt.to_python(message)) if is_valid else None


class PushToTalk(BasicBlock):
    """The key follows set_ptt(), the `ptt` port and `ptt` tags. With `vox_dbfs`, so does speech.

    `timed` tags each burst with its place in the audio, for a gate that is not on a real radio.
    """

    def __init__(
        self,
        new_talk: Callable[[], Talk],
        ptt: bool,
        vox_dbfs: float | None,
        vox_hang_s: float,
        timed: bool,
    ) -> None:
        gr.basic_block.__init__(self, "push_to_talk", [np.float32], [np.complex64])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self.message_port_register_in(pmt.intern("ptt"))
        self.set_msg_handler(pmt.intern("ptt"), self._on_ptt)
        self._new_talk, self._ptt, self._timed = new_talk, bool(ptt), timed
        self._vox_power = np.inf if vox_dbfs is None else 10 ** (vox_dbfs / 10)
        self._hang, self._voice_until = round(vox_hang_s * AUDIO_RATE), 0
        self._talk: Talk | None = None
        self._talked = 0
        self._opening: dict[str, Any] = {}
        self._reserve: list[tuple[Samples, dict[str, Any]]] = []
        self._ready: deque[tuple[Samples, dict[str, Any]]] = deque()

    def set_ptt(self, ptt: bool) -> None:
        self._ptt = bool(ptt)

    def _on_ptt(self, message: Any) -> None:
        if (key := _key_of(message)) is None:
            gr.logger(self.name()).warn("dropped a message on ptt: it is neither true nor false")
        else:
            self._ptt = key

    def forecast(self, *_: int) -> list[int]:
        has_ended = _native.unread_at_end(self.gateway, 0) >= 0
        return [0 if self._ready or has_ended else _STEP]

    def general_work(self, inputs: list[Floats], outputs: list[Samples]) -> int:
        audio, first, used = inputs[0], self.nitems_read(0), 0
        is_last = _native.unread_at_end(self.gateway, 0) == len(audio)
        while len(self._ready) < _MOST_CHUNKS and len(audio) - used >= (1 if is_last else _STEP):
            step = audio[used : used + _STEP]
            self._hear(step, first + used)
            used += len(step)
        self.consume(0, used)
        if is_last and used == len(audio):
            self._release()
            if not self._ready:
                return -1
        return self._give(outputs[0])

    def _hear(self, audio: Floats, position: int) -> None:
        tags = self.get_tags_in_range(0, position, position + len(audio), pmt.intern("ptt"))
        for tag in sorted(tags, key=lambda each: each.offset):
            self._on_ptt(tag.value)
        if audio.var(dtype=float) > self._vox_power:
            self._voice_until = position + len(audio) + self._hang
        if not (self._ptt or position < self._voice_until):
            self._release()
            return
        if self._talk is None:
            self._talk, self._talked = self._new_talk(), 0
            self._opening = {"tx_sob": True}
            self._opening |= {"time_s": position / AUDIO_RATE} if self._timed else {}
        self._talked += len(audio)
        self._queue(self._talk.write(audio))

    def _release(self) -> None:
        if self._talk is not None:
            samples, self._talk, self._talked = self._talk.close(), None, _RESERVE
            self._queue(samples[:-1])
            self._opening = {"tx_eob": True}
            self._queue(samples[-1:])

    def _queue(self, samples: Samples) -> None:
        if len(samples):
            self._reserve.append((samples, self._opening))
            self._opening = {}
        if self._talked >= _RESERVE:
            self._ready += self._reserve
            self._reserve = []

    def _give(self, out: Samples) -> int:
        made = 0
        while self._ready and made < len(out):
            samples, tags = self._ready.popleft()
            for key, value in tags.items():
                offset = self.nitems_written(0) + made
                self.add_item_tag(0, offset, pmt.intern(key), pmt.to_pmt(value))
            count = min(len(samples), len(out) - made)
            out[made : made + count] = samples[:count]
            made += count
            if count < len(samples):
                self._ready.appendleft((samples[count:], {}))
        return made
