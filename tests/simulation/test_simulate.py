# SPDX-License-Identifier: GPL-3.0-or-later
"""The simulator against theory, and the receiver's error rates by it."""

import numpy as np
import pytest
from gnuradio.jpradio.simulation import channel
from gnuradio.jpradio.simulation.radio_path import Conditions, Interferer, RadioPath
from gnuradio.jpradio.simulation.trials import bit_errors, sinad_db, wilson
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.transmitters import DigitalTransmitter, transmitter_for
from matplotlib.image import imread
from scipy import special, stats


class Dbpsk(DigitalTransmitter):
    """A system that the simulator has never seen, with a textbook error rate."""

    bit_rate, bits_a_burst = 4800, 10000
    transmissions = send_message = receive_messages = None

    def send_bits(self, bits, sample_rate, deviation):
        return np.repeat(np.cumprod(np.r_[1, 1 - 2.0 * bits]), 5).astype(np.complex64)

    def receive_bits(self, samples, sample_rate, start_s):
        symbols = samples[round(start_s * sample_rate) :][:50005].reshape(-1, 5).sum(axis=1)
        return -(symbols[1:] * symbols[:-1].conj()).real


@pytest.mark.parametrize(
    ("conditions", "theory"),
    [(Conditions(6), np.exp(-(10**0.6)) / 2), (Conditions(13, doppler_hz=20), 0.5 / (1 + 10**1.3))],
)
def test_a_new_mode_meets_theory_within_its_interval(conditions, theory):
    result = bit_errors(CATALOGUE, Dbpsk("dcr", "dbpsk", 6250), conditions, 400_000, seed=1)
    assert result["ber_low"] < theory < result["ber_high"] < 1.25 * theory


def test_fading_is_rayleigh_with_the_jakes_spectrum():
    rng = np.random.default_rng(1)
    gains = np.array([channel.rayleigh_gain(200, 20, 4000, rng) for _ in range(3000)])
    assert stats.kstest(abs(gains[:, 77]) ** 2, "expon").pvalue > 0.01
    lags = np.arange(200)
    correlation = (gains * gains[:, :1].conj()).mean(axis=0)
    assert correlation == pytest.approx(special.j0(2 * np.pi * 20 * lags / 4000), abs=0.06)


def test_an_interferer_has_its_level_and_offset():
    path = RadioPath(
        CATALOGUE,
        transmitter_for(CATALOGUE["dcr"]),
        Conditions(60, interferers=(Interferer("4fsk", -6250, 20),)),
        np.random.default_rng(1),
    )
    (heard,) = path.air([], 96000)
    assert np.mean(abs(heard) ** 2) == pytest.approx(100, rel=0.01)
    assert np.angle(heard[1:] * heard[:-1].conj()).mean() * path.sample_rate / (
        2 * np.pi
    ) == pytest.approx(-6250, abs=60)


def test_wilson_intervals_and_sinad():
    interval = stats.binomtest(7, 200).proportion_ci(method="wilson")
    assert wilson(7 / 200, 200) == pytest.approx(interval, rel=1e-3)
    t = np.arange(16000) / 8000
    assert sinad_db(np.sin(2e3 * np.pi * t) + 0.1 * np.sin(4e3 * np.pi * t), 8000) == pytest.approx(
        20.04, abs=0.01
    )


OFF = "--carrier-error 700 --deviation-error 5"
PLUS_3_DBUV = "--level-dbm -110 --messages 0"


@pytest.mark.parametrize(
    ("options", "key", "most"),
    [
        (f"--ebn0 5.5 {OFF} --worst-case --clock-error 50 --bits 0", "mer", 0.1),
        (f"--ebn0 12 {OFF} --messages 3000 --bits 0", "mer", 0.001),
        (f"--ebn0 17 {OFF} --fading 20 --bits 0", "mer", 0.1),
        ("--ebn0 16 --interferer 4fsk:-6.25k:45 --bits 0", "mer", 0.01),
        (f"--ebn0 7.5 {OFF} --messages 0", "ber", 0.01),
        # The report's receiver table.
        ("--level-dbm -109.1 --fading 20 --messages 0", "ber", 0.01),
        (f"{PLUS_3_DBUV} --interferer 4fsk:0:-11.5", "ber", 0.01),
        (f"{PLUS_3_DBUV} --interferer 4fsk:5.12k:40", "ber", 0.01),
        (f"{PLUS_3_DBUV} --interferer 4fsk:6.25k:42", "ber", 0.01),
        (f"{PLUS_3_DBUV} --interferer carrier:12.5k:53 --interferer carrier:25k:53", "ber", 0.01),
    ],
)
def test_4fsk_error_rates(cli, options, key, most):
    (point,) = cli("simulate", "dcr", *options.split(), "--json").records
    assert point[key] <= most
    assert not point.get("wrong_messages")


