# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control: its format, its link, and its place in the commands and in Companion."""

import hashlib
import time
import zlib
from collections import Counter

import numpy as np
import pmt
import pytest
from conftest import spawn
from containers import save_sigmf
from flowgraphs import Inbox, on_air, run, tone
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.blocks.chunk_source import ChunkSource
from gnuradio.jpradio.blocks.pdus import make_pdu
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems.rc import frames as rc
from gnuradio.jpradio.systems.rc.receiver import Model
from gnuradio.jpradio.systems.rc.simulation import Pilot, airfield, pilots
from mocks import QUIET, Mock

RATE, ID = 4e6, "0123456789AB"
SAFE = [1500.0, 1500.0, 1000.0] + [1500.0] * 5
SEND = ("transmit", "rc", "--frequency", "2440M", "--id", ID)


def documented_hops(identifier):
    stream, hops = hashlib.shake_128(bytes.fromhex(identifier)).digest(512), []
    for slot in range(256):
        near = [hop for s, hop in enumerate(hops) if min(slot - s, s + 256 - slot) <= 5]
        free = sorted(set(range(16)) - set(near))
        hops.append(free[(256 * stream[2 * slot] + stream[2 * slot + 1]) % len(free)])
    return hops


def documented_burst(slot, servos_us, version=1, crc_error=0):
    """Bits by docs/systems/rc.md and docs/formats/packet-link.md, with none of our code."""
    codes = [round(2 * (us - 1000)) for us in servos_us] + [2047] * (12 - len(servos_us))
    body = f"{version:03b}1000{slot:08b}{int(ID, 16):048b}" + "".join(f"{c:011b}" for c in codes)
    crc = zlib.crc32(int(body, 2).to_bytes(25, "big")) ^ crc_error
    info, register = list(map(int, body + f"{crc:032b}")), 0xFFF
    for bit in info:
        register = (register << 1 & 0xFFF) ^ 0x80F * (register >> 11 ^ bit)
    u = [*info, *map(int, f"{register:012b}"), 0, 0, 0, 0]
    pairs = [np.convolve(u, taps)[: len(u)] % 2 for taps in ([1, 0, 0, 1, 1], [1, 1, 1, 0, 1])]
    kept = np.delete(np.ravel(pairs, "F"), np.s_[1::4])
    w = [0, 0, 1, 0, 0, 1, 1, 1, 0]
    while len(w) < 364:
        w.append(w[-9] ^ w[-5])
    word = [kept[26 * (j % 14) + j // 14] ^ w[j] for j in range(364)]
    return [*map(int, "000101100111" + "1101100001"), *word]


def gfsk(bits, hz):
    from scipy.ndimage import gaussian_filter1d

    each = RATE / 96000
    levels = (1 - 2.0 * np.array(bits))[(np.arange(int(len(bits) * each)) / each).astype(int)]
    shaped = gaussian_filter1d(np.pad(levels, 400), each * np.sqrt(np.log(2)) / (2 * np.pi * 0.35))
    return np.exp(2j * np.pi * np.cumsum(37800 * shaped + hz) / RATE).astype(np.complex64)


def obeyed(samples, identifier=ID, chunk=1 << 30):
    model = Model(RATE, identifier, SAFE, 0.1)
    parts = (model.push(samples[i : i + chunk]) for i in range(0, len(samples), chunk))
    return [each for part in parts for each in part] + model.finish()


def write(path, samples):
    return save_sigmf(path, samples.tobytes(), rate=RATE, captures=[{"frequency": 2440e6}])


@pytest.fixture(scope="module")
def flight():
    """0.3 s of one link, and what it sent."""
    pilot = Pilot(ID, 20, 15, 0.003)
    return airfield([pilot], 15, np.random.default_rng(1)), pilot.sent


def test_the_format_is_as_documented():
    servos_us = (1000, 1500.5, 2000, 1234)
    frame = rc.RcFrame(int(ID, 16), 201, servos_us)
    assert (frame.dibits() >> 1).tolist() == documented_burst(201, servos_us)
    assert list(rc.hop_sequence(int(ID, 16))) == documented_hops(ID)
    assert documented_hops(ID)[:8] == [7, 12, 9, 13, 3, 6, 8, 7]


@pytest.mark.parametrize(
    ("servos_us", "faults", "count"),
    [([1900], {}, 1), ([1900], {"version": 2}, 0), ([1900], {"crc_error": 1}, 0), ([2010], {}, 0)],
)
def test_another_modulator_is_obeyed_only_with_a_sound_frame(servos_us, faults, count):
    burst = gfsk(documented_burst(7, servos_us, **faults), 200e3 * (documented_hops(ID)[7] - 7.5))
    samples = np.pad(burst, 60000)
    outputs = obeyed(samples + noise(len(samples), 0.3, np.random.default_rng(1)))
    live = [(each["servos_us"], each["sequence"]) for each in outputs if not each["failsafe"]]
    assert live == [([1900, *SAFE[1:]], 3)] * count


def test_every_sequence_rests_each_hop_and_uses_all():
    for identifier in range(100):
        hops = np.array(rc.hop_sequence(identifier))
        assert all((hops != np.roll(hops, back)).all() for back in range(1, 6))
        assert len(set(hops)) == 16
        assert np.mean(hops == rc.hop_sequence(identifier + 1)) < 2.5 / 16


def test_it_locks_at_once_wherever_it_joins():
    rng, pilot = np.random.default_rng(2), Pilot(ID, 10, -40, 0)
    heard = airfield([pilot], 135, rng)  # Past the sequence's end
    for first in [*rng.integers(0, 2.5 * RATE, 25), round(2.553 * RATE)]:
        outputs = obeyed(heard[first : first + round(0.03 * RATE)])
        update = round((first / RATE + outputs[1]["time_s"]) / 0.02)
        assert tuple(outputs[1]["servos_us"]) == pilot.sent[update]


@pytest.mark.parametrize(("seed", "stagger_s"), [(1, 0.02), (2, 0.02), (3, 0)])
def test_four_links_share_the_band(seed, stagger_s):
    rng = np.random.default_rng(seed)
    flying = pilots([15, 25, 35, 45], 20, stagger_s, rng)
    heard = airfield(flying, 64, rng)
    shares, wrong = zip(*(pilot.score(heard) for pilot in flying), strict=True)
    assert min(shares) >= 0.9
    assert wrong == (0, 0, 0, 0)


def test_an_identifier_one_bit_away_is_not_obeyed(flight):
    assert [each["reason"] for each in obeyed(flight[0], "0123456789AA")] == ["start"]


def test_it_fails_safe_and_recovers_whatever_the_chunks(flight):
    heard = np.r_[flight[0], np.full(round(0.2 * RATE), np.nan, np.complex64), flight[0]]
    outputs = obeyed(heard)
    assert outputs == obeyed(heard, chunk=7001)
    live = [None] * 15
    assert [each["reason"] for each in outputs] == [
        *("start", *live, "no signal", *live, "end of samples")
    ]
    assert outputs[16]["servos_us"] == SAFE
    assert 0.1 < outputs[16]["time_s"] - outputs[15]["time_s"] <= 0.105


@pytest.mark.parametrize("stalls", [False, True])
def test_the_block_fails_safe_when_samples_end_or_stall(flight, stalls):
    def chunks():
        yield flight[0]
        while stalls:
            time.sleep(0.01)
            yield flight[0][:0]

    def has_failed():
        flags = [each["failsafe"] for each in inbox.metas]
        return flags.count(False) == 15 and flags[-1]

    graph, source = gr.top_block(), ChunkSource("samples", np.complex64, chunks())
    receiver = jpradio.rc_receiver(RATE, ID, SAFE, real_time=stalls)
    graph.connect(source, receiver)
    inbox = Inbox(graph, receiver, "servos")
    run(graph, until=has_failed if stalls else None)
    assert [tuple(m["servos_us"]) for m in inbox.metas if not m["failsafe"]] == flight[1]
    assert inbox.metas[0]["reason"] == "start"
    assert inbox.metas[-1]["reason"] == ("no signal" if stalls else "end of samples")
    assert inbox.payloads[-1].tolist() == SAFE


def test_positions_that_stop_coming_expire():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = jpradio.rc_transmitter(RATE, ID, timeout_s=0.1)
    for meta in ({"servos_us": [1700] * 8}, {"servos_us": [2500]}, {"servos_us": "x"}, {}):
        transmitter._post(pmt.intern("servos"), make_pdu(meta))
    graph.connect(transmitter, blocks.head(8, round(0.2 * RATE)), sink)
    run(graph)
    outputs = obeyed(np.array(sink.data(), np.complex64))
    assert [each["reason"] for each in outputs] == ["start", *[None] * 5, "transmitter"]
    assert outputs[5]["servos_us"] == [1700] * 8


@pytest.mark.parametrize(("level_dbm", "start_s"), [(-79, 0.35), (-81, 0.05)])
def test_one_frequency_is_sensed_before_the_start_only(level_dbm, start_s):
    rate = 1.2e6
    other = tone(30e3, rate, 0.6, level_dbm)
    other[round(0.3 * rate) : round(0.45 * rate)] = 0
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = ChunkSource("other", np.complex64, iter([other]))
    sense = jpradio.channel_sense(rate, 2440e6, "rc", "2440", 0)
    transmitter = jpradio.rc_transmitter(rate, ID, 2440e6, False, "input")
    graph.connect(source, sense, transmitter, sink)
    inbox = Inbox(graph, transmitter, "status")
    run(graph)
    starts_s = np.array(on_air(sink.data(), rate))[:, 0]
    assert start_s <= starts_s[0] <= start_s + 0.015
    assert np.allclose(np.diff(starts_s), 0.01, atol=1e-5)
    assert starts_s[-1] > 0.58
    assert [m["reason"] for m in inbox.metas] == ["channel busy"] * (level_dbm > -80) + [None]


def test_transmit_decode_monitor_and_measure(cli, tmp_path):
    path = tmp_path / "x.sigmf-meta"
    options = ("--servos", "1000,1500.5,2000", "--center", "2440.3M", "--output", path)
    assert cli(*SEND, *options, "--duration", 0.8).status == 0
    for command in (("decode", path), ("monitor", "--fast", "--radio", f"file:{path}")):
        (call,) = cli(*command, "--json").records
        assert (call["system"], call["caller"], call["message"]) == ("rc", ID, "control")
        assert (call["servos_us"], call["frames"]) == ([1000, 1500.5, 2000], 40)
        assert call["frequency_hz"] == pytest.approx(2440e6, abs=200)
    result = cli("measure", path, "--system", "rc", "--json")
    checks = {each["check"]: each for each in result.records}
    assert (result.status, checks["on_time"]["pass"], checks["off_time"]["pass"]) == (0, True, True)
    assert checks["on_time"]["value"] == pytest.approx(396 / 96000, abs=0.0004)
    assert "16 frequencies from 2438.50 to 2441.50" in checks["on_time"]["reason"]
    assert 90e3 < checks["obw"]["value"] < 120e3


def test_a_link_on_one_frequency_is_no_hopper(cli, tmp_path):
    path = tmp_path / "x.sigmf-meta"
    cli(*SEND, "--no-hopping", "--duration", 0.2, "--rate", "1.2M", "--output", path)
    assert cli("decode", path, "--json").column("frames") == [10]
    assert cli("measure", path, "--system", "rc").status == 1
    assert cli("measure", path, "--system", "rc", "--no-hopping").status == 0


@pytest.mark.parametrize(
    ("dwells_ms", "on_s", "status"),
    [([45, 30, 30], 0.045, 0), ([30, 56, 30], 0.056, 1), ([20, 20], 0.06, 1)],
)
def test_measure_finds_the_dwell_of_any_hopper(cli, tmp_path, dwells_ms, on_s, status):
    """An unbroken carrier in noise, beside a DC offset. The last comes back too soon."""
    hz = np.repeat([-900e3, 400e3, 1300e3][: len(dwells_ms)], 4000 * np.array(dwells_ms))
    samples = np.pad(np.exp(2j * np.pi * np.cumsum(np.tile(hz, 2)) / RATE), 20000) + 0.5
    samples = samples.astype(np.complex64) + noise(len(samples), 0.1, np.random.default_rng(1))
    result = cli("measure", write(tmp_path / "x", samples), "--system", "rc", "--json")
    (on,) = (each for each in result.records if each["check"] == "on_time")
    assert (result.status, on["value"]) == (status, pytest.approx(on_s, abs=0.0006))


@pytest.mark.parametrize("mirrored", [False, True])
def test_decode_gives_each_link_once_and_not_its_image(cli, tmp_path, mirrored):
    rng = np.random.default_rng(4)
    flying = [Pilot(f"{n:012X}", 20 + 8 * n, 10 * (n > 1), 0.003 * n) for n in range(4)]
    heard = airfield(flying, 25, rng)
    heard = heard.conj() + 0.02 * heard if mirrored else heard + 0.02 * heard.conj()
    calls = cli("decode", write(tmp_path / "x", heard), "--json").records
    assert Counter(call["caller"] for call in calls) == {each.identifier: 1 for each in flying}
    for call in calls:
        assert call["offset_hz"] == pytest.approx(2440 * flying[int(call["caller"])].ppm, abs=500)
        assert call["inverted"] == mirrored


def test_simulate(cli):
    errors = ("--carrier-error", "98k", "--clock-error", 40, "--worst-case")
    result = cli("simulate", "rc", "--ebn0=-3,6", "--messages", 30, *errors, "--json")
    assert (result.column("message_errors"), result.column("wrong_messages")) == ([30, 0], [0, 0])


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--servos 1500,999", "1000 to 2000"),
        ("--servos " + ",".join(["1500"] * 13), "1 to 12"),
        ("--id 12", "12 hex digits"),
        ("--frequency 2482M", "2481.9"),
        ("--rate 3M", "3.2M"),
        ("--rate 4M --center 2441M", "outside"),
        ("--no-hopping --no-sensing", "carrier sense"),
    ],
)
def test_bad_options(cli, tmp_path, options, cause):
    cli(*SEND, *options.split(), "--output", tmp_path / "x").assert_one_line(2, cause)
    assert not list(tmp_path.iterdir())


