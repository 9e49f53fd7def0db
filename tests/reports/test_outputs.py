# SPDX-License-Identifier: GPL-3.0-or-later
"""What decode prints and saves."""

import csv
import io
import json
import os
import pty
import select
import signal
import subprocess
from itertools import islice

import numpy as np
import pytest
from conftest import COMMAND, ROOT, spawn
from containers import auxi, pack, save_sigmf, wav
from gnuradio.jpradio.frames import fsk4 as layout
from gnuradio.jpradio.receive.records import CALL_KEYS
from gnuradio.jpradio.reports.writers import CsvWriter
from gnuradio.jpradio.simulation.scene import scene
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.dcr import ambe
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr
from matplotlib.image import imread
from sigmf import sigmffile
from signals import CENTER_HZ, CSM, add, call_dibits, discriminator, fsk4, noise, one_call

RATE = 48000
OTHER = "198765432"


def three_calls():
    band = noise(2.5, RATE)
    for csm, time_s, offset_hz in ((CSM, 0.1, 0), (OTHER, 0.8, -12500), (CSM, 1.7, 6250)):
        add(band, fsk4(call_dibits(csm), RATE, offset_hz), time_s, RATE)
    return band


@pytest.fixture
def path(tmp_path):
    return save_sigmf(tmp_path / "band", pack(three_calls(), "<f4"))


def test_table_and_summary(cli, path):
    result = cli("decode", path)
    heading, first, *rest = result.out.splitlines()
    assert "Call sign" in heading
    assert first.split()[:8] == f"0.11 2024-01-31 23:59:58 0.40 15 351.28750 4fsk {CSM}".split()
    assert len(rest) == 2
    assert "3 calls from 2 stations in 2.5 s" in result.err.splitlines()[-1]


def test_json_has_every_key(cli, path):
    assert all(tuple(record) == CALL_KEYS for record in cli("decode", path, "--json").records)


def test_csv_for_excel(cli, path):
    text = cli("decode", path, "--csv").out
    assert text.startswith("\ufefffile,")
    assert text.count("\r\n") == 4
    rows = list(csv.DictReader(io.StringIO(text)))
    assert [row["csm"] for row in rows] == [f"{csm}\t" for csm in (CSM, OTHER, CSM)]


@pytest.mark.parametrize(
    "text", ["=1+1", "+A1", "-2+3", "@SUM(A1)", " =x", "\t=x", "\r=x", "\uff1dx"]
)
def test_csv_never_yields_a_formula(text):
    stream = io.StringIO()
    CsvWriter(stream.write, ["name", "offset_hz"]).add({"name": text, "offset_hz": -5})
    cell, number = list(csv.reader(io.StringIO(stream.getvalue())))[1]
    assert cell[0] in "'\\"
    assert number == "-5"


def test_stations(cli, path):
    first, second = cli("decode", path, "--stations", "--json").records
    assert (first["csm"], first["calls"], first["channels"]) == (CSM, 2, ["15", "16"])
    assert first["airtime_s"] == pytest.approx(0.8, abs=0.001)
    assert (first["first_utc"][11:21], first["last_utc"][11:21]) == ("23:59:58.6", "00:00:00.2")
    assert second["csm"] == OTHER
    assert "15 16" in cli("decode", path, "--stations").out


@pytest.mark.parametrize(
    ("options", "channels"),
    [
        (["--channel", "13,16"], ["13", "16"]),
        (["--csm", CSM], ["15", "16"]),
        (["--frequency", "351.275M"], ["13"]),
        (["--start", "0.6", "--end", "1.5"], ["13"]),
        (["--start", "2024-02-01T09:00:00+09:00"], ["16"]),
        (["--band", "dcr467"], []),
    ],
)
def test_filters(cli, path, options, channels):
    assert cli("decode", path, "--json", *options).column("channel") == channels


