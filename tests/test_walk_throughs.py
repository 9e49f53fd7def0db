# SPDX-License-Identifier: GPL-3.0-or-later
"""The walk-throughs do what they show, in both languages."""

import re

import pytest
import yaml
from conftest import ROOT
from walk_through import Terminal, gist, steps_of

NAMES = sorted(page.name for page in ROOT.glob("docs/ja/*.md"))


@pytest.mark.parametrize("name", NAMES)
def test_its_commands_print_what_it_shows(bench, tmp_path, name):
    page = ROOT / "docs/start" / name
    terminal, steps = Terminal(page, bench, tmp_path / "home"), steps_of(page)
    assert steps
    for command, shown in steps:
        status, printed = terminal.run(command)
        assert status == 0, printed
        gists = list(map(gist, printed))
        assert [line for line in shown if line != "..." and gist(line) not in gists] == [], printed
        assert "..." in shown or len(shown) == len(printed), printed


@pytest.mark.parametrize("name", NAMES)
def test_the_japanese_page_has_the_same_commands_and_settings(name):
    def parts(folder):
        text = (ROOT / "docs" / folder / name).read_text()
        settings = re.findall(r"^\| [A-Za-z ]+ \| [\w ()]+ \| `.*", text, re.M)
        return re.findall(r"^```.*?^```", text, re.M | re.S), settings, text.count("\n## ")

    assert parts("ja") == parts("start")


def test_the_first_flowgraph_is_the_one_that_its_page_builds():
    from gnuradio.grc.core.platform import Platform

    platform = Platform(name="tests", prefs=None, version="3.10", version_parts=("3", "10", "5"))
    platform.build_library([str(ROOT / "grc"), "/usr/share/gnuradio/grc/blocks"])
    canvas = platform.make_flow_graph()
    canvas.options_block.params["generate_options"].set_value("qt_gui")
    placed = {block.label: block for block in canvas.blocks}
    placed.setdefault("Variable", canvas.new_block("variable")).params["id"].set_value("samp_rate")
    text = (ROOT / "docs/start/flowgraph.md").read_text()
    for label, setting, value in re.findall(
        r"^\| ([\w ]+) \| (.*?) ?\| (?:`(.*)` )?\|$", text, re.M
    ):
        if label not in placed:
            (key,) = [key for key, kind in platform.blocks.items() if kind.label == label]
            placed[label] = canvas.new_block(key)
        if setting:
            (found,) = [each for each in placed[label].params.values() if each.name == setting]
            choices = {shown: key for key, shown in found.options.items()}
            found.set_value(choices.get(value, value))
    example = ROOT / "examples/first_flowgraph.grc"
    saved = platform.make_flow_graph(str(example))

    def settings(blocks):
        skipped = ("id", "comment")
        return {
            block.key: {k: v.get_value() for k, v in block.params.items() if k not in skipped}
            for block in blocks
            if block.key not in ("note", "options")
        }

    assert settings(placed.values()) == settings(saved.blocks)
    assert len(yaml.safe_load(example.read_text())["connections"]) == 3
