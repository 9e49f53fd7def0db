# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR transmitter."""

from typing import Any

from ... import _native
from ...blocks.transmit_gate import transmit_gate
from ...blocks.transmitter_chain import TransmitterChain
from .stages import dcr_framer

_MODULATORS = {"4fsk": _native.fsk4_mod, "pi4qpsk": _native.pi4qpsk_mod, "rzssb": _native.rzssb_mod}


class dcr_transmitter(TransmitterChain):
    """PDUs on `payload` in, as for dcr_framer; a call for each out, centred on its channel.

    Every call passes the transmit gate, whose `status` port, `sensing` and further keywords
    this block shares. With `sensing` "input", its stream input takes carrier sense.
    """

    def __init__(
        self,
        sample_rate: float,
        csm: str | int,
        channel: str = "15",
        power_w: float | None = None,
        sensing: str = "input",
        *,
        modulation: str = "4fsk",
        user_code: int = 0,
        maker: int = 0,
        content: str = "voice",
        **gate_options: Any,
    ) -> None:
        usage: dict[str, Any] = {"modulation": modulation, "voice": content == "voice"}
        gate = transmit_gate(sample_rate, "dcr", channel, power_w, sensing, **usage | gate_options)
        framer = dcr_framer(csm, user_code, maker, content, modulation, gate.is_data_only)
        super().__init__("dcr_transmitter", framer, _MODULATORS[modulation](sample_rate), gate)
