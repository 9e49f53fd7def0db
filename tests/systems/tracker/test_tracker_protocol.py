# SPDX-License-Identifier: GPL-3.0-or-later
"""What terminals and base stations say to each other, over a channel that loses packets."""

import random
from datetime import datetime, timedelta, timezone
from functools import partial

import pytest
from gnuradio.jpradio.frames.position import Fix
from gnuradio.jpradio.measure.timing import judge_times
from gnuradio.jpradio.packet.packets import EVERYONE
from gnuradio.jpradio.packet.role import Role
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.systems.tracker.base import Base
from gnuradio.jpradio.systems.tracker.terminal import Terminal
from stations import Net, metas, outputs

NOON = datetime(2026, 8, 1, 3, tzinfo=timezone.utc)
TRACK = [Fix(36 + i / 1000, 137.6, 2500 + i, NOON + timedelta(seconds=60 * i)) for i in range(40)]


def rules(channel="5", power_w=0.1, **usage):
    return rules_for("tracker", find_channel("tracker", channel), power_w, **usage)


def terminal(report_s=0, base=1, **options):
    return partial(Terminal, base=base, report_s=report_s, **{"track": TRACK} | options)


def assert_legal(net):
    timer = net.rules.timer
    assert all(
        judge_times(timer, spans, 1e-6).is_legal(timer, 1e-6) for spans in net.spans.values()
    )


@pytest.mark.parametrize("loss", [0.2, 0.6])
def test_a_message_arrives_once_and_in_order_or_is_reported_as_failed(loss):
    net = Net(rules(), loss)
    sender, hut = net.add(partial(Role, partner=1), 2), net.add(Base, 1)
    for number in range(60):
        sender.command({"id": number}, bytes([number]))
    assert net.run(900, until=lambda: len(metas(sender, "status")) == 60)
    arrived = [payload[0] for _, payload in outputs(hut, "received")]
    assert arrived == sorted(set(arrived))
    failed = {each["id"] for each in metas(sender, "status") if each["event"] == "failed"}
    assert failed | set(arrived) == set(range(60))
    # Six tries, each of which needs the packet and its answer.
    assert len(failed) == pytest.approx(60 * (1 - (1 - loss) ** 2) ** 6, abs=1 + 12 * loss)
    assert_legal(net)


def test_the_base_polls_a_silent_terminal_and_gets_its_last_24_fixes():
    net = Net(rules(), 0.1)
    net.add(terminal(), 2)
    hut = net.add(partial(Base, watched=[2], overdue_s=1900), 1)
    assert net.run(1930, until=lambda: metas(hut, "received"))
    assert metas(hut, "received")[0]["latitude"] == TRACK[31].latitude
    assert metas(hut, "status")[0]["event"] == "overdue"
    hut.command({"message": "poll_fixes", "called": "2"}, b"")
    assert net.run(60, until=lambda: len(metas(hut, "received")) > 1)
    answer = metas(hut, "received")[1]
    heights = [each["altitude_m"] for each in [*answer["fixes"], answer]]
    assert (len(heights), heights[-1], heights) == (24, 2531, sorted(set(heights)))


def test_fixes_are_split_to_fit_one_second_in_five():
    net = Net(rules(power_w=0.01, sensing=False))
    net.add(terminal(), 2)
    hut = net.add(Base, 1)
    net.run(1800)
    hut.command({"message": "poll_fixes", "called": "2"}, b"")
    net.run(60)
    assert sum(1 + len(each["fixes"] or ()) for each in metas(hut, "received")) == 24
    assert_legal(net)


def test_an_sos_is_repeated_until_it_is_heard_and_marks_later_packets():
    net = Net(rules(), loss=1)
    hiker, hut = net.add(terminal(), 2), net.add(Base, 1)
    hiker.command({"emergency": True}, b"")
    net.run(100)
    net.loss = 0
    net.run(30)
    hiker.command({"text": "someone is injured"}, b"")
    hut.command({"text": "待っていて", "called": "2"}, b"")
    net.run(60)
    assert [(each["message"], each["emergency"]) for each in metas(hut, "received")] == [
        ("position", True),
        ("text", True),
    ]
    assert {len(packet.body) for _, packet in net.aired if packet.kind == "canned"} == {1}
    assert metas(hut, "received")[1]["text"] == "Someone is injured"
    assert [each["text"] for each in metas(hiker, "received")] == ["待っていて"]


