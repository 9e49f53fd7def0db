# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the receiver of the 400 MHz radiotelephone."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from ... import _native
from ..._types import Floats, Samples
from ...blocks.channel_placement import resampler
from ...blocks.pdus import PduPorts
from ...blocks.python_block import BasicBlock
from ...blocks.transmit_gate import transmit_gate
from ...packet.packets import parse_own_id
from ...packet.waveform import Waveform
from ...rules import Channel, RuleError, Rules, find_channel, rules_for
from ...rules.channels import offset_within
from .digital_transmitter import VoiceModulator
from .fm_demodulator import SQUELCH_DB
from .fm_modulator import FmModulator
from .fm_search import LEAST_RATE
from .push_to_talk import PushToTalk, Talk
from .squelch import DigitalSquelch, FmSquelch, Squelch
from .squelch_codes import Tone

_DUPLEX_SHIFT_HZ = {"421": 18_450_000, "440": -18_450_000}
_SPACINGS_HZ = {"fm": 12500, "4fsk": 6250}
_DIGITAL_RATE = 16000


def _channel_for(modulation: str, name: str, tone: Tone, sample_rate: float) -> Channel:
    if modulation not in _SPACINGS_HZ:
        raise ValueError(f"the modulation must be fm or 4fsk, not {modulation!r}")
    if tone and modulation != "fm":
        raise ValueError("tones and codes are for FM; digital voice has an identifier")
    if not sample_rate >= LEAST_RATE:
        raise ValueError(f"the sample rate must be at least {LEAST_RATE / 1e3:g} kS/s")
    return find_channel("phone", name, None, _SPACINGS_HZ[modulation])


def _check_squelch(squelch_db: float) -> None:
    if not 4 <= squelch_db <= 30:
        raise ValueError("the squelch level must be from 4 to 30 dB")


def _check_sensed(rules: Rules, name: str) -> None:
    """A station senses where it receives, or at 1 mW or less where it sends."""
    own = rules.channel
    hz = own.frequency_hz + _DUPLEX_SHIFT_HZ.get(own.band or "", 0)
    receives = find_channel("phone", None, hz, own.spacing_hz)
    sensed = find_channel("phone", name, None, own.spacing_hz) if name else receives
    if sensed != receives and not (sensed == own and rules.may_sense_own_frequency):
        cure = ", or its own at 1 mW or less" if receives != own else ""
        raise RuleError(f"a station that sends on {own.name} senses {receives.name}{cure}")


