# SPDX-License-Identifier: GPL-3.0-or-later
"""The options for a shared key, and what a command says when its station refuses something."""

import argparse
from pathlib import Path
from typing import Any

from .._types import Record
from ..packet.authentication import CLOCK_TOLERANCE_S
from . import arguments

_CAUSES = {
    "unkeyed": "has no key; give its station the same --key-file",
    "forged": "is forged or altered, or its station has another key",
    "replayed": "is a replay, or its station's clock has gone back",
    "stale": "was sent {age_s:g} s ago by this clock; it is a replay, or the clocks need setting",
    "unsaved": "could not be remembered; is the disk full?",
}


def add_key_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("authentication").add_argument
    summary = "Sign all that is sent with this shared key, and refuse all that is not signed."
    add("--key-file", type=Path, metavar="FILE", help=summary)
    add(
        "--clock-tolerance",
        type=arguments.quantity("30", "s", least=1, most=1e10),
        default=CLOCK_TOLERANCE_S,
        metavar="S",
        help="Let keyed stations' clocks differ by this many seconds (default: %(default)g).",
    )


def key_options(args: argparse.Namespace) -> dict[str, Any]:
    """As a station's block takes them."""
    if "key_file" not in args:
        return {}
    return {"key_file": args.key_file, "clock_tolerance_s": args.clock_tolerance}


def refusal_line(refusal: Record) -> str:
    return "refused a message that " + _CAUSES[refusal["reason"]].format(**refusal)


def refusal_counts(refused: dict[str, int]) -> str:
    """For the end of a summary."""
    counts = ", ".join(f"{count} {reason}" for reason, count in refused.items() if count)
    return counts and f"; refused {counts}"
