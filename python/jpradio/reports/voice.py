# SPDX-License-Identifier: GPL-3.0-or-later
"""Each clear call's voice, as a file."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path
from typing import IO

from ..blocks.codec2 import Codec2
from ..blocks.records import station_of
from ..frames.ambe import amb_file
from ..frames.dcr_rzssb import AUDIO_RATE
from ..frames.link_voice import CODECS
from ..recordings.output import OutputError, check_output, whole_file
from ..recordings.speech import write_speech
from ..systems.decoder import Found


def _write_codec2(codec: str, stream: IO[bytes], voice: bytes) -> None:
    audio = Codec2(codec).decode(voice)
    write_speech(stream, (audio * 32768).astype("<i2").tobytes(), AUDIO_RATE)


# By codec, or by system and modulation. With no open vocoder, voice is the bits that were sent.
_FORMATS: dict[str, tuple[str, Callable[[IO[bytes], bytes], object]]] = {
    "dcr 4fsk": (".amb", lambda stream, voice: stream.write(amb_file(voice))),
    "dcr pi4qpsk": (".bits", lambda stream, voice: stream.write(voice)),
    "dcr rzssb": (".wav", lambda stream, voice: write_speech(stream, voice, AUDIO_RATE)),
    "phone fm": (".wav", lambda stream, voice: write_speech(stream, voice, AUDIO_RATE)),
    "community 4fsk": (".bits", lambda stream, voice: stream.write(voice)),
    **{codec: (".wav", partial(_write_codec2, codec)) for codec in CODECS},
}


class VoiceFolder:
    def __init__(self, folder: Path, inputs: Sequence[str]) -> None:
        try:
            folder.mkdir(parents=True, exist_ok=True)
        except OSError as error:
            raise OutputError(f"cannot make the folder {folder}: {error.strerror}") from None
        self._folder = folder
        self._inputs = inputs
        self.names: set[str] = set()

    def add(self, found: Found) -> None:
        """Calls with privacy scrambling, or with that flag unread, are left alone."""
        call = found.record
        if not found.voice or call["privacy"]:
            return
        kind = call["codec"] or f"{call['system']} {call['modulation']}"
        if kind == "dcr 4fsk" and call["privacy"] is None:
            return
        suffix, write = _FORMATS[kind]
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
