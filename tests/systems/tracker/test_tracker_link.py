# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link tracker, with a GPS on a pseudo-terminal."""

import json
import os
import select
import signal
from functools import reduce
from operator import xor

import pytest
from conftest import spawn


def epoch(second, minutes):
    place = f"36{minutes:07.4f},N,13738.8800,E"
    bodies = (
        f"GNRMC,0300{second:02}.00,A,{place},0.0,0.0,010325,,,A",
        f"GNGGA,0300{second:02}.00,{place},1,08,1.0,3190.0,M,37.0,M,,",
    )
    return "".join(f"${it}*{reduce(xor, it.encode()):02X}\r\n" for it in bodies).encode()


def station(tmp_path, role, *options):
    place = ("--channel", "3+4", "--radio", f"sim:{tmp_path}/air", "--role", role)
    process = spawn("link", "tracker", *place, *options)
    assert role.encode() in (line := process.stderr.readline()), line
    return process


def test_a_base_follows_a_terminals_gps(tmp_path, key_file, cli):
    gps, port = os.openpty()
    files = (
        "--log",
        tmp_path / "log.jsonl",
        "--gpx",
        tmp_path / "walk.gpx",
        "--key-file",
        key_file,
    )
    with station(tmp_path, "base", "--id", "B", "--json", *files) as base:
        options = ("--nmea", os.ttyname(port), "--report-every", 1, "--key-file", key_file)
        with station(tmp_path, "terminal", "--id", "A1", "--to", "B", *options) as terminal:
            for second, minutes in enumerate((17.352, 17.4)):
                os.write(gps, epoch(second, minutes))
                while (call := json.loads(base.stdout.readline()))["latitude"] is None or (
                    call["latitude"] != pytest.approx(36 + minutes / 60, abs=1e-6)
                ):
                    pass
            assert not select.select([gps], [], [], 0)[0], "the port echoes"
            terminal.send_signal(signal.SIGINT)
            terminal.communicate(timeout=20)
        base.send_signal(signal.SIGINT)
        base.communicate(timeout=20)
    assert (call["caller"], call["altitude_m"], call["keyed"]) == ("0000000000A1", 3190, True)
    assert call["fix_utc"] == "2025-03-01T03:00:01Z"
    assert 'lat="36.29' in (tmp_path / "walk.gpx").read_text()
    assert set(cli("report", tmp_path / "log.jsonl", "--json").column("caller")) == {"0000000000A1"}


@pytest.mark.slow
def test_an_sos_that_nobody_hears_is_a_failure(tmp_path):
    options = ("--id", "A1", "--to", "B", "--nmea", "-", "--emergency", "--report-every", 0)
    terminal = station(tmp_path, "terminal", *options, "--duration", 12)
    _, err = terminal.communicate(epoch(0, 17.352), timeout=60)
    assert (terminal.returncode, b"no acknowledgement" in err, b"has ended" in err) == (
        1,
        True,
        True,
    )


def test_what_a_terminal_lacks_is_named(cli, tmp_path):
    command = ("link", "tracker", "--channel", 3, "--radio", f"sim:{tmp_path}/air", "--id", 1)
    cli(*command, "--role", "terminal").assert_one_line(2, "--nmea or --position")
    cli(*command, "--role", "base", "--nmea", "-").assert_one_line(2, "--nmea is for a terminal")
    cli(*command, "--role", "terminal", "--nmea", tmp_path / "gps").assert_one_line(1, "No such")