def test_no_wrong_call_sign_near_the_threshold(cli):
    result = cli(
        "simulate",
        "dcr",
        "--ebn0",
        "-2:2:1",
        *OFF.split(),
        "--messages",
        1000,
        "--bits",
        0,
        "--json",
    )
    assert result.column("wrong_messages") == [0] * 5
    assert result.column("mer")[0] > 0.9 > 0.3 > result.column("mer")[-1]


def test_seeds_sweeps_table_and_plot(cli, tmp_path):
    small = ("simulate", "dcr", "--messages", 40, "--bits", 7200)
    swept = cli(*small, "--level-dbm", "-126:-124", "--json", "--plot", tmp_path / "x.png").records
    assert [point["ebn0_db"] for point in swept] == pytest.approx([3.19, 4.19, 5.19])
    assert cli(*small, "--level-dbm", "-125", "--json").records == swept[1:2]
    assert cli(*small, "--level-dbm", "-125", "--json", "--seed", 2).records != swept[1:2]
    picture = imread(tmp_path / "x.png")
    assert (
        np.sum(abs(picture[..., :3] - [0.839, 0.153, 0.157]).sum(axis=2) < 0.02) > 200
    )  # The star
    assert "95 % interval" in cli(*small, "--ebn0", 9).out


@pytest.mark.parametrize(
    "options", ["--ebn0 9:1", "--interferer wifi:0:0", "--modulation fm", "--antennas 2"]
)
def test_wrong_usage(cli, options):
    cli("simulate", "dcr", *options.split()).assert_one_line(2)


@pytest.mark.parametrize(
    "signal",
    ["dcr", "dcr --modulation pi4qpsk", "dcr --modulation rzssb", "community", "tracker"],
)
def test_drift_spurs_and_impulses_at_once(cli, signal):
    faults = "--key-up 1500:20:40 --hum 100:60 --spur 20 --impulses 100:45 --carrier-error 500"
    trial = "--ebn0 15 --worst-case --messages 40 --bits 0 --json"
    (point,) = cli("simulate", *f"{signal} {faults} {trial}".split()).records
    assert (point["message_errors"] <= 2, point["wrong_messages"]) == (True, 0)


@pytest.mark.parametrize(
    ("mild", "hopeless"),
    [
        ("--key-up 1500:50", "--key-up 3000:200:700"),
        ("--hum 100", "--hum 1500:700"),
        ("--modulator-high-pass 30", "--modulator-high-pass 1000"),
        ("--impulses 100:45:100", "--impulses 1000:45:2000"),
        ("--co-channel 15", "--co-channel 60"),
        ("--squelch 20", "--squelch 60"),
        ("--audio-high-pass 70 --de-emphasis 750", "--audio-high-pass 1000 --audio-high-pass 1000"),
        ("--audio-clip 100", "--audio-clip 10"),
        ("--clip 6 --carrier-error 500", "--clip 20 --interferer 4fsk:12.5k:40"),
        ("--crystal 100", "--crystal 100 --modulation rzssb"),
    ],
)
def test_each_fault_is_survived_and_is_really_there(cli, mild, hopeless):
    def lost(faults):
        options = f"dcr {faults} --ebn0 20 --worst-case --messages 32 --bits 0 --json"
        return cli("simulate", *options.split()).records[0]["message_errors"]

    assert (lost(mild) <= 1, lost(hopeless) > 16) == (True, True)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("dcr --key-up 1500", "1500:20"),
        ("dcr --modulation pi4qpsk --audio", "4FSK"),
        ("dcr --modulation rzssb --modulator-high-pass 30", "FM modulator"),
        ("tracker --crystal 30", "dcr and community"),
        ("dcr --rate 8k", "at least"),
    ],
)
def test_faults_that_cannot_be_simulated(cli, options, words):
    cli("simulate", *options.split()).assert_one_line(2, words)
