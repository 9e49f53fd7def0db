# SPDX-License-Identifier: GPL-3.0-or-later
"""The public interface of docs/api.md equals the list in public_api.txt.

A line of that list may be added or, by a new optional argument, grow. None may go.
`./run python tests/test_public_api.py` prints the list as the code has it.
"""

import argparse
import dataclasses
import inspect
import re
from pathlib import Path

import yaml
from gnuradio import jpradio
from gnuradio.jpradio import rules
from gnuradio.jpradio.cli import COMMANDS, make_parser
from gnuradio.jpradio.receive.records import CALL_KEYS, FRAME_KEYS
from gnuradio.jpradio.reports.stations import STATION_KEYS

ROOT = Path(__file__).parent.parent
SCHEDULERS = {"to_basic_block", "work", "general_work", "forecast", "start", "stop"}


def signature(thing):
    if "_native" in thing.__module__:
        text = thing.__init__.__doc__.splitlines()[0].split(", ", 1)[1].split(" ->")[0]
        return "(" + re.sub(r": [\w.\[\]]+", "", text).replace(" = ", "=")
    parameters = inspect.signature(thing.__init__ if inspect.isclass(thing) else thing).parameters
    bare = [each.replace(annotation=each.empty) for each in parameters.values()]
    return str(inspect.Signature([each for each in bare if each.name != "self"]))


def python_lines():
    for name in jpradio.__all__:
        thing = getattr(jpradio, name)
        yield f"jpradio.{name}{signature(thing)}"
        ours = (each for each in getattr(thing, "__mro__", ()) if "jpradio" in each.__module__)
        for method in {key for each in ours for key in vars(each) if key[0] != "_"} - SCHEDULERS:
            yield f"jpradio.{name}.{method}"
    for name in rules.__all__:
        thing = getattr(rules, name)
        yield f"rules.{name}{signature(thing) if inspect.isfunction(thing) else ''}"
        if dataclasses.is_dataclass(thing):
            yield f"rules.{name}: " + " ".join(each.name for each in dataclasses.fields(thing))


def command_lines(parser):
    flags = [flag for action in parser._actions for flag in action.option_strings if flag[1] == "-"]
    yield f"{parser.prog}: {' '.join(sorted(flags))}"
    for action in parser._actions:
        if isinstance(action, argparse._SubParsersAction):
            for each in action.choices.values():
                yield from command_lines(each) if len(each._actions) > 1 else ()


def public_lines():
    lines = set(python_lines())
    lines |= {line for name in COMMANDS for line in command_lines(make_parser(name))}
    for path in (ROOT / "grc").iterdir():
        block = yaml.safe_load(path.read_text())
        for part in ("parameters", "inputs", "outputs"):
            if ids := [each.get("id", "stream") for each in block.get(part, ())]:
                lines.add(f"{block['id']} {part}: {' '.join(ids)}")
    for name, keys in (("call", CALL_KEYS), ("frame", FRAME_KEYS), ("station", STATION_KEYS)):
        lines.add(f"{name} record: {' '.join(keys)}")
    return sorted(lines)


def test_the_code_has_what_is_listed_and_no_more():
    assert public_lines() == (ROOT / "tests/public_api.txt").read_text().splitlines()


def test_the_manual_names_it_all():
    page, records = ((ROOT / f"docs/{name}.md").read_text() for name in ("api", "receive/records"))
    names = {re.match(r"[\w.]+", line)[0].split(".")[-1] for line in python_lines()}
    assert [name for name in (*names, *COMMANDS) if f"`{name}" not in page] == []
    assert [
        key for key in (*CALL_KEYS, *FRAME_KEYS, *STATION_KEYS) if f"`{key}`" not in records
    ] == []


if __name__ == "__main__":
    print(*public_lines(), sep="\n")
