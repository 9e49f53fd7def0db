# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `decode` and `monitor` that say what to listen for."""

import argparse

from .._types import Record
from ..systems import CATALOGUE
from .arguments import UsageError, decibels


def add_listening_arguments(parser: argparse.ArgumentParser, has_calibration: bool) -> None:
    group = parser.add_argument_group("systems")
    group.add_argument(
        "--system",
        choices=list(CATALOGUE),
        action="append",
        metavar="SYSTEM",
        help=f"only this: {', '.join(CATALOGUE)} (default: all that have a channel in the band)",
    )
    if not has_calibration:
        group.add_argument(
            "--full-scale-dbm", type=decibels, metavar="DBM", help="the recorder's calibration"
        )
    group.add_argument(
        "--alarm-dbm", type=decibels, metavar="DBM", help="raise an alarm for a collar this strong"
    )


def levels_of(args: argparse.Namespace) -> dict[str, float | None]:
    """As keywords for a Tuning."""
    if args.alarm_dbm is not None and args.full_scale_dbm is None:
        raise UsageError("--alarm-dbm needs the receiver's calibration; give --full-scale-dbm")
    return {"full_scale_dbm": args.full_scale_dbm, "alarm_dbm": args.alarm_dbm}


def alarm_of(call: Record) -> str | None:
    if not call.get("alarm"):
        return None
    where = f" at {call['frequency_hz'] / 1e6:.4f} MHz" if call["frequency_hz"] else ""
    return f"ALARM: collar {call['caller'] or 'pulses'}{where}, {call['level_dbm']:.0f} dBm"
