# SPDX-License-Identifier: GPL-3.0-or-later
"""The gate's state machine under every timer, judged only by when it was on the air."""

import math

import pytest
from gnuradio.jpradio.measure.timing import judge_times
from gnuradio.jpradio.rules import SYSTEMS, RuleError, channel_plan, find_channel, rules_for
from gnuradio.jpradio.rules.gate import Burst, Gate, Policy
from hypothesis import given, settings
from hypothesis import strategies as st

LISTEN, BLANK = 2, 1  # Ticks


def every_rule_set():
    """One set of rules for each way of timing and sensing that the tables hold."""
    found = {}
    usages = [{}, {"sensing": False}, {"telecontrol": True}, {"conversation": True}]
    for system in SYSTEMS:
        free = (
            find_channel(system, None, 2.44e9 if system == "rc" else 418e6)
            if not channel_plan(system)
            else None
        )
        for channel in channel_plan(system) or [free]:
            for power_w in (None, 0.001):
                for usage in [*usages, {"hopping": False}]:
                    try:
                        rules = rules_for(system, channel, power_w, **usage)
                    except RuleError:
                        continue
                    kind = (
                        rules.timer,
                        rules.carrier_sense_dbm is None,
                        rules.senses_once,
                        channel.bonded,
                    )
                    found.setdefault(kind, rules)
    return list(found.values())


RULE_SETS = every_rule_set()


def tick_for(rules):
    """Coarse ticks bring even a ten-minute timer within a short run."""
    timer = rules.timer
    if timer and timer.kind == "continuous":
        return 0.1
    return min(timer.max_on_s / 10, timer.min_off_s or 1, 1) if timer else 0.1


def drive(rules, offers, levels, ticks, **policy):
    """Returns the emissions in ticks, the outcomes, and each tick's first waiting burst."""
    tick_s = tick_for(rules)
    times = {"listen_s": LISTEN * tick_s, "blank_s": BLANK * tick_s, "max_backoff_s": 0}
    gate = Gate(
        [rules],
        Policy(**times | {"max_wait_s": math.inf, "max_stream_wait_s": math.inf} | policy),
        tick_s,
    )
    emissions, heads, offered = [], [], []
    for now in range(ticks):
        for length, is_stream in offers.get(now, ()):
            offered.append(Burst(None if is_stream else length, payload=length))
            gate.offer(offered[-1])
        gate.begin_tick(levels(now))
        burst = gate.on_air
        done = {outcome.burst for outcome in gate.outcomes}
        heads.append(None if burst else next((each for each in offered if each not in done), None))
        if burst and burst.start == now:
            emissions.append([now, now])
        if burst:
            emissions[-1][1] = now + 1
        gate.end_tick()
        if burst and not burst.ticks and now + 1 - burst.start == burst.payload:
            gate.release()
    gate.close()
    assert sorted(id(outcome.burst) for outcome in gate.outcomes) == sorted(map(id, offered))
    return emissions, gate.outcomes, heads


def is_legal(rules, emissions):
    spans = [(start * tick_for(rules), end * tick_for(rules)) for start, end in emissions]
    return not rules.timer or judge_times(rules.timer, spans, 1e-6).is_legal(rules.timer, 1e-6)


