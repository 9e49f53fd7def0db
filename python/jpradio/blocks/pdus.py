# SPDX-License-Identifier: GPL-3.0-or-later
"""Python values to and from GNU Radio PDUs."""

import time
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np
import pmt
from gnuradio import gr

from .._native import deliver_messages, from_pmt, to_pmt
from .._types import Record
from .python_block import BasicBlock

# Twice the voice of the longest call. Reading more would take a block out for seconds.
_MOST_BYTES = 1 << 26
_ENDING_S = 0.05


def make_pdu(meta: Record, payload: Any = b"") -> Any:
    """`payload` is bytes, or an array of bytes, floats or complex samples."""
    if isinstance(payload, np.ndarray) and payload.dtype != np.uint8:
        kind = np.complex64 if np.iscomplexobj(payload) else np.float32
        return pmt.cons(to_pmt(meta), to_pmt(payload.astype(kind)))
    return pmt.cons(to_pmt(meta), to_pmt(bytes(payload)))


def read_pdu(pdu: Any) -> tuple[Record, Any]:
    """The metadata and the payload, an array; ValueError if the message is no PDU."""
    if not pmt.is_pdu(pdu):
        raise ValueError("it is not a PDU")
    vector = pmt.cdr(pdu)
    if pmt.length(vector) * pmt.uniform_vector_itemsize(vector) > _MOST_BYTES:
        raise ValueError(f"its payload is over {_MOST_BYTES >> 20} MiB")
    meta = from_pmt(pmt.car(pdu)) or {}
    if not isinstance(meta, dict):
        raise ValueError("its metadata is not a dictionary")
    return meta, from_pmt(vector)


def check_numbers(meta: Record, *keys: str) -> None:
    """For a block that keeps a message, where a bad value would spoil the later ones."""
    for key in keys:
        if not (isinstance(meta[key], int | float) and abs(meta[key]) < 1e12):
            raise ValueError(f"its {key} is not a number within range")


class PduPorts:
    """PDU ports for a Python block. A bad message is logged and dropped, not fatal."""

    if TYPE_CHECKING:

        def __getattr__(self, name: str) -> Any: ...

    def _open_ports(
        self, inputs: dict[str, Callable[[Record, Any], None]], outputs: list[str]
    ) -> None:
        self._log = gr.logger(self.name())
        for port, handler in inputs.items():
            self._listen(port, handler)
        for port in outputs:
            self.message_port_register_out(pmt.intern(port))

    def _publish(self, port: str, meta: Record, payload: Any = b"") -> None:
        self.message_port_pub(pmt.intern(port), make_pdu(meta, payload))

    def _deliver(self) -> None:
        """For stop(), when the readers' threads have already been told to end."""
        time.sleep(_ENDING_S)
        deliver_messages(self.gateway)

    def _has_readers(self, port: str) -> bool:
        return not pmt.is_null(self.message_subscribers(pmt.intern(port)))

    def _listen(self, port: str, handler: Callable[[Record, Any], None]) -> None:
        def guarded(pdu: Any) -> None:
            try:
                handler(*read_pdu(pdu))
            # Whatever gets past here ends the block's thread, and the flowgraph hangs.
            except Exception as error:
                cause = f"it lacks {error}" if isinstance(error, KeyError) else str(error)
                self._log.warn(f"dropped a message on {port}: {cause[:200]}")

        # GNU Radio finds a Python handler by its name on the block.
        guarded.__name__ = f"_on_{port}"
        setattr(self, guarded.__name__, guarded)
        self.message_port_register_in(pmt.intern(port))
        self.set_msg_handler(pmt.intern(port), guarded)


class MessageBlock(BasicBlock, PduPorts):
    """A block with PDUs in and out, and no streams."""

    def __init__(
        self, name: str, inputs: dict[str, Callable[[Record, Any], None]], outputs: list[str]
    ) -> None:
        gr.basic_block.__init__(self, name, None, None)
        self._open_ports(inputs, outputs)
