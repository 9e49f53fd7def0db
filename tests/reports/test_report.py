# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio report: reading logs, and counting each call once."""

import csv
import gzip
import json
import lzma

import pytest
from conftest import ROOT, spawn
from containers import pack, save_sigmf
from gnuradio.jpradio._native import flat_json
from gnuradio.jpradio.reports import log_lines
from gnuradio.jpradio.reports.text import columns_of
from gnuradio.jpradio.rules import SYSTEMS, channel_plan
from hypothesis import given, settings
from hypothesis import strategies as st
from logs import HOSTILE, call, hiker, save_log, text_of
from mocks import OTHER, PLAY_RATE, two_calls
from signals import CSM, add, call_dibits, fsk4, noise

CALLS = [call(0), call(60, 2, 3, "200000001"), hiker(90, name="山田", text=HOSTILE), call(120)]
TEXT = text_of(CALLS)
SAVED = {
    "gzip": gzip.compress(TEXT.encode()),
    "gzip in two members": b"".join(gzip.compress(e.encode()) for e in TEXT.splitlines(True)),
    "xz": lzma.compress(TEXT.encode()),
    "Notepad": TEXT.replace("\n", "\r\n").encode("utf-8-sig"),
    "PowerShell": TEXT.encode("utf-16"),
    "blank lines, and no last newline": TEXT.replace("\n", "\n\n").rstrip().encode(),
    "jq -cS": "\n".join(
        json.dumps(e, sort_keys=True, ensure_ascii=False, separators=",:") for e in CALLS
    ).encode(),
    "twice over": 2 * TEXT.encode(),
}


@pytest.fixture
def log(tmp_path):
    return save_log(tmp_path / "week.jsonl", CALLS)


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(cli, log, way):
    log.write_bytes(SAVED[way])
    result = cli("report", log, "--json")
    assert (result.status, result.records, "damaged" in result.err) == (0, CALLS, False)


def test_from_a_pipe():
    out, _ = spawn("report", "-", "--json").communicate(SAVED["gzip"], timeout=60)
    assert out.decode() == TEXT


def test_the_log_of_the_first_release(cli):
    path = ROOT / "tests/stored/log-1.jsonl"
    stored = [json.loads(line) for line in path.read_text().splitlines()]
    records = cli("report", path, "--json").records
    assert [{key: new[key] for key in stored[0]} for new in records] == stored
    assert len({each["system"] for each in records}) > 2


@pytest.mark.parametrize(
    "damage",
    [
        '{"file": null, "time_s": 1',
        "[]",
        "\0\0\0",
        "[" * 100_000,
        *(
            json.dumps(call(7, **keys))
            for keys in (
                {"duration_s": -1},
                {"snr_db": float("nan")},
                {"csm": 5},
                {"utc": "yesterday"},
                {"latitude": 91, "longitude": 0},
                {"latitude": 36},
                {"fixes": [1]},
                {"servos_us": ["a"]},
            )
        ),
    ],
    ids=range(12),
)
def test_damage_is_skipped_and_counted(cli, log, damage):
    log.write_text(text_of(CALLS[:2]) + damage + "\n" + text_of(CALLS[2:]) + TEXT[:50])
    result = cli("report", log, "--json")
    assert (result.status, result.records) == (0, CALLS)
    assert "skipped 2 damaged lines (the first is line 3)" in result.err


def test_a_cut_archive_gives_what_it_has(cli, log):
    log.write_bytes(gzip.compress(text_of(call(10 * n) for n in range(3000)).encode())[:-900])
    result = cli("report", log, "--json")
    assert len(result.records) > 2500
    assert "cut short" in result.err


def test_what_is_no_log(cli, log, tmp_path):
    (page := tmp_path / "old.html").write_text("old")
    cli("report", tmp_path / "absent", "--html", page).assert_one_line(1, "No such file")
    cli("report", page).assert_one_line(1, "no line of it is a call")
    cli("report", log, page, "--html", page).assert_one_line(1, "is an input")
    assert (page.read_text(), log.read_text()) == ("old", TEXT)


