# SPDX-License-Identifier: GPL-3.0-or-later
"""The manual's links lead somewhere, its commands parse, and its worked example works."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from conftest import EXAMPLES, ROOT
from gnuradio import jpradio
from gnuradio.jpradio.cli import make_parser

PAGES = [*ROOT.glob("README*.md"), *sorted(ROOT.glob("docs/**/*.md"))]
OF_RUN = ("test", "grc", "python", "lint", "deb", "check-install")
MAIN = "from gnuradio.jpradio.cli import main; exit(main())"
WORKED = ROOT / "docs/develop/adding-a-system.md"


def commands_of(page):
    blocks = re.findall(r"^```sh\n(.*?)^```", page.read_text(), re.M | re.S)
    found = re.findall(
        r"(?:jpradio|\./run) ([a-z][^|&<>#)\n]*)", "".join(blocks).replace("\\\n", "")
    )
    return [each for each in map(shlex.split, found) if each[0] not in OF_RUN]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere(page):
    for name, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            titles = re.findall(r"^#+ (.*)", target.read_text(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles]


def test_the_readme_lists_every_page():
    for page in ROOT.glob("docs/**/*.md"):
        readme = ROOT / ("README.ja.md" if page.parent.name == "ja" else "README.md")
        assert f"({page.relative_to(ROOT)})" in readme.read_text()


def test_pages_that_the_code_names_are_there():
    sources = [*ROOT.glob("python/**/*.py"), *ROOT.glob("grc/*"), *EXAMPLES]
    named = {name for path in sources for name in re.findall(r"docs/\S+\.md", path.read_text())}
    assert (len(named) > 5, [name for name in named if not (ROOT / name).exists()]) == (True, [])


def test_every_command_shown_parses():
    commands = [each for page in PAGES if page != WORKED for each in commands_of(page)]
    assert len(commands) > 50
    for command in commands:
        assert make_parser(command[0]).parse_args(command).command == command[0]


def test_adding_a_system(tmp_path):
    package = tmp_path / "gnuradio/jpradio"
    shutil.copytree(Path(jpradio.__file__).parent, package)
    step = r"(?:Write|Add to `(\w+)` in) `([^`]+)`[^\n]*\n\n```\w+\n(.*?)```"
    for table, name, code in re.findall(step, WORKED.read_text(), re.S):
        if table:
            code = (package / name).read_text().replace(f"{table} = [\n", f"{table} = [\n{code}")
        (package / name).parent.mkdir(exist_ok=True)
        (package / name).write_text(code)
    options = {"cwd": tmp_path, "env": os.environ | {"PYTHONPATH": str(tmp_path)}, "text": True}
    _, calls, checks, points = (
        subprocess.check_output([sys.executable, "-c", MAIN, *each], **options)
        for each in commands_of(WORKED)
    )
    assert all(word in calls for word in ("160.02500", "0000000000B1", "afloat"))
    assert (checks.count(" pass") >= 3, " 0.00% " in points) == (True, True)
