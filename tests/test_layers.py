# SPDX-License-Identifier: GPL-3.0-or-later
"""The package is laid out as docs/develop/architecture.md says."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
from conftest import ROOT
from gnuradio import gr, jpradio
from gnuradio.jpradio import rules
from gnuradio.jpradio.catalogue import load
from gnuradio.jpradio.systems import CATALOGUE

PACKAGE = ROOT / "python/jpradio"
# Each may import those before it.
LAYERS = [
    *("_types", "_native", "block_help", "catalogue", "rules", "frames", "recordings"),
    *(
        "receive",
        "transmit",
        "packet",
        "voice",
        "measure",
        "simulation",
        "blocks",
        "radios",
        "systems",
        "reports",
        "gui",
        "cli",
    ),
]
SYSTEMS = sorted(path.parent.name for path in PACKAGE.glob("systems/*/__init__.py"))
# These subcommands belong to one system.
OWN_COMMANDS = {
    "link_phone.py",
    "link_tracker.py",
    "link_relief.py",
    "link_telemetry.py",
    "demo.py",
    "receiver.py",
    "content.py",
}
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


def is_allowed(place, name):
    layer, is_system = place[0], place[0] == "systems"
    if name[:2] != ["gnuradio", "jpradio"] or not name[2:]:
        # A system's blocks need a flowgraph, and the rest of it must not.
        has_blocks = layer in ("blocks", "radios", "gui", "cli") or (is_system and is_blocks(place))
        return has_blocks or name[0] not in ("gnuradio", "pmt")
    other, *inner = name[2:]
    if other == "systems" and inner[:1] == ["CATALOGUE"]:
        return layer in ("blocks", "radios", "gui", "cli") or place[-1] == "simulation.py"
    if other == "systems":
        is_own_command = layer == "cli" and place[-1] in OWN_COMMANDS
        return inner[:1] == list(place[1:2]) if is_system else is_own_command
    if is_system and other in ("blocks", "radios"):
        return is_blocks(place)
    return other == "__version__" or other in LAYERS[: LAYERS.index(layer) + 1]


def is_blocks(place):
    return place[-1] in ("blocks.py", "stage_blocks.py", "push_to_talk.py", "station.py")


def wrong_way(place, source):
    for name in imported(place, source):
        if not is_allowed(place, name):
            yield f"{'/'.join(place)} imports {'.'.join(name)}"


def test_python_imports_point_one_way():
    paths = list(PACKAGE.glob("*/**/*.py"))
    found = [e for p in paths for e in wrong_way(p.relative_to(PACKAGE).parts, p.read_text())]
    assert (found, len(paths) > 100) == ([], True)


def test_the_check_sees_each_kind_of_wrong_import():
    for source in ("from ..cli import main", "from .. import blocks", "def f():\n import pmt"):
        assert list(wrong_way(("frames", "x.py"), source))
    for source in ("from ..systems import CATALOGUE", "from ..systems.dcr.frames import Framer"):
        assert list(wrong_way(("receive", "x.py"), source))
    for source in ("from ...reports import text", "from ..rc import frames", "import pmt"):
        assert list(wrong_way(("systems", "dcr", "x.py"), source))
    assert not list(wrong_way(("systems", "dcr", "x.py"), "from ...frames import bits"))


def test_the_engine_names_no_system():
    """Only the migration does, since old files have the names."""
    names = {*CATALOGUE, *SYSTEMS}
    for path in (*PACKAGE.glob("receive/**/*.py"), *PACKAGE.glob("transmit/*.py")):
        nodes = ast.walk(ast.parse(path.read_text()))
        assert not names & {n.value for n in nodes if isinstance(n, ast.Constant)}, path


def test_systems_holds_only_its_table_and_their_folders():
    assert [path.name for path in PACKAGE.glob("systems/*.py")] == ["__init__.py"]
    assert sorted(CATALOGUE) == sorted(rules.SYSTEMS)
    assert sorted(path.name for path in (ROOT / "tests/systems").glob("[a-z]*")) == SYSTEMS


def test_every_part_that_a_system_names_is_there():
    for system in CATALOGUE.values():
        for value in vars(system).values():
            parts = value.values() if isinstance(value, dict) else value
            assert not isinstance(value, dict | tuple) or all(map(load, parts))


def test_each_file_in_blocks_defines_a_block():
    for path in set(PACKAGE.glob("blocks/*.py")) - {PACKAGE / "blocks/__init__.py"}:
        module = import_module(f"gnuradio.jpradio.blocks.{path.stem}")
        own = [
            it for it in vars(module).values() if getattr(it, "__module__", 0) == module.__name__
        ]
        kinds = (gr.gateway.gateway_block, gr.hier_block2)
        assert any(isinstance(it, type) and issubclass(it, kinds) for it in own), path


def test_parsed_options_stop_at_the_commands():
    for path in PACKAGE.glob("*/**/*.py"):
        text = path.read_text()
        assert path.parent.name == "cli" or "argparse" not in text, path
        assert not re.search(r"self\._?args\b", text), path


@pytest.mark.parametrize("folder", SYSTEMS)
@pytest.mark.slow
def test_a_system_is_removed_by_its_folder_its_table_and_its_line(tmp_path, folder):
    package = tmp_path / "gnuradio/jpradio"
    shutil.copytree(Path(jpradio.__file__).parent, package)
    shutil.rmtree(package / "systems" / folder)
    for system in import_module(f"gnuradio.jpradio.systems.{folder}").SYSTEMS:
        (package / f"rules/{system.name}.yaml").unlink()
    table = package / "systems/__init__.py"
    table.write_text(table.read_text().replace(f'    "{folder}",\n', ""))
    sent = "dcr --csm 212345678 --channel 15" if folder == "community" else "community --channel 3"
    script = f"""
from gnuradio import jpradio
from gnuradio.jpradio import cli, rules
[getattr(jpradio, name) for name in jpradio.__all__], list(map(rules.channel_plan, rules.SYSTEMS))
[cli.make_parser(name) for name in cli.COMMANDS if name not in ("demo", "receiver")]
exit(cli.main("transmit {sent} --output x".split()) or cli.main(["decode", "x", "--json"]))
"""
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}, "text": True}
    record = json.loads(subprocess.check_output([sys.executable, "-c", script], **options))
    assert record["system"] == sent.split()[0]


def test_cpp_includes_point_one_way_and_only_blocks_know_the_scheduler():
    for path in (ROOT / "lib").glob("*/**/*.[ch]*"):
        own = CPP_LAYERS.index(path.relative_to(ROOT / "lib").parts[0])
        text = path.read_text()
        assert set(re.findall(r'#include "(\w+)/', text)) <= set(CPP_LAYERS[: own + 1]), path
        assert own == 3 or not re.search(r"#include <(pmt|gnuradio/(\w*block|jpradio))", text), path
