# SPDX-License-Identifier: GPL-3.0-or-later
"""The relief links' modems, and their files: transmit, decode, measure and simulate."""

import gzip
import math
import random
import struct

import numpy as np
import pytest
import relief_reference as reference
from gnuradio import blocks, fec, gr
from gnuradio.jpradio import _native
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.recordings.pcap import read_pcap
from gnuradio.jpradio.simulation import channel
from gnuradio.jpradio.simulation.radio_path import Conditions, ebn0_of_level
from gnuradio.jpradio.simulation.trials import bit_errors, message_errors
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.relief.modem import PEAK, ReliefModem
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import transmitter_for

OFDM, QAM = "disaster-ofdm", "disaster-qam"
SPACINGS = {OFDM: (300_000, 600_000), QAM: (150_000, 300_000)}
MODES = [(system, name) for system in SPACINGS for name in ReliefModem(system, 300e3).names]
FRAMES = [random.Random(size).randbytes(size) for size in (1518, 14, 60, 200, 1518, 700)]


def pcap(frames, order="<", magic=0xA1B2C3D4, link=1):
    head = struct.pack(f"{order}IHHiIII", magic, 2, 4, 0, 0, 65535, link)
    return head + b"".join(struct.pack(f"{order}4I", 7, 0, len(f), len(f)) + f for f in frames)


def pcapng(frames, order="<"):
    def block(kind, body):
        body += bytes(-len(body) % 4)
        size = struct.pack(f"{order}I", len(body) + 12)
        return struct.pack(f"{order}I", kind) + size + body + size

    opening = block(0x0A0D0D0A, struct.pack(f"{order}IHHq", 0x1A2B3C4D, 1, 0, -1))
    packets = (block(6, struct.pack(f"{order}5I", 0, 0, 0, len(f), len(f)) + f) for f in frames)
    return (
        opening + block(1, struct.pack(f"{order}HHI", 1, 0, 0)) + b"".join(packets) + block(5, b"")
    )


def frames_in(samples, rate, chunk=1 << 30):
    decoder = BandDecoder(CATALOGUE, rate, Tuning(418e6), systems=[OFDM, QAM])
    found = [f for i in range(0, len(samples), chunk) for f in decoder.push(samples[i : i + chunk])]
    return [bytes.fromhex(d) for f in found + decoder.finish() for d in f.record["data"] or ()]


def in_conditions(system, name, spacing_hz, level_dbm, **more):
    mcs = transmitter_for(CATALOGUE[system], name, spacing_hz)
    ebn0_db = ebn0_of_level(level_dbm, mcs.bit_rate)
    return mcs, Conditions(
        ebn0_db, carrier_error_hz=2745, clock_error_ppm=6, worst_case=True, **more
    )


@pytest.mark.parametrize(("system", "name"), MODES)
def test_a_transmitter_written_from_the_manual_is_decoded(system, name):
    mcs, payload = ReliefModem(system, 300e3).mcs_named(name), reference.whole_segment(FRAMES[5])
    expected = reference.coded(payload, reference.MODES[system][mcs][1])
    assert np.array_equal(_native.relief_code(system, mcs, payload), expected)
    samples = reference.burst(system, mcs, payload).astype(np.complex64)
    assert frames_in(samples, 4 * (400e3 if system == OFDM else 225e3)) == [FRAMES[5]]


def test_the_convolutional_code_is_gnu_radios():
    bits = np.unpackbits(np.frombuffer(FRAMES[3], np.uint8))
    code = fec.cc_encoder_make(len(bits), 7, 2, [109, 79], 0, fec.CC_TERMINATED, False)
    graph, sink = gr.top_block(), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_b(bits), fec.encoder(code, 1, 1), sink)
    graph.run()
    assert sink.data() == _native.relief_code(OFDM, 0, FRAMES[3]).tolist()


