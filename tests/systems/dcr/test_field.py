# SPDX-License-Identifier: GPL-3.0-or-later
"""Call signs under what real transmitters, receivers and sound cards add."""

import json

import numpy as np
import pytest
from containers import wav
from faults import RATE, hum, impulses, key_up, rc_filtered, scene, station, tone, transmitted
from gnuradio.jpradio.frames import fsk4 as layout
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr
from scipy import signal
from signals import CSM, add, call_dibits, column, decode, discriminator, fsk4, noise

COUNT = 20


def assert_read(records, sent, least=0.95):
    """Each at most once, and nothing else."""
    found = [csm for csm in column(records, "csm") if csm]
    assert sorted(found) == sorted(set(found) & set(sent))
    assert len(found) >= least * len(sent)


DRIFTS = {
    "key-up in 5 ms": {"drift": key_up(1500, 0.005)},
    "key-up in 50 ms": {"drift": key_up(1500, 0.05)},
    "slow ringing": {"drift": key_up(1500, 0.05, 18)},
    "fast ringing": {"drift": key_up(1500, 0.025, 105)},
    "a ramp": {"drift": lambda t, _: np.maximum(1500 - t * 30_000, 0)},
    "hum": {"drift": hum(60)},
    "hum with a harmonic": {"drift": hum(50, 100)},
    "high-pass": {"high_pass": (1, 30)},
    "second-order high-pass": {"high_pass": (2, 30)},
    "low deviation": {"deviation_hz": 205},
    "high deviation": {"deviation_hz": 425},
}


@pytest.mark.parametrize("name", DRIFTS)
def test_a_faulty_transmitter_gives_one_whole_record_a_call(name):
    band, sent = scene(COUNT, 1, frames=2, **DRIFTS[name])
    records = decode(band, RATE)
    assert_read(records, sent)
    assert len(records) == COUNT
    assert column(records, "frames").count(4) >= COUNT - 1


def test_the_carrier_is_reported_as_it_is_once_settled():
    samples = fsk4(call_dibits(frames=6), RATE, 200, pad=0)
    samples *= np.exp(-2j * np.pi * 1500 * 0.04 * np.exp(-np.arange(len(samples)) / RATE / 0.04))
    (call,) = decode(add(noise(1, RATE), samples, 0.1, RATE, 15), RATE)
    assert (call["csm"], call["offset_hz"]) == (CSM, pytest.approx(200, abs=15))


@pytest.mark.parametrize(
    "spurs",
    [
        [(700, 15)],
        [(-9, 35)],
        [(2900, 35)],
        [(-1200, 35), (-1130, 32), (400, 25)],
        [(333, 35, RATE, 1.0)],
    ],
)
def test_spurs(spurs):
    band, sent = scene(COUNT, 2, frames=0)
    records = decode(band + sum(tone(len(band), *spur) for spur in spurs), RATE)
    assert_read(records, sent)
    assert np.median(column(records, "snr_db")) > 13


@pytest.mark.parametrize("start_s", [0, 0.03])
def test_a_lone_burst_under_a_spur_in_a_file_that_holds_no_more(start_s):
    burst = fsk4(call_dibits(frames=0, end=False), RATE, -300, pad=0)
    band = add(noise(start_s + 0.13, RATE), burst, start_s, RATE, 15)
    assert column(decode(band + tone(len(band), 450, 35), RATE), "csm") == [CSM]


IMPULSES = {
    "one sample": [1],
    "100 us": np.ones(5),
    "ringing": np.exp(np.arange(30) * (-0.25 + 0.9j)),
    "through a decimator": signal.firwin(33, 0.8),
}


@pytest.mark.parametrize("level_db", [20, 45])
@pytest.mark.parametrize("name", IMPULSES)
def test_impulses(name, level_db):
    band, sent = scene(COUNT, 3, frames=0)
    assert_read(decode(band + impulses(len(band), IMPULSES[name], 15 + level_db), RATE), sent)


@pytest.mark.parametrize("neighbour_db", [-50, 40])
def test_impulses_of_5_us_in_a_wide_band_even_where_a_neighbour_hides_them(neighbour_db):
    rate = 960_000
    band, sent = scene(8, 4, rate=rate, frames=0)
    band += impulses(len(band), np.ones(5), 60, rate)
    add(band, fsk4(call_dibits(frames=50)[400:], rate, 75e3), 0, rate, 15 + neighbour_db)
    assert_read(decode(band, rate), sent, 1)


@pytest.mark.parametrize("mirrored", [False, True])
def test_all_at_once_whatever_the_chunks(mirrored):
    def drift(t, rng):
        return key_up(1500, 0.02, 35)(t, rng) + hum(50)(t, rng)

    band, sent = scene(COUNT, 5, drift=drift, high_pass=(1, 30))
    band += tone(len(band), 800, 35) + impulses(len(band), [1, 0.5], 60)
    band = band.conj() if mirrored else band
    records = decode(band, RATE)
    assert_read(records, sent)
    assert decode(band, RATE, chunk=997) == records


