# SPDX-License-Identifier: GPL-3.0-or-later
"""A relief station's status PDUs as lines of text."""

from ..._types import Record


class StatusLines:
    def __init__(self) -> None:
        self._before: dict[str | None, Record] = {}

    def of(self, status: Record) -> str:
        opening = f"{status['time_s']:7.1f} s  {status['partner'] or 'any parent':12}  "
        if status["event"] != "state":
            return opening + status["event"]
        before, self._before[status["partner"]] = self._before.get(status["partner"]), status
        refused = f", {status['refused']} refused" * bool(status["refused"])
        if not status["joined"]:
            return opening + ("listening" if status["listening"] else "not joined") + refused

        def flow(scheme: str, count: str) -> str:
            seconds = status["time_s"] - before["time_s"] if before else 1
            size = status[count] - (before[count] if before else 0)
            return f"{status[scheme]:7} {size * 8e-3 / seconds:4.0f} kbit/s"

        level = "" if status["level_dbm"] is None else f"{status['level_dbm']:.0f} dBm, "
        return opening + (
            f"out {flow('send_mode', 'sent_bytes')}  in {flow('receive_mode', 'received_bytes')}  "
            f"{level}SNR {status['snr_db']:.0f} dB, {status['range_km']} km, "
            f"{status['dropped']} dropped, {status['damaged']} damaged{refused}"
        )
