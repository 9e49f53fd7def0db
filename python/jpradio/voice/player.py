# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses among the calls on the air, as a scanner does, and makes one stream of sound."""

import math
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass

import numpy as np

from .._types import Floats, Record
from ..catalogue import Catalogue
from ..frames.received import VoiceFrame
from ..packet.codec2 import AUDIO_RATE
from .decoders import NO_VOCODER, VoiceDecoder, decoder_type, silence
from .levels import BLOCK, Agc, limited
from .vocoders import NONE_FOUND, Vocoder

# In samples. Frames do not come evenly, so a little is kept in hand; far more is a needless delay.
_MARGIN, _SPARE, _MOST_WAITING = 240, 640, 1600
_GONE_S = 0.5  # With no frame, and no word that the call is over
_LONGEST_STEP_S = 10.0
_SAME_CHANNEL_HZ = 3125


@dataclass
class Choice:
    """What to play. It may be changed at any time."""

    mix: bool = False
    hold_s: float = 2.0  # For which a channel is kept after a call, for the answer
    priority: Collection[str] = ()  # Channels and identities that cut in, as emergencies do
    only_hz: float | None = None
    volume: float = 1.0


def _hz(record: Record) -> float:
    return record["frequency_hz"] or record["offset_hz"] or 0


def is_on(record: Record, frequency_hz: float) -> bool:
    return abs(_hz(record) - frequency_hz) <= max((record["spacing_hz"] or 0) / 2, _SAME_CHANNEL_HZ)


class _Playout:
    """One call's buffer between its frames and the clock."""

    def __init__(self, decoder: VoiceDecoder, record: Record) -> None:
        self.decoder, self.record, self._agc = decoder, record, Agc()
        self.heard_s, self.is_ended, self.has_voice = 0.0, False, False
        self.pending: list[VoiceFrame] = []
        self.stop()

    def stop(self) -> None:
        self.waiting, self._filled = silence(0), 0
        self._end_s: float | None = None

    def decode_pending(self) -> None:
        excess, parts = len(self.waiting) - _SPARE, [self.waiting]
        if self.pending and self._end_s is None:
            parts.append(silence(_MARGIN))
        for frame in self.pending:
            gap = round((frame.time_s - (self._end_s or frame.time_s)) * AUDIO_RATE) - self._filled
            lost = self.decoder.conceal(min(gap, _SPARE)) if gap > BLOCK // 2 else silence(0)
            for block, is_pause in self._agc.level(np.r_[lost, self.decoder.decode(frame)]):
                if excess > (0 if is_pause else _MOST_WAITING - _SPARE):
                    excess -= len(block)
                else:
                    parts.append(block)
            self._end_s, self._filled = frame.time_s + frame.duration_s, 0
        self.waiting = np.concatenate(parts)

    def take(self, count: int) -> Floats:
        if (short := count - len(self.waiting)) > 0:
            lost = silence(0) if self.is_ended else self.decoder.conceal(short)
            blocks = [block for block, _ in self._agc.level(lost)]
            self.waiting = np.concatenate(
                [self.waiting, *blocks, silence(max(short - len(lost), 0))]
            )
            self._filled += max(len(lost), short)
        taken, self.waiting = self.waiting[:count], self.waiting[count:]
        return taken


class Player:
    """Its clock is the receiver's, so the same samples always give the same sound."""

    def __init__(
        self, known: Catalogue, vocoder: Vocoder | None, choice: Choice, say: Callable[[str], None]
    ) -> None:
        self.choice, self._known, self._vocoder, self._say = choice, known, vocoder, say
        self._calls: dict[int, _Playout] = {}
        self._playing: list[_Playout] = []
        self._held_hz, self._held_until_s = 0.0, -math.inf
        self._now_s = 0.0
        self._position: int | None = None
        self._said: set[str] = set()

    @property
    def playing(self) -> list[Record]:
        return [each.record for each in self._playing]

    def play(self, frames: Iterable[tuple[int, Record, VoiceFrame]], now_s: float) -> Floats:
        """The sound up to that time. With each frame come its call's number and record."""
        try:
            for each in frames:
                self._add(*each)
            return self._advance(now_s)
        # A foreign library, or a block of the user's own, must not end all sound.
        except Exception as error:
            self._tell(f"some voice could not be played: {type(error).__name__}")
            self.forget(now_s)
            return silence(0)

    def _add(self, number: int, record: Record, frame: VoiceFrame) -> None:
        if number not in self._calls:
            if not (kind := decoder_type(self._known, record)):
                return
            self._calls[number] = _Playout(kind(record, self._vocoder), record)
        call = self._calls[number]
        call.decoder.follow(frame)
        call.record, call.heard_s, call.is_ended = record, self._now_s, frame.is_last
        if frame.voice and call.decoder.muted == NO_VOCODER:
            self._tell(NONE_FOUND)
        if not (call.decoder.muted or frame.is_lost) and (frame.voice or call.has_voice):
            call.has_voice = True
            call.pending.append(frame)

    def _advance(self, now_s: float) -> Floats:
        position = round(now_s * AUDIO_RATE)
        count = position - (self._position or 0)
        count = count if 0 <= count <= _LONGEST_STEP_S * AUDIO_RATE else 0
        self._position, self._now_s = position, now_s
        self._choose()
        sound = silence(count)
        for call in self._playing:
            try:
                call.decode_pending()
                sound += call.take(count)
            except OSError as error:
                call.stop()
                self._tell(str(error))
        for call in self._calls.values():
            call.pending.clear()
        if not self._playing:
            return sound
        return limited(sound * np.float32(self.choice.volume / math.sqrt(len(self._playing))))

    def forget(self, now_s: float) -> None:
        """Drops all calls, and goes on from that time."""
        self._calls, self._playing, self._position = {}, [], round(now_s * AUDIO_RATE)

    def _tell(self, line: str) -> None:
        if line not in self._said:
            self._said.add(line)
            self._say(line)

    def _rank(self, call: _Playout) -> int:
        record, wanted = call.record, self.choice.priority
        names = (str(record[key]).upper() for key in ("channel", "csm", "caller") if record[key])
        return 2 if record["emergency"] else any(name in wanted for name in names)

    def _choose(self) -> None:
        choice, now_s = self.choice, self._now_s
        # One that is only fading keeps what its frames have said about privacy.
        self._calls = {n: it for n, it in self._calls.items() if now_s < it.heard_s + 6 * _GONE_S}
        audible = [
            call
            for call in self._calls.values()
            if call.pending
            or len(call.waiting)
            or (call in self._playing and not call.is_ended and now_s < call.heard_s + _GONE_S)
        ]
        if choice.only_hz is not None:
            audible = [call for call in audible if is_on(call.record, choice.only_hz)]
        if not choice.mix or (self._vocoder and self._vocoder.is_single):
            audible = self._follow(audible)
        for call in self._playing:
            if call not in audible:
                call.stop()
        self._playing = audible

    def _follow(self, calls: list[_Playout]) -> list[_Playout]:
        is_holding = self._now_s <= self._held_until_s and self.choice.only_hz is None

        def order(call: _Playout) -> tuple[int, bool, bool]:
            is_held = not is_holding or is_on(call.record, self._held_hz)
            return self._rank(call), call in self._playing, is_held

        best = max(calls, key=order, default=None)
        if best is None or not any(order(best)):
            return []
        self._held_hz, self._held_until_s = _hz(best.record), best.heard_s + self.choice.hold_s
        return [best]
