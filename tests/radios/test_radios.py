# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio blocks and commands, on a Soapy module of our own. Nothing here opens a real device."""

import json
import os
import pty
import select
import signal
import time
from types import SimpleNamespace

import numpy as np
import pytest
from conftest import spawn
from containers import pack, save_sigmf
from flowgraphs import tone
from gnuradio import jpradio
from gnuradio.jpradio.radios import drivers
from gnuradio.jpradio.radios.models import RadioError
from gnuradio.jpradio.systems import CATALOGUE
from mocks import OTHER, PLAY_RATE, QUIET, Mock, two_calls
from signals import CENTER_HZ, CSM


@pytest.fixture
def command(mock_driver):
    def finish(*args, timeout=60):
        process = spawn(*args)
        out, err = process.communicate(timeout=timeout)
        records = [json.loads(line) for line in out.splitlines()]
        return SimpleNamespace(status=process.returncode, records=records, err=err.decode())

    return finish


def test_monitor_decodes_through_an_overflow(command, cli, tmp_path):
    radio = Mock(tmp_path, overflow_at=0.9)
    (tmp_path / "log.jsonl").write_text('{"cut short')
    saving = ("--log", tmp_path / "log.jsonl", "--save", tmp_path / "calls")
    result = command("monitor", "--radio", radio.name, "--duration", 2.2, *saving)
    assert result.status == 0, result.err
    assert [(call["csm"], call["channel"]) for call in result.records] == [
        (CSM, "15"),
        (OTHER, "13"),
    ]
    assert "2 calls, 1 overflow" in result.err
    assert "chatter from the driver" in result.err
    assert set(radio.values("rx_rate")) == {2e6}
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


def test_a_missing_driver_is_one_line(command):
    result = command("monitor", "--radio", "soapy:driver=jpradio_absent")
    assert (result.status, len(result.err.splitlines())) == (1, 1)
    assert "not installed" in result.err


def test_a_gain_reduction_is_turned_round(command, tmp_path):
    radio = Mock(tmp_path, QUIET, sdrplay=1)
    assert command("monitor", "--radio", radio.name, "--gain", 40, "--duration", 0.1).status == 0
    assert radio.values("rx_gain")[-1] == 47 - 40


@pytest.mark.parametrize(("rate", "bandwidth_hz"), [(768e3, 1536e3), (2.5e6, 5e6)])
def test_a_soapy_radio_is_asked_for_its_rates(command, tmp_path, rate, bandwidth_hz):
    radio = Mock(tmp_path, QUIET, only_rate=rate)
    result = command("monitor", "--radio", radio.name, "--duration", 0.1)
    assert (result.status, "of the band's 97 channels" in result.err) == (0, rate < 2e6), result.err
    assert set(radio.values("rx_rate")) == {rate}
    assert set(radio.values("rx_bandwidth")) == {bandwidth_hz}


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
@pytest.mark.slow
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


def test_a_recording_that_cannot_serve_as_a_radio_says_what_to_do(cli, tmp_path):
    (tmp_path / "x.cs8").write_bytes(bytes(1000))
    cli("monitor", "--radio", f"file:{tmp_path}/x.cs8", "--rate", "1M").assert_one_line(
        1, "name it"
    )
    named = (tmp_path / "x.cs8").rename(tmp_path / "x_351.3M_1.2Msps.cs8")
    cli("monitor", "--radio", f"file:{named}", "--band", "422").assert_one_line(2, "outside band")
