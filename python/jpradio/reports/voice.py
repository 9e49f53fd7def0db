# SPDX-License-Identifier: GPL-3.0-or-later
"""Each clear call's voice, as a file."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from ..catalogue import Catalogue, load
from ..frames.ambe import BLOCK_BYTES, BLOCK_SAMPLES
from ..frames.received import VoiceFrame
from ..packet.codec2 import AUDIO_RATE, Codec2
from ..receive.decoder import Found
from ..receive.records import station_of
from ..recordings.output import check_output, make_folder, whole_file
from ..recordings.speech import VoiceFile, write_speech
from ..voice.decoders import AmbeDecoder, decoder_type, whole_call, why_muted
from ..voice.vocoders import NONE_FOUND, Vocoder


def _write_codec2(codec: str, stream: IO[bytes], voice: bytes) -> None:
    audio = Codec2(codec).decode(voice)
    write_speech(stream, (audio * 32768).astype("<i2").tobytes(), AUDIO_RATE)


# With no open vocoder, voice is the bits that were sent.
_BITS = VoiceFile(".bits", lambda stream, voice: stream.write(voice))


class VoiceFolder:
    def __init__(
        self,
        known: Catalogue,
        folder: Path,
        inputs: Sequence[str],
        vocoder: Vocoder | None,
        say: Callable[[str], None],
    ) -> None:
        make_folder(folder)
        self._vocoder, self._say = vocoder, say
        self._said: set[str] = set()
        self._known, self._folder, self._inputs = known, folder, inputs
        self.names: set[str] = set()

    def add(self, found: Found) -> None:
        """Calls with privacy scrambling, or with that flag unread, are left alone."""
        call = found.record
        if not found.voice or call["privacy"]:
            return
        part = self._known[call["system"]].voice_files.get(call["modulation"])
        suffix, write, may_be_scrambled = load(part) if part else _BITS
        if call["codec"]:
            suffix, write = ".wav", partial(_write_codec2, call["codec"])
        if may_be_scrambled and call["privacy"] is None:
            return
        source = "stdin" if call["file"] == "-" else Path(call["file"]).stem[:60]
        parts = (source, f"{call['time_s']:09.3f}s", call["channel"] and f"ch{call['channel']}")
        stem = "_".join(filter(None, (*parts, station_of(call) or "unknown")))
        name = stem = re.sub(r"[^\w.+-]|^[.-]", "_", stem)
        copies = 1
        while name in self.names:
            copies += 1
            name = f"{stem}_{copies}"
        path = self._folder / (name + suffix)
        check_output(path, self._inputs)
        with whole_file(path) as stream:
            write(stream, found.voice)
        self.names.add(name)
        if decoder_type(self._known, call) is AmbeDecoder and (sound := self._vocoded(found)):
            check_output(path.with_suffix(".wav"), self._inputs)
            with whole_file(path.with_suffix(".wav")) as stream:
                write_speech(stream, sound, AUDIO_RATE)

    def _vocoded(self, found: Found) -> bytes:
        """Empty, with the reason said once, where there can be no sound."""
        record, sound = found.record, b""
        length_s = len(found.voice) / BLOCK_BYTES * BLOCK_SAMPLES / AUDIO_RATE
        first, *rest = (found.call and found.call.voice_frames) or [
            VoiceFrame(0, length_s, found.voice)
        ]
        # Frames before the first voice may have been the last to say that it is clear.
        frames = [first._replace(is_clear=first.is_clear is not False), *rest]
        why = NONE_FOUND
        if why_muted(self._known, record, found.voice):
            why = "some DCR calls have a foreign codec, not AMBE+2, and get no WAV"
        elif self._vocoder:
            try:
                audio = whole_call(AmbeDecoder(record, self._vocoder), frames)
                sound, why = (audio * 32768).astype("<i2").tobytes(), ""
            except OSError as error:
                why = str(error)
        if why and why not in self._said:
            self._said.add(why)
            self._say(why)
        return sound