@pytest.mark.parametrize("source", ["sigmf", "wav", "mirrored"])
def test_annotations_are_valid_sigmf_and_point_at_the_calls(cli, path, tmp_path, source):
    band = three_calls().conj() if source == "mirrored" else three_calls()
    if source != "sigmf":
        path = tmp_path / "x.wav"
        path.write_bytes(wav(band, RATE, "<f4", before=auxi(CENTER_HZ)))
    assert cli("decode", path, "--annotate", tmp_path / "out.sigmf-meta").status == 0
    recording = sigmffile.fromfile(str(tmp_path / "out.sigmf-meta"))
    recording.validate()
    assert np.array_equal(recording.read_samples(100, 50), band[100:150])
    notes = recording.get_annotations()
    assert [note["core:label"] for note in notes] == [CSM, OTHER, CSM]
    for note in notes:
        samples = band[note["core:sample_start"] :][: note["core:sample_count"]]
        hz = CENTER_HZ + np.fft.fftfreq(len(samples), 1 / RATE)
        inside = (hz > note["core:freq_lower_edge"]) & (hz < note["core:freq_upper_edge"])
        power = abs(np.fft.fft(samples)) ** 2
        assert power[inside].sum() > 0.9 * power.sum()


def test_plot_boxes_the_calls(cli, path, tmp_path):
    def box_pixels(*options):
        assert cli("decode", path, "--plot", tmp_path / "x.png", *options).status == 0
        picture = imread(tmp_path / "x.png")
        return np.sum((picture[..., 0] < 0.3) & (picture[..., 1] > 0.7) & (picture[..., 2] > 0.7))

    assert box_pixels("--csm", "100000000") == 0
    assert box_pixels() > 2 * box_pixels("--csm", OTHER) > 0


def test_voice_is_saved_for_clear_calls_only(cli, tmp_path):
    band = one_call()
    field = np.zeros(144, np.uint8)
    private = layout.build_frame(0x46, dcr.SACCH.pack(first=1, type=1, status=1), field, field)
    add(band, fsk4(np.tile(private, 3), RATE, -12500), 0.2, RATE)
    result = cli(
        "decode", save_sigmf(tmp_path / "x", pack(band, "<f4")), "--json", "--voice", tmp_path / "v"
    )
    assert result.column("privacy") == [False, True]
    (saved,) = (tmp_path / "v").iterdir()
    assert saved.name == f"x_00000.109s_ch16_{CSM}.amb"
    assert saved.read_bytes() == ambe.amb_file(np.random.default_rng(0).bytes(108))


@pytest.mark.parametrize("option", ["--annotate", "--plot"])
@pytest.mark.parametrize("target", ["band.sigmf-meta", "band.sigmf-data", "link", "no/folder"])
def test_inputs_are_never_overwritten(cli, path, tmp_path, option, target):
    (tmp_path / "link.x").symlink_to(path)
    before = {each: each.read_bytes() for each in tmp_path.iterdir()}
    result = cli("decode", tmp_path / "band", option, tmp_path / target.replace("link", "link.x"))
    for misnamed in tmp_path.glob(f"{target}.[ps]*"):
        assert f"so it goes to {misnamed}" in result.err
        misnamed.unlink()
        break
    else:
        result.assert_one_line(1)
    assert {each: each.read_bytes() for each in tmp_path.iterdir()} == before


def test_a_folder_in_parallel_with_one_bad_file(cli, tmp_path):
    (tmp_path / "sub").mkdir()
    for name in ("a", "c", "sub/d"):
        save_sigmf(tmp_path / name, pack(three_calls() if name == "a" else one_call(), "<f4"))
    (tmp_path / "b.wav").write_bytes(b"RIFF")
    (tmp_path / "notes.txt").write_text("not a recording")
    serial = cli("decode", tmp_path, "--json")
    assert (serial.status, len(serial.records)) == (1, 5)
    assert "b.wav" in serial.err
    assert str(tmp_path / "c.sigmf-meta") in cli("decode", tmp_path).out.splitlines()
    parallel = spawn("decode", tmp_path, "--json", "--jobs", 3)
    assert parallel.communicate(timeout=60)[0].decode() == serial.out
    assert parallel.returncode == 1


def next_line(stream):
    assert select.select([stream], [], [], 30)[0], "nothing was printed"
    return stream.readline()