@pytest.mark.parametrize(("hop_limit", "arrives"), [(2, False), (3, True)])
def test_relaying_keeps_to_its_hop_limit_and_gives_no_duplicates(hop_limit, arrives):
    # A chain from 1 to 5, in which 13 stands beside 3 and so doubles one link.
    net = Net(rules(), reach=lambda a, b: abs(a % 10 - b % 10) <= 1)
    hut = net.add(Base, 1)
    for address in (2, 3, 13, 4):
        net.add(terminal(), address, relays=True)
    hiker = net.add(terminal(), 5, hop_limit=hop_limit)
    hiker.command({"text": "Arrived"}, b"")
    assert net.run(300, until=lambda: metas(hiker, "status"))
    net.run(20)
    assert [each["hops"] for each in metas(hut, "received")] == [3] * arrives
    assert metas(hiker, "status")[0]["event"] == ("delivered" if arrives else "failed")
    copies = [(role, each.kind, each.attempt) for role, each in net.aired]
    assert len(copies) == len(set(copies))


def test_a_relay_stays_quiet_when_the_base_has_answered():
    net = Net(rules())
    relay = net.add(terminal(), 3, relays=True)
    net.add(terminal(report_s=10), 2, hop_limit=2)
    hut = net.add(Base, 1)
    net.run(100)
    assert len(metas(hut, "received")) >= 9
    assert not net.spans[relay]


def test_live_nmea_is_reported_to_everyone():
    net = Net(rules())
    hiker, other = net.add(terminal(10, EVERYONE, track=()), 2), net.add(terminal(), 3)
    # The classic example sentences of NMEA 0183.
    gga = b"$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\r\n"
    rmc = b"$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\r\n"
    for piece in (gga[:20], gga[20:] + rmc):
        hiker.take_position({}, piece)
    net.run(8)
    (report,) = metas(other, "received")
    assert (report["latitude"], report["fix_utc"]) == (48.1173, "1994-03-23T12:35:19Z")
    assert not net.spans[other]


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("size", "usage"), [(70_000, {}), (3000, {"sensing": False}), (0, {})])
def test_a_log_arrives_byte_exact_at_20_per_cent_loss_across_rests(size, usage, seed):
    log = random.Random(seed).randbytes(size)
    net = Net(rules("2+3+4", 0.01, **usage), 0.2, seed)
    collar, hut = net.add(terminal(log=log), 2), net.add(Base, 1)
    hut.command({"message": "log", "called": "2"}, b"")
    assert net.run(400, until=lambda: outputs(hut, "log"))
    assert outputs(hut, "log")[0][1] == log
    assert_legal(net)
    assert not size or sum(end - start for start, end in net.spans[collar]) > 2 * net.rules.max_on_s


def test_a_download_resumes_after_it_has_failed_and_restarts_if_the_log_changes():
    log = random.Random(1).randbytes(20_000)
    net = Net(rules("2+3+4"))
    collar, hut = net.add(terminal(log=log), 2), net.add(partial(Base, downloads=[2]), 1)
    net.run(20)
    net.loss = 1
    assert net.run(300, until=lambda: metas(hut, "status"))
    net.loss, net.aired = 0, []
    hut.command({"message": "log", "called": "2"}, b"")
    assert net.run(20, until=lambda: outputs(hut, "log"))
    assert sum(len(packet.body) for role, packet in net.aired if role is collar) < 10_000
    hut.command({"message": "log", "called": "2"}, b"")
    net.run(10)
    collar.command({"message": "log"}, log[::-1])
    net.run(60)
    assert [payload for _, payload in outputs(hut, "log")] == [log, log[::-1]]
