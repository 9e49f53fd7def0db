# SPDX-License-Identifier: GPL-3.0-or-later
import json

import numpy as np
import pytest
from flowgraphs import on_air, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.frames.patterns import pattern
from scipy import signal
from sigmf import sigmffile
from signals import CSM


@pytest.fixture
def transmit(cli, tmp_path):
    def make(*options):
        result = cli("transmit", *options, "--output", tmp_path / "x.sigmf-meta")
        assert (result.status, result.out) == (0, ""), result.err
        return tmp_path / "x.sigmf-meta"

    return make


def samples_of(path):
    return np.fromfile(path.with_suffix(".sigmf-data"), np.complex64)


def test_a_call_is_valid_sigmf_decodes_and_passes(cli, transmit):
    path = transmit("dcr", "--csm", CSM, "--user-code", 99, "--channel", "S3", "--duration", 2)
    sigmffile.fromfile(str(path)).validate()
    assert json.loads(path.read_text())["captures"][0]["core:frequency"] == 351_181_250
    (call,) = cli("decode", path, "--json").records
    assert (call["csm"], call["user_code"], call["channel"], call["offset_hz"]) == (
        CSM,
        99,
        "S3",
        0,
    )
    assert call["duration_s"] == pytest.approx(2, abs=0.001)
    checks = {
        each["check"]: each for each in cli("measure", path, "--system", "dcr", "--json").records
    }
    assert {name for name, each in checks.items() if not each["pass"]} == {"spurious", "off_time"}
    assert checks["leakage"]["value"] >= 71


def test_leakage_with_ramps_included_by_an_outside_method(transmit):
    samples = samples_of(transmit("dcr", "--test-signal", "pn9", "--channel", 15, "--duration", 3))
    hz, power = signal.periodogram(samples, 48000, "boxcar", return_onesided=False, detrend=False)
    for side_hz in (-6250, 6250):
        assert 10 * np.log10(power.sum() / power[abs(hz - side_hz) <= 2000].sum()) >= 71


@pytest.mark.parametrize(("modulation", "size"), [("4fsk", 20), ("pi4qpsk", 32)])
def test_dcr_data_goes_whole_and_repeats_to_fill_a_duration(cli, tmp_path, modulation, size):
    data, path = bytes(range(1, 2 * size)), tmp_path / "x"
    command = ("transmit", "dcr", "--channel", 15, "--csm", CSM, "--modulation", modulation)

    def sent(*options):
        assert cli(*command, "--data", data.hex(), *options, "--output", path).status == 0
        (call,) = cli("decode", path, "--json").records
        return bytes.fromhex("".join(call["data"]))

    assert sent() == sent("--duration", 0.05) == data + b"\0"
    assert sent("--duration", 0.96) == (data + b"\0") * (5 if modulation == "4fsk" else 11)


def test_off_centre_in_another_band(cli, transmit):
    path = transmit("dcr", "--csm", CSM, "--band", "dcr154", "--channel", 20, "--center", "154.5M")
    (call,) = cli("decode", path, "--json").records
    assert (call["band"], call["channel"], call["offset_hz"]) == ("dcr154", "20", 62500)
    assert call["data"]  # This channel is for data only.


def test_the_timer_splits_a_long_call(cli, transmit):
    path = transmit("dcr", "--csm", CSM, "--channel", 15, "--duration", 310, "--rate", "8k")
    first, second = on_air(samples_of(path), 8000)
    assert 299.9 < first[1] - first[0] <= 300
    assert second[0] - first[1] >= 60
    assert cli("decode", path, "--json").column("csm") == [CSM, CSM]


@pytest.mark.parametrize(
    "choice",
    [
        "tracker --channel 1+2 --modulation 4fsk --test-signal pn9",
        "community --channel 18 --test-signal outer",
        "phone --frequency 422.184375M --test-signal pn15",
        "animal --channel 3 --power 10mW --test-signal carrier",
        "disaster-qam --frequency 418M --test-signal carrier",
    ],
)
def test_test_signals_of_other_systems_pass(cli, transmit, choice):
    system, *options = choice.split()
    path = transmit(system, *options, "--duration", 1.3)
    result = cli("measure", path, "--system", system, *options[:-2], "--json")
    assert result.status == 0, result.out
    assert result.column("pass")[:3] == [True] * 3


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--channel 15", "no call sign, no signal"),
        ("--channel 15 --csm 123", "nine digits"),
        (f"--channel 15 --csm {CSM} --user-code 512", "511"),
        (f"--channel S1 --csm {CSM} --power 5", "at most 1 W"),
        (f"--channel 15 --csm {CSM} --center 351M --rate 48k", "outside"),
        (f"--csm {CSM}", "--channel"),
    ],
)
def test_a_refusal_writes_nothing(cli, tmp_path, options, cause):
    cli("transmit", "dcr", *options.split(), "--output", tmp_path / "x").assert_one_line(2, cause)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("name", "degree", "tap"), [("pn9", 9, 4), ("pn15", 15, 1)])
def test_patterns_are_the_maximal_length_sequences(name, degree, tap):
    expected = signal.max_len_seq(degree, taps=[tap])[0]
    assert pattern(name, 0, 2 * len(expected)).tolist() == 2 * expected.tolist()


def play(source, count, size=8):
    graph, sink = gr.top_block(), blocks.vector_sink_c() if size == 8 else blocks.vector_sink_f()
    graph.connect(source, blocks.head(size, count), sink)
    run(graph)
    return np.array(sink.data())


def test_signal_generator():
    assert play(jpradio.signal_generator(48000, "carrier"), 99) == pytest.approx(1)
    outer = play(jpradio.signal_generator(48000, "outer"), 9600)[4800:]
    assert np.argmax(abs(np.fft.rfft(np.angle(outer[1:] / outer[:-1]), 4800))) * 10 == 600


def test_audio_generator():
    hz, power = signal.welch(play(jpradio.audio_generator(16000, "tone"), 16000, 4), 16000)
    assert hz[np.argmax(power)] == 1000
    hz, power = signal.welch(play(jpradio.audio_generator(16000, "speech"), 160000, 4), 16000)
    assert 300 < hz[np.argmax(power)] < 700
    assert power[(hz > 250) & (hz < 3500)].sum() > 0.97 * power.sum()
