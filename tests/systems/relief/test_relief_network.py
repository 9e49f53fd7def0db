# SPDX-License-Identifier: GPL-3.0-or-later
"""`jpradio link` with real IP traffic, in network namespaces that the test makes itself."""

import hashlib
import json
import os
import random
import subprocess
import sys
import time
from contextlib import ExitStack, suppress

import pytest
from conftest import COMMAND
from flowgraphs import Inbox, run
from mocks import QUIET, Mock, sent_by_example

SIZE = 400_000
SERVER = """
import hashlib, socket
server = socket.create_server(("10.99.0.1", 5000))
print(flush=True)
print(hashlib.sha256(server.accept()[0].makefile("rb").read()).hexdigest())
"""
CLIENT = """
import socket, sys
socket.create_connection(("10.99.0.1", 5000), 60).sendall(sys.stdin.buffer.read())
"""


class Host:
    def __init__(self, number, folder, stack):
        self.name, self.number = f"jpradio-{os.getpid()}-{number}", number
        self._folder, self._stack = folder, stack
        try:
            subprocess.run(["ip", "netns", "add", self.name], check=True, capture_output=True)
            stack.callback(subprocess.run, ["ip", "netns", "delete", self.name])
            self.run("ip", "tuntap", "add", "relief0", "mode", "tap")
        except (OSError, subprocess.CalledProcessError):
            pytest.skip("making a network namespace with a TAP needs iproute2 and CAP_NET_ADMIN")
        self.run("ip", "address", "add", f"10.99.0.{number}/24", "dev", "relief0")
        self.run("ip", "link", "set", "relief0", "up")

    def run(self, *args):
        command = ["ip", "netns", "exec", self.name, *map(str, args)]
        return subprocess.run(command, check=True, capture_output=True, timeout=120)

    def start(self, *args, **options):
        process = subprocess.Popen(["ip", "netns", "exec", self.name, *map(str, args)], **options)
        self._stack.callback(process.wait)
        self._stack.callback(process.kill)
        return process

    def link(self, *options, air="", env=None):
        role = ("parent", "--children", "2,3,4") if self.number == 1 else ("child",)
        self._log = self._folder / f"{self.number}.jsonl"
        options = options or ("--radio", f"sim:{self._folder}/air{air}")
        with self._log.open("w") as log:
            command = ("link", "disaster-ofdm", "--tap", "relief0", "--id", self.number, "--json")
            self.station = self.start(
                *COMMAND, *command, "--role", *role, *options, stdout=log, env=env
            )

    def statuses(self):
        return [json.loads(line) for line in self._log.read_text().split("\n")[:-1]]

    def wait_for(self, holds):
        deadline = time.monotonic() + 90
        while not any(map(holds, self.statuses())):
            assert time.monotonic() < deadline and self.station.poll() is None
            time.sleep(0.1)

    def ping(self, number, size=56):
        self.run("ping", "-c", 2, "-i", 0.5, "-w", 40, "-s", size, "-M", "do", f"10.99.0.{number}")


@pytest.fixture
def host(tmp_path):
    with ExitStack() as stack:
        yield lambda number: Host(number, tmp_path, stack)


