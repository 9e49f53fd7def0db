# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link on samples: its format, its signals, and the commands and blocks that use it."""

import wave
import zlib

import numpy as np
import pytest
from flowgraphs import Inbox, Outbox, on_air, run
from gnuradio import blocks, gr, jpradio, vocoder
from gnuradio.jpradio.measure.timing import judge_times
from gnuradio.jpradio.packet import frames as link
from gnuradio.jpradio.packet.bodies import fields_of
from gnuradio.jpradio.packet.codec2 import Codec2
from gnuradio.jpradio.packet.packets import KINDS, Packet, read_packet
from gnuradio.jpradio.packet.waveform import Waveform
from gnuradio.jpradio.rules import RuleError, find_channel, rules_for
from gnuradio.jpradio.simulation.radio_path import Conditions, Interferer, ebn0_of_level
from gnuradio.jpradio.simulation.trials import message_errors
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.transmitters import transmitter_for
from hypothesis import given
from hypothesis import strategies as st
from scipy.special import erf
from signals import add, decode, noise, vowel, write_wav_of

CENTER_HZ = 142_959_375
WIDTHS = [
    ("5", "gfsk", 2400),
    ("5", "4fsk", 4800),
    ("2+3", "gfsk", 4800),
    ("2+3", "4fsk", 9600),
    ("3+4+5", "gfsk", 9600),
]


