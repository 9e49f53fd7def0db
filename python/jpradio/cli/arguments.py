# SPDX-License-Identifier: GPL-3.0-or-later
"""Option parsing that the subcommands share."""

import argparse
import math
import re
import unicodedata
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from decimal import Decimal
from pathlib import Path
from typing import Any, NoReturn

from ..frames.position import Fix, parse_fix
from .console import say
from .help_text import HelpFormatter, examples_text

_QUANTITY = re.compile(r"([+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d{1,3})?)\s*([GMkKmu]?)(.*)")
_PREFIXES = {"": 0, "G": 9, "M": 6, "k": 3, "K": 3, "m": -3, "u": -6}


class UsageError(Exception):
    """A wrong command line. The message is one line: the cause, then the cure."""


@contextmanager
def refusing(kind: type[Exception]) -> Iterator[None]:
    """A ValueError from below is the user's mistake: it keeps its message, and becomes `kind`."""
    try:
        yield
    except ValueError as error:
        raise kind(str(error)) from None


class Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would stop working when an option is added.
        super().__init__(
            allow_abbrev=False, add_help=False, formatter_class=HelpFormatter, **settings
        )
        self._positionals.title, self._optionals.title = "arguments", "help"
        self.add_argument("-h", "--help", action="help", help="Show this help.")
        # So that -12.5k and -2:6:1 are taken as values.
        self._negative_number_matcher = re.compile(r"-\.?\d")

    def format_help(self) -> str:
        self._action_groups.sort(key=lambda group: group is self._optionals)
        return super().format_help() + examples_text(self.prog)

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{message} (see {self.prog} --help)")


def quantity(
    example: str, *units: str, least: float = -math.inf, most: float = math.inf
) -> Callable[[str], float]:
    """A parser of numbers such as 351.2875M, 1.2e6, 48k and 100mW."""

    def parse(text: str) -> float:
        # A Japanese input method types full-width digits.
        match = _QUANTITY.fullmatch(unicodedata.normalize("NFKC", text).strip())
        # A bare m could be meant as minutes, or as a mistyped M.
        if not match or match[3].lower() not in ("", *units) or match.group(2, 3) == ("m", ""):
            raise argparse.ArgumentTypeError(f"{text!r} is not a number like {example}")
        value = float(Decimal(match[1]).scaleb(_PREFIXES[match[2]]))
        if not (least <= value <= most and math.isfinite(value)):
            raise argparse.ArgumentTypeError(
                f"{text} is not from {_short(least)} to {_short(most)}; write it like {example}"
            )
        return value

    return parse


def _short(value: float) -> str:
    for prefix in "GMk":
        if math.inf > abs(value) >= (scale := 10 ** _PREFIXES[prefix]):
            return f"{value / scale:g}{prefix}"
    return f"{value:g}"


def whole_number(least: int, most: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not (text.isdecimal() and len(text) < 19 and least <= int(text) <= most):
            raise argparse.ArgumentTypeError(
                f"{text!r} is not a whole number from {least} to {most}"
            )
        return int(text)

    return parse


def name(text: str) -> str:
    return unicodedata.normalize("NFKC", text).strip()


def name_list(text: str) -> list[str]:
    return [each.strip() for each in name(text).split(",")]


def output(endings: Sequence[str]) -> Callable[[str], Path]:
    """A parser of the name of an output, whose type has those endings."""
    from ..recordings.file_types import truly_named

    return lambda text: truly_named(Path(text), endings, say)


def position(text: str) -> Fix:
    with refusing(argparse.ArgumentTypeError):
        return parse_fix(name(text))


decibels = quantity("30", "db", "dbm", least=-200, most=200)
spacing = quantity("12.5k", "hz", least=1, most=1e8)
sample_rate = quantity("48k or 2.4M", "s/s", "sps", "hz", least=8e3, most=64e6)
frequency = quantity("351.2875M", "hz", least=1e5, most=1e11)
power = quantity("1 or 100mW", "w", least=1e-12, most=1e6)
seconds = quantity("2.5", "s", least=0, most=1e9)
parts_per_million = quantity("-2.5", "ppm", least=-1000, most=1000)
_ppm_figure = quantity("-2.5, or auto", "ppm", least=-1000, most=1000)


def ppm_or_auto(text: str) -> float | str:
    return "auto" if name(text).lower() == "auto" else _ppm_figure(text)


def tuned_ppm(ppm: float | str) -> float:
    """A figure goes to the tuning. What is measured goes to the records."""
    return 0.0 if ppm == "auto" else float(ppm)


def add_ppm_argument(group: Any, measures: bool) -> None:
    """`measures` is for the commands that can find the figure themselves."""
    summary = "Correct the tuner's error. As for rtl_sdr -p, it is positive if signals appear low."
    auto = " Give auto to measure it from about 10 s of DCR or community radio calls."
    parse = ppm_or_auto if measures else parts_per_million
    group.add_argument("--ppm", type=parse, default=0.0, help=summary + auto * measures)


def add_system_argument(parser: argparse.ArgumentParser, systems: Sequence[str]) -> None:
    summary = "Choose the system: %(choices)s."
    parser.add_argument("system", choices=systems, metavar="SYSTEM", help=summary)


def add_json_argument(add: Callable[..., Any], in_place_of: str = "table") -> None:
    add("--json", action="store_true", help=f"Print JSON Lines in place of the {in_place_of}.")
