# SPDX-License-Identifier: GPL-3.0-or-later
"""The call-sign frame of RZ SSB DCR, and its audio-band modem. None of this has met a radio."""

from collections.abc import Iterator

import numpy as np

from ... import _native
from ..._types import Bits, Floats
from ...frames.bits import Layout, to_bits, to_dibits, to_int
from ...frames.received import ReceivedFrame, Reception
from .call_sign import csm_fields, pack_csm

AUDIO_RATE = 8000
BIT_RATE = 2400
FRAME_BITS = 208
FRAME_S = FRAME_BITS / BIT_RATE
WORD = Layout(csm=36, user_code=12)

_CODE_WORD = slice(84, 202)
_SUBCARRIER_HZ = 1600
_ROLL_OFF = 0.7
_TAIL_SYMBOLS = 3
# Dibits 00, 01, 10 and 11 step the phase by this many quarter turns.
_QUARTER_TURNS = np.array([0, 1, 3, 2])
# A full tone is at this level in 16-bit voice, which leaves room for noise.
_FULL_TONE = 23000


def modem_audio(dibits: Bits) -> Floats:
    """Differential QPSK on its subcarrier, after one symbol of reference. It peaks below 1."""
    symbols = 1j ** np.cumsum(np.r_[0, _QUARTER_TURNS[dibits]])
    symbol_rate = BIT_RATE / 2
    times = np.arange(round((len(symbols) - 1 + 2 * _TAIL_SYMBOLS) * AUDIO_RATE / symbol_rate))
    times = times / AUDIO_RATE
    distances = times[:, None] * symbol_rate - _TAIL_SYMBOLS - np.arange(len(symbols))
    near = np.abs(distances) < _TAIL_SYMBOLS
    pulses = np.zeros(distances.shape)
    pulses[near] = _native.root_raised_cosine(distances[near], _ROLL_OFF)
    envelope = (pulses * symbols).sum(axis=1)
    wave = envelope * np.exp(2j * np.pi * _SUBCARRIER_HZ * times) / np.abs(envelope).max()
    return wave.real.astype(np.float32)


class CallFramer:
    """Makes one station's calls, as audio at 8 kS/s. The call sign cannot be changed afterwards."""

    def __init__(self, csm: str | int, user_code: int = 0, zero_start: bool = False) -> None:
        word = to_bits(WORD.pack(csm=pack_csm(csm), user_code=user_code), WORD.width)
        coded = np.pad(_native.RZSSB_CODE.encode(word, zero_start), (0, 6))
        self.__opening = modem_audio(np.r_[_native.RZSSB_SYNC_DIBITS, to_dibits(coded)])

    def opening(self) -> Floats:
        return self.__opening.copy()

    def traffic(self, payload: Floats | bytes, content: str = "voice") -> Iterator[Floats]:
        if content != "voice" or (isinstance(payload, bytes) and payload):
            raise ValueError("RZ SSB carries only voice, as floats at 8 kS/s")
        return iter([np.asarray(payload, np.float32)] if len(payload) else [])

    def closing(self) -> Floats:
        return np.zeros(0, np.float32)


def read_frame(soft: Floats, reception: Reception) -> ReceivedFrame:
    if len(soft) != FRAME_BITS:
        raise ValueError(f"a frame has {FRAME_BITS} soft bits, not {len(soft)}")
    word = _native.RZSSB_CODE.decode(soft[_CODE_WORD], margin=True)
    values = WORD.unpack(to_int(word.info))
    believed = word.crc_ok and word.margin >= _native.DQPSK_MIN_MARGIN
    fields = csm_fields(values["csm"]) if believed else {}
    if fields:
        fields["user_code"] = values["user_code"]
    return ReceivedFrame(
        reception, FRAME_S, "dcr", "rzssb", "start", bool(fields), bool(fields), fields
    )


def read_audio(audio: Floats, reception: Reception) -> ReceivedFrame:
    """The voice is 16-bit samples, little-endian."""
    if not len(audio):
        raise ValueError("it holds no audio")
    voice = np.clip(np.rint(audio * _FULL_TONE), -32767, 32767).astype("<i2").tobytes()
    return ReceivedFrame(
        reception, len(audio) / AUDIO_RATE, "dcr", "rzssb", "traffic", True, voice=voice
    )
