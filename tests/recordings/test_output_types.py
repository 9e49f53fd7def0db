# SPDX-License-Identifier: GPL-3.0-or-later
"""An output is of the type that its name says."""

import wave

import numpy as np
import pytest
from containers import pack, save_sigmf
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.recordings import open_recordings
from gnuradio.jpradio.recordings.wav_writer import WavWriter
from signals import CENTER_HZ, CSM, one_call

CALL = ("transmit", "dcr", "--csm", CSM, "--channel", 15, "--duration", 0.5)


@pytest.mark.parametrize("modulation", ["4fsk", "pi4qpsk"])
def test_a_wav_holds_what_the_sigmf_does(cli, tmp_path, modulation):
    for name in ("x.WAV", "y.sigmf-meta"):
        assert cli(*CALL, "--modulation", modulation, "--output", tmp_path / name).status == 0
    assert not list(tmp_path.glob("x*sigmf*"))
    with wave.open(str(tmp_path / "x.WAV")) as reader:
        assert (reader.getnchannels(), reader.getsampwidth()) == (2, 2)
        values = np.frombuffer(reader.readframes(reader.getnframes()), "<i2")
    exact = np.fromfile(tmp_path / "y.sigmf-data", np.float32)
    assert 15000 < abs(values).max() < 32767
    assert abs(values - exact * (values @ exact) / (exact @ exact)).max() < 1
    (call,) = cli("decode", tmp_path / "x.WAV", "--json").records
    assert (call["csm"], call["channel"]) == (CSM, "15")


def test_a_program_that_looks_for_the_sigmf_of_a_wav_still_works(cli, tmp_path):
    cli(*CALL, "--output", tmp_path / "x.wav")
    result = cli("decode", tmp_path / "x.wav.sigmf-meta", "--json")
    assert (result.column("csm"), "in the place of" in result.err) == ([CSM], True)


def test_another_type_of_recording_gets_sigmfs_ending(cli, tmp_path):
    assert "x.cu8.sigmf-meta" in cli(*CALL, "--output", tmp_path / "x.cu8").err.splitlines()[0]
    assert sorted(each.suffix for each in tmp_path.iterdir()) == [".sigmf-data", ".sigmf-meta"]


def test_a_wav_past_4_gib_is_rf64(tmp_path):
    with (tmp_path / "x.wav").open("wb") as stream:
        writer = WavWriter(stream, 48000, CENTER_HZ, 1)
        writer.count = 2**30 + 5
        stream.truncate(stream.tell() + 4 * writer.count)
        writer.update_header()
    (recording,) = open_recordings(str(tmp_path / "x.wav"))
    assert (recording.samples, recording.warnings) == (2**30 + 5, [])


def test_the_radio_sink_writes_wav(cli, tmp_path):
    graph = gr.top_block()
    sink = jpradio.radio_sink(f"file:{tmp_path}/x.wav", CENTER_HZ, 48000)
    graph.connect(blocks.vector_source_c(one_call()), sink)
    graph.run()
    (call,) = cli("decode", tmp_path / "x.wav", "--json").records
    assert (call["csm"], call["channel"]) == (CSM, "16")


@pytest.mark.parametrize(
    ("option", "asked", "made", "start"),
    [
        ("--plot", "x.txt", "x.txt.png", b"\x89PNG"),
        ("--plot", "x.PDF", "x.PDF", b"%PDF"),
        ("--plot", "x.svg", "x.svg", b"<?xml"),
        ("--plot", "x.jpg", "x.jpg", b"\xff\xd8"),
        ("--plot", "x", "x", b"\x89PNG"),
        ("--map", "x.png", "x.png.html", b"<!"),
        ("--gpx", "x.kml", "x.kml.gpx", b"<?xml"),
        ("--geojson", "x.csv", "x.csv.geojson", b"{"),
        ("--geojson", "x.json", "x.json", b"{"),
        ("--annotate", "x.wav", "x.wav.sigmf-meta", b"{"),
    ],
)
def test_an_outputs_name_tells_its_type(cli, tmp_path, option, asked, made, start):
    path = save_sigmf(tmp_path / "in", pack(one_call(), "<f4"))
    result = cli("decode", path, option, tmp_path / asked)
    assert [each.name for each in tmp_path.glob("x*")] == [made]
    assert (tmp_path / made).read_bytes().startswith(start)
    assert (result.status, "so it goes to" in result.err) == (0, asked != made)
