# SPDX-License-Identifier: GPL-3.0-or-later
"""The source block whose radio and band are chosen in the window."""

import queue
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import gr

from .._native import to_pmt
from .._types import Record, Samples
from ..blocks.pdus import PduPorts, check_numbers
from ..blocks.python_block import SyncBlock
from ..radios.feed import RadioFeed
from ..systems import CATALOGUE
from .radio_controls import RadioControls
from .settings import settings
from .tuned_sink import CLIPPED, TUNING

_BUFFER_SAMPLES = 1 << 18


class radio_panel(SyncBlock, PduPorts):
    """The samples of the radio or recording that the user chooses in its `widget`.

    `radio` and `band` are the first choice; with none, it plays a simulated band. Each stream
    starts with a tag from which the other panels and band_monitor take their rate and centre.
    If the radio fails, the widget says why and the flowgraph goes on.
    """

    def __init__(self, radio: str = "", band: str = "") -> None:
        gr.sync_block.__init__(self, "radio_panel", None, [np.complex64])
        self._open_ports({"activity": self._note}, [])
        self.set_min_output_buffer(0, _BUFFER_SAMPLES)
        self.set_blkd_input_timer_value(1)
        for key, value in (("radio", radio), ("band", band)):
            settings()[key] = value or settings()[key]
        self._feed = RadioFeed(CATALOGUE, lambda *news: self.widget.later(self.widget.tell, *news))
        self.widget: RadioControls = RadioControls(self._feed, Path.home())
        self._rest: Samples = np.zeros(0, np.complex64)
        self._seconds, self._rate = 0.0, 1.0

    def start(self) -> bool:
        self.widget.later(self.widget.open_radio)
        return True

    def stop(self) -> bool:
        self._feed.close()
        return True

    def work(self, _: Any, outputs: list[Samples]) -> int:
        try:
            while not len(self._rest):
                self._take(self._feed.items.get(timeout=0.05))
        except queue.Empty:
            return 0
        count = min(len(self._rest), len(outputs[0]))
        outputs[0][:count], self._rest = self._rest[:count], self._rest[count:]
        return count

    def _take(self, item: Record | tuple[Samples, bool]) -> None:
        if isinstance(item, dict):
            self._tag(TUNING, item and item | {"start_s": self._seconds})
            # A tag needs a sample to sit on.
            self._rest, self._rate = np.zeros(1, np.complex64), item.get("sample_rate", 1e9)
        else:
            self._rest = item[0]
            if item[1]:
                self._tag(CLIPPED, True)
                self.widget.later(self.widget.light_overload)
        self._seconds += len(self._rest) / self._rate

    def _tag(self, key: str, value: object) -> None:
        self.add_item_tag(0, self.nitems_written(0), pmt.intern(key), to_pmt(value))

    def _note(self, meta: Record, _: Any) -> None:
        if meta["ppm"] is not None:
            check_numbers(meta, "ppm")
            self.widget.later(self.widget.show_ppm, meta["ppm"])