def finished(*args):
    process = spawn(*args)
    out, err = process.communicate(timeout=60)
    return process.returncode, (out + err).decode()


@pytest.mark.parametrize("use", ["hopping", "fixed", "second receiver", "busy"])
@pytest.mark.slow
def test_on_a_mock_radio(cli, mock_driver, tmp_path, use):
    air = tone(0, 240e3, 9, -15) if use == "busy" else QUIET
    radio = Mock(tmp_path, air, play_hz=2440e6)
    options = ["--radio", radio.name, "--on-air", "--duration", 0.3]
    options += ["--no-hopping", "--full-scale-dbm", -60] * (use != "hopping")
    options += ["--sense-radio", radio.name] * (use in ("second receiver", "busy"))
    status, said = finished(*SEND, *options, *["--wait", 0.5] * (use == "busy"))
    if use == "busy":
        assert (status, "not sent" in said) == (1, True), said
        assert not (radio.sent.exists() and radio.sent.stat().st_size)
        return
    assert status == 0, said
    (rate,), (center_hz,) = radio.values("tx_rate"), radio.values("tx_frequency")
    read = ("--format", "cs8", "--rate", rate, "--center", center_hz, "--json")
    (call,) = cli("decode", radio.sent, *read).records
    assert (call["caller"], call["frames"], call["bad_frames"]) == (ID, 15, 0)
    assert call["frequency_hz"] == pytest.approx(2440e6, abs=200)
    assert cli("measure", radio.sent, "--system", "rc", *read).status == (use != "hopping")