@pytest.mark.parametrize("wide", [0, 1])
@pytest.mark.parametrize(("system", "name"), MODES)
def test_every_mode_carries_a_pcap_and_passes_measure(cli, tmp_path, system, name, wide):
    source, path, out = tmp_path / "in.pcap", tmp_path / "x.sigmf-meta", tmp_path / "out.pcap"
    source.write_bytes(pcap(FRAMES))
    choice = ("--frequency", "418M", "--spacing", SPACINGS[system][wide], "--modulation", name)
    assert cli("transmit", system, *choice, "--pcap", source, "--output", path).status == 0
    records = cli("decode", path, "--system", system, "--pcap", out, "--json").records
    assert list(read_pcap(out)) == FRAMES
    assert {(r["modulation"], r["spacing_hz"]) for r in records} == {(name, SPACINGS[system][wide])}
    checks = {r["check"]: r for r in cli("measure", path, "--system", system, "--json").records}
    assert [checks[key]["pass"] for key in ("frequency_error", "obw", "leakage", "spurious")] == [
        True
    ] * 4
    assert (checks["leakage"]["value"] > 60, abs(checks["frequency_error"]["value"]) < 20) == (
        True,
        True,
    )
    samples = np.fromfile(tmp_path / "x.sigmf-data", np.complex64)
    assert (np.mean(abs(samples) ** 2), abs(samples).max() < PEAK) == (pytest.approx(1, 0.05), True)


@pytest.mark.parametrize(("spacing_hz", "level_dbm"), [(300_000, -105), (600_000, -102)])
def test_ofdm_sensitivity(spacing_hz, level_dbm):
    """2 dB below the target, so that few frames say much. The benchmark sends enough for 1e-3."""
    result = message_errors(
        CATALOGUE, *in_conditions(OFDM, "bpsk", spacing_hz, level_dbm - 2), 300, seed=4
    )
    assert (result["message_errors"], result["wrong_messages"]) == (0, 0)


@pytest.mark.parametrize(("spacing_hz", "level_dbm"), [(150_000, -104.6), (300_000, -101.6)])
def test_qpsk_sensitivity(spacing_hz, level_dbm):
    assert (
        bit_errors(CATALOGUE, *in_conditions(QAM, "qpsk", spacing_hz, level_dbm), 500_000, 4)["ber"]
        < 1e-4
    )


def test_qpsk_is_near_theory():
    """Where the code can no longer help, the bit errors are those of plain QPSK."""
    mcs, conditions = in_conditions(QAM, "qpsk", 150_000, -108.5)
    theory = math.erfc(10 ** (conditions.ebn0_db / 20)) / 2
    assert 0.8 < bit_errors(CATALOGUE, mcs, conditions, 100_000, 4)["ber"] / theory < 1.6


@pytest.mark.parametrize(
    ("system", "name", "level_dbm", "more"),
    [
        (OFDM, "64qam", -75, {"echo": (10e-6, 0)}),
        (OFDM, "16qam", -75, {"echo": (10e-6, 0), "doppler_hz": 5}),
        (OFDM, "bpsk", -88, {"echo": (10e-6, 0), "doppler_hz": 5}),
        (QAM, "64qam", -78, {"echo": (10e-6, -3)}),
    ],
)
def test_echo_and_fading(system, name, level_dbm, more):
    trial = in_conditions(system, name, SPACINGS[system][1], level_dbm, **more)
    assert message_errors(CATALOGUE, *trial, 200, seed=4)["message_errors"] <= 2


@pytest.mark.parametrize("system", [OFDM, QAM])
@pytest.mark.parametrize(("rate", "center"), [("800k", "418M"), ("2.4M", "418.5M"), ("8M", "416M")])
def test_a_mirrored_recording(cli, tmp_path, system, rate, center):
    place = ("--frequency", "418M", "--rate", rate, "--center", center)
    cli("transmit", system, *place, "--data", FRAMES[5].hex(), "--output", tmp_path / "x")
    data = tmp_path / "x.sigmf-data"
    samples = np.pad(np.fromfile(data, np.complex64).conj(), 400_000)
    (samples + channel.noise(len(samples), 0.01, np.random.default_rng(1))).tofile(data)
    calls = cli("decode", tmp_path / "x", "--system", system, "--json").records
    (call,) = [each for each in calls if each["message"] != "beacon"]
    assert (call["data"], call["inverted"]) == ([FRAMES[5].hex().upper()], True)
    assert call["frequency_hz"] == pytest.approx(418e6, abs=100)


