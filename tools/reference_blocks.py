# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's block reference, for tools/reference.py."""

import re
import textwrap
from collections.abc import Iterator
from contextlib import suppress
from itertools import groupby

from gnuradio import jpradio
from gnuradio.jpradio.block_help import BlockHelp, help_of

_OPENING = """\
<!-- Made by tools/reference.py from grc/*.yml and python/jpradio/block_help/arguments.yaml. -->
# Block reference

In GNU Radio Companion the blocks are under `[JP Radio]`. In Python they come from
`from gnuradio import jpradio`, and `help(jpradio.band_receiver)` shows the same text.
[Flowgraphs](flowgraphs.md) shows how they fit together, and [Public interface](../api.md) lists
their methods.

Each block's call shows its defaults in Python. Its table shows the values that it starts with in
Companion. Where the call ends in `**`, the table's other arguments go there as keywords.
"""


def _marked(text: str) -> str:
    """Names from the code go in code type, and pages of the manual become links."""
    text = re.sub(r"docs/([\w/-]+\.md)", r"[\g<0>](../\1)", text)
    return re.sub(r"`[^`]*`|(\b[a-z][\w.]*_\w+\b)", lambda m: f"`{m[1]}`" if m[1] else m[0], text)


def _anchor(label: str) -> str:
    return re.sub(r"[^\w -]", "", label.lower()).replace(" ", "-")


def _section(block: BlockHelp) -> Iterator[str]:
    yield f"### {block.label}"
    call = textwrap.fill(block.signature, 110, subsequent_indent="    ", break_on_hyphens=False)
    yield f"```text\n{call}\n```"
    ports = {"Inputs": block.inputs, "Outputs": block.outputs}
    yield "\n".join(
        [f"- {kind}: {_marked(', '.join(each)) or 'none'}" for kind, each in ports.items()]
        + [f"- Id in a `.grc` file: `{block.block_id}`"]
    )
    for paragraph in block.paragraphs:
        yield re.sub(r"^([a-z]+):", r"`\1`:", _marked(paragraph))
    if block.arguments:
        rows = [
            f"| `{each.name}` | {each.label or '(Python only)'} | {each.unit} | "
            f"{each.default and f'`{each.default}`'} | {_marked(each.meaning)} |"
            for each in block.arguments
        ]
        heading = ["| Argument | In Companion | Unit | Default | Meaning |", "|---" * 5 + "|"]
        yield "\n".join(heading + rows)


def block_reference() -> str:
    blocks = []
    for name in jpradio.__all__:
        with suppress(FileNotFoundError):
            blocks.append(help_of(name, getattr(jpradio, name)))
    blocks.sort(key=lambda each: (each.category.lower(), each.label.lower()))
    index, parts = ["| Category | Blocks |", "|---|---|"], []
    for category, group in groupby(blocks, lambda each: each.category):
        members = list(group)
        links = ", ".join(f"[{each.label}](#{_anchor(each.label)})" for each in members)
        index.append(f"| {category} | {links} |")
        parts += [f"## {category}", *(part for each in members for part in _section(each))]
    return "\n\n".join([_OPENING.rstrip(), "\n".join(index), *parts]) + "\n"
