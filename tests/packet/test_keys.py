# SPDX-License-Identifier: GPL-3.0-or-later
"""Shared keys: what a keyed receiver takes, refuses and counts, on every link."""

import binascii
import hashlib
import hmac
import signal
import time
from dataclasses import replace

import numpy as np
import pytest
from conftest import spawn
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.packet import authentication
from gnuradio.jpradio.packet.authentication import authenticator_for, read_key
from gnuradio.jpradio.packet.packets import Packet, read_packet
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems.rc import frames as rc
from gnuradio.jpradio.systems.rc.receiver import Model
from gnuradio.jpradio.systems.relief import frames as relief
from gnuradio.jpradio.systems.relief.mac import Arrival, Outbox
from gnuradio.jpradio.systems.relief.simulation import ReliefNet

COMMAND = Packet("command", b"\x01\x02", 1, 2, 77)
RC_ID, RC_RATE = "0123456789AB", 4e6
TWELVE = [1000.0 + 80 * n for n in range(12)]
ETHERNET = bytes([255] * 6 + [2] * 6 + [8, 0]) + bytes(range(256)) * 5 + bytes(224)


def refusals(counts):
    return {reason: count for reason, count in counts.items() if count}


def documented_tag(key_file, flow, timestamp, message):
    """By docs/transmit/keys.md, with none of the project's code."""
    signed = flow.encode() + b"\0" + timestamp.to_bytes(8, "big") + message
    return hmac.new(key_file.read_bytes().strip(), signed, hashlib.sha256).digest()


@pytest.fixture
def other_key(key_file):
    (path := key_file.with_name("other.key")).write_bytes(bytes(range(200, 232)))
    return path


@pytest.fixture
def move_clock(monkeypatch):
    def move(seconds):
        for module in (authentication, rc):
            monkeypatch.setattr(module, "now_us", lambda: round((time.time() + seconds) * 1e6))

    return move


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le"])
@pytest.mark.parametrize("ending", ["", "\r\n", " \n\n"])
def test_a_key_is_the_same_however_it_was_saved(tmp_path, encoding, ending):
    (tmp_path / "key").write_bytes(("c2VjcmV0IG9mIHRoZSBodXQ=" + ending).encode(encoding))
    assert read_key(tmp_path / "key") == b"c2VjcmV0IG9mIHRoZSBodXQ="


@pytest.mark.parametrize("content", [None, b"", b"short\n" + b" " * 30, bytes(5000)])
def test_a_bad_key_file_gets_one_line(cli, key_file, tmp_path, content):
    key_file.unlink() if content is None else key_file.write_bytes(content)
    place = ("--frequency", "429.25M", "--id", 1, "--key-file", key_file)
    for command in (("transmit", "--output", tmp_path / "x"), ("link", "--radio", "sim:air")):
        cli(command[0], "telemetry", *place, *command[1:]).assert_one_line(2, "link.key", "urandom")


def test_a_station_that_cannot_keep_timestamps_does_not_start(key_file, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(key_file))
    with pytest.raises(ValueError, match="XDG_STATE_HOME"):
        jpradio.rc_receiver(RC_RATE, RC_ID, [1500], key_file=key_file)


def test_the_packets_format_is_as_documented(key_file):
    plain = COMMAND.to_bytes()
    whole = replace(COMMAND, hops=1).signed("telemetry", authenticator_for(key_file, 1)).to_bytes()
    header = (int.from_bytes(plain[:18], "big") + (15 << 116)).to_bytes(18, "big")
    timestamp = int.from_bytes(whole[20:27], "big")
    assert timestamp / 1e6 == pytest.approx(time.time(), abs=20)
    tag = documented_tag(key_file, "telemetry 000000000001", timestamp, header + COMMAND.body)
    assert whole[27:35] == tag[:8]


