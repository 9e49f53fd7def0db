# SPDX-License-Identifier: GPL-3.0-or-later
"""The jpradio command. Each subcommand is a module with add_arguments() and run()."""

import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module

# GNU Radio reads these as it loads, which the imports below make it do. Unless told, it logs to
# standard output, among the results.
os.environ.setdefault("GR_CONF_LOG_LOG_FILE", "stderr")
os.environ.setdefault("GR_CONF_LOG_LOG_LEVEL", "warn")

from .. import __version__
from .arguments import Parser, UsageError
from .console import say

COMMANDS = {
    "decode": "find the calls and call signs in recordings",
    "radios": "list the radios that are plugged in, and what keeps one from working",
    "monitor": "show the calls that a radio hears, live",
    "receiver": "the same in a window, with a waterfall",
    "report": "sum up the calls in logs: who was heard, when, and on which channels",
    "transmit": "send a system's signal to a file or a radio",
    "link": "run a two-way station that carries a program's bytes, or a network",
    "channels": "list a system's channels and bonded sets",
    "rules": "show what applies to one channel and power",
    "measure": "check a recorded transmitter against the rules",
    "simulate": "find a link's error rates in noise, fading and interference",
    "grc": "open GNU Radio Companion with this module's blocks",
    "demo": "simulate a busy band, decode it and show the table",
}


def main(argv: Sequence[str] | None = None) -> int:
    if sys.stdout is None:
        say("standard output is closed; to discard the results, send them to /dev/null")
        return 2
    try:
        return _run(list(sys.argv[1:] if argv is None else argv))
    except UsageError as error:
        say(str(error))
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0


def make_parser(chosen: str | None) -> Parser:
    """Only the chosen command is imported, and has its arguments."""
    parser = Parser(prog="jpradio", description="Japan's private land-mobile radio, for SDR.")
    parser.add_argument("--version", action="version", version=f"jpradio {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    # Imports make many objects and no garbage.
    gc.disable()
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if name == chosen:
            import_module(f".{name}", __name__).add_arguments(command)
    gc.enable()
    return parser


def _run(argv: list[str]) -> int:
    args = make_parser(next(iter(argv), None)).parse_args(argv)

    from ..recordings import InputError
    from ..recordings.output import OutputError
    from ..rules import RuleError
    from .memory import keep_freed_memory

    keep_freed_memory()
    try:
        return import_module(f".{args.command}", __name__).run(args)
    except RuleError as error:
        raise UsageError(str(error)) from None
    except BrokenPipeError:
        raise
    except (InputError, OutputError, OSError) as error:
        say(str(error))
        return 1