@pytest.mark.parametrize("system", [OFDM, QAM])
def test_the_test_signal_carries_pn9_and_passes_measure(cli, tmp_path, system):
    options = ("--frequency", "418M", "--spacing", "300k", "--modulation", "16qam", "--rate", "2M")
    path = tmp_path / "x"
    cli("transmit", system, *options, "--test-signal", "pn9", "--duration", 0.2, "--output", path)
    checks = cli("measure", path, "--system", system, *options[:6], "--json")
    assert checks.column("pass")[:4] == [True] * 4
    receiver = _native.ReliefDemodulator(system, 300_000, 2e6, 0)
    # The first and the last are ramped.
    bursts = receiver.push(np.fromfile(tmp_path / "x.sigmf-data", np.complex64))
    bursts = [each for each in bursts if 0.01 < each.time_s < 0.19 - each.duration_s]
    bits = np.unpackbits(np.frombuffer(b"".join(each.payload for each in bursts), np.uint8))
    assert (len(bits) > 30000, bits.any()) == (True, True)
    assert np.array_equal(bits[9:], bits[:-9] ^ bits[4:-5])


def test_links_are_found_anywhere_in_a_noisy_band_with_a_dc_spike():
    rate, rng = 2.4e6, np.random.default_rng(3)
    band = channel.noise(720_000, 1, rng) + 3
    sent = []
    for system, spacing_hz, offset_hz, size in (
        (OFDM, 600e3, -713e3, 1.0),
        (OFDM, 300e3, 37e3, 0.7),
        (QAM, 150e3, 351e3, 1.5),
        (QAM, 300e3, 822e3, 20),
    ):
        frames = [rng.bytes(200) for _ in range(10)]
        modem, gap = ReliefModem(system, spacing_hz, rate), np.zeros(5000, np.complex64)
        parts = [np.r_[gap, modem.burst(0, reference.whole_segment(each))] for each in frames]
        samples = shifted(np.concatenate(parts), offset_hz, rate)
        band[100_000 : 100_000 + len(samples)] += size * samples
        sent += frames
    band[50], band[60] = np.nan, 1e30
    heard = frames_in(band, rate)
    assert sorted(heard) == sorted(sent)
    assert frames_in(band, rate, chunk=7001) == heard
    assert frames_in(channel.noise(2_000_000, 1, rng), 800e3) == []


@pytest.mark.parametrize(
    "data",
    [
        pcap(FRAMES, ">"),
        pcap(FRAMES, magic=0xA1B23C4D),
        pcapng(FRAMES),
        gzip.compress(pcapng(FRAMES, ">")),
    ],
    ids=["big-endian", "nanoseconds", "pcapng", "gzipped"],
)
def test_captures_as_programs_save_them(tmp_path, data):
    (tmp_path / "in").write_bytes(data)
    assert list(read_pcap(tmp_path / "in")) == FRAMES


@pytest.mark.parametrize(
    ("data", "status", "words"),
    [
        (b"hello", 1, "not a pcap"),
        (pcap([]), 1, "no frames"),
        (pcap(FRAMES)[:-9], 1, "frame 6"),
        (pcapng(FRAMES)[:-40], 1, "cut short"),
        (pcap(FRAMES, link=113), 1, "link type 113"),
        (pcap([bytes(60), bytes(1519)]), 2, "frame 2"),
    ],
    ids=range(6),
)
def test_a_bad_capture_gets_one_line(cli, tmp_path, data, status, words):
    (tmp_path / "in").write_bytes(data)
    options = ("--frequency", "418M", "--pcap", tmp_path / "in", "--output", tmp_path / "x")
    cli("transmit", OFDM, *options).assert_one_line(status, words)
    assert [path.name for path in tmp_path.iterdir()] == ["in"]


def test_the_noise_blanker_spares_short_strong_bursts(cli):
    options = "--spacing 600k --modulation 64qam --level-dbm -70 --echo 10:0 --bits 0 --json"
    result = cli("simulate", OFDM, *options.split(), "--messages", 300)
    assert result.column("message_errors") == [0]
