# SPDX-License-Identifier: GPL-3.0-or-later
"""Animal beacons, plain collar pulses and the approach alarm."""

import numpy as np
import pytest
from containers import save_sigmf
from flowgraphs import Inbox, Outbox, run, tone
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.animal import frames as beacon
from gnuradio.jpradio.systems.animal.frames import MODULATIONS, BeaconFrame
from gnuradio.jpradio.systems.animal.modem import modulate
from gnuradio.jpradio.transmit.bench_signals import bench_signal, keyed
from mocks import sent_by_example

RATE = 48_000
CHANNEL_3_HZ = 142_960_000
ID = "0123456789AB"
FRAME = BeaconFrame(int(ID, 16), 48)


def air(seconds, signals, rate=RATE):
    """Signals as (samples, time, offset, dBm) in noise of -166 dBm/Hz; full scale is -60 dBm."""
    count = round(seconds * rate)
    samples = np.random.default_rng(1).standard_normal(2 * count).view(complex)
    samples *= np.sqrt(rate / 2 * 10**-10.6)
    for signal, time_s, hz, dbm in signals:
        first = round(time_s * rate)
        samples[first : first + len(signal)] += signal * tone(
            hz, rate, len(signal) / rate, dbm + 60
        )
    return samples.astype(np.complex64)


def pulse(width_s, rate=RATE):
    return np.ones(round(width_s * rate))


def hear(samples, rate=RATE, center_hz=CHANNEL_3_HZ, chunk=1 << 16):
    decoder = BandDecoder(
        CATALOGUE, rate, Tuning(center_hz, full_scale_dbm=-60), systems=["animal"]
    )
    found = [f for i in range(0, len(samples), chunk) for f in decoder.push(samples[i : i + chunk])]
    return [each.record for each in found + decoder.finish() if each.record["modulation"] != "gfsk"]


def column(records, key):
    return [record[key] for record in records]


