# SPDX-License-Identifier: GPL-3.0-or-later
"""Carrier sense, the gate and channel placement in flowgraphs."""

import time

import numpy as np
import pytest
import signals
from flowgraphs import Inbox, Outbox, on_air, run, tag, through, tone
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.blocks import transmit_gate
from gnuradio.jpradio.blocks.channel_placement import resampler
from gnuradio.jpradio.blocks.pdus import make_pdu
from gnuradio.jpradio.rules import RuleError, find_channel

RATE = 96000
CENTER_HZ = 142_959_375  # Tracker channel 5


def readings(samples, offsets_hz=(0,), rate=RATE, full_scale_dbm=0, tags=(), width_hz=6250):
    graph = gr.top_block()
    sense = jpradio.carrier_sense(rate, offsets_hz, width_hz, -96, full_scale_dbm)
    levels, busy = blocks.vector_sink_f(len(offsets_hz)), blocks.vector_sink_b()
    graph.connect(blocks.vector_source_c(samples, False, 1, list(tags)), sense, levels)
    graph.connect((sense, 1), busy)
    run(graph)
    return np.reshape(levels.data(), (-1, len(offsets_hz))), np.array(busy.data())


def modulated(offset_hz, dbm, rate=RATE):
    dibits = np.random.default_rng(0).integers(0, 4, 500)
    return signals.fsk4(dibits, rate, offset_hz)[rate // 100 : -rate // 100] * 10 ** (dbm / 20)


@pytest.mark.parametrize("rate", [44100, 1_200_000])
@pytest.mark.parametrize("within_hz", [0, -2400, 2500])
def test_power_is_right_to_half_a_decibel(rate, within_hz):
    samples = tone(6250 + within_hz, rate, 0.1, -66) + modulated(-6250, -50, rate)[: rate // 10]
    levels, _ = readings(samples, (6250, -6250), rate, full_scale_dbm=-30)
    assert len(levels) == 100
    assert levels[15:] == pytest.approx(np.tile([-96, -80], (85, 1)), abs=0.1)


def test_noise_reads_as_its_power_in_the_channel():
    levels, _ = readings(signals.noise(3, RATE), width_hz=12500)
    expected_dbm = 10 * np.log10(0.003**2 * 12500 / 4800)
    assert 10 * np.log10(np.mean(10 ** (levels[15:] / 10))) == pytest.approx(expected_dbm, abs=0.5)


@pytest.mark.parametrize("offset_hz", [-6250, 6250, 5900])
def test_a_clean_neighbour_40_db_up_does_not_trip_it(offset_hz):
    for neighbour in (modulated(offset_hz, -56), tone(offset_hz, RATE, 0.1, -56)):
        assert not readings(neighbour)[1][15:].any()


@pytest.mark.parametrize("offset_hz", [-3125, -2900, 2700, 2900, 3125])
def test_the_whole_channel_is_sensed(offset_hz):
    levels, _ = readings(tone(offset_hz, RATE, 0.1, -95))
    assert levels[15:] == pytest.approx(-95, abs=0.2)
    assert readings(modulated(offset_hz, -92))[1][15:].mean() > 0.9


def test_unknown_power_is_busy():
    quiet = tone(0, RATE, 0.1, -120)
    assert readings(quiet, full_scale_dbm=None)[1].all()
    spoilt = quiet.copy()
    spoilt[4800] = np.nan
    for busy in (readings(spoilt)[1], readings(quiet, tags=[tag(4800, "rx_rate", RATE)])[1]):
        assert busy[:8].all()
        assert busy[51:58].all()
        assert not busy[15:50].any()
        assert not busy[65:].any()


def packets(*lengths_s, rate=RATE, **tags):
    counts = [round(length_s * rate) for length_s in lengths_s]
    starts = np.cumsum([0, *counts[:-1]]).tolist()
    marks = [tag(start, "packet_len", count) for start, count in zip(starts, counts, strict=True)]
    marks += [
        tag(start, key, each) for key in tags for start, each in zip(starts, tags[key], strict=True)
    ]
    return blocks.vector_source_c(np.ones(sum(counts)), False, 1, marks)


class After(gr.sync_block):
    """Holds a stream back until `feeder` has put out its first samples.

    Readings are the gate's clock, so ones that no radio paces could all pass before a burst came.
    """

    def __init__(self, feeder, kind=np.complex64):
        gr.sync_block.__init__(self, "after", [kind], [kind])
        self._feeder = feeder

    def work(self, inputs, outputs):
        while not self._feeder.nitems_written(0):
            time.sleep(0.001)
        outputs[0][:] = inputs[0]
        return len(outputs[0])


def gated(source, gate, sensed=None, max_items=None, kind=np.complex64):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    trickle = blocks.copy(8)
    graph.connect(source, trickle, gate, sink)
    if sensed:
        after = After(trickle, kind)
        graph.connect(sensed[0], after, *sensed[1:], (gate, 1))
    if max_items:
        gate.set_max_noutput_items(max_items)
        trickle.set_max_noutput_items(max_items)
    status = Inbox(graph, gate, "status")
    run(graph)
    return np.array(sink.data()), status.metas, sink.tags()


@pytest.mark.parametrize("above_db", [1, -1])
@pytest.mark.parametrize(
    ("system", "channel", "power_w", "level_dbm", "member"),
    [
        *(("tracker", "4+5+6", 1, -96, member) for member in range(3)),
        *(("tracker", "2+3", 0.1, -96, member) for member in range(2)),
        ("dcr", "15", 5, -96, 0),
        ("telemetry", "429.25", 0.1, -106, 0),
        ("telemetry", "1216.5", 0.01, -100, 0),
    ],
)
def test_the_carrier_sense_procedure(system, channel, power_w, level_dbm, member, above_db):
    chosen = find_channel(system, channel)
    center_hz = chosen.frequency_hz + 15e3
    carrier = tone(chosen.parts[member].frequency_hz - center_hz, RATE, 0.4, level_dbm + above_db)
    sense = jpradio.channel_sense(RATE, center_hz, system, channel, 0, power_w)
    gate = jpradio.transmit_gate(RATE, system, channel, power_w, max_wait_s=0.25)
    out, (status,), _ = gated(packets(0.05), gate, (blocks.vector_source_c(carrier), sense))
    assert np.count_nonzero(out) == (0 if above_db > 0 else 0.05 * RATE)
    assert (status["event"], status["reason"]) == (
        ("dropped", "channel busy") if above_db > 0 else ("sent", None)
    )


def test_uncalibrated_or_missing_sensing_sends_nothing():
    sense = jpradio.channel_sense(RATE, CENTER_HZ, "tracker", "5", None)
    gate = jpradio.transmit_gate(RATE, "tracker", "5", max_wait_s=0.1)
    out, (status,), _ = gated(packets(0.01), gate, (blocks.vector_source_c(np.zeros(RATE)), sense))
    assert (out.any(), status["reason"]) == (False, "no carrier sense")
    with pytest.raises(RuleError, match="needs carrier sense"):
        jpradio.transmit_gate(RATE, "tracker", "5", 1, "off")


def test_readings_that_stop_coming_mean_busy():
    class Stalls(gr.sync_block):
        def __init__(self):
            gr.sync_block.__init__(self, "stalls", None, [np.float32])

        def work(self, _, outputs):
            time.sleep(0.01)
            count = min(0 if self.nitems_written(0) >= 50 else 10, len(outputs[0]))
            outputs[0][:count] = -130
            return count

    graph, sink, stalls = gr.top_block(), blocks.vector_sink_c(), Stalls()
    gate = jpradio.transmit_gate(RATE, "dcr", "15", real_time=True, max_wait_s=0.2)
    graph.connect(packets(0.01, time_s=[0.06]), gate, sink)
    graph.connect(stalls, (gate, 1))
    status = Inbox(graph, gate, "status")
    run(graph, until=lambda: status.metas)
    assert (status.metas[0]["reason"], any(sink.data())) == ("no carrier sense", False)


def test_late_readings_are_stale_until_the_lag_is_forgiven(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(transmit_gate.time, "monotonic", lambda: clock[0])
    freshness = transmit_gate.Freshness()

    def read(count, step_s=0.001, waiting=0):
        results = []
        for _ in range(count):
            clock[0] += step_s
            results.append(freshness.is_fresh(waiting))
        return results

    assert all(read(500))
    assert not any(read(1, waiting=200))
    assert not any(read(1, step_s=0.3) + read(1500))
    assert read(1000)[-1]


@pytest.mark.parametrize("max_items", [None, 37])
@pytest.mark.parametrize("rate", [8000, 11025])
def test_timers_in_samples_whatever_the_chunks(rate, max_items):
    gate = jpradio.transmit_gate(rate, "phone", "422.1875", sensing="free")
    source = packets(0.3, 0.6, 0.2, rate=rate, id=["a", "b", "c"])
    out, statuses, tags = gated(source, gate, max_items=max_items)
    assert np.ravel(on_air(out, rate)) == pytest.approx([0, 0.3, 2.3, 2.5], abs=0.0015)
    assert sorted((each["id"], each["reason"]) for each in statuses) == [
        ("a", None),
        ("b", "too long for the timer"),
        ("c", None),
    ]
    marked = sorted(
        each.offset + (str(each.key) == "tx_eob") for each in tags if "tx_" in str(each.key)
    )
    assert marked == [round(edge * rate) for edge in np.ravel(on_air(out, rate))]


def test_a_stream_is_ramped_down_at_its_limit_and_the_next_one_waits():
    marks = [tag(0, "tx_sob"), tag(15999, "tx_eob"), tag(16000, "tx_sob"), tag(17599, "tx_eob")]
    source = blocks.vector_source_c(np.ones(17600), False, 1, marks)
    out, statuses, _ = gated(
        source, jpradio.transmit_gate(8000, "phone", "422.1875", sensing="free")
    )
    assert np.ravel(on_air(out, 8000)) == pytest.approx([0, 0.5, 2.5, 2.704], abs=2e-4)
    assert abs(np.diff(np.pad(out, 1))).max() < 0.06
    assert [(each["event"], each["reason"]) for each in statuses] == [
        ("cut", "time limit"),
        ("sent", None),
    ]


@pytest.mark.parametrize("length", [1000, 1003])
def test_the_tail_of_a_stream_keeps_its_samples_and_its_frequency(length):
    samples = tone(1500, 8000, 0.2)
    source = blocks.vector_source_c(samples[:length], False, 1, [tag(length - 1, "tx_eob")])
    out, statuses, _ = gated(source, jpradio.transmit_gate(8000, "phone", "b01", sensing="free"))
    envelope = np.array(out[:1100]) / samples[: len(out[:1100])]
    assert envelope[40:length] == pytest.approx(1, abs=1e-5)
    assert abs(np.diff(np.pad(envelope, 1))).max() < 0.06
    assert [each["event"] for each in statuses] == ["sent"]


def test_an_untagged_stream_is_one_press_of_the_key():
    out = through(jpradio.transmit_gate(8000, "animal", "1", 0.01, "off"), np.ones(8000 * 7))
    assert np.ravel(on_air(out, 8000)) == pytest.approx([0, 1], abs=2e-4)
    assert abs(np.diff(out)).max() < 0.06


def test_a_station_does_not_take_its_own_signal_for_anothers():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    gate = jpradio.transmit_gate(
        RATE, "tracker", "5", always_sense=True, blank_s=0.025, max_backoff_s=9
    )
    head, delay = blocks.head(8, RATE // 2), jpradio.feedback_delay(RATE, 0.01)
    source = packets(0.05, 0.05, time_s=[0.1, 0.1])
    after, sense = After(source), jpradio.channel_sense(RATE, CENTER_HZ, "tracker", "5", 0)
    graph.connect(source, gate, head, sink)
    graph.connect(head, delay, after, sense, (gate, 1))
    run(graph, until=lambda: len(sink.data()) == RATE // 2)
    assert np.ravel(on_air(sink.data(), RATE)) == pytest.approx([0.1, 0.15, 0.179, 0.229])


def test_bonding_around_a_busy_channel():
    sets = jpradio.channel_sets("tracker", 2, 50000, CENTER_HZ)
    assert sets == "2+3,3+4,4+5,5+6,6+7,7+8"
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    sense = jpradio.channel_sense(RATE, CENTER_HZ, "tracker", sets, 0)
    gate = jpradio.transmit_gate(24000, "tracker", sets, always_sense=True)
    chooser = jpradio.channel_chooser("tracker", sets)
    placer = jpradio.channel_placer(24000, RATE, CENTER_HZ, "tracker", sets)
    busy = np.r_[tone(-12500, RATE, 0.25, -80), tone(-18750, RATE, 0.25, -80)]  # 3, then 2
    source = packets(0.1, 0.1, rate=24000, time_s=[0.1, 0.35])
    after = After(source)
    graph.connect(blocks.vector_source_c(busy), after, sense, (gate, 1))
    graph.connect(sense, chooser)
    graph.connect(source, gate, placer, sink)
    status, choices = Inbox(graph, gate, "status"), Inbox(graph, chooser, "choice")
    run(graph)
    assert [each["channel"] for each in status.metas] == ["4+5", "3+4"]
    assert (choices.metas[0]["channel"], choices.metas[-1]["channel"]) == ("4+5", "3+4")
    for start_s, offset_hz in ((0.12, -3125), (0.37, -9375)):
        burst = np.array(sink.data())[round(start_s * RATE) :][:4800]
        assert abs(np.vdot(tone(offset_hz, RATE, 0.05), burst)) / 4800 == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize("wide_rate", [96000, 250_000])
def test_placed_and_selected_again(wide_rate):
    def select(channel):
        return through(jpradio.channel_selector(wide_rate, 24000, 351.3e6, "dcr", channel), wide)

    samples = np.pad(signals.fsk4(signals.call_dibits(), 24000), 2400)
    wide = through(jpradio.channel_placer(24000, wide_rate, 351.3e6, "dcr", "12"), samples)
    assert signals.column(signals.decode(wide, wide_rate, 351.3e6), "channel") == ["12"]
    (call,) = signals.decode(select("12"), 24000)
    assert (call["csm"], call["offset_hz"]) == (signals.CSM, 0)
    assert np.sum(abs(select("12")) ** 2) == pytest.approx(np.sum(abs(samples) ** 2), rel=0.01)
    assert np.sum(abs(select("14")) ** 2) < 1e-8 * np.sum(abs(samples) ** 2)


@pytest.mark.parametrize("to_rate", [2e6, 999_987.3, 48000.96, 24000.1])
def test_no_tag_is_lost_in_resampling(to_rate):
    tags = [tag(offset, "mark") for offset in range(3000)]
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = blocks.vector_source_c(np.ones(4000), False, 1, tags)
    graph.connect(source, *resampler(48000, to_rate, 19000), sink)
    graph.run(100)
    assert len(sink.tags()) == len(tags)


def test_a_channel_outside_the_stream_is_refused():
    with pytest.raises(RuleError, match="outside"):
        jpradio.channel_placer(24000, 48000, 351.3e6, "dcr", "1")


@pytest.mark.parametrize(
    ("level_dbm", "command", "cut_db"),
    [
        (-78.1, None, 0),
        (-78, None, 10),
        (-68, None, 20),
        (-58, None, 30),
        (-58, 10, 10),
        (-99, 30, 30),
    ],
)
def test_power_control(level_dbm, command, cut_db):
    import pmt

    block = jpradio.dcr_power_control(48000)
    block.to_basic_block()._post(pmt.intern("level"), make_pdu({"level_dbm": level_dbm}))
    block.to_basic_block()._post(pmt.intern("command"), make_pdu({"cut_db": command}))
    levels_db = 20 * np.log10(abs(through(block, np.ones(4800))))
    assert levels_db[-1] == pytest.approx(-cut_db, abs=0.01)
    assert abs(np.diff(levels_db)).max() < 0.05


def test_the_dcr_transmitter_waits_for_its_channel():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = jpradio.dcr_transmitter(RATE, signals.CSM, "15", seed=1)
    outbox = Outbox(graph, transmitter, "payload", [({}, bytes(36))])
    heard = np.r_[tone(0, RATE, 0.5, -90), np.zeros(RATE)]
    sense = jpradio.channel_sense(RATE, signals.CENTER_HZ, "dcr", "15", 0)
    graph.connect(blocks.vector_source_c(heard), blocks.throttle(8, RATE), sense, transmitter, sink)
    run(graph)
    (call,) = signals.decode(np.array(sink.data(), np.complex64), RATE)
    assert (call["csm"], bool(outbox)) == (signals.CSM, True)
    assert call["time_s"] > 0.5


@pytest.mark.parametrize("offset_hz", [2700, 3125, 3400])
def test_a_carrier_between_two_bonded_channels_is_read_in_full(offset_hz):
    levels, busy = readings(tone(offset_hz, RATE, 0.1, -95), (0, 6250))
    assert levels[15:].max(axis=1) == pytest.approx(-95, abs=0.5)
    assert busy.all()


def test_a_strong_signal_on_one_bonded_channel_leaves_the_other_free():
    assert readings(modulated(6250, -56), (0, 6250))[0][15:, 0].max() < -96


def test_a_burst_is_ramped_down_when_the_readings_end():
    gate = jpradio.transmit_gate(RATE, "dcr", "15")
    out, _, tags = gated(packets(1), gate, [blocks.vector_source_f([-130] * 200)], kind=np.float32)
    assert abs(out).max() == 1
    assert abs(out[-1]) < 0.01
    assert abs(np.diff(out[-1000:])).max() < 0.01
    assert (str(tags[-1].key), tags[-1].offset) == ("tx_eob", len(out) - 1)


def test_hops_are_placed_where_the_gate_counted_them():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    gate = jpradio.transmit_gate(100e3, "rc", "2440", sensing="off")
    placer = jpradio.channel_placer(100e3, 1e6, 2440e6, "rc", "2440")
    hops_hz = [-200e3, 300e3]
    source = packets(0.05, 0.05, rate=100e3, frequency_hz=[2440e6 + hz for hz in hops_hz])
    graph.connect(source, gate, placer, sink)
    run(graph)
    for first, hop_hz in zip((10000, 60000), hops_hz, strict=True):
        burst = np.array(sink.data())[first:][:20000]
        assert abs(np.vdot(tone(hop_hz, 1e6, 0.02), burst)) / 20000 == pytest.approx(1, abs=0.01)