@pytest.mark.parametrize(
    ("filters", "words"),
    [
        ({}, None),
        ({"high_passes_hz": [20]}, "a high-pass at about 20 Hz"),
        ({"high_passes_hz": [70, 70]}, "two high-passes"),
        ({"de_emphasis_s": 530e-6}, "de-emphasis of 530 us"),
        ({"high_passes_hz": [50], "de_emphasis_s": 750e-6}, "750 us and a high-pass at about 50"),
    ],
)
def test_audio_filters_are_undone_and_named(cli, tmp_path, filters, words):
    band, sent = scene(COUNT, 6, 20)
    audio = 0.02 - rc_filtered(discriminator(band, RATE), RATE, **filters)
    (tmp_path / "a.wav").write_bytes(wav(audio, RATE, channels=1))
    result = cli("decode", tmp_path / "a.wav", "--json")
    assert_read(result.records, sent)
    assert len(result.records) == COUNT
    assert (words in result.err) if words else ("undid" not in result.err)


@pytest.mark.parametrize("deviation_hz", [205, 425])
@pytest.mark.parametrize("rate", [8000, 44100])
def test_clipped_audio_with_the_wrong_deviation(deviation_hz, rate):
    band, sent = scene(COUNT, 7, 20, deviation_hz=deviation_hz)
    audio = signal.resample_poly(rc_filtered(discriminator(band, RATE), RATE, [30]), rate, RATE)
    full_scale = 3 * deviation_hz / (RATE / 2)
    assert_read(decode(np.clip(audio, -full_scale, full_scale) + 0j, rate, content="audio"), sent)


@pytest.mark.parametrize("content", ["iq", "audio"])
@pytest.mark.parametrize("lost_ms", [4, 8, 11, 15, 20])
def test_a_late_squelch_or_the_start_of_the_file(content, lost_ms):
    rng, parts, sent = np.random.default_rng(lost_ms), [], []
    for _ in range(10):
        sent.append(station(rng))
        band = add(noise(0.245, RATE), transmitted(call_dibits(sent[-1], 1), rng), 0, RATE, 15)
        heard = discriminator(band, RATE) if content == "audio" else band
        parts += [heard[lost_ms * RATE // 1000 :], np.zeros(rng.integers(5000, 9000))]
    records = decode(np.concatenate(parts).astype(np.complex64), RATE, content=content)
    assert column(records, "csm") == sent


def burst(csm, free=0, second=None):
    pich = dcr.PICH.pack(csm=int(csm, 16), free=free).to_bytes(10, "big")
    second = np.zeros(144, np.uint8) if second is None else second
    frame = layout.build_frame(8, dcr.SACCH.pack(first=1, type=1), layout.code_block(pich), second)
    return np.r_[layout.PREAMBLE, frame]


@pytest.mark.parametrize(
    ("fills_free", "fills_field", "ebn0_db", "least"),
    [
        (False, False, 3.5, 0.9),
        (False, True, 4.5, 0.9),
        (True, False, 6, 0.97),
        (True, True, 6, 0.97),
    ],
)
def test_one_weak_burst_with_its_usual_zeros_or_without(fills_free, fills_field, ebn0_db, least):
    rng, band = np.random.default_rng(8), noise(60.2, RATE)
    sent = [station(rng) for _ in range(200)]
    for index, csm in enumerate(sent):
        second = rng.integers(2, size=144, dtype=np.uint8) if fills_field else None
        dibits = burst(csm, int(rng.integers(1 << 44)) * fills_free, second)
        add(band, transmitted(dibits, rng), 0.3 * index + rng.uniform(0.05, 0.15), RATE, ebn0_db)
    assert_read(decode(band, RATE), sent, least)


@pytest.mark.parametrize("under_db", [10, 15, 20])
@pytest.mark.parametrize("strong_frames", [5, 14])
def test_a_call_that_starts_under_another(under_db, strong_frames):
    """The strong one ends first, or last."""
    rng, band = np.random.default_rng(under_db), noise(2 * 10, RATE)
    strong, weak = ([station(rng) for _ in range(10)] for _ in range(2))
    for index in range(10):
        dibits = call_dibits(strong[index], strong_frames, seed=index)
        samples = transmitted(dibits, rng, deviation_hz=rng.uniform(295, 335))
        add(band, samples, 2 * index + 0.1, RATE, 20 + under_db)
        samples = transmitted(call_dibits(weak[index], 6, seed=99), rng)
        add(band, samples, 2 * index + rng.uniform(0.25, 0.45), RATE, 20)
    records = decode(band, RATE)
    assert_read(records, strong + weak, 0.95)
    assert len(records) <= 21
    frames = {record["csm"]: record["frames"] for record in records}
    assert [frames[csm] for csm in strong] == [strong_frames + 2] * 10
    assert [frames.get(csm) for csm in weak].count(8) >= 8
    assert decode(band, RATE, chunk=4999) == records


def test_the_next_call_on_a_channel_that_has_interference_stays_whole():
    band = add(noise(1.8, RATE), fsk4(call_dibits("100000001", 5), RATE), 0.1, RATE, 50)
    add(band, fsk4(call_dibits(frames=8), RATE), 0.72, RATE, 50)
    for first, end in ((20000, 33000), (44000, 80000)):
        band[first:end] += 18 * noise(1, RATE, first)[: end - first]
    records = decode(band, RATE)
    assert (column(records, "csm"), column(records, "frames")) == (["100000001", CSM], [7, 10])


def test_every_recording_of_an_independent_transmitter(cli, shared):
    folder = shared / "recordings/field"
    for name, truth in json.loads((folder / "truth.json").read_text()).items():
        options = ["--ppm", "auto"] * ("frequency_hz" in truth)
        found = cli("decode", folder / name, "--json", *options).column("csm")
        # The stronger stations there have records too, with no call sign.
        assert (list(filter(None, found)) if "doubled" in name else found) == truth["csm"], name
