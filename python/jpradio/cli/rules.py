# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio rules"""

import argparse
import json

from ..reports.rule_tables import rules_lines, rules_record
from ..rules import SYSTEMS
from .arguments import add_json_argument, add_system_argument
from .selection import add_selection_arguments, selection_of


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_system_argument(parser, SYSTEMS)
    add_selection_arguments(parser, required=True)
    add_json_argument(parser.add_argument_group("output").add_argument, "text")


def run(args: argparse.Namespace) -> int:
    rules = selection_of(args).rules()
    print(json.dumps(rules_record(rules)) if args.json else "\n".join(rules_lines(rules)))
    return 0