VALUES = st.one_of(st.none(), st.booleans(), st.integers(), st.floats(), st.text())


@settings(max_examples=500)
@given(st.dictionaries(st.sampled_from(["csm", "snr_db", "privacy", "data", "new"]), VALUES))
def test_the_short_cuts_agree_with_json(keys):
    line = json.dumps(call() | keys)
    assert flat_json(call() | keys) in (None, line)
    for text in (line, json.dumps(call() | keys, ensure_ascii=False)):
        if usual := log_lines._read_usual(text):
            assert json.dumps(usual) == json.dumps(log_lines._typed(json.loads(text))) == line
    assert log_lines._read_usual(flat_json(call())) == call()


@pytest.mark.parametrize(
    ("other", "count"),
    [
        (call(100), 1),
        (call(100.3, 4.9, snr_db=9.0), 1),  # Another receiver
        (call(102, 3, csm=None), 1),  # Which came in late
        (call(100, csm="200000001"), 2),
        (call(100, channel=2), 2),
        (call(105.1), 2),
    ],
)
def test_a_call_in_two_logs_counts_once(cli, tmp_path, other, count):
    logs = save_log(tmp_path / "a", [call(100)]), save_log(tmp_path / "b", [other])
    for order in (logs, logs[::-1]):
        result = cli("report", *order, "--json")
        assert len(result.records) == count
        assert ("212345678", 5) in [(e["csm"], e["duration_s"]) for e in result.records]


def test_quick_bursts_in_one_log_all_count(cli, log, tmp_path):
    bursts = [hiker(0.3 * n, duration_s=0.1) for n in range(20)]
    later = [hiker(0.3 * n + 0.1, duration_s=0.1) for n in range(20)]
    logs = save_log(log, bursts), save_log(tmp_path / "b", later)
    assert len(cli("report", logs[0], "--json").records) == 20
    assert len(cli("report", *logs, "--json").records) == 20


def test_stations_filters_and_maps(cli, log, tmp_path):
    first, *_ = cli("report", log, "--stations", "--json").records
    assert (first["csm"], first["calls"], first["airtime_s"]) == ("212345678", 2, 10)
    for options, times in (
        (("--channel", "3"), [60]),
        (("--system", "tracker"), [90]),
        (("--csm", "212345678", "--start", "2025-03-03T00:01+09:00"), [120]),
    ):
        assert cli("report", log, "--json", *options).column("time_s") == times
    cli("report", log, "--geojson", out := tmp_path / "out.geojson")
    assert json.loads(out.read_text())["features"][0]["geometry"]["coordinates"] == [137.6, 36.2]


def test_tables_show_local_time_and_no_control_code(cli, log, in_japan):
    out = cli("report", log).out
    assert ("Time JST" in out, "2025-03-03 00:01:00" in out, "\x1b" in out) == (True, True, False)
    assert "2025-03-03 00:02:00 JST" in cli("report", log, "--stations").out


@pytest.mark.parametrize("options", [(), ("--stations",)])
def test_80_columns_keep_who_and_the_emergency(cli, log, monkeypatch, options):
    monkeypatch.setenv("COLUMNS", "80")
    urgent = hiker(200, emergency=True, alias="山岳救助隊の第一班", text="救助をお願いします" * 4)
    out = cli("report", save_log(log, [*CALLS, urgent]), *options).out
    assert max(map(columns_of, out.splitlines())) <= 80
    assert "212345678" in out
    wanted = ("0000000000A1", "山岳救助", "" if options else "EMERGENCY")
    assert any(all(word in line for word in wanted) for line in out.splitlines())


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_system_fits_80_columns(cli, log, monkeypatch, system):
    monkeypatch.setenv("COLUMNS", "80")
    names = [each.name for each in channel_plan(system)] or [None]
    said = {"system": system, "modulation": "pi4qpsk", "emergency": True, "alias": "山岳救助隊"}
    worst = hiker(**said) | {"channel": max(names, key=lambda name: len(name or ""))}
    worst |= {"csm": CSM if system == "dcr" else None, "message": "location_request"}
    out = cli("report", save_log(log, [worst])).out
    assert max(map(columns_of, out.splitlines())) <= 80
    assert ((worst["csm"] or worst["caller"]) in out, "EMERGENCY" in out) == (True, True)