def test_monitor_tunes_a_radio_to_the_link(cli, mock_driver, tmp_path, flight):
    cli("monitor", "--system", "rc", "--radio", "hackrf").assert_one_line(2, "--center")
    radio = Mock(tmp_path, flight[0] / 40, play_hz=2440e6, play_rate=RATE)
    status, said = finished(
        "monitor", "--radio", radio.name, "--center", "2440M", "--duration", 0.3
    )
    assert (status, ID in said, "+-1600 kHz" in said) == (0, True, True), said


def test_the_examples(example, tmp_path, flight):
    graph = example("rc_loopback")
    inbox = Inbox(graph, graph.receiver, "servos")
    run(graph, until=lambda: list(range(1100, 1900, 100)) in [m["servos_us"] for m in inbox.metas])

    graph = example("rc_transmit", radio=f"file:{tmp_path / 'sent'}")
    inbox = Inbox(graph, graph.transmitter, "status")
    run(graph, until=lambda: (tmp_path / "sent.sigmf-data").stat().st_size > 8 * RATE * 0.3)
    assert [each["event"] for each in inbox.metas] == ["sent"]
    graph = example("rc_receive", radio=f"file:{tmp_path / 'sent.sigmf-meta'}")
    inbox = Inbox(graph, graph.receiver, "servos")
    run(graph)
    assert SAFE in [each["servos_us"] for each in inbox.metas if not each["failsafe"]]
