# SPDX-License-Identifier: GPL-3.0-or-later
"""Reading the frames of community radio (ARIB STD-T99 Annex 2).

Its voice frame is bit for bit a possible NXDN frame, and its control frame has the RICH of DCR's
data. Only the messages in them tell the systems apart.
"""

from ...frames import fsk4
from ...frames.received import ReceivedFrame, Reception
from . import messages
from .call import CallReader, Part, Said, parties, read_announcement, read_message

SYNC_BURST, CONTROL, VOICE = 0x28, 0x48, 0x56
# With a superframe's SACCH, two bits of the RICH say which halves are voice.
_SUPERFRAME_RICHES = (VOICE, 0x54, 0x52, 0x50)
_VOICE_FLAGS = (0x04, 0x02)
# A misread RICH is put right if it was this close a thing, in nats.
_RICH_DOUBT = 4.0


def read_frame(frame: fsk4.SoftFrame, reception: Reception) -> ReceivedFrame | None:
    """What a frame means if it is community radio's; None if it cannot be."""
    sacch = None if frame.sacch is None else messages.SACCH.unpack(frame.sacch)
    maker = _idle_maker(sacch)
    rich = _frame_type(frame, is_idle=maker is not None)
    if rich is None and sacch:
        return None
    heard = ReceivedFrame(reception, fsk4.FRAME_S, "community", "4fsk", "unknown")
    heard.part, heard.assembler = Part(), CallReader
    if rich is None:
        return heard
    if rich in _SUPERFRAME_RICHES:
        heard.part.unit = sacch and (sacch["structure"], sacch["unit"])
        heard.good = bool(sacch)
    elif maker is not None:
        heard.good, heard.fields["maker"] = True, maker
    if sacch and heard.good:
        heard.fields["group"] = sacch["group"]
    if rich == SYNC_BURST:
        _read_sync_burst(frame, maker, heard)
    else:
        _read_halves(frame, rich, heard)
        heard.typical = rich == CONTROL and maker is not None and bool(heard.part.said)
    return heard


def _idle_maker(sacch: dict[str, int] | None) -> int | None:
    """None unless the SACCH is the Idle message of sync bursts and control frames."""
    if sacch is None or sacch["structure"]:
        return None
    idle = messages.IDLE.unpack(sacch["unit"])
    return idle["maker"] if idle["type"] == messages.IDLE_TYPE else None


def _frame_type(frame: fsk4.SoftFrame, is_idle: bool) -> int | None:
    rich = frame.rich & ~1  # The last bit is reserved.
    if rich in (SYNC_BURST, CONTROL, *_SUPERFRAME_RICHES):
        return rich
    choices = (SYNC_BURST, CONTROL) if is_idle else (SYNC_BURST, CONTROL, VOICE)
    doubt, rich = min((frame.rich_doubt(each, parity=0), each) for each in choices)
    return rich if is_idle or doubt < _RICH_DOUBT else None


def _word(frame: fsk4.SoftFrame, index: int) -> int | None:
    block = frame.block(index)
    return None if block is None else int.from_bytes(block, "big")


def _read_sync_burst(frame: fsk4.SoftFrame, maker: int | None, heard: ReceivedFrame) -> None:
    first, second = _word(frame, 0), _word(frame, 1)
    announced = None if second is None else read_announcement(second)
    said = [announced] if announced else []
    pich = messages.PICH1.unpack(first or 0)
    # This half has no type to check, so something else must speak for it. Where the extension
    # is, DCR has its call sign and NXDN its message type, and neither is ever zero.
    is_plain = not pich["extension"] and frame.rich == SYNC_BURST and frame.sacch is None
    if pich["caller"] and (announced or is_plain or maker == messages.maker_of(pich["caller"])):
        said.insert(0, Said({"parties": parties(pich["caller"], pich["called"])}))
    heard.part.said = said
    heard.typical = bool(said) and (frame.rich & ~1 == SYNC_BURST or maker is not None)
    heard.good &= len(said) == 2
    if said or maker is not None:
        heard.kind = "start"


def _read_halves(frame: fsk4.SoftFrame, rich: int, heard: ReceivedFrame) -> None:
    for index, flag in enumerate(_VOICE_FLAGS):
        if rich & flag:
            heard.voice += frame.field(index)
        elif (word := _word(frame, index)) is None:
            heard.good = False
        elif said := read_message(word):
            heard.part.said.append(said)
    if any(said.is_end for said in heard.part.said):
        heard.kind = "end"
    elif heard.part.said or heard.part.unit:
        heard.kind = "traffic"