def test_no_bit_of_a_packet_can_be_altered_but_its_hops(key_file):
    sender, receiver = authenticator_for(key_file, 1), authenticator_for(key_file, 2)
    taken = []
    for bit in range(8 * 35):
        data = bytearray(COMMAND.signed("telemetry", sender).to_bytes()[:-4])
        data[bit // 8] ^= 0x80 >> bit % 8
        packet = read_packet(bytes(data) + binascii.crc32(data).to_bytes(4, "big"), True)
        taken += [bit] * bool(packet and packet.is_accepted("telemetry", receiver))
    assert taken == [11, 12, 13]
    assert not COMMAND.signed("tracker", sender).is_accepted("telemetry", receiver)


def test_clocks_that_differ_or_are_corrected(key_file, move_clock):
    sender = authenticator_for(key_file, 1)

    def sent(at_s):
        move_clock(at_s)
        packet = COMMAND.signed("telemetry", sender)
        move_clock(0)
        return packet

    strict, lenient = authenticator_for(key_file, 2), authenticator_for(key_file, 3, 1e4)
    old, early = sent(-40), sent(3600)
    assert [each.is_accepted("telemetry", strict) for each in (old, early)] == [False, False]
    assert refusals(strict.refused) == {"stale": 2}
    assert old.is_accepted("telemetry", lenient)
    # Its clock is put right; and then it starts again with one that is a little behind.
    assert sent(10).is_accepted("telemetry", strict)
    sender = authenticator_for(key_file, 1)
    assert sent(-5).is_accepted("telemetry", strict)


def test_a_relayed_copy_is_no_replay(key_file):
    packet = replace(COMMAND, hop_limit=2).signed("tracker", authenticator_for(key_file, 1))
    base = authenticator_for(key_file, 2)
    copies = (replace(packet, hops=1), replace(packet, hops=2))
    assert [each.is_accepted("tracker", base) for each in copies] == [True, False]
    assert refusals(base.refused) == {}


@pytest.fixture
def recorded(cli, tmp_path):
    def record(*options):
        assert cli("transmit", *options, "--output", tmp_path / "x").status == 0
        return np.fromfile(tmp_path / "x.sigmf-data", np.complex64)

    return record


def test_a_machine_obeys_a_keyed_command_once(cli, recorded, key_file, other_key, tmp_path):
    def command(state, *key):
        place = ("--frequency", "429.25M", "--rate", "96k", "--id", 1, "--to", 2)
        return recorded("telemetry", *place, "--message", "command", "--data", state, *key)

    def machine(*bursts):
        samples = np.concatenate([np.pad(each, 9600) for each in bursts])
        samples += noise(len(samples), 1e-3, np.random.default_rng(1))
        block = jpradio.telecontrol_receiver(
            96000, 429.25e6, "2", "1", real_time=False, key_file=str(key_file)
        )
        graph = gr.top_block()
        graph.connect(blocks.vector_source_c(samples), block)
        states, status = Inbox(graph, block, "state"), Inbox(graph, block, "status")
        run(graph)
        assert len(status.metas) == sum(block.refused.values())
        return [each[0] for each in states.payloads if each[0]], refusals(block.refused)

    plain, forged = command("05"), command("06", "--key-file", other_key)
    first, second = (command(state, "--key-file", key_file) for state in ("01", "02"))
    (call,) = cli("decode", tmp_path / "x", "--json").records
    assert (call["message"], call["data"], call["keyed"]) == ("command", ["02"], True)
    counts = {"unkeyed": 1, "forged": 1, "replayed": 1}
    assert machine(plain, forged, first, second, first) == ([1, 2], counts)
    # Both ends have now started again.
    third = command("03", "--key-file", key_file)
    assert machine(second, first, third) == ([3], {"replayed": 2})


def test_the_radio_control_format_is_as_documented(key_file, monkeypatch):
    sent = []
    monkeypatch.setattr(rc.packet_frames, "coded_frame", lambda info, _: sent.append(info) or info)
    key = authenticator_for(key_file, int(RC_ID, 16))
    frame = rc.update_frames(int(RC_ID, 16), 3, tuple(TWELVE), True, key)[1]
    frame.dibits()
    now_ms = round(time.time() * 1000)
    time_ms = now_ms - (now_ms + 1000 - frame.time_ms) % 2**28 + 1000
    servos = "".join(f"{round(2 * (us - 1000)):011b}" for us in TWELVE[:4] + TWELVE[8:])
    body = f"0101010{7:08b}{int(RC_ID, 16):048b}{servos}{time_ms % 2**28:028b}"
    message = int(body + "0" * 32, 2).to_bytes(27, "big")
    tag = documented_tag(key_file, f"rc {RC_ID}", 1000 * time_ms, message)[:4]
    body += f"{int.from_bytes(tag, 'big'):032b}"
    crc = binascii.crc_hqx(int(body, 2).to_bytes(27, "big"), 0xFFFF)
    assert "".join(map(str, sent[0])) == f"{body}{crc:016b}"


def test_a_model_obeys_only_fresh_keyed_updates(cli, recorded, key_file, other_key, tmp_path):
    def sticks(servos, *key):
        place = ("--frequency", "2440M", "--rate", RC_RATE, "--id", RC_ID, "--duration", 0.2)
        return recorded("rc", *place, "--servos", ",".join(map(str, servos)), *key)

    def model(*parts):
        key = authenticator_for(key_file, int(RC_ID, 16))
        samples = np.pad(np.concatenate(parts), 40000)
        samples += noise(len(samples), 1e-3, np.random.default_rng(1))
        outputs = Model(RC_RATE, RC_ID, [1500] * 12, 0.25, key).push(samples)
        return [each["servos_us"] for each in outputs if not each["failsafe"]], refusals(
            key.refused
        )

    plain, forged = sticks([1100]), sticks([1200], "--key-file", other_key)
    true = sticks(TWELVE, "--key-file", key_file)
    (call,) = cli("decode", tmp_path / "x", "--json").records
    assert (call["servos_us"], call["keyed"], call["frames"]) == (TWELVE, True, 10)
    updates, counts = model(plain, forged, true, true)
    assert updates == [TWELVE[:8] + [1500] * 4] + [TWELVE] * 9
    assert counts == {"unkeyed": 20, "forged": 20, "replayed": 20}
    # After both have started again, a recording between the true bursts displaces none of them.
    fresh = sticks([1900] * 8, "--key-file", key_file)
    updates, counts = model(np.r_[true, np.zeros(20000)] + np.r_[np.zeros(20000), fresh])
    assert (updates, counts) == ([[1900] * 8 + [1500] * 4] * 10, {"replayed": 20})


def test_only_a_keyed_child_joins_a_relief_network(key_file, other_key):
    parent_key = authenticator_for(key_file, 1)
    net = ReliefNet("disaster-ofdm", 300_000, [10, 11, 12], authenticator=parent_key)
    keys = {10: authenticator_for(key_file, 10), 11: None, 12: authenticator_for(other_key, 12)}
    good, _, other = (net.add(name, -70, authenticator=key) for name, key in keys.items())
    net.run(1)
    assert [each["joined"] for each in net.parent.mac.state()] == [True, False, False]
    assert (list(refusals(parent_key.refused)), list(refusals(other.mac.refused))) == (
        ["unkeyed"],
        ["forged"],
    )
    assert net.parent.mac.state()[0]["refused"] == parent_key.refused["unkeyed"]

    bursts = []
    hear = net.parent.mac.hear
    net.parent.mac.hear = lambda arrival: (bursts.append(arrival), hear(arrival))
    good.mac.offer(ETHERNET)
    net.parent.mac.offer(ETHERNET[:60])
    net.run(0.5)
    assert (len(ETHERNET), net.parent.frames, good.frames) == (1518, [ETHERNET], [ETHERNET[:60]])
    assert ETHERNET in relief.Joiner().add(b"".join(it.payload for it in bursts if it.station == 1))

    # A parent that has started again takes none of it, even where a turn is open.
    again = ReliefNet("disaster-ofdm", 300_000, [10], authenticator=authenticator_for(key_file, 1))
    again.run(0.04 * 40)
    for arrival in bursts:
        again.parent.mac.hear(arrival)
    assert not again.parent.mac.state()[0]["joined"]
    assert again.parent.mac.refused["replayed"] > 2
    again.add(10, -70, authenticator=authenticator_for(key_file, 10))
    again.run(0.5)
    assert (again.parent.mac.state()[0]["joined"], again.parent.frames) == (True, [])


def test_a_relief_frame_cannot_be_sent_back_or_to_another_child(key_file):
    net = ReliefNet(
        "disaster-ofdm", 300_000, [10, 11], authenticator=authenticator_for(key_file, 1)
    )
    child = net.add(10, -70, authenticator=authenticator_for(key_file, 10))
    net.run(0.5)
    key = authenticator_for(key_file, 1)
    for flow in (
        "relief 0 up 00000000000A",
        "relief 0 down 00000000000B",
        "relief 0 down 00000000000A",
    ):
        outbox = Outbox(lambda _, frame, flow=flow: key.trailer(flow, frame))
        outbox.add(ETHERNET, 0)
        child.mac.hear(Arrival(0, child.mac._network, 1, 0, outbox.take(2000), 20))
    net.run(0.01)
    assert (child.frames, refusals(child.mac.refused)) == ([ETHERNET], {"forged": 2})


def test_a_keyed_link_from_the_command_line(key_file, other_key, tmp_path):
    def link(own, other, *key):
        place = ("--frequency", "1216.05M", "--spacing", "50k", "--radio", f"sim:{tmp_path}/air")
        process = spawn("link", "telemetry", *place, "--id", own, "--to", other, *key)
        process.stderr.readline()
        return process

    data = bytes(range(256)) * 8
    with link(1, 2, "--key-file", key_file) as listener:
        statuses = []
        for key in ((), ("--key-file", other_key), ("--key-file", key_file)):
            talker = link(2, 1, *key)
            talker.communicate(data if key_file in key else b"let me in", timeout=60)
            statuses.append(talker.returncode)
        listener.send_signal(signal.SIGINT)
        out, err = listener.communicate(timeout=20)
    assert (statuses, out) == ([1, 1, 0], data)
    assert all(words in err for words in (b"has no key", b"another key", b"6 unkeyed, 6 forged"))
