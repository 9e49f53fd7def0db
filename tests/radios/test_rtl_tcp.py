# SPDX-License-Identifier: GPL-3.0-or-later
"""The installed rtl_tcp over the stand-in, and servers that misbehave. All are on the loopback."""

import json
import signal
import socket
import struct
import subprocess
import threading
import time
from contextlib import ExitStack, suppress

import numpy as np
import pytest
from bench import wait_for
from commands import outcome
from flowgraphs import tone
from gnuradio import blocks, gr, jpradio
from mocks import OTHER, two_calls
from signals import CENTER_HZ, CSM

GREETING = struct.pack(">4sII", b"RTL0", 5, 29)


@pytest.fixture
def port():
    with socket.create_server(("127.0.0.1", 0)) as server:
        return server.getsockname()[1]


@pytest.fixture
def serve(bench, port):
    with ExitStack() as stack:

        def start():
            command = ["stdbuf", "-oL", "rtl_tcp", "-a", "127.0.0.1", "-p", str(port)]
            server = subprocess.Popen(command, env=bench.environment, stdout=subprocess.PIPE)
            stack.enter_context(server)
            stack.callback(server.kill)
            assert any(line.startswith(b"listening") for line in server.stdout)
            return server

        yield start


def test_it_sets_the_dongle_and_reads_its_calls(bench, serve, port):
    radio = bench.plug("rtlsdr", two_calls(), CENTER_HZ)
    serve()
    result = bench.run(
        "monitor", "--radio", f"rtl_tcp:127.0.0.1:{port}", "--gain", 40, "--duration", 2
    )
    assert result.status == 0, result.err
    assert (result.column("csm")[-1], result.column("channel")[-1]) == (OTHER, "13")
    settings = [radio.values(key)[-1] for key in ("rx_rate", "rx_frequency", "rx_gain", "manual")]
    assert settings == [1.92e6, 350_971_250, 40.2, 1]


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGSTOP])
def test_a_server_that_goes_or_stalls_is_a_failed_radio(bench, serve, port, number):
    radio, server = bench.plug("rtlsdr"), serve()
    process = bench.spawn("monitor", "--radio", f"rtl_tcp:127.0.0.1:{port}")
    wait_for(lambda: radio.has_played(0.5))
    server.send_signal(number)
    outcome(process).assert_failure("stopped giving samples", "the server")


@pytest.mark.slow
def test_reconnect_waits_for_the_server(bench, serve, port):
    process = bench.spawn("monitor", "--radio", f"rtl_tcp:127.0.0.1:{port}", "--reconnect")
    assert "cannot reach" in process.stderr.readline() + process.stderr.readline()
    bench.plug("rtlsdr", two_calls(), CENTER_HZ)
    for _ in range(2):
        server = serve()
        assert any(json.loads(line)["csm"] == OTHER for line in process.stdout)
        server.kill()
        server.wait()
    process.terminate()
    assert outcome(process).err.count("is back: deaf for") == 2


@pytest.fixture
def speak():
    """A server that sends those pieces, then stays silent."""
    with ExitStack() as stack:

        def start(*pieces):
            server = stack.enter_context(socket.create_server(("127.0.0.1", 0)))

            def run():
                with suppress(OSError):
                    connection = stack.enter_context(server.accept()[0])
                    for piece in pieces:
                        connection.sendall(piece)
                        time.sleep(0.002)

            threading.Thread(target=run, daemon=True).start()
            return f"rtl_tcp:127.0.0.1:{server.getsockname()[1]}"

        yield start


@pytest.mark.parametrize(
    ("pieces", "words"),
    [
        ([b"SSH-2.0-OpenSSH_9.2\r\n"], "another protocol"),
        ([], "does not greet us"),
        ([b"RTL0"], "does not greet us"),
        ([GREETING], "stopped giving samples"),
    ],
)
def test_a_server_that_is_not_one(bench, speak, pieces, words):
    bench.run("monitor", "--radio", speak(*pieces)).assert_failure(words)


@pytest.mark.parametrize("radio", ["rtl_tcp:", "rtl_tcp:host:port", "rtl_tcp:host:70000"])
def test_a_bad_address(cli, radio):
    cli("monitor", "--radio", radio).assert_one_line(2, "rtl_tcp:192.168.1.20:1234")


def test_the_block_keeps_i_from_q_however_tcp_parts_them(speak):
    values = tone(59200 + 5000, 960e3, 0.5, -6).view(np.float32)
    data = GREETING + np.rint(127.4 + 128 * values).astype(np.uint8).tobytes()
    radio = speak(data[:5], *(data[at : at + 3001] for at in range(5, len(data), 3001)))
    source = jpradio.radio_source(radio, CENTER_HZ, 48000)
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(source, sink)
    graph.run()
    heard = np.array(sink.data())[500:]
    turns = heard[1:] / heard[:-1]
    assert len(heard) > 4800
    assert turns == pytest.approx(np.exp(2j * np.pi * 5000 / 48000), abs=0.01)
    assert "stopped giving samples" in str(source.failure)
    source.close()


def test_it_cannot_send_or_sense(cli):
    call = ("transmit", "dcr", "--csm", CSM, "--channel", 15, "--on-air", "--full-scale-dbm", -70)
    sensing = cli(*call, "--radio", "hackrf", "--sense-radio", "rtl_tcp:127.0.0.1:1")
    sensing.assert_one_line(2, "late by an unknown time")
    assert cli(*call, "--radio", "rtl_tcp:127.0.0.1:1").err.endswith("only receives\n")