class phone_transmitter(gr.hier_block2):
    """Audio at 8 kS/s in; FM or digital voice out, centred on its channel, while the key is down.

    The key follows `ptt`, set_ptt(), the `ptt` port and `ptt` tags on the audio; with `vox_dbfs`,
    speech above that level keys it too. Everything passes the transmit gate, whose `status` port,
    `sensing` and further keywords this block shares. Input 1 takes the readings of carrier sense
    on `sensed_channel`, by default the one that the station receives on.
    """

    def __init__(
        self,
        sample_rate: float,
        channel: str,
        modulation: str = "fm",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        tone: str | float | None = None,
        identifier: str | None = None,
        ptt: bool = False,
        vox_dbfs: float | None = None,
        vox_hang_s: float = 0.5,
        sensed_channel: str = "",
        **gate_options: Any,
    ) -> None:
        code = Tone.named(tone)
        chosen = _channel_for(modulation, channel, code, sample_rate)
        rules = rules_for("phone", chosen, power_w or None, modulation=modulation)
        _check_sensed(rules, sensed_channel)
        if not 0 <= vox_hang_s <= 60:
            raise ValueError("the voice switch's hang time must be from 0 to 60 s")
        new_talk: Callable[[], Talk] = partial(FmModulator, sample_rate, code)
        if modulation != "fm":
            source = parse_own_id(identifier)
            new_talk = partial(VoiceModulator, sample_rate, Waveform.of(rules), source)
        self._gate = transmit_gate(
            sample_rate,
            "phone",
            channel,
            rules.power_w,
            sensing,
            spacing_hz=chosen.spacing_hz,
            modulation=modulation,
            **gate_options,
        )
        timed = not gate_options.get("real_time")
        self._key = PushToTalk(new_talk, ptt, vox_dbfs, vox_hang_s, timed)
        inputs = 1 + (sensing == "input")
        gr.hier_block2.__init__(
            self,
            "phone_transmitter",
            gr.io_signature(inputs, inputs, gr.sizeof_float),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.message_port_register_hier_in("ptt")
        self.message_port_register_hier_out("status")
        self.message_port_register_hier_out("state")
        self.msg_connect(self._gate, "state", self, "state")
        self.msg_connect(self, "ptt", self._key, "ptt")
        self.msg_connect(self._gate, "status", self, "status")
        self.connect(self, self._key, self._gate, self)
        if sensing == "input":
            self.connect((self, 1), (self._gate, 1))

    def set_ptt(self, ptt: bool) -> None:
        self._key.set_ptt(ptt)


class _Loudspeaker(BasicBlock, PduPorts):
    def __init__(self, squelch: Squelch) -> None:
        gr.basic_block.__init__(self, "phone_squelch", [np.complex64], [np.float32])
        self.set_tag_propagation_policy(gr.TPP_DONT)
        self._open_ports({}, ["squelch"])
        self._squelch, self._is_finished = squelch, False

    def forecast(self, *_: int) -> list[int]:
        return [int(not self._squelch.audio and _native.unread_at_end(self.gateway, 0) < 0)]

    def general_work(self, inputs: list[Samples], outputs: list[Floats]) -> int:
        squelch, out, made = self._squelch, outputs[0], 0
        if not (squelch.audio or self._is_finished):
            self._is_finished = _native.unread_at_end(self.gateway, 0) == len(inputs[0])
            squelch.push(inputs[0])
            self.consume(0, len(inputs[0]))
            if self._is_finished:
                squelch.finish()
        while squelch.audio and made < len(out):
            audio = squelch.audio.popleft()
            count = min(len(audio), len(out) - made)
            out[made : made + count] = audio[:count]
            made += count
            if count < len(audio):
                squelch.audio.appendleft(audio[count:])
        while squelch.events and squelch.events[0][0] <= self.nitems_written(0) + made:
            position, meta = squelch.events.popleft()
            self.add_item_tag(0, position, pmt.intern("ptt"), pmt.from_bool(meta["ptt"]))
            self._publish("squelch", meta)
        return -1 if self._is_finished and not made else made


class phone_receiver(gr.hier_block2):
    """A stream in; one channel's audio out at 8 kS/s, silent while the squelch is closed.

    A PDU on `squelch` says when it opens or closes, and when the tone or the caller becomes
    known: `ptt`, `time_s`, `ctcss_hz`, `dcs`, `caller`. A `ptt` tag marks the same place in the
    audio. With `tone`, FM opens for that tone or code only.
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        channel: str,
        modulation: str = "fm",
        *,
        tone: str | float | None = None,
        squelch_db: float = SQUELCH_DB,
    ) -> None:
        code = Tone.named(tone)
        chosen = _channel_for(modulation, channel, code, sample_rate)
        offset_hz = offset_within(chosen, sample_rate, center_hz)
        _check_squelch(squelch_db)
        stages: list[Any] = []
        squelch: Squelch
        if modulation == "fm":
            squelch = FmSquelch(sample_rate, offset_hz, code, squelch_db)
        else:
            rotator = blocks.rotator_cc(-2 * np.pi * offset_hz / sample_rate)
            # No channel filter: the demodulator has its own, which follows a mistuned carrier.
            stages = [rotator, *resampler(sample_rate, _DIGITAL_RATE, chosen.spacing_hz)]
            symbol_rate = Waveform("phone", modulation, chosen.spacing_hz).symbol_rate
            squelch = DigitalSquelch(_DIGITAL_RATE, symbol_rate, chosen.spacing_hz)
        gr.hier_block2.__init__(
            self,
            "phone_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, gr.sizeof_float),
        )
        self._speaker = _Loudspeaker(squelch)
        self.message_port_register_hier_out("squelch")
        self.msg_connect(self._speaker, "squelch", self, "squelch")
        self.connect(self, *stages, self._speaker, self)
        self._squelch, self._rotator = squelch, next(iter(stages), None)
        self._place = modulation, sample_rate, center_hz

    def set_channel(self, channel: str) -> None:
        modulation, rate, center_hz = self._place
        offset_hz = offset_within(_channel_for(modulation, channel, Tone(), rate), rate, center_hz)
        if isinstance(self._squelch, FmSquelch):
            self._squelch.change(offset_hz=offset_hz)
        elif self._rotator:
            self._rotator.set_phase_inc(-2 * np.pi * offset_hz / rate)

    def set_tone(self, tone: str | float | None) -> None:
        if isinstance(self._squelch, FmSquelch):
            self._squelch.wanted = Tone.named(tone)

    def set_squelch_db(self, squelch_db: float) -> None:
        _check_squelch(squelch_db)
        if isinstance(self._squelch, FmSquelch):
            self._squelch.change(level_db=squelch_db)
