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
    "demo": "Simulate a busy band, decode it and show the table.",
    "decode": "Find the calls and call signs in recordings.",
    "radios": "List the radios that are plugged in, and what keeps one from working.",
    "monitor": "Show the calls that a radio hears, live, in the terminal.",
    "receiver": "Show the calls that a radio hears in a window, with a waterfall.",
    "report": "Sum up the calls in logs: who was heard, when, and on which channels.",
    "transmit": "Send a system's signal to a file or a radio.",
    "link": "Run a two-way station, for bytes, positions, voice or a network.",
    "channels": "List a system's channels and bonded sets.",
    "rules": "Show the rules for one channel and power.",
    "measure": "Check a recorded transmitter against the rules.",
    "simulate": "Find a link's error rates in noise, fading and interference.",
    "grc": "Open GNU Radio Companion with this module's blocks.",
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
    summary = "Receive, send and measure Japan's private land-mobile radio with an SDR."
    parser = Parser(prog="jpradio", description=summary)
    parser.epilog = "Each command has a --help of its own."
    version = f"jpradio {__version__}"
    parser.add_argument("--version", action="version", version=version, help="Show the version.")
    commands = parser.add_subparsers(
        title="commands", dest="command", metavar="COMMAND", required=True
    )
    # Imports make many objects and no garbage.
    gc.disable()
    for name, summary in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary)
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
