# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the block reference, the man page and the shell completion from the code.

    ./run python tools/reference.py

A test fails while any of them is out of date.
"""

from pathlib import Path

from reference_blocks import block_reference
from reference_commands import completion, man_page

ROOT = Path(__file__).parent.parent
MAKERS = {
    "docs/flowgraphs/blocks.md": block_reference,
    "apps/jpradio.1": man_page,
    "apps/jpradio.bash": completion,
}

if __name__ == "__main__":
    for name, make in MAKERS.items():
        (ROOT / name).write_text(make(), encoding="utf-8")
