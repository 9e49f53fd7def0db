# SPDX-License-Identifier: GPL-3.0-or-later
"""Telemetry and telecontrol, the command that carries a program's bytes, and digital voice."""

import math
import random
import signal
import socket
import time
from functools import partial

import numpy as np
import pytest
from conftest import spawn
from flowgraphs import Inbox, on_air, run, through
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.frames import rates
from gnuradio.jpradio.packet.packets import SEQUENCES, Packet
from gnuradio.jpradio.packet.role import Role
from gnuradio.jpradio.packet.waveform import Waveform
from gnuradio.jpradio.rules import RuleError, find_channel, rules_for
from gnuradio.jpradio.simulation.radio_path import Conditions
from gnuradio.jpradio.simulation.trials import message_errors
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.telemetry.telecontrol import Actuator
from gnuradio.jpradio.transmit.transmitters import transmitter_for
from mocks import QUIET, Mock
from signals import add, decode, noise, vowel, write_wav_of
from stations import Net, metas, outputs

# A channel of each width where the tolerance is the most Hz, and the least bit rate asked of it.
WIDTHS = [
    (469_440_625, 6250, 4800),
    (1_252_993_750, 12500, 9600),
    (1_252_987_500, 25000, 19200),
    (1_253_000_000, 50000, 38400),
]
FREE_HZ = 429.25e6


