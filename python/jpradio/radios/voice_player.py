# SPDX-License-Identifier: GPL-3.0-or-later
"""The voice player block."""

import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any

from .._types import Floats, Record
from ..blocks.pdus import MessageBlock, check_numbers
from ..frames.received import VoiceFrame
from ..receive.records import CALL_KEYS
from ..systems import CATALOGUE
from ..voice.listener import Heard, Listener, SoundOutput
from ..voice.player import Choice, Player
from ..voice.vocoders import check_name, find_vocoder
from .speaker import Speaker

_BLANK = dict.fromkeys(CALL_KEYS)


def _heard(entry: Record) -> Heard:
    check_numbers(entry, "call", "time_s", "duration_s")
    frame = VoiceFrame(*(entry[key] for key in VoiceFrame._fields))
    return entry["call"], _BLANK | entry["record"], frame._replace(voice=entry["voice"].tobytes())


class voice_player(MessageBlock):
    """Plays the `voice` of a band_receiver on a sound card, and gives it as PDUs on `audio`.

    It follows one call at a time, or with `mix` plays all. `device` is as for GNU Radio's audio
    sink; with None there are only the PDUs, of floats at 8 kS/s. A PDU on `control` may set
    `volume`, `mix`, `hold_s`, `priority` and `only_hz`. `status` says what is being played.
    """

    def __init__(
        self,
        device: str | None = "",
        vocoder: str = "auto",
        mix: bool = False,
        hold_s: float = 2.0,
        priority: Iterable[str] = (),
        volume: float = 1.0,
    ) -> None:
        self._device, self._vocoder, self._choice = device, check_name(vocoder), Choice()
        self._control({"mix": mix, "hold_s": hold_s, "priority": priority, "volume": volume})
        inputs: dict[str, Callable[..., None]] = {"voice": self._hear, "control": self._control}
        super().__init__("voice_player", inputs, ["audio", "status"])
        self._listener: Listener | None = None
        self._lock, self._is_stopped = threading.Lock(), False
        self._playing: list[int] = []

    def set_volume(self, volume: float) -> None:
        self._control({"volume": volume})

    def set_mix(self, mix: bool) -> None:
        self._control({"mix": mix})

    def start(self) -> bool:
        self._is_stopped = False
        return True

    def stop(self) -> bool:
        with self._lock:
            listener, self._listener, self._is_stopped = self._listener, None, True
        if listener:
            listener.close()
        return True

    def _control(self, meta: Record, _: Any = None) -> None:
        choice = self._choice
        for key, most in (("volume", 4), ("hold_s", 3600), ("only_hz", 1e11)):
            if meta.get(key) is not None and not -most * (key == "only_hz") <= meta[key] <= most:
                raise ValueError(f"{key} must be from 0 to {most:g}")
            if meta.get(key) is not None or (key == "only_hz" and key in meta):
                setattr(choice, key, meta[key])
        choice.mix = bool(meta.get("mix", choice.mix))
        names = meta.get("priority", choice.priority) or ()
        names = names.replace(",", " ").split() if isinstance(names, str) else names
        choice.priority = {str(name).upper() for name in names}

    def _hear(self, meta: Record, _: Any) -> None:
        check_numbers(meta, "time_s")
        frames = list(map(_heard, meta["frames"] or ()))
        with self._lock:
            # A receiver that stops later still hands over its last PDUs. Nobody would close the
            # sound card that they opened.
            if self._is_stopped:
                return
            listener = self._listener = self._listener or self._new_listener()
        listener.hear(frames, meta["time_s"])
        playing = [each["frequency_hz"] or each["offset_hz"] for each in listener.playing]
        if [round((hz or 0) / 1000) for hz in playing] != self._playing:
            self._playing = [round((hz or 0) / 1000) for hz in playing]
            self._publish("status", {"playing_hz": playing})

    def _new_listener(self) -> Listener:
        openers: list[Callable[[], SoundOutput]] = [partial(_Port, self)]
        openers += [] if self._device is None else [partial(Speaker, self._device)]
        return Listener(self._new_player, openers, self._say, self._device is not None)

    def _new_player(self) -> Player:
        try:
            vocoder = find_vocoder(self._vocoder)
        except OSError as error:
            self._say(str(error))
            vocoder = None
        return Player(CATALOGUE, vocoder, self._choice, self._say)

    def _say(self, line: str) -> None:
        self._log.warn(line)
        self._publish("status", {"message": line})


class _Port:
    def __init__(self, block: voice_player) -> None:
        self._block, self._is_read = block, block._has_readers("audio")

    def play(self, audio: Floats) -> None:
        if self._is_read and len(audio):
            self._block._publish("audio", {}, audio)

    def close(self) -> None:
        pass
