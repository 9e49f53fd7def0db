# SPDX-License-Identifier: GPL-3.0-or-later
"""Voice on our link. Every frame stands alone, so a listener may join late."""

from .._types import Record
from ..frames.bits import Layout
from ..frames.received import Assembler, ReceivedFrame
from .frames import Frame
from .packets import id_text

VOICE_BYTES = 24
CODECS = ("codec2-1200", "codec2-2400")

_COUNT = Layout(is_last=1, half=1, codec=3)


def voice_frame(
    system: str, source: int, codec: str, index: int, voice: bytes, is_last: bool
) -> Frame:
    """The frames of a call take turns with the two halves of the identifier."""
    half = index % 2
    count = _COUNT.pack(is_last=is_last, half=half, codec=CODECS.index(codec))
    identifier = source.to_bytes(6, "big")[3 * half :][:3]
    return Frame(system, True, index == 0, count, identifier + voice)


def read_voice(frame: Frame, heard: ReceivedFrame) -> None:
    values = _COUNT.unpack(frame.count)
    heard.kind = "end" if values["is_last"] else "start" if frame.is_first else "traffic"
    heard.fields["message"] = "voice"
    heard.assembler = VoiceAssembler
    if values["codec"] < len(CODECS):
        heard.fields["codec"], heard.voice = CODECS[values["codec"]], frame.payload[3:]


class VoiceAssembler(Assembler):
    def __init__(self) -> None:
        self._halves: dict[int, bytes] = {}

    def takes(self, heard: ReceivedFrame, lost: int) -> bool:
        frame = heard.part
        known = self._halves.get(_COUNT.unpack(frame.count)["half"], frame.payload[:3])
        return frame.is_voice and not frame.is_first and known == frame.payload[:3]

    def add(self, heard: ReceivedFrame, lost: int) -> Record:
        self._halves[_COUNT.unpack(heard.part.count)["half"]] = heard.part.payload[:3]
        # Zeros are Codec2's silence, and keep the call's length.
        heard.voice = bytes(lost * len(heard.voice)) + heard.voice
        if len(self._halves) < 2:
            return {}
        return {"caller": id_text(int.from_bytes(self._halves[0] + self._halves[1], "big"))}
