# SPDX-License-Identifier: GPL-3.0-or-later
"""What a live receiver shows: its recent calls, and the channels that they were on."""

from collections import deque
from typing import Any

from .._types import Record
from ..receive.records import station_of
from .call_tables import call_columns
from .text import printable

_RECENT = 200


class LiveBoard:
    def __init__(self) -> None:
        self.recent: deque[Record] = deque(maxlen=_RECENT)
        self.open: list[Record] = []
        self.waiting: list[Record] = []  # Over, but with no channel until the tuner is measured
        self.calls = 0
        self._channels: dict[str, Record] = {}

    def add(self, call: Record) -> None:
        self.recent.appendleft(call)
        self.calls += 1
        if call["channel"]:
            count = self._channels.get(call["channel"], {}).get("calls", 0)
            self._channels[call["channel"]] = call | {"calls": count + 1}

    def _cell(self, name: str, call: Record) -> str:
        count = self._channels.get(name, {}).get("calls", 0)
        return printable(f"{name:>3} {station_of(call) or '-':9} x{count:<3}")

    def render(self, status: str, height: int) -> Any:
        """For Rich. Every cell is Text, so that nothing from the air is taken for markup."""
        from rich.columns import Columns
        from rich.console import Group
        from rich.table import Table
        from rich.text import Text

        active = {call["channel"]: call for call in self.open if call["channel"]}
        shown = sorted((self._channels | active).items(), key=lambda item: item[1]["frequency_hz"])
        cells = [
            Text(self._cell(name, call), "bold reverse green" if name in active else "")
            for name, call in shown
        ]
        rows = sorted(self.open, key=lambda call: -call["time_s"])
        rows += [*reversed(self.waiting), *self.recent]
        table = Table(box=None, pad_edge=False, header_style="bold")
        hidden = ("Class", "Time s") if rows and rows[0]["utc"] else ("Class",)
        columns = [c for c in call_columns(rows[0]) if c.title not in hidden] if rows else []
        for column in columns:
            table.add_column(
                column.title, justify="left" if column.align_left else "right", no_wrap=True
            )
        for index, call in enumerate(rows[: max(height - 6 - len(cells) // 4, 3)]):
            texts = (column.show(call) for column in columns)
            style = "green" if index < len(self.open) else ""
            style = "bold red" if call["emergency"] or call["alarm"] else style
            table.add_row(
                *(Text(printable("-" if text is None else text)) for text in texts), style=style
            )
        return Group(
            Text(printable(status), "bold"),
            Text(
                "\nChannels (last call sign, calls; lit while in use)"
                if cells
                else "\nListening...",
                "dim",
            ),
            Columns(cells, padding=(0, 2)),
            Text(""),
            table,
        )
