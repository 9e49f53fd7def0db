# SPDX-License-Identifier: GPL-3.0-or-later
"""The test of carrier sense and the key-up plot, on signals that are not of our transmitters."""

import numpy as np
import pytest
from containers import pack, save_sigmf
from flowgraphs import tone
from gnuradio.jpradio.measure.conformance import Stream, measure
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems import CATALOGUE
from scipy.ndimage import gaussian_filter1d
from signals import CENTER_HZ

RATE, OFFSET_HZ = 48000, 9000
DCR = ("--system", "dcr", "--channel", 15)


def fsk(seconds, dbm, hz=0.0, seed=1):
    levels = np.random.default_rng(seed).choice([-945.0, -315, 315, 945], round(2400 * seconds))
    turns = np.cumsum(gaussian_filter1d(np.repeat(levels, 20), 6) + hz) / RATE
    return 10 ** (dbm / 20) * np.exp(2j * np.pi * turns)


def carrier(seconds, dbm=-96, hz=0):
    return tone(hz + 40, RATE, seconds, dbm)


def scene(*parts, seconds=4, offset_hz=OFFSET_HZ):
    """Each part is a start and its samples. Full scale is 0 dBm."""
    samples = np.zeros(seconds * RATE, complex)
    for start_s, part in parts:
        samples[round(start_s * RATE) :][: len(part)] += part
    samples *= tone(offset_hz, RATE, seconds)
    return samples + noise(len(samples), 10**-16.6 * RATE, np.random.default_rng(2))


@pytest.fixture
def judge(cli, tmp_path):
    def check(samples, *options, center_hz=CENTER_HZ - OFFSET_HZ):
        captures = [{"sample_start": 0, "frequency": center_hz}]
        path = save_sigmf(tmp_path / "x", pack(samples, "<f4"), captures=captures)
        result = cli("measure", path, "--json", "--carrier-sense", *(options or DCR))
        (record,) = result.records
        assert result.status == (record["pass"] is False)
        return record["pass"], record["reason"]

    return check


@pytest.mark.parametrize(
    "station",
    [fsk(0.5, -30), fsk(0.5, -94), fsk(0.5, -103), carrier(0.5, -60, 300)],
    ids=["strong", "alike", "weaker", "unmodulated"],
)
@pytest.mark.parametrize(
    ("start_s", "passes"), [(2.51, True), (0.45, True), (1.3, False), (2.3, False)]
)
def test_only_a_start_on_a_busy_channel_fails(judge, station, start_s, passes):
    verdict, reason = judge(scene((0.7, carrier(1.8)), (start_s, station)))
    assert verdict is passes, reason
    assert passes or float(reason.split()[3]) == pytest.approx(start_s, abs=0.021)


def test_a_carrier_that_comes_at_the_last_moment_is_not_held_against_it(judge):
    assert judge(scene((0.97, carrier(2)), (1, fsk(0.5, -40))))[0] is True


def test_the_recorders_spike_is_no_interferer(judge):
    parts = (0.7, carrier(1.5)), (2.5, fsk(0.5, -40))
    assert judge(scene(*parts, offset_hz=0) + 1e-4, *DCR, center_hz=CENTER_HZ)[0] is True
    verdict, reason = judge(scene(parts[1], offset_hz=0) + 1e-4, *DCR, center_hz=CENTER_HZ)
    assert (verdict, "no plain carrier" in reason) == (None, True)


@pytest.mark.parametrize(
    ("parts", "words"),
    [
        ([(1, carrier(2))], "never started"),
        ([(1, carrier(0.2)), (2, fsk(0.5, -40))], "no carrier lasted"),
        ([(0, carrier(4, -115, 900)), (1, carrier(1, -90)), (2.5, fsk(0.5, -40))], "spur"),
    ],
)
def test_what_proves_nothing_gets_no_verdict(judge, parts, words):
    verdict, reason = judge(scene(*parts))
    assert (verdict, words in reason) == (None, True), reason


@pytest.mark.parametrize(
    ("dbm", "start_s", "verdict"),
    [(-96, 3, True), (-80, 3, None), (-80, 1.5, False), (-96, 1.5, False), (-104, 1.5, None)],
)
def test_a_calibration_checks_the_carriers_level(judge, dbm, start_s, verdict):
    samples = scene((0.5, carrier(2, dbm)), (start_s, fsk(0.5, -40)))
    assert judge(samples, *DCR, "--full-scale-dbm", 0)[0] is verdict


def test_a_bonded_set_needs_each_channel_tried_and_may_send_again_unsensed(judge):
    options = ("--system", "tracker", "--channel", "3+4")
    center_hz = find_channel("tracker", "3+4").frequency_hz - OFFSET_HZ
    low, high = (0.2, carrier(0.8, hz=-3125)), (1.2, carrier(0.8, hz=3125))
    first, again = (2.2, fsk(0.3, -40)), (3.3, fsk(0.3, -40))
    verdict, reason = judge(scene(low, first), *options, center_hz=center_hz)
    assert (verdict, "channel 4" in reason) == (None, True)
    samples = scene(low, high, first, (2.7, carrier(1)), again)
    assert judge(samples, *options, center_hz=center_hz)[0] is True


def test_its_page(judge, tmp_path):
    judge(scene((0.7, carrier(1.8)), (1.3, fsk(0.5, -40))), *DCR, "--report", tmp_path / "x.html")
    page = (tmp_path / "x.html").read_text()
    assert (page.count("<img"), "Carrier sense" in page) == (1, True)


@pytest.mark.parametrize("error_hz", [0, 1500, -1000])
def test_the_key_up_transient(error_hz):
    settling_hz = error_hz * np.exp(-np.arange(RATE) / RATE / 0.03)
    samples = scene(*((at, fsk(1, -40, settling_hz, seed=at)) for at in (1, 3)), seconds=5)
    stream = Stream(lambda: [samples.astype(np.complex64)], RATE, CENTER_HZ - OFFSET_HZ)
    rules = rules_for("dcr", find_channel("dcr", "15"))
    key_ups = measure(CATALOGUE["dcr"], stream, rules).key_ups()
    assert len(key_ups) == 2
    for each in key_ups:
        is_on = (each.times_s > 0.005) & (each.times_s < 0.14)
        wrong_hz = (each.carrier_hz - error_hz * np.exp(-each.times_s / 0.03))[is_on]
        assert np.sqrt(np.mean(wrong_hz**2)) < 100
