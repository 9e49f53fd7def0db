# SPDX-License-Identifier: GPL-3.0-or-later
"""What a release has stored still opens. The files in stored/ are never made again."""

import json

import pytest
from conftest import ROOT
from containers import save_sigmf
from gnuradio.jpradio.receive.archives.migration import from_format_1

CASES = {
    f"{folder.name}/{name}": case
    for folder in sorted(ROOT.glob("tests/stored/resume-*"))
    for name, case in json.loads((folder / "cases.json").read_text()).items()
}


@pytest.mark.parametrize("name", CASES)
def test_resume_state_of_each_format(cli, tmp_path, name):
    """The recording is silent, so the calls can only come from the stored piece."""
    case, state = CASES[name], tmp_path / "state"
    captures = [{"frequency": case["center_hz"]}]
    path = save_sigmf(
        tmp_path / "x", bytes(8 * case["samples"]), rate=case["rate"], captures=captures
    )
    command = ("decode", path, "--resume-dir", state, "--json")
    assert cli(*command).records == []
    (piece,) = state.glob("*/*.jsonl")
    assert piece.name.split("-", 1)[1] == case["piece"]
    piece.write_bytes((ROOT / f"tests/stored/{name}.jsonl").read_bytes())
    assert [{key: each[key] for key in case["call"]} for each in cli(*command).records] == [
        case["call"]
    ]


def test_the_migration_leaves_text_from_the_air_alone():
    name = ".frames.link:Frame"
    line = json.dumps([{"$": name}, {"text": name, "name": f'","{name}",'}, name], separators=",:")
    assert json.loads(from_format_1(line.encode())) == [
        {"$": "packet frame"},
        {"text": name, "name": f'","{name}",'},
        "packet frame",
    ]
