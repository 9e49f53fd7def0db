# SPDX-License-Identifier: GPL-3.0-or-later
"""What a live receiver shows: its recent calls, and the channels that they were on."""

from collections import deque
from typing import Any

from .._types import Record
from ..receive.records import station_of
from .call_tables import call_columns
from .tables import Layout
from .text import clipped, columns_of, printable

_RECENT = 200
_MOST_LINES, _MOST_URGENT = 2, 3


class LiveBoard:
    def __init__(self) -> None:
        self.recent: deque[Record] = deque(maxlen=_RECENT)
        self.open: list[Record] = []
        self.waiting: list[Record] = []  # Over, but with no channel until the tuner is measured
        self.playing: list[Record] = []
        self.calls = 0
        self._urgent: dict[str | None, Record] = {}  # By station, until it says that it is safe
        self._channels: dict[str, Record] = {}

    def add(self, call: Record) -> None:
        self.recent.appendleft(call)
        self.calls += 1
        if call["emergency"] is not None:
            self._urgent.pop(station_of(call), None)
        if call["emergency"]:
            self._urgent = dict([*self._urgent.items(), (station_of(call), call)][-_MOST_URGENT:])
        if call["channel"]:
            count = self._channels.get(call["channel"], {}).get("calls", 0)
            self._channels[call["channel"]] = call | {"calls": count + 1}

    def _cell(self, name: str, call: Record) -> str:
        count = self._channels.get(name, {}).get("calls", 0)
        who = clipped(printable(call["alias"] or station_of(call) or "-"), 12)
        return f"{printable(name):>3} {who}{' ' * (9 - columns_of(who))} x{count:<3}"

    def _table(self, width: int, height: int) -> list[tuple[str, str]]:
        """Its lines with their styles. Calls for help stay at the top, however many follow."""
        rows = [(call, "green") for call in sorted(self.open, key=lambda call: -call["time_s"])]
        rows += [(call, "") for call in (*reversed(self.waiting), *self.recent)]
        heard = {station_of(call) for call in self.open if call["emergency"]}
        urgent = [call for who, call in self._urgent.items() if who not in heard]
        rows = [(call, "") for call in urgent[::-1]] + [r for r in rows if r[0] not in urgent]
        rows.sort(key=lambda row: not row[0]["emergency"] or row[0] not in (*urgent, *self.open))
        has_alias = any(call["alias"] for call, _ in rows)
        lines: list[tuple[str, str]] = []
        titles: list[str] = []
        for call, style in rows[:height]:
            columns = call_columns(call, has_alias)
            layout = Layout(columns[bool(call["utc"]) :], width)
            if layout.titles != titles:
                titles = layout.titles
                lines.append((layout.lines(titles).rstrip(), "bold"))
            style = "bold red" if call["emergency"] or call["alarm"] else style
            lines += [(line, style) for line in layout.row(call).splitlines()[:_MOST_LINES]]
        return lines[:height]

    def render(self, status: str, width: int, height: int) -> Any:
        """For Rich. Every cell is Text, so that nothing from the air is taken for markup."""
        from rich.columns import Columns
        from rich.console import Group
        from rich.text import Text

        active = {call["channel"]: call for call in self.open if call["channel"]}
        shown = sorted((self._channels | active).items(), key=lambda item: item[1]["frequency_hz"])
        cells = [
            Text(self._cell(name, call), "bold reverse green" if name in active else "")
            for name, call in shown
        ]
        across = max(width // (max(map(len, cells), default=0) + 2), 1)
        cells = cells if len(cells) <= across * (height // 3) else [c for c in cells if c.style]
        cells = cells[: across * (height // 3)]
        heading = "Channels (last call sign, calls; lit while in use)" if shown else "Listening..."
        if self.playing:
            who = (f"{it['channel'] or '-'} {station_of(it) or ''}".strip() for it in self.playing)
            heading = clipped(printable("Playing channel " + ", ".join(who)), width)
        room = height - 5 - -(-len(cells) // across) - columns_of(status) // width
        return Group(
            Text(printable(status), "bold"),
            Text("\n" + heading, "dim"),
            Columns(cells, padding=(0, 2), equal=True),
            Text(""),
            *(Text(*line, no_wrap=True) for line in self._table(width, max(room, 4))),
        )
