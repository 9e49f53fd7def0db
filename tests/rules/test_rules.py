# SPDX-License-Identifier: GPL-3.0-or-later
from collections import Counter

import pytest
from gnuradio.jpradio.rules import SYSTEMS, RuleError, channel_plan, find_channel, rules_for
from gnuradio.jpradio.rules.tables import Run


@pytest.mark.parametrize(
    ("system", "counts", "controls"),
    [
        ("dcr", {6250: 97 + 95 + 28}, 0),
        ("tracker", {6250: 18, 12500: 16, 18750: 7}, 0),
        ("community", {6250: 18}, 0),
        ("animal", {20000: 5}, 0),
        ("phone", {12500: 12 + 9 + 38 + 18 + 96, 6250: 23 + 17 + 74 + 34}, 9),
        ("telemetry", {6250: 108 + 52, 12500: 56 + 30 + 160, 25000: 4 + 80, 50000: 42}, 8 + 14),
        ("rc", {}, 0),
    ],
)
def test_channel_counts(cli, system, counts, controls):
    result = cli("channels", system, "--json")
    assert Counter(result.column("spacing_hz")) == counts
    assert sum(result.column("control")) == controls
    assert all(type(hz) is int for hz in result.column("frequency_hz"))


@pytest.mark.parametrize(
    ("system", "name", "band", "frequency_hz"),
    [
        ("dcr", "15", None, 351_287_500),
        ("dcr", "82", None, 351_100_000),
        ("dcr", "s15", None, 351_162_500),
        ("dcr", "15", "dcr467", 467_087_500),
        ("dcr", "D1", None, 465_034_375),
        ("dcr", "28", "dcr154", 154_612_500),
        ("tracker", "2+3", None, 142_943_750),
        ("tracker", "7+8+9", None, 142_978_125),
        ("community", "18", None, 146_984_375),
        ("phone", "L09", None, 422_300_000),
    ],
)
def test_channel_names(system, name, band, frequency_hz):
    assert find_channel(system, name, band=band).frequency_hz == frequency_hz


def test_a_run_whose_figures_disagree_is_refused():
    with pytest.raises(ValueError, match="do not lead"):
        Run(count=10, hz=[0, 62500], spacing_hz=6250)


@pytest.mark.parametrize("system", SYSTEMS)
def test_every_channel_has_rules_at_any_power(system):
    for channel in channel_plan(system):
        most = rules_for(system, channel)
        for rules in (most, rules_for(system, channel, 1e-4)):
            assert 0 < rules.obw_hz < channel.spacing_hz
            assert rules.leakage.offset_hz > channel.spacing_hz / 2
            assert rules.leakage.below_carrier_db(rules.power_w) >= 20
        assert most.power_w == most.max_power_w


