# SPDX-License-Identifier: GPL-3.0-or-later
"""A crystal that is whole channels off: `--ppm auto`, and the advice without it."""

import json

import numpy as np
import pytest
from conftest import spawn
from containers import pack, save_sigmf
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.receive.correction import HOLD_S, Corrector
from gnuradio.jpradio.receive.crystal import Sighting, estimate, measure_clock
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.systems import CATALOGUE
from phones import air, fm, sine
from signals import CENTER_HZ, add, call_dibits, column, fsk4, noise

RATE = 96000
# Each station's channel, its carrier's error in hertz, and its symbol rate's in ppm.
STATIONS = [(15, 300, 4), (13, -450, -5), (16, 0, 1), (14, 200, -2), (15, -100, 3)]
CHANNELS = [str(each[0]) for each in STATIONS]


def band(ppm, clock_ppm=None, frames=26, stations=STATIONS):
    """One call after another, as a receiver with that crystal records them."""
    clock_ppm = ppm if clock_ppm is None else clock_ppm
    each_s = 0.08 * frames + 0.5
    samples = noise(each_s * len(stations) + 0.2, RATE)
    for index, (channel, error_hz, own_ppm) in enumerate(stations):
        call = fsk4(call_dibits(f"21234567{index}", frames, seed=index), RATE)
        steps = np.arange(len(call))
        call = np.interp(steps * (1 + (own_ppm - clock_ppm) * 1e-6), steps, call)
        hz = (CENTER_HZ + 6250 * (channel - 15) + error_hz) / (1 + ppm * 1e-6) - CENTER_HZ
        call *= np.exp(2j * np.pi * hz / RATE * steps)
        add(samples, call.astype(np.complex64), 0.1 + each_s * index, RATE, 15)
    return samples


def save(folder, samples, **meta):
    return save_sigmf(folder / "x", pack(samples, "<f4"), rate=RATE, **meta)


def test_the_field_recording(cli, shared):
    name = "crystal_31ppm_fast.sigmf-meta"
    truth = json.loads((shared / "recordings/field/truth.json").read_text())[name]
    result = cli("decode", shared / "recordings/field" / name, "--ppm", "auto", "--json")
    assert result.column("csm") == truth["csm"]
    assert result.column("frequency_hz") == pytest.approx(truth["frequency_hz"], abs=200)


@pytest.mark.parametrize(("ppm", "is_mirrored"), [(-100, 0), (-26.7, 1), (0, 0), (9, 0), (71, 1)])
def test_every_record_is_corrected(cli, tmp_path, ppm, is_mirrored):
    samples = band(ppm)
    path = save(tmp_path, samples.conj() if is_mirrored else samples)
    result = cli("decode", path, "--ppm", "auto", "--json")
    assert result.column("channel") == CHANNELS
    errors_hz = [(hz + 3125) % 6250 - 3125 for hz in result.column("frequency_hz")]
    assert errors_hz == pytest.approx([each[1] for each in STATIONS], abs=60)
    assert f"corrected by {ppm:.1f} ppm" in result.err


@pytest.mark.parametrize("command", ["decode", "monitor"])
def test_the_advice_is_the_whole_figure_whatever_was_given(cli, tmp_path, command):
    path = save(tmp_path, band(45))
    words = [path] if command == "decode" else ["--radio", f"file:{path}", "--fast"]
    for given in (0, 27.2, 42):
        assert cli(command, *words, "--ppm", given).err.count("try --ppm 45.0") == 1
    right = cli(command, *words, "--ppm", 45, "--json")
    assert (right.column("channel"), "ppm" in right.err) == (CHANNELS, False)


@pytest.mark.parametrize(
    ("ppm", "clock_ppm", "frames", "words"),
    [
        (26, 0, 26, "disagree"),
        (0, 44, 26, "disagree"),
        (31, 31, 0, "too short"),
        (0, 300, 26, "beyond"),
    ],
)
def test_it_does_not_guess(cli, tmp_path, ppm, clock_ppm, frames, words):
    path = save(tmp_path, band(ppm, clock_ppm, frames))
    plain, auto = (cli("decode", path, "--json", "--ppm", each) for each in (0, "auto"))
    assert auto.records == plain.records != []
    assert "not corrected" in auto.err
    assert words in auto.err
    assert words in plain.err


def test_captures_filters_pictures_and_pieces(cli, tmp_path):
    """The first capture has only a sync burst and an end, so it must wait for the second."""
    first = band(-50, frames=0, stations=[(12, 0, 0)])
    captures = [{"sample_start": at, "frequency": CENTER_HZ} for at in (0, len(first))]
    path = save(tmp_path, np.concatenate([first, band(-50)]), captures=captures)
    command = ("decode", path, "--ppm", "auto", "--json")
    single = cli(*command).records
    assert column(single, "channel") == ["12", *CHANNELS]
    for _ in range(2):
        pieces = cli(*command, "--jobs", 2, "--piece", 5, "--resume-dir", tmp_path / "state")
        assert pieces.records == single
    notes = tmp_path / "notes.sigmf-meta"
    cli(*command, "--channel", 16, "--annotate", notes, "--plot", tmp_path / "x.png")
    (box,) = json.loads(notes.read_text())["annotations"]
    in_samples_hz = (CENTER_HZ + 6250) * (1 + 50e-6)
    assert box["core:freq_lower_edge"] + 2900 == pytest.approx(in_samples_hz, abs=30)


