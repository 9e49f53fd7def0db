# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio blocks and commands, on a mock. Nothing here opens a real device or a network."""

import json
import os
import pty
import select
import signal
import subprocess
import sys
import time
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pytest
from conftest import spawn
from containers import pack, save_sigmf
from flowgraphs import run, tag, tone
from gnuradio import blocks, gr, iio, jpradio, uhd
from gnuradio.jpradio.radios import drivers
from gnuradio.jpradio.radios.models import RadioError
from gnuradio.jpradio.systems import CATALOGUE
from mocks import OTHER, PLAY_RATE, QUIET, Mock, two_calls
from signals import CENTER_HZ, CSM, call_dibits, column, decode, fsk4


@pytest.fixture
def command(mock_driver):
    def finish(*args, timeout=60):
        process = spawn(*args)
        out, err = process.communicate(timeout=timeout)
        records = [json.loads(line) for line in out.splitlines()]
        return SimpleNamespace(status=process.returncode, records=records, err=err.decode())

    return finish


@pytest.mark.parametrize("kind", ["soapy", "hackrf"])
def test_monitor_decodes_through_an_overflow(command, cli, tmp_path, kind):
    radio = Mock(tmp_path, overflow_at=0.9)
    choice = (
        ["--radio", radio.name]
        if kind == "soapy"
        else ["--radio", kind, "--address", radio.address]
    )
    (tmp_path / "log.jsonl").write_text('{"cut short')
    saving = ("--log", tmp_path / "log.jsonl", "--save", tmp_path / "calls")
    result = command("monitor", *choice, "--duration", 2.2, *saving)
    assert result.status == 0, result.err
    assert [(call["csm"], call["channel"]) for call in result.records] == [
        (CSM, "15"),
        (OTHER, "13"),
    ]
    assert "2 calls, 1 overflow" in result.err
    assert "chatter from the driver" in result.err
    assert radio.values("rx_rate") == [8e6 if kind == "hackrf" else 2e6]
    assert radio.values("rx_frequency")[0] < 351_031_250 - 20e3  # Below the lowest channel
    assert (
        list(map(json.loads, (tmp_path / "log.jsonl").read_text().splitlines()[1:]))
        == result.records
    )
    again = cli("decode", tmp_path / "calls", "--json")
    assert (again.column("csm"), again.column("channel")) == ([CSM, OTHER], ["15", "13"])
    assert again.column("frames") == [5, 5]
    assert len(list((tmp_path / "calls").iterdir())) == 4


def test_ppm_is_applied_in_our_own_arithmetic(command, tmp_path):
    # An oscillator 20 ppm fast hears a station as if it were that much lower.
    radio = Mock(tmp_path, play_hz=CENTER_HZ / (1 + 20e-6))
    (call,) = command("monitor", "--radio", radio.name, "--ppm", 20, "--duration", 1).records
    assert call["frequency_hz"] == pytest.approx(CENTER_HZ, abs=10)


def test_a_lost_radio_ends_with_status_1_and_keeps_the_log(command, tmp_path):
    result = command(
        "monitor", "--radio", Mock(tmp_path, lose_at=0.6).name, "--log", tmp_path / "l"
    )
    assert result.status == 1
    assert "stopped giving samples" in result.err.splitlines()[-1]
    assert json.loads((tmp_path / "l").read_text())["csm"] == CSM


def test_a_missing_driver_is_one_line_with_both_causes(command):
    result = command("monitor", "--radio", "soapy:driver=jpradio_absent")
    assert (result.status, len(result.err.splitlines())) == (1, 1)
    assert "unplugged" in result.err
    assert "not installed" in result.err


