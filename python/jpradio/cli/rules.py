# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio rules"""

import argparse
import json

from ..reports.rule_tables import rules_lines, rules_record
from ..rules import SYSTEMS
from .selection import add_selection_arguments, selection_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", choices=SYSTEMS, metavar="SYSTEM", help=", ".join(SYSTEMS))
    parser.add_argument("--json", action="store_true", help="one JSON object in place of the text")
    add_selection_arguments(parser, required=True)


def run(args: argparse.Namespace) -> int:
    rules = selection_of(args).rules()
    print(json.dumps(rules_record(rules)) if args.json else "\n".join(rules_lines(rules)))
    return 0