@pytest.mark.parametrize(("frequency_hz", "spacing_hz", "least_rate"), WIDTHS)
@pytest.mark.slow
def test_each_width_has_the_highest_rate_that_passes(
    cli, tmp_path, monkeypatch, frequency_hz, spacing_hz, least_rate
):
    path, place = tmp_path / "x", ("--frequency", frequency_hz, "--spacing", spacing_hz)
    data = random.Random(1).randbytes(3000)

    def passes(*options):
        assert (
            cli(
                "transmit", "telemetry", *place, *options, "--data", data.hex(), "--output", path
            ).status
            == 0
        )
        checks = cli("measure", path, "--system", "telemetry", *place, *options, "--json").records
        return [
            each["pass"]
            for each in checks
            if each["check"] in ("frequency_error", "obw", "leakage")
        ] == [True] * 3

    for options in (("--modulation", "gfsk"), ()):
        assert passes(*options)
        calls = cli("decode", path, "--json").records
        assert "".join(call["data"][0] for call in calls) == data.hex().upper()
    assert calls[0]["bit_rate"] >= least_rate
    assert (calls[0]["channel"], calls[0]["spacing_hz"]) == (
        f"{frequency_hz / 1e6:.10g}",
        spacing_hz,
    )
    faster = (calls[0]["bit_rate"] // 2 + 1200, ("4fsk",))
    monkeypatch.setitem(rates.PACKET_RATES["telemetry"], spacing_hz, faster)
    assert not passes()


@pytest.mark.parametrize(("frequency_hz", "spacing_hz", "_"), WIDTHS)
@pytest.mark.slow
def test_loss_at_10_db_with_both_ends_at_their_tolerance(frequency_hz, spacing_hz, _):
    ppm = (
        2
        * rules_for(
            "telemetry", find_channel("telemetry", None, frequency_hz, spacing_hz)
        ).tolerance_ppm
    )
    conditions = Conditions(10, 0, ppm * 1e-6 * frequency_hz, ppm, worst_case=True)
    result = message_errors(
        CATALOGUE,
        transmitter_for(CATALOGUE["telemetry"], None, spacing_hz),
        conditions,
        400,
        seed=9,
    )
    assert result["mer_high"] < 0.01


def test_messages_cross_in_order_under_loss_and_the_two_second_rests():
    net = Net(rules_for("telemetry", find_channel("telemetry", "429.175")), 0.2)
    ends = [net.add(partial(Role, partner=3 - own), own, retries=12) for own in (1, 2)]
    for number in range(15):
        for end in ends:
            end.command({}, bytes([number]) * 100)
    assert net.run(900, until=lambda: all(len(metas(end, "status")) == 15 for end in ends))
    for end in ends:
        assert [payload[0] for _, payload in outputs(end, "received")] == list(range(15))
        assert min(np.diff(np.ravel(net.spans[end]))[1::2]) > 1.999


def test_a_continuous_carrier_only_where_there_is_no_timer():
    with pytest.raises(RuleError, match="timer"):
        jpradio.telemetry_station(40000, 429.175e6, "1", "429.175", -60, continuous=True)
    station = jpradio.telemetry_station(40000, FREE_HZ - 7000, "1", "429.25", -60, continuous=True)
    for number in range(3):
        station.send({}, bytes([number]) * 90)
    busy = np.r_[np.ones(20000), np.zeros(60000)] * np.exp(2j * np.pi * 7 / 40 * np.arange(80000))
    sent = through(station, busy)
    ((start_s, end_s),) = on_air(sent, 40000)
    assert (0.5 < start_s < 0.65, end_s) == (True, 2)
    assert abs(sent[30000:]) == pytest.approx(1, abs=1e-3)
    assert [call["data"][0][:2] for call in decode(sent, 40000, FREE_HZ - 7000)] == [
        "00",
        "01",
        "02",
    ]


def commands(*states):
    """Each is a time, a source, a sequence number and a state."""
    band, waveform = noise(3, 40000), Waveform("telemetry", "4fsk", 12500)
    for time_s, source, sequence, state in states:
        packet = Packet("command", bytes([state]), source, 2, sequence)
        band = add(band, waveform.packet_samples(packet, 40000), time_s, 40000, 25)
    return band


def test_a_machine_obeys_only_its_controller_and_stops_in_time():
    band = commands(
        (0.2, 1, 7, 5), (0.4, 9, 8, 6), (0.5, 1, 6, 7), (0.6, 1, 9, 8), (2.8, 1, 900_000, 9)
    )
    graph, machine = (
        gr.top_block(),
        jpradio.telecontrol_receiver(40000, FREE_HZ, "2", "1", real_time=False),
    )
    graph.connect(blocks.vector_source_c(band), machine)
    inbox = Inbox(graph, machine, "state")
    run(graph)
    assert [
        (each["safe"], state[0]) for each, state in zip(inbox.metas, inbox.payloads, strict=True)
    ] == [(True, 0), (False, 5), (False, 8), (True, 0), (False, 9), (True, 0)]
    assert 0.49 < inbox.metas[3]["time_s"] - (0.6 + 214 / 6000) <= 0.5


def test_a_machine_stops_when_its_radio_stalls():
    class Stalling(gr.sync_block):
        def work(self, _, outputs):
            count = min(len(self.left), len(outputs[0]))
            outputs[0][:count], self.left = self.left[:count], self.left[count:]
            time.sleep(0.001)
            return count

    radio = Stalling("radio", None, [np.complex64])
    radio.left = commands((0.2, 1, 7, 5))[:16000]
    graph, machine = gr.top_block(), jpradio.telecontrol_receiver(40000, FREE_HZ, "2", "1")
    graph.connect(radio, machine)
    inbox = Inbox(graph, machine, "state")
    run(graph, until=lambda: len(inbox.metas) == 3)
    assert [each["safe"] for each in inbox.metas] == [True, False, True]


def test_a_controller_whose_program_hangs_falls_silent():
    operator = jpradio.telecontrol_transmitter(
        40000, FREE_HZ, "1", "429.25", -60, machine="2", hold_s=0.55, seed=0
    )
    operator.send({}, b"\5")
    calls = decode(through(operator, np.zeros(80000)), 40000, FREE_HZ)
    assert [(call["message"], call["data"]) for call in calls] == [("command", ["05"])] * 6


def test_the_crane(example, qt):
    graph = example("crane")
    inbox = Inbox(graph, graph.machine, "state")

    def is_over():
        if len(inbox.metas) == 2:
            graph.set_in_range(0)
        return len(inbox.metas) >= 3

    run(graph, until=is_over)
    assert [list(state) for state in inbox.payloads] == [[0, 0], [1, 0], [0, 0]]


@pytest.mark.parametrize(
    ("name", "sender", "receiver", "body"),
    [
        ("telemetry_loopback", "sender", "receiver", b"hello"),
        ("river_gauge", "gauge", "office", b"level 312 cm"),
    ],
)
@pytest.mark.slow
def test_the_loopbacks(example, name, sender, receiver, body):
    graph = example(name)
    status, received = (
        Inbox(graph, getattr(graph, sender), "status"),
        Inbox(graph, getattr(graph, receiver), "received"),
    )
    run(graph, until=lambda: status.metas)
    assert (status.metas[0]["event"], received.payloads[0].tobytes()) == ("delivered", body)


def link(tmp_path, own, other, *options, air="", frequency="1216.05M"):
    place = ("--frequency", frequency, "--spacing", "50k", "--radio", f"sim:{tmp_path}/air{air}")
    process = spawn("link", "telemetry", *place, "--id", own, "--to", other, *options)
    process.greeting = process.stderr.readline().decode()
    return process


def test_standard_input_reaches_standard_output_across_a_fade(tmp_path):
    data = random.Random(2).randbytes(6000)
    with link(tmp_path, 1, 2) as listener:
        talker = link(tmp_path, 2, 1, air=",ppm=4,km=20,fade=0.5:0.9:60")
        _, err = talker.communicate(data, timeout=60)
        listener.send_signal(signal.SIGINT)
        assert (talker.returncode, listener.communicate(timeout=20)[0]) == (0, data), err
    assert not list(tmp_path.iterdir())


def test_a_message_that_fails_is_reported(tmp_path):
    talker = link(tmp_path, 2, 1)
    _, err = talker.communicate(b"anyone?", timeout=60)
    assert (talker.returncode, b"no acknowledgement" in err) == (1, True)


def test_a_stranger_is_not_acknowledged(tmp_path):
    with link(tmp_path, 1, 2) as listener:
        stranger = link(tmp_path, 3, 1)
        _, err = stranger.communicate(b"hello", timeout=60)
        listener.send_signal(signal.SIGINT)
        assert (stranger.returncode, listener.communicate(timeout=20)[0]) == (1, b""), err


def test_a_transfer_that_is_cut_short_fails(tmp_path):
    talker = link(tmp_path, 2, 1, "--one-way", "--duration", 0.5)
    _, err = talker.communicate(bytes(30000), timeout=60)
    assert (talker.returncode, b" 0 failed" not in err) == (1, True)


def test_a_one_way_receiver_reports_its_gaps(tmp_path):
    with link(tmp_path, 1, 2, "--one-way") as listener:
        talker = link(tmp_path, 2, 1, "--one-way", air=",fade=1.0:1.4:120")
        talker.communicate(bytes(12000), timeout=60)
        listener.terminate()
        out, err = listener.communicate(timeout=20)
    assert 0 < len(out) < 12000 and b"missed " in err and b"packets missing" in err


@pytest.mark.parametrize(("busy_input", "is_sent"), [(0, True), (1, False)])
def test_a_duplex_station_senses_where_it_receives(busy_input, is_sent):
    station = jpradio.telemetry_station(
        40000, 429.8125e6, "1", "429.8125", -60, power_w=0.01, receive_center_hz=449.7125e6
    )
    station.send({}, b"x")
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    for port in (0, 1):
        samples = np.full(40000, 0.1 * (port == busy_input))
        graph.connect(blocks.vector_source_c(samples), (station, port))
    graph.connect(station, sink)
    run(graph)
    assert np.any(sink.data()) == is_sent


def test_duplex_is_refused_on_a_simplex_channel_or_the_wrong_pair(cli):
    command = ("link", "telemetry", "--id", 1, "--radio", "sim:air", "--receive-frequency")
    cli(*command, "429.3M", "--frequency", FREE_HZ).assert_one_line(2, "simplex only")
    cli(*command, "449.725M", "--frequency", "429.8125M").assert_one_line(2, "449.7125")
    with pytest.raises(RuleError, match="simplex only"):
        jpradio.telemetry_station(40000, FREE_HZ, "1", "429.25", -60, receive_center_hz=429.3e6)


def test_an_old_command_is_not_obeyed_after_a_time_out_but_a_restart_is():
    machine = Actuator(2, 1, b"", 0.5)

    def obeys(sequence):
        machine.advance(math.inf)
        return machine.hear(Packet("command", b"x", 1, 2, sequence), 0)

    sequences = (10, 9, 10, SEQUENCES - 100, 11, SEQUENCES - 5000)
    assert list(map(obeys, sequences)) == [True, False, False, False, True, True]


def test_duplex_through_sockets_on_loopback(tmp_path):
    pair = ("1216.05M", "1252.05M")
    options = ("--listen", 0, "--continuous", "--receive-frequency")
    ends = [link(tmp_path, 1 + i, 2 - i, *options, pair[1 - i], frequency=pair[i]) for i in (0, 1)]
    try:
        places = [end.greeting.split()[-1].split(":") for end in ends]
        assert [host for host, _ in places] == ["127.0.0.1"] * 2
        clients = [socket.create_connection((host, int(port)), 30) for host, port in places]
        data = [random.Random(i).randbytes(2000) for i in (0, 1)]
        for client, each in zip(clients, data, strict=True):
            client.sendall(each)
        assert [client.makefile("rb").read(2000) for client in clients] == data[::-1]
    finally:
        for end in reversed(ends):
            end.terminate()
            end.communicate(timeout=20)


def test_a_link_by_radio_goes_through_the_gate(mock_driver, cli, tmp_path):
    (tmp_path / "second").mkdir()
    radio, second = Mock(tmp_path, QUIET), Mock(tmp_path / "second", QUIET)
    command = (
        "link",
        "telemetry",
        "--frequency",
        FREE_HZ,
        "--id",
        1,
        "--radio",
        radio.name,
        "--gain",
        20,
    )
    cli(*command).assert_one_line(2, "--on-air")
    cli(*command, "--on-air", "--full-scale-dbm", -90).assert_one_line(2, "full-duplex")
    process = spawn(*command, "--on-air", "--full-scale-dbm", -90, "--sense-radio", second.name)
    _, err = process.communicate(b"hello", timeout=60)
    assert process.returncode == 0, err
    tuning = ("--format", "cs8", "--rate", "2M", "--center", radio.values("tx_frequency")[0])
    assert cli("decode", radio.sent, *tuning, "--json").column("data") == [[b"hello".hex().upper()]]
    assert radio.values("tx_gain")[-1] == 0


def test_digital_voice_passes_measure_and_can_be_joined_late(cli, tmp_path):
    source, path = write_wav_of(tmp_path / "in.wav", vowel(2.4)), tmp_path / "x"
    channel = ("--channel", "422.053125")
    assert (
        cli(
            "transmit",
            "phone",
            *channel,
            "--id",
            "A1B2C3D4E5F6",
            "--audio",
            source,
            "--output",
            path,
        ).status
        == 0
    )
    assert cli("measure", path, "--system", "phone", *channel).status == 0
    samples = np.fromfile(tmp_path / "x.sigmf-data", np.complex64)[50000:]
    samples[20000:32000] = 0  # Three frames' time
    (call,) = decode(add(noise(2, 48000), samples, 0, 48000, 12), 48000, 422_053_125)
    assert (call["caller"], call["channel"], call["codec"]) == (
        "A1B2C3D4E5F6",
        "422.053125",
        "codec2-2400",
    )
    assert (call["frames"], 2 <= call["bad_frames"] <= 4) == (17, True)