NAMES = {
    "bare": "212345678,①髙橋\nA1,Hut",
    "titled": "無線機一覧,,\n,,\nNo,名前,呼出名称\n1,①髙橋,212345678\n2,Hut,0000000000a1\n",
    "typed in full width": "コールサイン\t名称\n２１２３４５６７８\t①髙橋\nＡ１\tHut\n",  # noqa: RUF001
    "with more columns": 'id;phone;alias\n="212345678";090;①髙橋\nA1;080;Hut\n;;\n',
}


@pytest.mark.parametrize("encoding", ["cp932", "utf-8-sig", "utf-8", "utf-16"])
@pytest.mark.parametrize("form", NAMES)
def test_names(cli, log, tmp_path, form, encoding):
    (names := tmp_path / "names.csv").write_text(NAMES[form], encoding, newline="\r\n")
    result = cli("report", log, "--json", "--names", names)
    assert result.column("alias") == ["①髙橋", None, "Hut", "①髙橋"]
    assert result.err.count("\n") == 1


def test_our_own_list_of_stations_is_a_file_of_names(cli, log, tmp_path):
    lines = cli("report", log, "--stations", "--csv").out.splitlines()
    (names := tmp_path / "names.csv").write_text(
        "\n".join([lines[0], lines[1] + "=Gate", *lines[2:]])
    )
    assert cli("report", log, "--json", "--names", names).column("alias")[:3] == [
        "=Gate",
        None,
        "山田",
    ]
    assert ",'=Gate" in cli("report", log, "--csv", "--names", names).out


def test_faults_in_names(cli, log, tmp_path):
    (names := tmp_path / "names.csv").write_text("csm,name\n2.12346E+08,Gate\n200000001,Desk\n")
    result = cli("report", log, "--json", "--names", names)
    assert ("Excel has rounded" in result.err, result.column("alias")[1]) == (True, "Desk")
    names.write_bytes(b"PK\3\4")
    cli("report", log, "--names", names).assert_one_line(1, "save it as CSV")


def test_monitor_filters_names_and_writes_csv(cli, tmp_path):
    path = save_sigmf(tmp_path / "x", pack(two_calls(), "<f4"), rate=PLAY_RATE)
    (names := tmp_path / "names.csv").write_text(f"{OTHER},本部", "cp932")
    options = "--fast", "--csv", "--channel", 13, "--names", names, "--log", tmp_path / "log"
    out = cli("monitor", "--radio", f"file:{path}", *options).out
    (row,) = csv.DictReader(out.splitlines())
    assert (row["csm"].strip(), row["alias"]) == (OTHER, "本部")
    assert cli("report", tmp_path / "log", "--json").column("alias") == ["本部"]


def test_a_call_in_two_saved_files_counts_once(cli, tmp_path):
    """Each file of --save is wide enough to hold the next channel's call too."""
    band = add(noise(1.2, 96e3), fsk4(call_dibits(), 96e3), 0.3, 96e3, 30)
    band = add(band, fsk4(call_dibits(OTHER), 96e3, 6250), 0.32, 96e3, 30)
    path = save_sigmf(tmp_path / "x", pack(band, "<f4"), rate=96e3)
    cli("monitor", "--radio", f"file:{path}", "--fast", "--save", tmp_path / "calls")
    files = sorted(tmp_path.glob("calls/*.sigmf-meta"))
    assert sum(len(cli("decode", each, "--json").records) for each in files) > 2
    assert sorted(cli("decode", *files, "--json").column("csm")) == [OTHER, CSM]
