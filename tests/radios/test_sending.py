# SPDX-License-Identifier: GPL-3.0-or-later
"""Sending on the installed drivers, judged by the samples that leave the stand-ins."""

import re
import signal
import time

import numpy as np
import pytest
from bench import wait_for
from commands import outcome
from containers import save_sigmf
from signals import CSM

KINDS = ["hackrf", "pluto"]
ON_AIR = ("--on-air", "--full-scale-dbm", -70, "--gain", 20)
CALL = ("transmit", "dcr", "--csm", CSM, "--channel", 15, *ON_AIR)
LINK = ("link", "telemetry", "--frequency", "429.25M", "--on-air", "--gain", 20)
LINK += ("--full-scale-dbm", -70)


def recordings(radio, folder, noise=0):
    for number, (_, rate, center_hz, samples) in enumerate(radio.key_ups()):
        parts = np.random.default_rng(number).standard_normal(2 * len(samples), np.float32)
        samples = samples + noise * parts.view(np.complex64)
        captures = [{"frequency": center_hz}]
        yield save_sigmf(folder / f"sent{number}", samples.tobytes(), rate=rate, captures=captures)


def signal_times(radio):
    """When each key-up's signal began and ended."""
    for start, rate, _, samples in radio.key_ups():
        yield start + np.flatnonzero(abs(samples) > 0.05)[[0, -1]] / rate


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("modulation", ["4fsk", "pi4qpsk"])
def test_a_call_leaves_whole_and_within_the_rules(bench, cli, tmp_path, kind, modulation):
    radio = bench.plug(kind)
    result = bench.run(*CALL, "--radio", kind, "--duration", 0.8, "--modulation", modulation)
    assert (result.status, "sent 0.8" in result.err, radio.is_off) == (0, True, True), result.err
    (path,) = recordings(radio, tmp_path)
    (call,) = cli("decode", path, "--json").records
    assert (call["csm"], call["channel"], call["bad_frames"]) == (CSM, "15", 0)
    assert call["duration_s"] == pytest.approx(0.8, abs=0.01)
    rules = ("--system", "dcr", "--channel", 15, "--modulation", modulation)
    verdicts = cli("measure", path, *rules, "--json")
    assert verdicts.status == 0, verdicts.out
    assert not any(radio.values("amp", "tx_powerdown"))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.slow
def test_every_packet_of_a_series_is_sent(bench, cli, tmp_path, kind):
    radio = bench.plug(kind, ad9364=1)
    beacons = ("transmit", "animal", "--channel", 3, "--power", "10mW", "--id", "0123456789AB")
    beacons += ("--modulation", "fsk")
    name = kind + ":ad9364" * (kind == "pluto")
    result = bench.run(*beacons, "--duration", 5, "--radio", name, *ON_AIR)
    count = result.err.count("jpradio: sent")
    assert (result.status, count, radio.is_off) == (0, 2, True), result.err
    heard = [
        cli("decode", path, "--json", "--system", "animal").column("caller")
        for path in recordings(radio, tmp_path, noise=0.1)  # It hides the spurs of 8 bits.
    ]
    assert heard == [["0123456789AB"]] * 2


def test_the_unwatched_time_is_the_true_one(bench):
    radio = bench.plug("hackrf")
    result = bench.run(*CALL, "--radio", "hackrf", "--duration", 0.3)
    said_s = float(re.search(r"on the air ([\d.]+) s after", result.err)[1])
    ((began_at, _),) = signal_times(radio)
    (opened_at, _), (closed_at, _) = radio.events("rx_active")[:2]
    assert began_at - closed_at < said_s < began_at - opened_at


@pytest.mark.parametrize(
    ("kind", "pause_s"), [("hackrf", 0.15), ("hackrf", 0.6), ("pluto", 0.15), ("pluto", 0.6)]
)
@pytest.mark.slow
def test_a_gap_is_never_called_sent(bench, kind, pause_s):
    """In the shorter pause, a HackRF's module still has samples, and so sees no underrun."""
    radio = bench.plug(kind, usb_gaps=1)
    process = bench.spawn(*CALL, "--radio", kind, "--duration", 1.5)
    wait_for(lambda: radio.has_sent(0.5))
    process.send_signal(signal.SIGSTOP)
    time.sleep(pause_s)
    process.send_signal(signal.SIGCONT)
    result = outcome(process)
    result.assert_failure("cut short", "fell behind")
    assert (bool(radio.values("tx_gap")), "jpradio: sent" in result.err) == (True, False)
    assert radio.is_off


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("duration_s", [0.8, 60])
@pytest.mark.slow
def test_a_radio_unplugged_in_a_burst_is_never_called_sent(bench, kind, duration_s):
    radio = bench.plug(kind)
    process = bench.spawn(*CALL, "--radio", kind, "--duration", duration_s)
    wait_for(lambda: radio.has_sent(0.3))
    radio.unplug()
    result = outcome(process)
    result.assert_failure(kind, "cable")
    assert "jpradio: sent" not in result.err


@pytest.mark.parametrize("kind", KINDS)
def test_ctrl_c_ramps_down_and_turns_off(bench, kind):
    radio = bench.plug(kind)
    process = bench.spawn(*CALL, "--radio", kind, "--duration", 60)
    wait_for(lambda: radio.has_sent(0.3))
    process.send_signal(signal.SIGINT)
    assert (outcome(process).status, radio.is_off) == (130, True)
    ((_, _, _, samples),) = radio.key_ups()
    size = abs(samples)
    assert (size.max() > 0.4, size[-1], abs(np.diff(size)).max() < 0.04) == (True, 0, True)


@pytest.mark.parametrize("kind", KINDS)
def test_a_refused_gain_leaves_the_transmitter_off(bench, kind):
    radio = bench.plug(kind)
    for option in ("--gain", "--sense-gain"):
        result = bench.run(*CALL, "--radio", kind, option, 120)
        assert (result.status, "the gain of" in result.err.splitlines()[-1]) == (1, True)
    assert not radio.values("tx_active")


@pytest.mark.parametrize(
    ("kind", "lost"), [("pluto", "pluto"), *(("hackrf", k) for k in ("hackrf", "rtlsdr"))]
)
def test_a_link_ends_with_one_line_when_a_radio_goes(bench, kind, lost):
    radios = {each: bench.plug(each) for each in (kind, "rtlsdr")}
    second = ("--sense-radio", "rtlsdr") * (kind == "hackrf")
    process = bench.spawn(*LINK, "--id", 1, "--to", 2, "--radio", kind, *second)
    process.stdin.write("hello")
    process.stdin.flush()
    wait_for(lambda: radios[kind].has_sent(0.05))
    radios[lost].unplug()
    process.wait(30)
    result = outcome(process)
    result.assert_failure(lost, "cable")
    assert "bytes sent" not in result.err
    assert lost == kind or radios[kind].is_off


def test_two_plutos_carry_bytes_with_acknowledgements(bench):
    other, text = bench.pair_of_plutos(), "level 312 cm\n" * 30
    listener = other.spawn(*LINK, "--id", 2, "--to", 1, "--radio", "pluto")
    listener.stderr.readline()
    result = bench.run(*LINK, "--id", 1, "--to", 2, "--radio", "pluto", given=text)
    assert (result.status, f"{len(text)} bytes sent" in result.err) == (0, True), result.err
    listener.terminate()
    assert outcome(listener).out == text