def test_a_pipe():
    options = ("--format", "cf32", "--rate", RATE, "--center", CENTER_HZ, "--ppm", "auto", "--json")
    out, err = spawn("decode", "-", *options).communicate(pack(band(60), "<f4"), timeout=60)
    assert [json.loads(line)["channel"] for line in out.splitlines()] == CHANNELS
    assert err.count(b"corrected by") == 1


@pytest.mark.parametrize("ppm", ["auto", 60])
def test_monitor_saves_calls_that_need_no_correction(cli, tmp_path, ppm):
    radio = f"file:{save(tmp_path, band(60))}"
    result = cli("monitor", "--radio", radio, "--fast", "--ppm", ppm, "--save", tmp_path / "calls")
    assert result.column("channel") == CHANNELS
    again = cli("decode", tmp_path / "calls", "--json")
    assert (again.column("channel"), again.column("frames")) == (CHANNELS, [28] * 5)
    assert "--ppm" not in again.err


def test_early_lines_name_no_channel_before_it_is_known(cli, tmp_path):
    radio = f"file:{save(tmp_path, band(60, stations=STATIONS + STATIONS[:2]))}"
    lines = cli("monitor", "--radio", radio, "--fast", "--ppm", "auto", "--early").records
    early = [each["channel"] for each in lines if each["duration_s"] is None]
    assert (early[0], early[-1]) == (None, "13")


def test_the_block():
    graph, receiver = gr.top_block(), jpradio.band_receiver(RATE, CENTER_HZ, ppm="auto")
    graph.connect(blocks.vector_source_c(band(-40, frames=12)), receiver)
    inbox = Inbox(graph, receiver, "calls")
    run(graph)
    assert column(inbox.metas, "channel") == CHANNELS
    with pytest.raises(ValueError, match="auto"):
        jpradio.band_receiver(RATE, CENTER_HZ, ppm="yes")


def test_a_live_stream_does_not_wait_for_ever():
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(CENTER_HZ))
    found = decoder.push(band(31, frames=12, stations=STATIONS[:1])) + decoder.finish()
    corrector = Corrector("auto", is_live=True)
    assert corrector.take(found, 2) == corrector.take([], 1 + HOLD_S) == []
    assert [each.record["channel"] for each in corrector.take([], 2 + HOLD_S)] == ["15"]


def test_fm_is_sought_where_the_error_puts_it(cli, tmp_path):
    """At 44 ppm, b05 appears midway between two channels."""
    samples = air(1, (0.1, -44e-6 * 422.1e6, 0.1 * fm(sine(1000, 0.7), rate=RATE)), rate=RATE)
    path = save(tmp_path, samples, captures=[{"frequency": 422.1e6}])
    assert cli("decode", path, "--json", "--ppm", 44).column("channel") == ["b05"]
    auto = cli("decode", path, "--json", "--ppm", "auto")
    assert (auto.column("modulation"), "not corrected" in auto.err) == (["fm"], True)


def frame_times(ppm, count=25, seed=0):
    jitter_s = 2e-6 * np.random.default_rng(seed).standard_normal(count)
    return 0.08 * (1 + ppm * 1e-6) * np.arange(count) + jitter_s


def test_the_clock_ignores_dropped_samples_and_stray_frames():
    times_s = frame_times(50, 60)
    times_s[20:] -= 1 / 48000
    times_s[45:] -= 0.0137
    times_s[[0, 33]] += 90e-6
    assert measure_clock(np.delete(times_s, [5, 6, 50]), 0.08, 14).ppm == pytest.approx(50, abs=2)


@pytest.mark.parametrize("count", [4, 25])
def test_the_clock_knows_its_uncertainty(count):
    clocks = [measure_clock(frame_times(-80, count, seed), 0.08, 14) for seed in range(200)]
    assert 0.7 < np.std([(each.ppm + 80) / each.sigma_ppm for each in clocks]) < 1.2


def sighting(station, clock_ppm, carrier_ppm):
    carrier_hz = CENTER_HZ / (1 + carrier_ppm * 1e-6)
    return Sighting("dcr", str(station), carrier_hz, frame_times(clock_ppm), 0.08, 14)


def test_one_faulty_transmitter_is_outvoted_however_much_it_talks():
    good = [sighting(index, 38 + index, 40) for index in range(4)]
    assert estimate([*good, *[sighting(9, 58, 46)] * 20]).ppm == pytest.approx(40, abs=0.1)
    assert estimate([sighting(0, 40, 40), sighting(1, 58, 40)]).verdict == "too_little"
    assert (
        estimate([sighting(index, 40, 36 * index) for index in (0, 0.125, 0.25, 0.375)]).ppm is None
    )


def test_frames_cannot_measure_it(cli, tmp_path):
    cli("decode", tmp_path / "x.cu8", "--frames", "--ppm", "auto").assert_one_line(2, "--frames")
