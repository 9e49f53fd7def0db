# SPDX-License-Identifier: GPL-3.0-or-later
"""A source block that plays the chunks of an iterator."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from gnuradio import gr

from .python_block import SyncBlock


class ChunkSource(SyncBlock):
    def __init__(self, name: str, dtype: type, chunks: Iterator[Any]) -> None:
        gr.sync_block.__init__(self, name, None, [dtype])
        self._chunks = chunks
        self._pending: Any = np.zeros(0, dtype)

    def work(self, _: Any, outputs: list[Any]) -> int:
        if not len(self._pending):
            if (chunk := next(self._chunks, None)) is None:
                return -1
            self._pending = chunk
        count = min(len(self._pending), len(outputs[0]))
        outputs[0][:count], self._pending = self._pending[:count], self._pending[count:]
        return count
