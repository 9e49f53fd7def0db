# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations that call on a control channel, judged by what is on the air."""

import json
import signal
from itertools import pairwise

import numpy as np
import pytest
from conftest import spawn
from flowgraphs import on_air, tone
from gnuradio import jpradio
from gnuradio.jpradio.packet.assignment import traffic_channels
from gnuradio.jpradio.recordings.speech import read_speech, write_speech
from gnuradio.jpradio.rules import RuleError, channel_plan
from gnuradio.jpradio.simulation.channel import noise

RATE, CONTROL_HZ, CENTER_HZ = 80000, 449_887_500, 449_862_500
TRAFFIC_HZ = [CONTROL_HZ - 12500 * n for n in (4, 3, 2, 1)]


def station(own, partner, **options):
    place = (RATE, CENTER_HZ, own, f"{CONTROL_HZ}Hz", 0)
    settings = {"partner": partner, "assign": True, "power_w": 0.01, "seed": int(own)}
    return jpradio.telemetry_station(*place, spacing_hz=12500, **settings | options)


def talk(stations, seconds, busy_hz=(), is_deaf=lambda now_s: False, until=lambda: False):
    """What each station sends. The first is deaf while `is_deaf`."""
    rng, step = np.random.default_rng(3), RATE // 250
    others = sum(tone(hz - CENTER_HZ + 250, RATE, step / RATE, -80) for hz in busy_hz)
    sent = [[np.zeros(step, np.complex64)] for _ in stations]
    for count in range(round(250 * seconds)):
        air = 10 ** (-85 / 20) * sum(each[-1] for each in sent)
        for index, each in enumerate(stations):
            heard = air * (index or not is_deaf(count / 250)) + others + noise(step, 2e-12, rng)
            sent[index].append(each._transceiver.step(heard.astype(np.complex64))[0])
        if until():
            break
    return list(map(np.concatenate, sent))


def bursts(samples):
    """The start, the length and the channel of each."""
    found = []
    for start_s, end_s in on_air(samples, RATE):
        part = samples[round(start_s * RATE) : round(end_s * RATE)]
        hz = np.angle(np.vdot(part[:-1], part[1:])) / (2 * np.pi) * RATE
        found.append((start_s, end_s - start_s, CENTER_HZ + round(hz / 12500) * 12500))
    return found


def given(block, port, key=None):
    return [meta[key] if key else it for name, meta, it in block.role.outputs if name == port]


@pytest.mark.parametrize("system", ["phone", "telemetry"])
def test_every_control_channel_has_traffic_channels(system):
    for control in (each for each in channel_plan(system) if each.control):
        channels = traffic_channels(system, control)
        assert len(channels) >= 4
        assert {(each.control, each.spacing_hz) for each in channels} == {
            (False, control.spacing_hz)
        }


@pytest.mark.parametrize("is_keyed", [False, True])
def test_the_call_goes_on_the_one_free_channel_within_the_timers(key_file, is_keyed):
    options = {"key_file": key_file if is_keyed else None}
    called, caller = station("1", "2", **options), station("2", "1", **options)
    for data in (b"first", b"second" * 100):
        caller.send({}, data)
    free_hz = TRAFFIC_HZ[1]
    answers, calls = map(bursts, talk([called, caller], 6, set(TRAFFIC_HZ) - {free_hz}))
    assert given(called, "received") == [b"first", b"second" * 100]
    assert given(caller, "status", "event") == ["assigned", "delivered", "delivered"]
    assert [hz for *_, hz in calls + answers] == [CONTROL_HZ] + [free_hz] * 4
    assert calls[0][1] < 0.2
    assert all(b[0] - a[0] - a[1] >= 2 for a, b in pairwise(calls))


def test_a_missed_call_is_made_again_and_an_idle_channel_is_let_go():
    called, caller = station("1", "2"), station("2", "1")
    caller.send({}, b"hello")
    _, calls = map(bursts, talk([called, caller], 32, is_deaf=lambda now_s: now_s < 1))
    assert [hz == CONTROL_HZ for *_, hz in calls] == [True, False, True, False]
    assert given(called, "received") == [b"hello"]
    assert given(called, "status", "event") == ["assigned", "released"]


def test_two_that_call_each_other_at_once_meet():
    stations = station("1", "2"), station("2", "1")
    for each in stations:
        each.send({}, b"hello")

    def is_done():
        return all("delivered" in given(each, "status", "event") for each in stations)

    talk(stations, 40, until=is_done)
    assert [given(each, "received") for each in stations] == [[b"hello"]] * 2


def test_with_no_free_channel_nothing_is_sent():
    caller = station("2", "1", max_wait_s=0.3, retries=1)
    caller.send({}, b"hello")
    assert not talk([caller], 2, TRAFFIC_HZ)[0].any()
    assert given(caller, "status", "reason") == ["no free channel"]


def test_it_needs_a_control_channel(cli):
    command = ("link", "telemetry", "--id", 1, "--radio", "sim:air", "--assign", "--frequency")
    cli(*command, "429.8125M").assert_one_line(2, "no control channel", "429.925")
    with pytest.raises(RuleError, match="sample rate"):
        jpradio.phone_station(16000, 422.190625e6, "1", "422.190625", 0, assign=True)


def test_a_phone_call_from_the_command_line(tmp_path, speech):
    with (tmp_path / "in.wav").open("wb") as file:
        write_speech(file, (speech[:8000] * 32767).astype("<i2").tobytes(), 8000)
    place = (
        "link",
        "phone",
        "--frequency",
        "422.190625M",
        "--assign",
        "--radio",
        f"sim:{tmp_path}/a",
    )
    with spawn(*place, "--id", "B", "--json", "--voice", tmp_path / "calls") as called:
        called.stderr.readline()
        caller = spawn(*place, "--id", "A", "--to", "B", "--audio", tmp_path / "in.wav")
        _, err = caller.communicate(timeout=60)
        call = json.loads(called.stdout.readline())
        called.send_signal(signal.SIGINT)
    assert (caller.returncode, call["caller"]) == (0, "00000000000A"), err
    assert f"moved to channel {call['channel']}".encode() in err
    (saved,) = (tmp_path / "calls").iterdir()
    assert read_speech(saved, 8000).std() == pytest.approx(speech[:8000].std(), rel=0.5)