def test_a_recording_as_the_radio_gives_the_call_sign_early(cli, tmp_path):
    from gnuradio.jpradio.receive.decoder import BandDecoder
    from gnuradio.jpradio.receive.records import Tuning

    path = save_sigmf(tmp_path / "x", pack(two_calls(48000), "<f4"))
    result = cli("monitor", "--radio", f"file:{path}", "--fast", "--early")
    ended = [call | {"file": None} for call in result.records if call["duration_s"]]
    assert ended == [call | {"file": None} for call in cli("decode", path, "--json").records]
    assert [call["csm"] for call in result.records if not call["duration_s"]] == [CSM, OTHER]
    decoder = BandDecoder(CATALOGUE, 48000, Tuning())
    decoder.push(two_calls(48000)[: round(0.48 * 48000)])  # 0.18 s after the burst began
    assert [call.fields["csm"] for call in decoder.open_calls()] == [CSM]


def test_the_live_table_on_a_terminal(tmp_path):
    path = save_sigmf(tmp_path / "[bold]x", pack(two_calls(48000), "<f4"))
    ours, theirs = pty.openpty()
    environment = os.environ | {"TERM": "xterm", "COLUMNS": "200"}
    with spawn("monitor", "--radio", f"file:{path}", stdout=theirs, env=environment) as process:
        shown = b""
        while process.poll() is None:
            shown += os.read(ours, 65536) if select.select([ours], [], [], 0.1)[0] else b""
    assert process.returncode == 0
    assert all(text.encode() in shown for text in ("Call sign", CSM, OTHER, "[bold]x"))


CALL = ("transmit", "dcr", "--csm", CSM, "--channel", 15, "--duration", 0.8)
SENSED = ("--on-air", "--full-scale-dbm", -70, "--gain", 20)


def check_what_was_sent(cli, radio, modulation="4fsk", ppm=0):
    assert radio.sent.stat().st_size % (2 * 131072) == 0
    (rate,), (center_hz,) = radio.values("tx_rate"), radio.values("tx_frequency")
    options = ("--format", "cs8", "--rate", rate, "--center", center_hz, "--ppm", ppm, "--json")
    (call,) = cli("decode", radio.sent, *options).records
    assert (call["csm"], call["channel"], call["bad_frames"]) == (CSM, "15", 0)
    assert call["duration_s"] == pytest.approx(0.8, abs=0.03)
    assert abs(call["offset_hz"]) > 40e3
    result = cli(
        "measure",
        radio.sent,
        "--system",
        "dcr",
        "--channel",
        15,
        "--modulation",
        modulation,
        *options,
    )
    unjudged = {each["check"] for each in result.records if not each["pass"]}
    assert (result.status, unjudged) == (0, {"spurious", "off_time"}), result.out
    assert abs(result.records[0]["value"]) < 5
    assert radio.values("tx_gain")[:3] == [0, 20, 0]
    assert radio.values("tx_gain")[-1] == 0


@pytest.mark.parametrize(
    ("modulation", "ppm"), [("4fsk", 0), ("4fsk", -20), ("pi4qpsk", 0), ("rzssb", 0)]
)
def test_listen_then_switch(command, cli, tmp_path, modulation, ppm):
    radio = Mock(tmp_path, QUIET)
    result = command(
        *CALL, "--radio", radio.name, *SENSED, "--modulation", modulation, "--ppm", ppm
    )
    assert result.status == 0, result.err
    assert "after the channel was free" in result.err
    assert radio.events.index(("rx_active", 0)) < radio.events.index(("tx_active", 1))
    check_what_was_sent(cli, radio, modulation, ppm)


def test_a_second_receiver_waits_for_the_channel(command, cli, tmp_path):
    (tmp_path / "second").mkdir()
    radio, second = Mock(tmp_path, QUIET), Mock(tmp_path / "second", tone(0, PLAY_RATE, 0.6, -20))
    result = command(*CALL, "--radio", radio.name, *SENSED, "--sense-radio", second.name)
    assert result.status == 0, result.err
    check_what_was_sent(cli, radio)