def by_the_manual(header, payload):
    """A frame's 364 coded bits, written again from docs/formats/packet-link.md."""
    bits = [
        int(bit) for bit in header + "".join(f"{byte:08b}" for byte in payload.ljust(27, b"\0"))
    ]
    state = 0xFFF
    for bit in bits:
        state = (state << 1 & 0xFFF) ^ (0x80F * (state >> 11 ^ bit))
    u = [0] * 4 + bits + [int(bit) for bit in f"{state:012b}"] + [0] * 4
    pairs = [
        (u[n] ^ u[n - 3] ^ u[n - 4], u[n] ^ u[n - 1] ^ u[n - 2] ^ u[n - 4])
        for n in range(4, len(u))
    ]
    kept = [bit for i, bit in enumerate(np.ravel(pairs)) if i % 4 != 1]
    white = [0, 0, 1, 0, 0, 1, 1, 1, 0]
    while len(white) < 364:
        white.append(white[-9] ^ white[-5])
    return [kept[j % 14 * 26 + j // 14] ^ white[j] for j in range(364)]


def test_a_packet_made_from_the_manual_alone_is_received():
    checked = bytes.fromhex("460000200007 0A1B2C3D4E5F FFFFFFFFFFFF") + b"hi"
    coded = by_the_manual(
        "01" + "00" + "0" + "1" + "00000", checked + zlib.crc32(checked).to_bytes(4, "big")
    )
    bits = np.array([int(bit) for bit in "000101100111" + "1101100001"] + coded)
    # Textbook GFSK: rectangles through a Gaussian filter, into a frequency modulator.
    t, k = np.arange(-60, 61) / 20, np.pi * 0.35 * np.sqrt(2 / np.log(2))
    impulses = np.zeros(20 * len(bits))
    impulses[::20] = 1 - 2.0 * bits
    hz = 945 * np.convolve(impulses, (erf(k * (t + 0.5)) - erf(k * (t - 0.5))) / 2)
    signal = np.exp(2j * np.pi * np.cumsum(hz + 6250) / 48000).astype(np.complex64)
    (call,) = decode(add(noise(1, 48000), signal, 0.3, 48000, 10), 48000, CENTER_HZ)
    assert (call["caller"], call["called"], call["text"]) == ("0A1B2C3D4E5F", None, "hi")
    assert (call["channel"], call["sequence"], call["emergency"]) == ("6", 7, True)
    packet = Packet("text", b"hi", 0x0A1B2C3D4E5F, sequence=7, emergency=True)
    (frame,) = packet.frames("tracker")
    assert list(link.build_frame(frame, "gfsk")[10:] >> 1) == coded
    assert list(link.build_frame(frame, "4fsk")[10:]) == [
        2 * a + b for a, b in np.reshape(coded, (-1, 2))
    ]


@given(st.sampled_from(KINDS), st.binary(max_size=60), st.integers(0, 8 * 22 - 1))
def test_any_body_is_read_and_any_flipped_bit_is_caught(kind, body, flipped):
    sent = bytearray(Packet(kind, body, 5).to_bytes())
    assert fields_of(read_packet(bytes(sent) + bytes(9)))["caller"] == "000000000005"
    sent[flipped // 8] ^= 1 << flipped % 8
    assert read_packet(bytes(sent) + bytes(9)) is None


@pytest.mark.parametrize(
    ("system", "channel", "modulation", "bit_rate"),
    [*(("tracker", *each) for each in WIDTHS), ("animal", "3", "gfsk", 4800)],
)
def test_every_width_is_found_unasked_and_passes_measure(
    cli, tmp_path, system, channel, modulation, bit_rate
):
    path, choice = tmp_path / "x.sigmf-meta", ("--channel", channel, "--modulation", modulation)
    content = ("--id", "AB12", "--position", "-33.5,-70.25,520", "--emergency")
    assert cli("transmit", system, *choice, *content, "--output", path).status == 0
    (call,) = cli("decode", path, "--json").records
    assert [call[key] for key in ("system", "channel", "modulation", "bit_rate")] == [
        system,
        channel,
        modulation,
        bit_rate,
    ]
    assert [call[key] for key in ("caller", "latitude", "longitude", "altitude_m")] == [
        "00000000AB12",
        -33.5,
        -70.25,
        520,
    ]
    assert "EMERGENCY" in cli("decode", path).out
    cli("transmit", system, *choice, *content, "--duration", 2, "--output", path)
    checks = cli("measure", path, "--system", system, *choice, "--json")
    assert checks.status == 0
    assert {each["check"] for each in checks.records if each["pass"]} >= {
        "frequency_error",
        "obw",
        "leakage",
    }
    sequences = cli("decode", path, "--json").column("sequence")
    assert sequences == list(range(len(sequences))) and len(sequences) > 5


@pytest.mark.parametrize("channel", ["1+2+3", "7+8+9"])
def test_a_band_edge_limits_the_power(cli, tmp_path, channel):
    path = tmp_path / "x.sigmf-meta"
    send = ("transmit", "tracker", "--channel", channel, "--duration", 2, "--output", path)
    cli(*send, "--power", 1).assert_one_line(2, "band edge", "at most")
    with pytest.raises(RuleError, match="band edge"):
        jpradio.packet_transmitter(48000, "tracker", "1", channel, 1.0)
    chosen = cli(*send).err.split(" mW")[0].split()[-1]
    assert float(chosen) > 100
    for power, passes in ((f"{chosen}mW", True), (1, False)):
        checks = cli(
            "measure", path, "--system", "tracker", "--channel", channel, "--power", power, "--json"
        )
        assert [each["pass"] for each in checks.records if each["check"] == "band_edge"] == [passes]


def test_all_widths_at_once_beside_a_damaged_packet():
    band, rate = noise(1.6, 96000), 96000
    for index, (channel, modulation, _) in enumerate(
        [*WIDTHS[1:3], ("7+8+9", "gfsk", 0), WIDTHS[0]]
    ):
        place = find_channel("tracker", channel)
        samples = Waveform("tracker", modulation, place.spacing_hz).packet_samples(
            Packet("data", bytes(50), index), rate
        )
        samples *= np.exp(
            2j * np.pi * (place.frequency_hz - CENTER_HZ + 300) / rate * np.arange(len(samples))
        )
        if index == 3:
            samples[len(samples) // 2 - 3000 :][:6000] = 0
        band = add(band, samples, 0.1 + 0.9 * (index == 3), rate, 25)
    for samples in (band, band.conj()):
        found = {
            (call["channel"], call["message"], call["bad_frames"])
            for call in decode(samples, rate, CENTER_HZ)
        }
        assert found == {
            ("5", "data", 0),
            ("2+3", "data", 0),
            ("7+8+9", "data", 0),
            ("5", "damaged", 1),
        }


@pytest.mark.parametrize(
    ("level_dbm", "others"), [(-124, ()), (-129, ()), (-117, (Interferer("carrier", 6250, 60),))]
)
def test_sensitivity(level_dbm, others):
    conditions = Conditions(
        ebn0_of_level(level_dbm, 2400), carrier_error_hz=700, interferers=others
    )
    result = message_errors(
        CATALOGUE, transmitter_for(CATALOGUE["tracker"]), conditions, 100, seed=8
    )
    assert (result["mer"] <= 0.1, result["wrong_messages"]) == (True, 0)


def test_codec2_gives_the_bits_of_gr_vocoder():
    audio = vowel(0.8)
    graph, sink = gr.top_block(), blocks.vector_sink_b(48)
    source = blocks.vector_source_s((audio * 32767).astype(np.int16).tolist())
    graph.connect(source, vocoder.codec2_encode_sp(vocoder.codec2.MODE_1200), sink)
    run(graph)
    assert Codec2("codec2-1200").encode(audio) == np.packbits(sink.data()).tobytes()


@pytest.mark.parametrize("modulation", ["gfsk", "4fsk"])
def test_voice_keeps_its_pitch(cli, tmp_path, modulation):
    source, path = write_wav_of(tmp_path / "in.wav", vowel(1.6)), tmp_path / "x.sigmf-meta"
    send = ("transmit", "tracker", "--modulation", modulation, "--audio", source, "--output", path)
    cli(*send, "--channel", "5", "--id", "123456789ABC")
    (call,) = cli("decode", path, "--json", "--voice", tmp_path / "v").records
    assert (call["caller"], call["message"]) == ("123456789ABC", "voice")
    with wave.open(str(next((tmp_path / "v").iterdir()))) as file:
        audio = np.frombuffer(file.readframes(1 << 20), "<i2").astype(float)
    assert len(audio) == 12800
    assert 40 + np.argmax(np.correlate(audio[4000:8000], audio[4000:7900])[40:]) == pytest.approx(
        64, abs=1
    )
    assert cli(*send, "--channel", "1+2+3").status == 2


def test_the_transmitter_block_makes_the_commands_signal(cli, tmp_path):
    cli(
        "transmit",
        "tracker",
        "--channel",
        "2+3",
        "--rate",
        48000,
        "--text",
        "No",
        "--output",
        tmp_path / "x",
    )
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = jpradio.packet_transmitter(48000, "tracker", "1", "2+3", sensing="free")
    keep = Outbox(
        graph, transmitter, "payload", [({"message": "nonsense"}, b""), ({"text": "No"}, b"")]
    )
    graph.connect(transmitter, sink)
    run(graph)
    expected = np.fromfile(tmp_path / "x.sigmf-data", np.complex64)
    assert keep and np.array(sink.data())[:250] == pytest.approx(expected[:250], abs=1e-3)
    assert [call["text"] for call in decode(np.array(sink.data(), "c8"), 48000, 142_943_750)] == [
        "No"
    ]


def test_a_station_with_no_calibration_stays_silent():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    hiker = jpradio.tracker_terminal(24000, CENTER_HZ, "2", "5", None, report_s=1, max_wait_s=0.5)
    graph.connect(blocks.vector_source_c(noise(3, 24000)), hiker, sink)
    inbox = Inbox(graph, hiker, "bursts")
    run(graph)
    assert not np.any(sink.data())
    assert {(each["event"], each["reason"]) for each in inbox.metas} == {
        ("dropped", "no carrier sense")
    }


def test_the_loopback_carries_reports_and_voice(example):
    graph = example("tracker_loopback")
    graph.hiker.send({}, vowel(0.64))
    reports, audio, status = (
        Inbox(graph, graph.hut, "received"),
        Inbox(graph, graph.hut, "audio"),
        Inbox(graph, graph.hiker, "status"),
    )
    run(graph, until=lambda: status.metas and audio.metas)
    assert (reports.metas[0]["latitude"], status.metas[0]["event"]) == (36.2892, "delivered")
    assert reports.metas[0]["level_dbm"] == pytest.approx(-115, abs=1)
    assert (audio.metas[0]["caller"], len(audio.payloads[0])) == ("000000000002", 5120)


@pytest.mark.slow
def test_the_mountain_hut(example):
    graph = example("mountain_hut", speed=1000)
    names = ("hut", "first_hiker", "second_hiker", "fallen_hiker", "collar", "collar_reader")
    sinks = {name: blocks.vector_sink_c() for name in names}
    for name, sink in sinks.items():
        graph.connect(getattr(graph, name), sink)
    reports, logs = Inbox(graph, graph.hut, "received"), Inbox(graph, graph.collar_reader, "log")
    run(
        graph,
        until=lambda: logs.metas and len({each["caller"] for each in reports.metas}) == 3,
        timeout_s=240,
    )
    located = {each["caller"][-1]: (each["latitude"], each["hops"]) for each in reports.metas}
    assert located == {"A": (36.2892, 0), "B": (36.3051, 0), "C": (36.3420, 1)}
    assert logs.payloads[0].tobytes() == graph.stored_log
    timer = rules_for("tracker", find_channel("tracker", "5")).timer
    spans = {name: on_air(sink.data(), graph.samp_rate) for name, sink in sinks.items()}
    assert all(judge_times(timer, each, 1e-3).is_legal(timer, 1e-3) for each in spans.values())
    # The hikers got in during the download, and waited for its packets: it was heard at -90 dBm.
    starts = [start for name in names[:2] for start, _ in spans[name]]
    assert any(spans["collar"][0][0] < start < spans["collar"][-1][0] for start in starts)
    assert not any(a + 0.03 < start < b for start in starts for a, b in spans["collar"])
