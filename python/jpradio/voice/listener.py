# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a player in a thread of its own, so that no vocoder or output holds the receiver up."""

import queue
import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Protocol

from .._types import Floats, Record
from ..frames.received import VoiceFrame
from .player import Player

Heard = tuple[int, Record, VoiceFrame]
_QUEUED_STEPS = 25
_CLOSING_S = 3.0


class SoundOutput(Protocol):
    def play(self, audio: Floats) -> None:
        """An OSError ends its use."""

    def close(self) -> None: ...


class Listener:
    """If it `drops`, sound is lost where the thread falls behind. Otherwise the caller waits."""

    def __init__(
        self,
        make_player: Callable[[], Player],
        openers: Sequence[Callable[[], SoundOutput]],
        say: Callable[[str], None],
        drops: bool,
        is_stopped: Callable[[], bool] = bool,
    ) -> None:
        self.playing: list[Record] = []
        self._steps: queue.Queue[tuple[Sequence[Heard], float] | None] = queue.Queue(_QUEUED_STEPS)
        self._say, self._drops, self._is_stopped = say, drops, is_stopped
        self._has_dropped = False
        self._thread = threading.Thread(target=self._run, args=(make_player, openers), daemon=True)
        self._thread.start()

    def hear(self, frames: Sequence[Heard], now_s: float) -> None:
        if not self._put((frames, now_s), not self._drops):
            self._has_dropped = True
            # What waits is too old to be worth playing.
            with suppress(queue.Empty):
                while True:
                    self._steps.get_nowait()

    def close(self) -> None:
        if not self._put(None, not self._drops):
            self.hear((), 0)
            self._put(None, False)
        self._thread.join(_CLOSING_S)
        while self._thread.is_alive() and not (self._drops or self._is_stopped()):
            self._thread.join(0.1)

    def _put(self, step: tuple[Sequence[Heard], float] | None, waits: bool) -> bool:
        while self._thread.is_alive():
            with suppress(queue.Full):
                self._steps.put(step, waits, 0.1)
                return True
            if not waits or self._is_stopped():
                break
        return False

    def _run(
        self, make_player: Callable[[], Player], openers: Sequence[Callable[[], SoundOutput]]
    ) -> None:
        outputs = []
        for opener in openers:
            try:
                outputs.append(opener())
            except OSError as error:
                self._say(str(error))
        player = make_player()
        while step := self._steps.get():
            if self._has_dropped:
                # A lost frame may have said that privacy is on.
                self._has_dropped = False
                player.forget(step[1])
            audio, self.playing = player.play(*step), player.playing
            for output in outputs[:]:
                try:
                    output.play(audio)
                except OSError as error:
                    outputs.remove(output)
                    output.close()
                    self._say(str(error))
        player.forget(0)
        for output in outputs:
            output.close()
