# SPDX-License-Identifier: GPL-3.0-or-later
"""A relief parent and its children on samples, with Ethernet frames as their only interface."""

import random
from collections import Counter

import numpy as np
import pytest
from flowgraphs import Inbox, on_air, run, through, tone
from gnuradio import jpradio
from gnuradio.jpradio.systems.relief.frames import Joiner, is_voice
from gnuradio.jpradio.systems.relief.mac import Outbox
from gnuradio.jpradio.systems.relief.parent import Parent
from gnuradio.jpradio.systems.relief.simulation import ReliefNet
from hypothesis import given
from hypothesis import strategies as st

OFDM, QAM = "disaster-ofdm", "disaster-qam"
RANDOM = random.Random(5)


def frame(to, source, size=1518, dscp=0):
    addresses = (bytes([2, 0, 0, 0, 0, each]) if each else b"\xff" * 6 for each in (to, source))
    return b"".join(addresses) + bytes([8, 0, 0x45, dscp << 2]) + RANDOM.randbytes(size - 16)


def joined_net(system=OFDM, spacing_hz=300_000, **options):
    net = ReliefNet(system, spacing_hz, [10, 11, 12], **options)
    for identifier, level_dbm, km, hz in (
        (10, -55, 1, 0),
        (11, -78, 30, 2700),
        (12, -80, 60, -2700),
    ):
        net.add(identifier, level_dbm, km, hz)
    net.run(1)
    for host, site in enumerate(net.children, 10):
        site.mac.offer(frame(0, host, 60))
    net.parent.mac.offer(frame(0, 1, 60))
    net.run(0.5)
    for site in (net.parent, *net.children):
        assert len(site.frames) == 3
        site.frames.clear()
    return net


def column(site, key):
    return [each[key] for each in site.mac.state()]


def saturating(site, to, source):
    outbox = site.mac.partners[0].outbox
    return lambda: [
        site.mac.offer(frame(to, source)) for _ in range(3) if outbox.waiting(0) < 60000
    ]


@pytest.mark.parametrize(("system", "spacing_hz"), [(OFDM, 300_000), (QAM, 150_000)])
def test_the_whole_scenario(system, spacing_hz):
    net = joined_net(system, spacing_hz)
    near, middle, far = net.children
    assert column(net.parent, "range_km") == pytest.approx([1, 30, 60], abs=1)
    assert column(net.parent, "receive_mode") == ["64qam"] * 3
    assert column(near, "attenuation_db")[0] > 20 > 5 > column(far, "attenuation_db")[0]

    def all_arrive():
        sites = {1: net.parent, 10: near, 11: middle, 12: net.children[2]}
        sent = {to: [frame(to, host, 700) for host in sites if host != to] for to in sites}
        for each in (each for frames in sent.values() for each in frames):
            sites[each[11]].mac.offer(each)
        net.run(1.5)
        heard = {to: sorted(f for f in site.frames if f[5] == to) for to, site in sites.items()}
        for site in sites.values():
            site.frames.clear()
        return heard == {to: sorted(frames) for to, frames in sent.items()}

    assert all_arrive()
    far.level_dbm = -103
    net.run(0.8)
    assert all_arrive()
    assert column(net.parent, "send_mode") == ["64qam", "64qam", "qpsk"]
    assert column(net.parent, "receive_mode")[2] == "qpsk"

    far.level_dbm = -140
    net.run(2.5)
    assert (column(net.parent, "joined"), column(far, "joined")) == ([True, True, False], [False])
    far.level_dbm = -80
    net.run(1)
    assert all_arrive()

    net.children.remove(far)  # It starts again, with no goodbye.
    net.add(12, -80, 60)
    net.run(3)
    assert all_arrive()
    assert column(net.parent, "send_mode") == ["64qam"] * 3

    net.parent = net.site(Parent(net.parent.mac.modem, 1, [12, 11, 10], seed=9))
    net.run(1)
    assert column(net.parent, "range_km") == pytest.approx([60, 30, 1], abs=1)
    middle.mac.leave()
    net.run(0.3)
    assert column(net.parent, "joined") == [True, False, True]


@pytest.mark.parametrize("queues_s", [0.07, 0.52, 1.3])
@pytest.mark.slow
def test_the_lead_follows_the_delay_of_the_radios(queues_s):
    net = ReliefNet(OFDM, 300_000, [10, 11], most_queues_s=queues_s)
    slow, quick = net.add(10), net.add(11)
    slow.queues_s = queues_s

    def arrives_from(sites):
        net.parent.frames.clear()
        sent = [frame(1, site.mac.identifier, 700) for site in sites for _ in range(3)]
        for each in sent:
            (slow if each[11] == 10 else quick).mac.offer(each)
        net.run(0.5 + 6 * queues_s)
        return sorted(net.parent.frames) == sorted(sent)

    net.run(0.5 + 6 * queues_s)
    assert column(net.parent, "joined") == [True, True]
    assert arrives_from([slow, quick])
    slow.mac.leave()
    net.run(4 * queues_s)
    assert arrives_from([quick])  # While the lead falls