def documented_bits(header, identifier):
    """By long division, from the manual's words alone."""
    body = header + identifier
    padded = body.zfill(-(-len(body) // 8) * 8)
    rest = (int(padded, 2) << 16) ^ (0xFFFF << len(padded))
    while rest >> 16:
        rest ^= 0x11021 << (rest.bit_length() - 17)
    return f"1110101110010000{body}{rest:016b}"


def test_the_bits_are_as_documented():
    assert int(documented_bits("", f"{int.from_bytes(b'123456789'):072b}")[-16:], 2) == 0x29B1
    for frame, bits in (
        (FRAME, documented_bits("0101", f"{FRAME.identifier:048b}")),
        (BeaconFrame(0x2A, 6, True), documented_bits("0110", "101010")),
    ):
        assert "".join(map(str, frame.bits())) == bits


def test_a_wrong_bit_or_another_version_is_refused():
    assert beacon.read_frame(FRAME.bits()) == FRAME
    assert not any(beacon.read_frame(FRAME.bits() ^ flip) for flip in np.eye(84, dtype="u1")[16:])
    assert not beacon.read_frame(np.array(list(documented_bits("1001", "0" * 48)), np.uint8))


@pytest.mark.parametrize("modulation", MODULATIONS)
def test_a_beacon_keyed_by_hand_from_the_manual_is_read(modulation):
    bits = documented_bits("0110", "101010")
    if modulation == "fsk":
        hz = np.repeat([0] * 8 + [200 if bit == "1" else -200 for bit in bits], RATE // 200)
        samples = np.exp(2j * np.pi * np.cumsum(hz) / RATE)
    elif modulation == "fm":
        tones = np.repeat([0] * 8 + [1000 if bit == "1" else 800 for bit in bits], RATE // 200)
        hz = 1600 * np.sin(2 * np.pi * tones * np.arange(len(tones)) / RATE)
        samples = np.exp(2j * np.pi * np.cumsum(hz) / RATE)
    else:
        code = {"1": "10", "0": "01", "00": "1000", "01": "0100", "10": "0010", "11": "0001"}
        step = 1 if modulation == "ook" else 2
        chips = "1" * 16 + "".join(code[bits[i : i + step]] for i in range(0, len(bits), step))
        samples = np.repeat(list(map(int, chips)), RATE // 400)
    (record,) = hear(air(1, [(samples, 0.3, -1715, -110)]))
    assert (record["modulation"], record["caller"], record["emergency"]) == (modulation, "2A", True)
    assert record["offset_hz"] == pytest.approx(-1715, abs=3)
    assert record["level_dbm"] == pytest.approx(-110, abs=0.5)
    assert (record["time_s"], record["duration_s"]) == pytest.approx((0.3, 0.25), abs=0.002)


@pytest.mark.parametrize("power", ["0.1mW", "10mW", "1"])
@pytest.mark.parametrize("modulation", MODULATIONS)
def test_transmit_conforms_and_decodes(cli, tmp_path, modulation, power):
    path, sender = tmp_path / "x.sigmf-meta", "2A" if power == "0.1mW" else ID
    choice = ("--modulation", modulation, "--channel", 5, "--power", power)
    cli("transmit", "animal", *choice, "--id", sender, "--duration", 6, "--output", path)
    checks = cli("measure", path, "--system", "animal", *choice, "--json")
    verdicts = dict(zip(checks.column("check"), checks.column("pass"), strict=True))
    assert checks.status == 0
    assert all(
        verdicts[name] for name in ("frequency_error", "obw", "leakage", "spurious", "on_time")
    )
    heard = cli("decode", path, "--json")
    assert (heard.column("caller"), heard.column("channel")) == ([sender] * 3, ["5"] * 3)
    assert heard.column("period_s")[1:] == pytest.approx([2.5, 2.5], abs=0.001)


@pytest.mark.parametrize(
    ("sender", "words"), [("2A", "0.1 mW"), ("40", "00 to 3F"), ("xyz", "hex")]
)
def test_a_bad_identifier_is_refused(cli, tmp_path, sender, words):
    choice = ("--modulation", "fsk", "--channel", 1, "--power", "1mW", "--id", sender)
    cli("transmit", "animal", *choice, "--output", tmp_path / "x").assert_one_line(2, words)
    with pytest.raises(ValueError, match=words):
        jpradio.beacon_transmitter(RATE, sender, power_w=0.001)


@pytest.mark.parametrize(
    ("modulation", "dbm"), [("fsk", -131), ("ook", -130), ("ppm", -132), ("fm", -128)]
)
def test_sensitivity(cli, modulation, dbm):
    options = ("--modulation", modulation, f"--level-dbm={dbm}", "--messages", 30, "--json")
    (point,) = cli("simulate", "animal", *options).records
    assert point["mer"] <= 0.1
    assert point["wrong_messages"] == 0


@pytest.mark.parametrize("width_s", [0.01, 0.02, 0.06, 0.25])
def test_pulses_are_measured(width_s):
    records = hear(air(4, [(pulse(width_s), 0.2 + 1.234 * n, 4321, -115) for n in range(3)]))
    assert column(records, "message") == ["pulse"] * 3
    assert column(records, "offset_hz") == pytest.approx([4321] * 3, abs=4)
    assert column(records, "duration_s") == pytest.approx([width_s] * 3, abs=0.001)
    assert column(records, "level_dbm") == pytest.approx([-115] * 3, abs=0.7)
    assert column(records, "period_s") == pytest.approx([None, 1.234, 1.234], abs=0.001)


@pytest.mark.parametrize("rate", [RATE, 400_000])
def test_a_dc_spike_does_not_hide_a_collar_beside_it(rate):
    signals = [(pulse(0.02, rate), 0.3, 150, -115), (modulate(FRAME, "fsk", rate), 1, -200, -115)]
    records = hear(air(2, signals, rate) + np.float32(0.03), rate)
    assert column(records, "caller") == [None, ID]
    assert column(records, "offset_hz") == pytest.approx([150, -200], abs=4)


def crowd(rate):
    """Five collars at once on a band centred at 142.9 MHz, with a DC spike and an I/Q image."""
    signals = [
        (modulate(FRAME, "fsk", rate), 0.20, 38_300, -70),
        (modulate(BeaconFrame(1, 6), "ook", rate), 0.25, 50_000, -110),
        (modulate(BeaconFrame(2, 48), "ppm", rate), 0.30, 53_000, -100),
        (pulse(0.02, rate), 0.35, 66_600, -120),
        (pulse(0.03, rate), 0.36, 81_700, -95),
    ]
    samples = air(1.5, signals, rate)
    return samples + 0.01 * samples.conj() + np.float32(0.1)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("rate", [192_000, 1_200_000])
def test_several_collars_at_once(rate, mirrored):
    records = hear(crowd(rate).conj() if mirrored else crowd(rate), rate, 142.9e6)
    assert column(records, "caller") == [ID, "01", "000000000002", None, None]
    true_hz = [38_300, 50_000, 53_000, 66_600, 81_700]
    assert column(records, "offset_hz") == pytest.approx(true_hz, abs=5)
    assert column(records, "inverted") == [mirrored] * 5


def test_chunks_and_bad_samples_change_nothing():
    samples = crowd(400_000)
    expected = hear(samples, 400_000, 142.9e6)
    assert len(expected) == 5
    assert (
        hear(samples, 400_000, 142.9e6, 777) == hear(samples, 400_000, 142.9e6, 10**7) == expected
    )
    samples[[5, 130_000, 500_000]] = np.nan, np.inf, np.nan
    assert column(hear(samples, 400_000, 142.9e6), "caller") == column(expected, "caller")


@pytest.mark.parametrize("dbm", [-126, -115, -70])
def test_other_signals_give_no_record(dbm):
    kinds = [("pn9", "4fsk"), ("pn9", "gfsk"), ("outer", "4fsk")]
    bursts = [
        np.concatenate(
            list(keyed(bench_signal(CATALOGUE, *kind, RATE), round(length_s * RATE), RATE))
        )
        for kind in kinds
        for length_s in (0.06, 0.5)
    ]
    damaged = modulate(FRAME, "ppm", RATE)
    damaged[RATE // 4 : RATE // 3] = 0
    signals = [(each, 0.2 + n, 1000, dbm) for n, each in enumerate([*bursts, damaged, pulse(0.8)])]
    samples = air(9, [*signals, (pulse(9), 0, -9000, dbm)]) + np.float32(0.01)
    samples[50_000:50_100] = np.nan
    assert hear(samples) == []


@pytest.mark.parametrize("count", [0, 10, RATE // 10])
def test_a_short_recording_of_a_carrier_is_no_pulse(count):
    assert hear(np.ones(count, np.complex64)) == []


@pytest.mark.parametrize("command", ["decode", "monitor"])
def test_the_alarm_on_the_command_line(cli, tmp_path, command):
    samples = air(2, [(pulse(0.02), 0.3, 500, -100), (pulse(0.02), 1.3, 500, -85)])
    path = save_sigmf(tmp_path / "x", samples.tobytes(), captures=[{"frequency": CHANNEL_3_HZ}])
    source = [path] if command == "decode" else ["--radio", f"file:{path}"]
    result = cli(command, *source, "--json", "--full-scale-dbm=-60", "--alarm-dbm=-90")
    assert result.column("alarm") == [False, True]
    assert result.err.count("ALARM") == 1


def test_the_alarm_block_has_hysteresis_and_a_timeout():
    levels = [(-95, ID), (-89, ID), (-94, ID), (-88, None), (-89, ID), (-97, ID), (-92, ID)]
    calls = [
        {"system": "animal", "time_s": n, "level_dbm": dbm, "caller": caller, "offset_hz": 0}
        for n, (dbm, caller) in enumerate(levels)
    ]
    calls.append({"system": "tracker", "time_s": 70, "level_dbm": -50})
    graph, alarm = gr.top_block(), jpradio.approach_alarm(-90, 6, 60)
    inbox = Inbox(graph, alarm, "alarms")
    _outbox = Outbox(graph, alarm, "calls", [(call, b"") for call in calls])
    run(graph, until=lambda: len(inbox.metas) >= 4)
    assert [(each["time_s"], each["event"], each["reason"]) for each in inbox.metas] == [
        (1, "near", "strong"),
        (3, "near", "strong"),
        (5, "gone", "weak"),
        (3, "gone", "silent"),
    ]


def test_the_transmitter_keeps_to_one_second_in_five():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = jpradio.beacon_transmitter(RATE, ID)
    graph.connect(transmitter, sink)
    _outbox = Outbox(
        graph, transmitter, "payload", [({"emergency": n == 1}, b"") for n in range(3)]
    )
    run(graph)
    samples = np.array(sink.data(), np.complex64)
    on = np.cumsum(samples != 0)
    assert 0.9 < (on[5 * RATE :] - on[: -5 * RATE]).max() / RATE <= 1
    assert column(hear(samples), "emergency") == [False, True, False]


@pytest.mark.slow
def test_the_loopback_example(example):
    graph = example("animal_loopback")
    inbox = Inbox(graph, graph.alarm, "alarms")
    run(graph, until=lambda: inbox.metas)
    assert [inbox.metas[0][key] for key in ("event", "caller", "channel")] == ["near", ID, "3"]


@pytest.mark.slow
def test_the_receive_example_hears_the_transmit_example(example, compiled, mock_driver, tmp_path):
    path = sent_by_example(compiled / "animal_transmit.py", tmp_path, senses=False)
    graph = example("animal_receive", radio=f"file:{path}")
    inbox = Inbox(graph, graph.alarm, "alarms")
    run(graph)
    assert (inbox.metas[0]["caller"], inbox.metas[0]["channel"]) == (ID, "3")
