# SPDX-License-Identifier: GPL-3.0-or-later
"""The bases of all our Python blocks, which live for as long as a flowgraph uses them.

GNU Radio holds only a Python block's C++ half, and crashes once the other half is collected.
"""

import time
from typing import Any

from gnuradio import gr

from .. import _native

# A block is named to connect() a moment before the flowgraph holds it.
_GRACE_S = 2.0
_CONNECTED: dict[Any, float] = {}


class _Kept:
    gateway: Any

    def __new__(cls, *_: Any, **__: Any) -> Any:
        for block, named_at in list(_CONNECTED.items()):
            if time.monotonic() > named_at + _GRACE_S and not _native.is_held(block.gateway):
                _CONNECTED.pop(block, None)
        return super().__new__(cls)

    def to_basic_block(self) -> Any:
        _CONNECTED[self] = time.monotonic()
        return self.gateway.to_basic_block()


class BasicBlock(_Kept, gr.basic_block):
    pass


class SyncBlock(_Kept, gr.sync_block):
    pass
