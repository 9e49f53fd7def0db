# SPDX-License-Identifier: GPL-3.0-or-later
"""Imports point one way, as docs/architecture.md says."""

import ast
import re

from conftest import ROOT

PACKAGE = ROOT / "python/jpradio"
# Each may import those before it.
LAYERS = [
    *("_types", "_native", "rules", "frames", "recordings", "stations", "measure"),
    *("blocks", "radios", "systems", "simulation", "reports", "cli"),
]
FIRST_WITH_FLOWGRAPHS = LAYERS.index("blocks")
CPP_LAYERS = ["dsp", "fec", "modem", "blocks"]


def imported(place, source):
    """The absolute names that a module imports, also within functions."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (each.name.split(".") for each in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = ["gnuradio", "jpradio", *place][: -node.level] if node.level else []
            base += node.module.split(".") if node.module else []
            yield from ([*base, each.name] for each in node.names)


def wrong_way(place, source):
    own = LAYERS.index(place[0])
    for name in imported(place, source):
        if name[:2] == ["gnuradio", "jpradio"] and name[2:]:
            is_wrong = name[2] != "__version__" and name[2] not in LAYERS[: own + 1]
        else:
            is_wrong = name[0] in ("gnuradio", "pmt") and own < FIRST_WITH_FLOWGRAPHS
        if is_wrong:
            yield f"{'/'.join(place)} imports {'.'.join(name)}"


def test_python_imports_point_one_way():
    paths = list(PACKAGE.glob("*/**/*.py"))
    found = [e for p in paths for e in wrong_way(p.relative_to(PACKAGE).parts, p.read_text())]
    assert (found, len(paths) > 100) == ([], True)


def test_the_check_sees_each_kind_of_wrong_import():
    for source in ("from ..cli import main", "from .. import blocks", "def f():\n import pmt"):
        assert list(wrong_way(("frames", "x.py"), source))
    assert list(wrong_way(("systems", "dcr", "x.py"), "from ...reports.text import plural"))
    assert not list(wrong_way(("systems", "dcr", "x.py"), "from ...frames import bits"))


def test_cpp_includes_point_one_way_and_only_blocks_know_the_scheduler():
    for path in (ROOT / "lib").glob("*/**/*.[ch]*"):
        own = CPP_LAYERS.index(path.relative_to(ROOT / "lib").parts[0])
        text = path.read_text()
        assert set(re.findall(r'#include "(\w+)/', text)) <= set(CPP_LAYERS[: own + 1]), path
        assert own == 3 or not re.search(r"#include <(pmt|gnuradio/(\w*block|jpradio))", text), path
