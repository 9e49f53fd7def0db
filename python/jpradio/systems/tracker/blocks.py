# SPDX-License-Identifier: GPL-3.0-or-later
"""The terminal and base station blocks, for `tracker` and `animal`."""

import os
from functools import partial
from pathlib import Path
from typing import Any

from ..._types import Record
from ...blocks.packet_station import StationBlock
from ...frames.position import parse_fix
from ...packet.packets import parse_addressee, parse_own_id
from ...recordings.tracks import read_track
from .base import Base
from .log_transfer import MAX_LOG_BYTES
from .terminal import Terminal


class tracker_terminal(StationBlock):
    """Reports its position to `base` every `report_s`, answers polls, and serves its log.

    It stands at `position`, "LAT,LON", or walks the NMEA or GPX file `track`, or follows its
    port `position`. `log` is a path or bytes. docs/systems/tracker.md has the further keywords.
    """

    role: Terminal

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        identifier: str,
        channel: str,
        full_scale_dbm: float | None,
        *,
        base: str = "",
        report_s: float = 60,
        position: str = "",
        track: str = "",
        log: str | bytes = "",
        system: str = "tracker",
        **options: Any,
    ) -> None:
        if isinstance(log, str):
            with open(log or os.devnull, "rb") as stream:
                log = stream.read(MAX_LOG_BYTES + 1)
        if len(log) > MAX_LOG_BYTES:
            raise ValueError(f"a log is at most {MAX_LOG_BYTES >> 20} MiB")
        make_role = partial(
            Terminal,
            base=parse_addressee(base),
            report_s=report_s,
            track=read_track(Path(track)) if track else [parse_fix(position)] if position else (),
            log=log,
        )
        place = (sample_rate, center_hz, identifier, channel, full_scale_dbm)
        super().__init__("tracker_terminal", make_role, *place, system=system, **options)
        self._open_ports({"position": self._take_position}, [])

    def _take_position(self, meta: Record, nmea: Any) -> None:
        self.role.take_position(meta, nmea.tobytes())


def _ids(text: str) -> list[int]:
    return [parse_own_id(each) for each in text.replace(",", " ").split()]


class tracker_base(StationBlock):
    """Acknowledges reports, polls the `watched` terminals that fall silent, and downloads logs.

    `watched`, and the collars whose logs it `downloads` at once, are lists like "A1,B2".
    """

    def __init__(
        self,
        sample_rate: float,
        center_hz: float,
        identifier: str,
        channel: str,
        full_scale_dbm: float | None,
        *,
        watched: str = "",
        overdue_s: float = 600,
        downloads: str = "",
        system: str = "tracker",
        **options: Any,
    ) -> None:
        make_role = partial(
            Base, watched=_ids(watched), overdue_s=overdue_s, downloads=_ids(downloads)
        )
        place = (sample_rate, center_hz, identifier, channel, full_scale_dbm)
        super().__init__("tracker_base", make_role, *place, system=system, **options)