@pytest.mark.slow
def test_ping_and_tcp_across_a_fade_and_a_restart(host):
    parent, near, middle, far = (host(number) for number in (1, 2, 3, 4))
    parent.link(air=",loss=0")
    parent.wait_for(lambda status: not status["listening"])
    near.link(air=",loss=100,km=2,ppm=3")
    middle.link(air=",loss=120,km=30,ppm=-3")
    for child in (near, middle):
        child.wait_for(lambda status: status["joined"])
        child.ping(1)
    near.ping(3, size=1472)

    server = parent.start(sys.executable, "-c", SERVER, stdout=subprocess.PIPE)
    server.stdout.readline()
    far.link(air=",loss=125,km=60,ppm=3,fade=2:6:22")
    far.wait_for(lambda status: status["joined"])
    data = random.Random(1).randbytes(SIZE)
    far.start(sys.executable, "-c", CLIENT, stdin=subprocess.PIPE).communicate(data, timeout=120)
    assert server.communicate(timeout=120)[0].split() == [hashlib.sha256(data).hexdigest().encode()]
    far.wait_for(lambda status: status["time_s"] > 7 and status["send_mode"] == "64qam")
    faded = [each for each in far.statuses() if 3 < each["time_s"] < 6]
    assert {each["send_mode"] for each in faded} <= {"bpsk", "qpsk", "qpsk34"}
    assert 0 < faded[0]["sent_bytes"] < faded[-1]["sent_bytes"] - 10_000
    assert {each["range_km"] for each in faded} <= {59, 60, 61}

    middle.station.kill()
    middle.station.wait()
    middle.link(air=",loss=120,km=30")
    middle.wait_for(lambda status: status["joined"])
    far.ping(3)
    near.station.terminate()
    assert near.station.wait(20) == 130
    parent.wait_for(lambda status: (status["event"], status["partner"][-1]) == ("left", "2"))


def test_ping_by_two_plutos(host, bench):
    parent, child = host(1), host(2)
    options = ("--radio", "pluto", "--on-air", "--gain", 20, "--full-scale-dbm", -60)
    child.link(*options, env=bench.pair_of_plutos().environment)
    parent.link(*options, env=bench.environment)
    parent.wait_for(lambda status: status["joined"])
    child.ping(1)


@pytest.mark.slow
def test_a_parent_on_a_radio_listens_then_sends_beacons(host, mock_driver, cli, tmp_path):
    (tmp_path / "second").mkdir()
    radio, second, parent = Mock(tmp_path, QUIET), Mock(tmp_path / "second", QUIET), host(1)
    options = ("--radio", radio.name, "--sense-radio", second.name, "--gain", 20, "--on-air")
    parent.link(*options, "--full-scale-dbm", -90)
    parent.wait_for(lambda status: not status["listening"] and status["time_s"] > 1.5)
    parent.station.terminate()
    with suppress(subprocess.TimeoutExpired):
        parent.station.wait(20)
    assert [round(hz, -7) for hz in second.values("rx_frequency")][-2:] == [420e6, 460e6]
    tuning = ("--format", "cs8", "--rate", "2M", "--center", radio.values("tx_frequency")[0])
    beacon = cli("decode", radio.sent, *tuning, "--json").records[0]
    assert (beacon["caller"], beacon["message"]) == ("000000000001", "beacon")
    assert (abs(beacon["frequency_hz"] - 418e6) < 50, radio.values("tx_gain")[-1]) == (True, 0)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--role parent --radio sim:air", "--children"),
        ("--role parent --children 2,2 --radio sim:air", "named once"),
        ("--role parent --children 2 --modulation 8psk --radio sim:air", "64qam"),
        ("--role child --frequency 430M --radio sim:air", "must lie within"),
        ("--role child --radio usrp", "--on-air"),
    ],
)
def test_wrong_usage(cli, options, words):
    cli("link", "disaster-qam", "--tap", "x", "--id", 1, *options.split()).assert_one_line(2, words)


@pytest.mark.parametrize("modem", ["ofdm", "qam"])
def test_the_receive_example_hears_the_transmit_example(
    host, example, compiled, mock_driver, tmp_path, modem
):
    path = sent_by_example(
        compiled / f"disaster_{modem}_transmit.py",
        tmp_path,
        is_enough=lambda radio: radio.sent.stat().st_size > 1e6,
        prefix=("ip", "netns", "exec", host(1).name),
    )
    graph = example(f"disaster_{modem}_receive", radio=f"file:{path}")
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph)
    assert (inbox.metas[0]["system"], inbox.metas[0]["message"]) == (f"disaster-{modem}", "beacon")
