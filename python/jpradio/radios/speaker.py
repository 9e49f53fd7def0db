# SPDX-License-Identifier: GPL-3.0-or-later
"""The sound card, through GNU Radio's audio sink in a flowgraph of its own.

In the receiver's flowgraph, a card that is missing, slow or unplugged would stop the receiving.
"""

import ctypes
import queue
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import numpy as np
from gnuradio import audio, filter, gr

from .._types import Floats
from ..blocks.python_block import SyncBlock
from ..packet.codec2 import AUDIO_RATE
from .running import running

_UP = 6  # Every card has 48 kS/s
# The card's clock is not the radio's. If it falls this far behind, silence is left out; then sound.
_BEHIND_S, _FAR_BEHIND_S = 0.04, 0.12
# Of 10 ms. ALSA starts when half are full, which by GNU Radio's default adds 160 ms.
_PERIODS = 16


class _Feed(SyncBlock):
    def __init__(self) -> None:
        gr.sync_block.__init__(self, "speaker_feed", None, [np.float32])
        self.chunks: queue.SimpleQueue[Floats] = queue.SimpleQueue()
        self._rest: Floats = np.zeros(0, np.float32)
        self.set_blkd_input_timer_value(1)

    def work(self, _: Any, outputs: list[Floats]) -> int:
        with suppress(queue.Empty):
            self._rest = self._rest if len(self._rest) else self.chunks.get(timeout=0.1)
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count


@contextmanager
def _quietly() -> Iterator[None]:
    """ALSA would print a dozen lines about a missing card."""
    ignore = ctypes.CFUNCTYPE(None)(lambda: None)
    with ExitStack() as stack:
        with suppress(OSError):
            set_handler = ctypes.CDLL("libasound.so.2").snd_lib_error_set_handler
            set_handler(ignore)
            stack.callback(set_handler, None)
        logs = gr.logging()
        stack.callback(logs.set_default_level, logs.default_level())
        logs.set_default_level(gr.log_levels.off)
        yield


class Speaker:
    def __init__(self, device: str = "") -> None:
        self._graph, self._feed, self._given = gr.top_block(), _Feed(), 0
        taps = filter.firdes.low_pass(_UP, _UP * AUDIO_RATE, AUDIO_RATE / 2, 800)
        self._interpolator, self._stack = filter.interp_fir_filter_fff(_UP, taps), ExitStack()
        gr.prefs().set_long("audio_alsa", "nperiods", _PERIODS)
        try:
            with _quietly():
                self._sink = audio.sink(_UP * AUDIO_RATE, device, True)
                self._graph.connect(self._feed, self._interpolator, self._sink)
                self._alive = self._stack.enter_context(running(self._graph))
        except RuntimeError:
            raise OSError(
                f"there is no sound, since the sound card {device or 'default'!r} cannot be "
                "opened; aplay -L lists the cards"
            ) from None

    def play(self, sound: Floats) -> None:
        if not self._alive.is_alive():
            raise OSError("there is no more sound, since the sound card has stopped")
        behind_s = (self._given - self._sink.nitems_read(0) / _UP) / AUDIO_RATE
        if len(sound) and behind_s < (_FAR_BEHIND_S if sound.any() else _BEHIND_S):
            self._given += len(sound)
            self._feed.chunks.put(sound)

    def close(self) -> None:
        self._stack.close()
