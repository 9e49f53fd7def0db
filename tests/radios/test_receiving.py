# SPDX-License-Identifier: GPL-3.0-or-later
"""Receiving on the installed drivers, over the stand-ins."""

import json
import re
import signal
import time
from datetime import datetime

import pytest
from bench import wait_for
from commands import outcome
from mocks import OTHER, two_calls
from signals import CENTER_HZ, CSM

KINDS = ["hackrf", "rtlsdr", "pluto"]


@pytest.fixture(scope="module")
def air():
    return two_calls(), CENTER_HZ


@pytest.mark.parametrize(
    ("kind", "settings"),
    [
        ("hackrf", {"rate": 8e6, "bandwidth": 1.75e6, "lna_gain": 16, "vga_gain": 16}),
        ("rtlsdr", {"rx_rate": 1.92e6, "rx_bandwidth": 1.7e6, "rx_gain": 32.8, "manual": 1}),
        ("pluto", {"rate": 1.92e6, "rx_bandwidth": 1.7e6, "rx_gain": 32}),
    ],
)
def test_monitor_sets_the_radio_up_and_reads_its_calls(bench, air, kind, settings):
    radio = bench.plug(kind, *air)
    result = bench.run("monitor", "--radio", kind, "--duration", 2)
    assert result.status == 0, result.err
    assert (result.column("csm"), result.column("channel")) == ([CSM, OTHER], ["15", "13"])
    assert {key: radio.values(key)[-1] for key in settings} == settings
    assert max(radio.values("rx_buffer"), default=0) / 1.92e6 < 0.02
    assert not any(radio.values("amp", "bias", "tx_active", "network_search"))


@pytest.mark.parametrize("kind", KINDS)
def test_an_unplugged_radio_ends_it_with_the_log_complete(bench, air, tmp_path, kind):
    radio = bench.plug(kind, *air)
    process = bench.spawn("monitor", "--radio", kind, "--log", tmp_path / "log")
    wait_for(lambda: radio.has_played(0.6))  # In the first call
    radio.unplug()
    outcome(process).assert_failure(kind, "stopped giving samples", "cable")
    assert json.loads((tmp_path / "log").read_text().splitlines()[0])["csm"] == CSM


@pytest.mark.parametrize("kind", KINDS)
def test_a_radio_that_is_missing_or_in_use(bench, kind):
    bench.run("monitor", "--radio", kind).assert_one_line(1, "cannot open", "jpradio radios")
    radio = bench.plug(kind)
    bench.spawn("monitor", "--radio", kind)
    wait_for(lambda: radio.has_played(0))
    bench.run("monitor", "--radio", kind).assert_failure("cannot open", "jpradio radios")


@pytest.mark.parametrize(
    ("kind", "settings", "options", "words"),
    [
        ("pluto", {}, "--gain 73", "from 0 to 70 dB"),
        ("pluto", {"most_gain_db": 62}, "--gain 70", "refuses a gain of 70 dB"),
        ("pluto", {}, "--antenna B", "no choice of antenna"),
        ("pluto", {}, "--radio pluto:ad9364 --band dcr154", "until it is set up as an AD9364"),
        ("pluto", {}, "--gain 73 --reconnect", "from 0 to 70 dB"),
        ("hackrf", {}, "--gain 103", "from 0 to 102 dB"),
        ("hackrf", {}, "--antenna RX2", "TX/RX"),
        ("rtlsdr", {}, "--gain 50", "from 0 to 49.6 dB"),
        ("rtlsdr", {"fails_to_tune": 1}, "", "failed to tune to 350.971 MHz"),
    ],
)
def test_a_refused_setting_is_one_line(bench, kind, settings, options, words):
    bench.plug(kind, **settings)
    result = bench.run("monitor", "--radio", kind, *options.split())
    assert (result.status, result.out, "Traceback" in result.err) == (1, "", False), result.err
    assert words in result.err.splitlines()[-1]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_overflows_are_counted_and_stay_out_of_the_records(bench, air, kind):
    radio = bench.plug(kind, *air)
    process = bench.spawn("monitor", "--radio", kind, "--duration", 2)
    wait_for(lambda: radio.has_played(0.8))
    process.send_signal(signal.SIGSTOP)
    time.sleep(2.5)
    process.send_signal(signal.SIGCONT)
    result = outcome(process)
    assert (result.status, result.column("csm")[0]) == (0, CSM), result.err
    assert re.search(r" [1-9]\d* overflows? in", result.err.splitlines()[-1]), result.err


@pytest.mark.parametrize("product", ["Blog V4", "Blog V3"])
def test_a_blog_v4_is_warned_of(bench, product):
    bench.plug("rtlsdr", product=product)
    result = bench.run("monitor", "--radio", "rtlsdr", "--duration", 0.1)
    assert (result.status, "librtlsdr 2.0" in result.err) == (0, product == "Blog V4")


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_reconnect_waits_and_keeps_true_time(bench, air, tmp_path, kind):
    process = bench.spawn("monitor", "--radio", kind, "--reconnect", "--save", tmp_path / "calls")
    assert "waiting for the radio" in process.stderr.readline() + process.stderr.readline()
    radio = bench.plug(kind, *air)
    first = json.loads(process.stdout.readline())
    unplugged_at = radio.unplug()
    time.sleep(2)
    radio.plug(*air)
    second = next(call for call in map(json.loads, process.stdout) if call["csm"] == CSM)
    process.terminate()
    result = outcome(process)
    (began_at, _), (again_at, _) = radio.events("play")
    apart_s = [datetime.fromisoformat(call["utc"]).timestamp() for call in (first, second)]
    assert apart_s[1] - apart_s[0] == pytest.approx(again_at - began_at, abs=0.3)
    assert second["time_s"] - first["time_s"] == pytest.approx(again_at - began_at, abs=0.3)
    deaf_s = re.findall(r"back: deaf for ([\d.]+) s", result.err)
    assert float(deaf_s[1]) == pytest.approx(again_at - unplugged_at, abs=0.4)
    assert (result.status, "deaf for" in result.err.splitlines()[-1]) == (0, True)
    assert len(list((tmp_path / "calls").glob(f"*{CSM}.sigmf-data"))) == 2


def test_a_stream_as_wide_as_the_radio_is_received_about_its_oscillator(bench, air):
    radio = bench.plug("rtlsdr", *air)
    tuning = ("--center", "351.3M", "--rate", "2.4M")
    result = bench.run("monitor", "--radio", "rtlsdr", *tuning, "--duration", 2)
    assert (result.column("csm"), result.column("channel")) == ([CSM, OTHER], ["15", "13"]), (
        result.err
    )
    assert radio.values("rx_rate")[-1] == 2.4e6