KEYS = ("obw_hz", "tolerance_ppm", "max_power_w", "carrier_sense_dbm", "max_on_s", "min_off_s")


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("dcr --channel 15 --power 5", (5800, 1.5, 5, -96, 300, 60)),
        ("dcr --channel S1 --power 1 --modulation pi4qpsk", (5800, 0.9, 1, -96, 300, 60)),
        ("dcr --channel 1 --band dcr154 --power 5", (5800, 2.5, 5, None, 300, 60)),
        ("tracker --channel 2+3 --power 1", (11600, 2.5, 1, -96, 60, 2)),
        ("tracker --channel 5 --power 0.5mW --no-sensing", (5800, 12, 1, None, 1, None)),
        ("community --channel 18 --power 500mW", (5800, 2.5, 0.5, -96, 60, 2)),
        ("animal --channel 1 --power 1", (16000, 12, 1, -96, 600, 1)),
        ("animal --channel 1 --power 10mW", (16000, 12, 1, None, 1, None)),
        ("phone --frequency 422.05M --power 10mW", (8500, 4, 0.01, -96, 30, 2)),
        ("phone --channel L01 --power 10mW --conversation", (8500, 4, 0.01, -96, 180, 2)),
        ("phone --frequency 422.184375M --power 10mW", (5800, 2, 0.01, -96, 0.5, 2)),
        ("phone --frequency 421.809375M --power 100mW", (5800, 2, 0.1, -96, 30, 2)),
        ("phone --frequency 421.575M --power 1mW", (8500, 4, 0.01, -96, None, None)),
        ("phone --frequency 413.70625M --power 1mW", (8500, 4, 0.001, None, None, None)),
        ("telemetry --frequency 426.0375M --spacing 25k --power 0.1", (16000, 4, 0.1, None, 40, 2)),
        ("telemetry --frequency 426.025M --power 1mW --telecontrol", (8500, 4, 0.1, None, 5, 2)),
        ("telemetry --frequency 429.25M --power 100mW", (8500, 4, 1, -106, None, None)),
        ("telemetry --frequency 449.715625M --power 1mW", (5800, 2, 1, -96, None, None)),
        ("telemetry --frequency 449.825M --power 10mW", (8500, 4, 1, -96, 0.2, 2)),
        ("telemetry --frequency 1216.5M --power 1", (32000, 4, 1, -120, None, None)),
        ("telemetry --frequency 1252.5375M --power 10mW", (16000, 3, 1, -100, 40, 2)),
        ("telemetry --frequency 1252.53125M --power 1mW", (8500, 2, 1, -100, None, None)),
        ("rc --frequency 2440M --power 10mW", (None, 50, None, None, 0.05, None)),
        ("disaster-ofdm --frequency 455.1M --power 40", (285000, 3, 40, None, None, None)),
        (
            "disaster-qam --frequency 418M --spacing 300k --power 10",
            (250000, 3, 10, None, None, None),
        ),
    ],
)
def test_rules(cli, choice, expected):
    (record,) = cli("rules", *choice.split(), "--json").records
    assert tuple(record[key] for key in KEYS) == expected
    assert "not the law in force" in cli("rules", *choice.split()).out


@pytest.mark.parametrize(
    ("channel", "power_w", "leakage_db", "edge_hz"),
    [
        ("1+2+3", 1, 40, 142.92e6),
        ("17+18", 0.1, 40, 147e6),
        ("11", 1, 40, None),
        ("9", 0.001, 30, None),
    ],
)
def test_emission_limits_of_the_tracker(channel, power_w, leakage_db, edge_hz):
    rules = rules_for("tracker", find_channel("tracker", channel), power_w)
    assert rules.leakage.below_carrier_db(power_w) == pytest.approx(leakage_db)
    assert (rules.band_edge and rules.band_edge.frequency_hz) == edge_hz


def test_a_lossy_antenna_eases_the_trackers_limits_in_watts():
    rules = rules_for("tracker", find_channel("tracker", 1), 1, gain_dbi=-10)
    assert rules.band_edge.below_carrier_db(1) == pytest.approx(50)


@pytest.mark.parametrize(
    ("choice", "rule"),
    [
        ("tracker --channel 9+10", "adjacent"),
        ("tracker --channel 10+11+12", "only within channels 1-9"),
        ("tracker --channel 1+2+3 --bit-rate 4800", "9600 bit/s"),
        ("tracker --channel 1+2+3+4", "at most 3"),
        ("tracker --channel 1 --power 1 --gain-dbi 5", "EIRP"),
        ("tracker --channel 1 --power 1 --no-sensing", "needs carrier sense"),
        ("community --channel 1+2", "bonding"),
        ("community --channel 1 --power 1", "at most 500 mW"),
        ("dcr --channel S1 --power 2", "at most 1 W"),
        ("dcr --channel 83", "no channel"),
        ("dcr --frequency 351.29M", "nearest is 351.2875"),
        ("phone --frequency 413.7M --modulation 4fsk", "takes fm"),
        ("phone --channel b01 --spacing 6.25k", "12.5 kHz"),
        ("disaster-ofdm --frequency 417.7M --spacing 600k", "must lie within"),
    ],
)
def test_an_illegal_choice_is_refused_with_its_rule(cli, choice, rule):
    cli("rules", *choice.split()).assert_one_line(2, rule)


def test_voice_on_a_data_channel_is_refused():
    with pytest.raises(RuleError, match="data only"):
        rules_for("dcr", find_channel("dcr", 20, band="dcr154"), voice=True)