@pytest.mark.parametrize(
    "rules", RULE_SETS, ids=lambda r: f"{r.system}-{r.channel.name}-{r.max_on_s}"
)
@settings(max_examples=30)
@given(data=st.data())
def test_no_violation_and_no_needless_refusal(rules, data):
    tick_s = tick_for(rules)
    longest = round((rules.max_on_s or 2) / tick_s)
    reach = max(
        longest, round(((rules.timer and (rules.timer.span_s or rules.min_off_s)) or 0) / tick_s)
    )
    ticks = 4 * reach + 20
    lengths = st.integers(1, longest + 1) | st.integers(1, 4) | st.just(longest)
    offers = {}
    for when, *burst in data.draw(
        st.lists(st.tuples(st.integers(0, ticks // 2), lengths, st.booleans()), max_size=14)
    ):
        offers.setdefault(when, []).append(burst)
    level = rules.carrier_sense_dbm or -96
    activity = st.tuples(
        st.integers(0, ticks),
        st.integers(1, reach),
        st.integers(0, rules.channel.bonded - 1),
        st.sampled_from([level, level + 30, math.nan]),
    )
    readings = [[level - 0.1] * rules.channel.bonded for _ in range(ticks)]
    for start, length, member, dbm in data.draw(st.lists(activity, max_size=5)):
        for reading in readings[start : start + length]:
            reading[member] = dbm

    emissions, outcomes, heads = drive(rules, offers, readings.__getitem__, ticks)

    assert is_legal(rules, emissions)
    for outcome in outcomes:
        if outcome.event == "sent" and outcome.burst.ticks:
            assert [outcome.burst.start, outcome.burst.start + outcome.burst.ticks] in emissions
        assert outcome.reason in (None, "stopped", "time limit", "too long for the timer")
        if outcome.reason == "too long for the timer":
            assert not is_legal(rules, [(0, outcome.burst.ticks)])

    def heard_clear(now, before):
        deaf = before and now - LISTEN + 1 < before[-1][1] + BLANK
        quiet = all(dbm < level for each in readings[now - LISTEN + 1 : now + 1] for dbm in each)
        excused = rules.carrier_sense_dbm is None or (rules.senses_once and before)
        return excused or (now >= LISTEN - 1 and quiet and not deaf)

    window_end = -1
    for index, (start, end) in enumerate(emissions):
        rested = (
            not index or (start - emissions[index - 1][1]) * tick_s >= (rules.min_off_s or 0) - 1e-6
        )
        if not heard_clear(start, emissions[:index]):
            assert rules.timer.resends_unsensed
            assert end <= window_end
        elif rested:
            window_end = start + longest

    for now, burst in enumerate(heads):
        before = [each for each in emissions if each[1] <= now]
        if burst and heard_clear(now, before) and not (before and before[-1][1] == now):
            needed = burst.ticks or min(max(int(0.1 / tick_s + 1e-9), 1), longest)
            assert not is_legal(rules, [*before, (now, now + needed)])


def choose(system, channel, power_w=None, **usage):
    place = (None, channel) if isinstance(channel, float) else (channel, None)
    return rules_for(system, find_channel(system, *place), power_w, **usage)


@pytest.mark.parametrize(
    ("rules", "offers", "expected"),
    [
        # Seconds: when each packet is offered and its length, then when each is on the air.
        (choose("phone", "L01"), [(1, 5), (2, 5)], [(1, 6), (8, 13)]),
        (choose("tracker", "5"), [(1, 30), (2, 20), (3, 20)], [(1, 31), (32, 52), (54, 74)]),
        (
            choose("animal", "1", 0.01),
            [(0, 0.6), (3, 0.4), (4, 0.5)],
            [(0, 0.6), (3, 3.4), (5, 5.5)],
        ),
        (
            choose("dcr", "15"),
            [(1, 299), (2, 300), (3, 1)],
            [(1, 300), (300.2, 600.2), (660.2, 661.2)],
        ),
        (
            choose("telemetry", 426.025e6, telecontrol=True),
            [(0, 2), (3, 1), (5, 1), (7, 1), (9, 1)],
            [(0, 2), (3, 4), (5, 6), (7, 8), (11.5, 12.5)],
        ),
    ],
)
def test_worked_examples(rules, offers, expected):
    tick_s = tick_for(rules)
    by_tick = {round(when / tick_s): [(round(length / tick_s), False)] for when, length in offers}
    emissions, _, _ = drive(rules, by_tick, lambda _: [-130], round(expected[-1][1] / tick_s) + 5)
    assert [(round(a * tick_s, 6), round(b * tick_s, 6)) for a, b in emissions] == expected


@pytest.mark.parametrize(
    ("rules", "spans"),
    [
        (choose("phone", "L01"), [(0, 30.1)]),
        (choose("phone", "L01"), [(0, 1), (2.9, 3)]),
        (choose("tracker", "5"), [(0, 30), (31, 60.1)]),
        (choose("tracker", "5"), [(0, 60), (61, 62)]),
        (choose("animal", "1", 0.01), [(0, 0.5), (4.4, 5), (9, 9.1)]),
        (choose("dcr", "15"), [(0, 300), (350, 351)]),
        (choose("dcr", "15"), [(0, 200), (200.01, 400)]),
        (choose("telemetry", 426.025e6, telecontrol=True), [(0, 3), (4, 6.1)]),
        (choose("telemetry", 426.025e6, telecontrol=True), [(0, 2), (3, 4), (5, 7), (9.5, 10)]),
        (
            choose("telemetry", 426.025e6, telecontrol=True),
            [(t, t + 0.1) for t in (0, 1, 3, 5, 7, 9, 12, 16, 22, 30, 41, 57, 79, 91)],
        ),
    ],
)
def test_the_checker_sees_violations(rules, spans):
    assert not judge_times(rules.timer, spans).is_legal(rules.timer, 1e-6)


@pytest.mark.parametrize(("always_sense", "sent"), [(False, 2), (True, 1)])
def test_sending_again_within_the_window_needs_no_sensing(always_sense, sent):
    offers = {0: [(5, False)], 20: [(5, False)], 59: [(5, False)]}
    emissions, _, _ = drive(
        choose("tracker", "5"),
        offers,
        lambda now: [-130 if now < 5 else -50],
        99,
        always_sense=always_sense,
    )
    assert len(emissions) == sent


def test_a_hop_starts_a_new_dwell():
    gate = Gate([choose("rc", 2.44e9)], Policy())
    for frequency_hz in (2.41e9, 2.42e9, 2.41e9 + 1, 5e9):
        gate.offer(Burst(40, frequency_hz=frequency_hz))
    for _ in range(300):
        gate.begin_tick()
        gate.end_tick()
    refused, *sent = gate.outcomes
    assert refused.reason == "not allowed on that frequency"
    assert [outcome.burst.start for outcome in sent] == [0, 41, 90]


@pytest.mark.parametrize(("level", "reason"), [([-50], "channel busy"), (None, "no carrier sense")])
def test_the_queue_is_bounded_and_every_packet_is_accounted_for(level, reason):
    offers = {0: [(5, False)] * 5}
    _, outcomes, _ = drive(
        choose("tracker", "5"), offers, lambda _: level, 30, queue_size=3, max_wait_s=9
    )
    assert [each.reason for each in outcomes] == ["queue full"] * 2 + [reason] * 3


def test_back_off_spreads_the_stations_that_waited():
    def start(seed):
        offers, levels = {0: [(5, False)]}, lambda now: [-50 if now < 10 else -130]
        return drive(choose("tracker", "5"), offers, levels, 50, max_backoff_s=20, seed=seed)[0][0][
            0
        ]

    starts = {start(seed) for seed in range(40)}
    assert len(starts) > 10
    assert 11 <= min(starts) < max(starts) <= 31