def test_a_stranger_never_sends_or_receives():
    net = ReliefNet(OFDM, 300_000, [10])
    net.add(10)
    stranger = net.add(99)
    stranger.mac.offer(frame(0, 99))
    net.run(1, lambda: net.parent.mac.offer(frame(0, 1, 60)) or assert_silent(stranger))
    assert (bool(net.children[0].frames), stranger.frames, net.parent.frames) == (True, [], [])


def assert_silent(site):
    assert not site.sent.any()


@pytest.mark.parametrize(
    ("system", "spacing_hz", "mcs", "least"),
    [(QAM, 150_000, "64qam", 500e3), (QAM, 300_000, "qpsk", 300e3), (OFDM, 600_000, None, 1.5e6)],
)
def test_goodput_both_ways_at_once_beside_two_idle_children(system, spacing_hz, mcs, least):
    net = joined_net(system, spacing_hz, modulation=mcs)
    flows = [saturating(net.parent, 10, 1), saturating(net.children[0], 1, 10)]
    net.run(0.5, lambda: [each() for each in flows])
    ends = (net.parent, net.children[0])
    for site in ends:
        site.frames.clear()
    net.run(3, lambda: [each() for each in flows])
    assert min(8 * 1500 * len(site.frames) / 3 for site in ends) > least


def test_voice_overtakes_a_full_queue_and_busy_children_share_alike():
    net = joined_net()
    sent, delays = {}, []

    def step():
        for host, site in enumerate(net.children, 10):
            site.mac.offer(frame(1, host))
        if round(100 * net.now_s) % 2:
            sent[voice := frame(1, 12, 200, dscp=46)] = net.now_s
            net.children[2].mac.offer(voice)
        delays.extend(net.now_s - sent.pop(f) for f in net.parent.frames[-20:] if f in sent)

    net.run(4, step)
    assert (len(delays) > 190, max(delays) < 0.2) == (True, True)
    counts = Counter(each[11] for each in net.parent.frames for _ in each)
    assert min(counts.values()) > 0.85 * max(counts.values())
    net.run(3)
    for host, site in enumerate(net.children, 10):
        delivered = sum(f[11] == host and not is_voice(f) for f in net.parent.frames)
        assert 0 < column(site, "dropped")[0] == 400 - delivered


def test_telephony_at_the_sensitivity_level():
    net = joined_net()
    net.children[0].level_dbm = -105
    net.run(1)

    def step():
        if round(100 * net.now_s) % 2:
            net.parent.mac.offer(frame(10, 1, 200))
            net.children[0].mac.offer(frame(1, 10, 200))

    net.run(6, step)
    net.run(0.5)
    assert (len(net.parent.frames), len(net.children[0].frames)) == (300, 300)


@given(st.lists(st.integers(16, 1518), min_size=1, max_size=8), st.randoms(use_true_random=False))
def test_no_damage_or_loss_gives_a_wrong_frame(sizes, chance):
    frames = [frame(1, 2, size, 46 * (size % 2)) for size in sizes]
    outbox, clean, hurt = Outbox(), Joiner(), Joiner()
    for each in frames:
        outbox.add(each, 0)
    whole, rest = [], []
    while payload := outbox.take(chance.randint(40, 900)):
        whole += clean.add(payload)
        damaged = bytearray(payload)
        damaged[chance.randrange(len(payload))] ^= chance.choice([0, 1, 0x80])
        rest += hurt.add(bytes(damaged)) if chance.random() < 0.8 else []
    assert whole == sorted(frames, key=lambda each: not is_voice(each))
    assert set(rest) <= set(frames)


@pytest.mark.parametrize(
    ("rest", "expected"),
    [
        ("080045B8", True),
        ("08004500", False),
        ("86DD6B80", True),
        ("86DD6000", False),
        ("8100A0010806", True),
        ("81000001080045B8", True),
        ("0806FFFF", False),
    ],
)
def test_what_counts_as_voice(rest, expected):
    assert is_voice(bytes(12) + bytes.fromhex(rest)) == expected


def test_a_parent_listens_before_it_first_sends():
    with pytest.raises(ValueError, match="listens"):
        jpradio.relief_parent(400e3, OFDM, 418e6, "1", ["A"])
    tunings = []
    parent = jpradio.relief_parent(400e3, OFDM, 418e6, "1", ["A"], 0, retune=tunings.append)
    sent = through(parent, np.r_[tone(90e3, 400e3, 0.7, -95), np.zeros(400_000)])
    assert 1.2 < on_air(sent, 400e3)[0][0] < 1.35
    assert tunings == [418e6, 455.4e6]


@pytest.mark.parametrize("modem", ["ofdm", "qam"])
def test_the_loopbacks(example, modem):
    graph = example(f"disaster_{modem}_loopback")
    frames, status = Inbox(graph, graph.parent, "received"), Inbox(graph, graph.child, "status")
    run(graph, until=lambda: frames.metas)
    assert (frames.payloads[0].tobytes()[14:], frames.metas[0]["caller"]) == (
        b"hello",
        "00000000000A",
    )
    assert (status.metas[0]["event"], status.metas[0]["range_km"]) == ("joined", 0)
