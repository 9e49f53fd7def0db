# SPDX-License-Identifier: GPL-3.0-or-later
"""The help of each block, from its definition for GNU Radio Companion.

help(jpradio.BLOCK), Companion's Documentation tab and the manual's block reference all show it.
"""

import inspect
import re
import sys
import textwrap
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import yaml

_INSTALLED = "share/gnuradio/grc/blocks"
# The blocks whose id in Companion is not their name in Python.
_IDS = {"channel_sense": "carrier_sense", "carrier_sense": "offset_sense"}
_UNITS = re.compile(r" \((Hz|MHz|s|us|W|dB|dBm|dBi|dBFS|ppm)\)$")
_WIDTH = 92


@dataclass(frozen=True)
class Argument:
    name: str
    label: str  # Empty if Companion does not offer it
    unit: str
    default: str  # In Companion; for an argument that it does not offer, in Python
    meaning: str


@dataclass(frozen=True)
class BlockHelp:
    label: str
    category: str
    block_id: str
    signature: str
    paragraphs: list[str]
    inputs: list[str]
    outputs: list[str]
    arguments: list[Argument]


def _load(path: Path) -> Any:
    return yaml.load(path.read_bytes(), getattr(yaml, "CSafeLoader", yaml.SafeLoader))


@cache
def _meanings() -> dict[str, str]:
    return _load(Path(__file__).with_name("arguments.yaml"))


def installed_blocks() -> Path | None:
    """The folder of this installation's definitions. A checkout has none."""
    folders = (prefix / _INSTALLED for prefix in Path(__file__).absolute().parents)
    return next((each for each in folders if any(each.glob("jpradio_*.yml"))), None)


@cache
def _folder() -> Path:
    checkout = Path(__file__).resolve().parents[3] / "grc"
    return checkout if checkout.is_dir() else installed_blocks() or checkout


def _python_arguments(block: Any) -> dict[str, str | None]:
    """Each argument's default, as source text. Stars are kept, as in a definition."""
    if "_native" in block.__module__:
        line = block.__init__.__doc__.splitlines()[0]
        found = re.findall(r", (\w+): [\w.\[\]]+(?: = ([^,)]+))?", line)
        return {name: default or None for name, default in found}
    parameters = inspect.signature(block.__init__ if inspect.isclass(block) else block).parameters
    defaults: dict[str, str | None] = {}
    for name, each in parameters.items():
        if each.kind == each.KEYWORD_ONLY:
            defaults["*"] = None
        if name != "self":
            stars = "**" * (each.kind == each.VAR_KEYWORD)
            defaults[stars + name] = None if each.default is each.empty else repr(each.default)
    return defaults


def _argument(block: str, parameter: dict[str, Any]) -> Argument:
    name, label = parameter["id"], parameter.get("label", "")
    meaning = _meanings().get(f"{block}.{name}") or _meanings()[name]
    options = [str(each) for each in parameter.get("options", [])]
    if parameter.get("dtype") != "bool" and len(options) > 1 and name not in ("channel", "radio"):
        meaning += f" The choices are {', '.join(options)}."
    unit = found[1] if (found := _UNITS.search(label)) else ""
    if not unit and name.endswith(("_rate", "_hz")):
        unit = {"bit_rate": "bit/s", "symbol_rate": "symbol/s"}.get(name, "S/s")
        unit = "Hz" if name.endswith("_hz") else unit
    default = str(parameter.get("default", options[0] if options else ""))
    if parameter.get("dtype") in ("string", "file_open", "file_save"):
        default = repr(default)
    return Argument(name, _UNITS.sub("", label), unit, default, meaning)


def _port(port: dict[str, Any]) -> str:
    if port["domain"] == "message":
        return f"{port['id']} (messages)"
    kind = f"{port['dtype']} stream" if "$" not in port["dtype"] else "stream"
    return f"{port['label']} ({kind})" if "label" in port else f"a {kind}"


def help_of(name: str, block: Any) -> BlockHelp:
    definition = _load(_folder() / f"jpradio_{_IDS.get(name, name)}.block.yml")
    in_python = _python_arguments(block)
    parameters = {each["id"]: each for each in definition.get("parameters", [])}
    for key, default in in_python.items():
        if key[0] != "*":
            parameters.setdefault(key, {"id": key, "default": default or ""})
    words = (key if value is None else f"{key}={value}" for key, value in in_python.items())
    return BlockHelp(
        definition["label"],
        definition["category"].split("/")[-1],
        definition["id"],
        f"jpradio.{name}({', '.join(words)})",
        [" ".join(each.split()) for each in definition["documentation"].split("\n\n")],
        [_port(each) for each in definition.get("inputs", [])],
        [_port(each) for each in definition.get("outputs", [])],
        [_argument(name, each) for each in parameters.values()],
    )


def _text(found: BlockHelp, has_prose: bool) -> str:
    def fill(text: str, first: str = "", rest: str = "") -> str:
        indents: dict[str, Any] = {"initial_indent": first, "subsequent_indent": rest}
        return textwrap.fill(text, _WIDTH, break_on_hyphens=False, **indents)

    parts = [fill(found.signature, rest="    ")]
    if has_prose:
        parts += [fill(each) for each in found.paragraphs]
        ports = {"Inputs": found.inputs, "Outputs": found.outputs}
        parts.append("\n".join(f"{k}: {', '.join(v) or 'none'}." for k, v in ports.items()))
    lines = ["Arguments, with their labels and first values in Companion:"]
    for each in found.arguments:
        label = f'"{each.label}"' if each.label else "Python only"
        facts = filter(None, (label, each.unit and f"in {each.unit}", each.default))
        lines += [f"  {each.name} ({', '.join(facts)})", fill(each.meaning, " " * 6, " " * 6)]
    return "\n\n".join(parts + ["\n".join(lines)] * bool(found.arguments))


def document(name: str, block: Any) -> None:
    """Gives a block its docstring. What has no definition keeps its own."""
    # Companion shows the definition's text itself, and below it the docstring, which it fetches
    # in a process of this name.
    is_for_companion = "__worker__" in sys.modules
    with suppress(FileNotFoundError):
        block.__doc__ = _text(help_of(name, block), has_prose=not is_for_companion)