@pytest.mark.parametrize("has_second", [False, True])
def test_a_busy_channel_sends_nothing(command, tmp_path, has_second):
    radio = Mock(tmp_path, tone(0, PLAY_RATE, 9, -25))  # 1 dB above the level
    second = ("--sense-radio", radio.name) * has_second
    result = command(*CALL, "--radio", radio.name, *SENSED, "--wait", 0.7, *second)
    assert result.status == 1
    assert result.err.splitlines()[-1].endswith(("channel busy", "no carrier sense"))
    assert not radio.sent.exists()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_signal_ramps_down_and_silences(mock_driver, tmp_path, number):
    radio = Mock(tmp_path, QUIET)
    with spawn(
        *CALL, "--band", "dcr467", "--duration", 60, "--radio", radio.name, *SENSED
    ) as process:
        while (
            not (radio.sent.exists() and radio.sent.stat().st_size > 1e6) and process.poll() is None
        ):
            time.sleep(0.02)
        process.send_signal(number)
        assert process.wait(20) == 130
    size = abs(np.fromfile(radio.sent, np.int8).astype("f4").view("c8"))
    assert size.max() > 60
    assert size[-1] == 0
    assert abs(np.diff(size)).max() < 4
    assert (radio.values("tx_gain")[-1], radio.values("tx_active")[-1]) == (0, 0)


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("--radio hackrf", 2, "--on-air"),
        ("--radio hackrf --on-air", 2, "--full-scale-dbm"),
        ("--radio wifi", 2, "not a radio"),
        ("--radio soapy:", 2, "driver="),
        ("--radio rtlsdr --on-air --band dcr467", 1, "only receives"),
        ("--radio pluto --on-air --band dcr154", 1, "pluto:ad9364"),
    ],
)
def test_refusals_come_before_any_device_is_opened(cli, monkeypatch, options, status, cause):
    monkeypatch.setattr(drivers, "_DRIVERS", {})
    result = cli(*CALL, *options.split())
    assert result.status == status
    assert cause in result.err.splitlines()[-1]
    with pytest.raises(RadioError, match="on_air"):
        jpradio.radio_sink("hackrf", CENTER_HZ, 48000)


def stand_in(real_class, make_block, **results):
    """A working block that takes only the calls which the installed class has."""
    block, calls = make_block(), mock.Mock(spec=real_class)
    for name, value in results.items():
        getattr(calls, name).return_value = value
    calls.to_basic_block = block.to_basic_block
    calls.inner = block
    return calls


def accepts(method, args):
    """Whether one of a pybind11 method's signatures takes that many arguments."""
    counts = []
    for line in method.__doc__.splitlines():
        if "(self: " in line:
            parameters = line.split("(self: ")[1].split(") ->")[0].split(": ")[1:]
            counts.append(range(sum(" = " not in each for each in parameters), len(parameters) + 1))
    return any(len(args) in each for each in counts)


@pytest.fixture
def hardware(monkeypatch):
    span = SimpleNamespace(start=lambda: 0, stop=lambda: 6e9)
    answers = {"get_freq_range": span, "get_gain_range": span, "get_antennas": ["RX2"]}
    source, sink = lambda: blocks.vector_source_c(tone(59200, 1e6, 0.1)), blocks.vector_sink_c
    made = {
        (uhd, "usrp_source"): stand_in(uhd.usrp_source, source, get_samp_rate=1e6, **answers),
        (uhd, "usrp_sink"): stand_in(uhd.usrp_sink, sink, get_samp_rate=999_987.3, **answers),
        (iio, "fmcomms2_source_fc32"): stand_in(iio.fmcomms2_source_fc32, source),
        (iio, "fmcomms2_sink_fc32"): stand_in(iio.fmcomms2_sink_fc32, sink),
    }
    real = {key: getattr(*key) for key in made}
    makers = {key: mock.Mock(return_value=each) for key, each in made.items()}
    for key, maker in makers.items():
        monkeypatch.setattr(*key, maker)
    monkeypatch.setattr(
        iio, "get_pluto_uri", mock.create_autospec(lambda: None, return_value="usb:1")
    )
    yield SimpleNamespace(**{name: each for (_, name), each in made.items()})
    for key, each in made.items():
        bound = next(
            base for base in real[key].__mro__ if "(self: " in (base.__init__.__doc__ or "")
        )
        assert all(accepts(bound.__init__, call.args) for call in makers[key].call_args_list)
        assert all(accepts(getattr(real[key], name), args) for name, args, _ in each.method_calls)