@pytest.mark.parametrize("kind", ["s16", "cu8", "wav"])
def test_a_pipe_prints_calls_as_they_end(kind):
    samples = np.concatenate([one_call(24000, 300), noise(1, 24000)])
    data = {
        "s16": pack(discriminator(samples, 24000) / 2, "<i2"),
        "cu8": pack(samples * 4, "u1"),
        "wav": wav(samples, 24000, size=0xFFFFFFFF),
    }[kind]
    options = [] if kind == "wav" else ["--format", kind, "--rate", "24k"]
    with spawn("decode", "-", "--json", *options, bufsize=0) as process:
        for first in range(0, len(data), 1001):
            process.stdin.write(data[first : first + 1001])
        assert json.loads(next_line(process.stdout))["csm"] == CSM
        process.stdin.close()
        assert process.wait(30) == 0


def test_audio_behind_a_closed_squelch_is_printed():
    with spawn("decode", "-", "--json", "--format", "s16", "--rate", "24k", bufsize=0) as process:
        process.stdin.write(pack(discriminator(one_call(24000, 0), 24000), "<i2"))
        assert json.loads(next_line(process.stdout))["csm"] == CSM


def test_ctrl_c_keeps_what_was_found(tmp_path):
    options = ["--format", "cf32", "--rate", RATE, "--plot", tmp_path / "x.png"]
    with spawn("decode", "-", "--json", *options) as process:
        # Far more than a pipe holds follows the start of the last call, so that has been read.
        process.stdin.write(pack(three_calls()[: 2 * RATE + 9000], "<f4"))
        process.stdin.flush()
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 130
        assert len(process.stdout.readlines()) == 3
        assert b"Traceback" not in process.stderr.read()
    assert [each.name for each in tmp_path.iterdir()] == ["x.png"]


def test_a_closed_pipe_ends_quietly(path):
    with spawn("decode", path) as process:
        process.stdout.close()
        assert process.wait(30) == 0
        assert b"Error" not in process.stderr.read()


def test_progress_shows_only_on_a_terminal(tmp_path):
    path = tmp_path / "x_2400k.cs8"
    path.touch()
    os.truncate(path, 1 << 36)
    ours, theirs = pty.openpty()
    with spawn("decode", path, stderr=theirs, env=os.environ | {"TERM": "xterm"}) as process:
        shown = b""
        while b"%" not in shown and select.select([ours], [], [], 30)[0]:
            shown += os.read(ours, 4096)
        process.kill()
    assert b"%" in shown
    os.truncate(path, 1 << 27)
    assert b"\x1b" not in subprocess.run([*COMMAND, "decode", path], capture_output=True).stderr


def test_the_demo_from_another_folder(tmp_path):
    done = subprocess.run([ROOT / "run", "demo"], capture_output=True, text=True, cwd=tmp_path)
    assert done.returncode == 0
    assert len(done.stdout.splitlines()) == 25
    assert "24 calls from 16 stations" in done.stderr


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_the_demo_could_be_on_the_air(cli, tmp_path, seed):
    cli("demo", "--seed", seed, "--output", tmp_path / "demo")
    calls = cli("decode", tmp_path / "demo", "--json").records
    assert (len(calls), {call["station_class"] for call in calls}) == (24, {"registered"})
    for channel in {call["channel"] for call in calls}:
        first, answer, last = turns = [call for call in calls if call["channel"] == channel]
        assert first["csm"] == last["csm"] != answer["csm"]
        assert len({(call["user_code"], call["modulation"]) for call in turns}) == 1
        assert (first["user_code"] == 0) == (channel == "15")
        assert first["time_s"] + first["duration_s"] < answer["time_s"]


@pytest.mark.parametrize(
    ("center_hz", "station_class"),
    [(351.3e6, "registered"), (467.2e6, "licensed"), (154.5e6, "licensed")],
)
def test_a_simulated_radio_hears_the_stations_of_its_band(cli, tmp_path, center_hz, station_class):
    chunks = islice(scene([CATALOGUE["dcr"]], center_hz, 96e3), 300)
    np.concatenate(list(chunks)).tofile(tmp_path / "x.cf32")
    calls = cli("decode", tmp_path / "x.cf32", "--rate", "96k", "--center", center_hz, "--json")
    assert calls.column("station_class") == [station_class] * 3


def test_a_caller_may_be_written_as_its_id_was(cli, tmp_path):
    cli("transmit", "tracker", "--channel", 2, "--id", "0A1B", "--output", tmp_path / "x")
    found = [
        len(cli("decode", tmp_path / "x", "--caller", name, "--json").records)
        for name in ("0a:1b", "A1B0")
    ]
    assert found == [1, 0]