def test_usrp_and_pluto_sources(hardware):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = jpradio.radio_source("usrp", CENTER_HZ, 48000, 40, antenna="RX2")
    graph.connect(source, sink)
    run(graph)
    hardware.usrp_source.set_center_freq.assert_called_with(CENTER_HZ - 59200, 0)
    assert np.array(sink.data())[500:] == pytest.approx(sink.data()[500], abs=1e-2)
    jpradio.radio_source("pluto", CENTER_HZ, 48000).set_gain_db(99)
    hardware.fmcomms2_source_fc32.set_gain_mode.assert_called_with(0, "manual")
    hardware.fmcomms2_source_fc32.set_gain.assert_called_with(0, 70)
    with pytest.raises(RadioError, match="too slow"):
        jpradio.radio_source("pluto", CENTER_HZ, 4e6)


@pytest.mark.parametrize("radio", ["usrp", "pluto"])
def test_bursts_end_cleanly_and_only_the_gates_get_through(hardware, radio):
    call = fsk4(call_dibits(), 48000)
    samples = np.r_[np.ones(4800), np.zeros(480), call, np.zeros(2400)]
    marks = [tag(0, "tx_sob"), tag(4799, "tx_eob")]  # These have not passed a gate.
    marks += [tag(5280, "tx_sob"), tag(5280, "channel", "15"), tag(5279 + len(call), "tx_eob")]
    graph, sink = gr.top_block(), jpradio.radio_sink(radio, CENTER_HZ, 48000, 10, on_air=True)
    graph.connect(blocks.vector_source_c(samples, False, 1, marks), sink)
    run(graph)
    device = hardware.usrp_sink if radio == "usrp" else hardware.fmcomms2_sink_fc32
    sent, rate = (
        np.array(device.inner.data(), np.complex64),
        999_987.3 if radio == "usrp" else 960e3,
    )
    assert np.count_nonzero(abs(sent) > 0.25) / rate == pytest.approx(0.41, abs=0.01)
    assert column(decode(sent, rate, CENTER_HZ - 59200), "channel") == ["15"]
    assert [(str(each.key), each.offset) for each in device.inner.tags()] == [
        ("tx_sob", 0),
        ("tx_eob", len(sent) - 1),
    ]
    if radio == "pluto":
        assert len(sent) % 32768 == 0
        attenuations = [each.args[1] for each in device.set_attenuation.call_args_list]
        assert (attenuations[:2], attenuations[-1]) == ([89.75, 79.75], 89.75)


def test_the_qt_receiver_lists_the_calls_of_a_recording(tmp_path):
    path = save_sigmf(tmp_path / "x", pack(two_calls(48000), "<f4"))
    script = f"""
import time
from PyQt5.QtWidgets import QApplication
application = QApplication([])
from gnuradio.jpradio.jpradio_receiver import jpradio_receiver
window = jpradio_receiver(radio="file:{path}")
window.start()
deadline = time.monotonic() + 30
while not window.calls.widget.rowCount() and time.monotonic() < deadline:
    application.processEvents()
    time.sleep(0.01)
print([window.calls.widget.item(0, column).text() for column in (2, 5)])
window.set_center_hz(467.2e6)
window.set_gain_db(10)
window.stop()
window.wait()
"""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "HOME": str(tmp_path)}
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, env=environment
    )
    assert str(["15", CSM]) in done.stdout, done.stderr


def test_a_recording_that_cannot_serve_as_a_radio_says_what_to_do(cli, tmp_path):
    (tmp_path / "x.cs8").write_bytes(bytes(1000))
    cli("monitor", "--radio", f"file:{tmp_path}/x.cs8", "--rate", "1M").assert_one_line(
        1, "name it"
    )
    named = (tmp_path / "x.cs8").rename(tmp_path / "x_351.3M_1.2Msps.cs8")
    cli("monitor", "--radio", f"file:{named}", "--band", "422").assert_one_line(2, "outside band")
