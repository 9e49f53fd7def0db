# SPDX-License-Identifier: GPL-3.0-or-later
"""Blocks while their flowgraph runs: how long they live, what can be turned, and stopping."""

import gc
import subprocess
import sys
import weakref

import pytest
from containers import save_sigmf
from flowgraphs import Inbox, run, tone
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.blocks import python_block
from gnuradio.jpradio.blocks.pdus import make_pdu, read_pdu
from gnuradio.jpradio.recordings.output import OutputError
from gnuradio.jpradio.rules import RuleError
from signals import CENTER_HZ, CSM, add, call_dibits, fsk4, noise, one_call

RATE = 48000
IN_A_FUNCTION = """
import gc
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.blocks import python_block

def build():
    graph, store = gr.top_block(), blocks.message_debug()
    source, receiver = jpradio.recording_source("simulated"), jpradio.band_receiver(240e3)
    graph.connect(source, receiver)
    graph.msg_connect(receiver, "calls", store, "store")
    return graph, store

graph, store = build()
python_block._GRACE_S = 0
jpradio.call_tracker()
gc.collect()
graph.run()
print(store.num_messages())
"""


def test_a_graph_built_in_a_function_keeps_its_blocks():
    assert subprocess.check_output([sys.executable, "-c", IN_A_FUNCTION]).split()[-1] == b"24"


def test_and_lets_them_go_with_it(monkeypatch):
    graph, receiver = gr.top_block(), jpradio.band_receiver(RATE)
    graph.connect(blocks.vector_source_c([0] * 9), receiver)
    graph.run()
    watched = weakref.ref(receiver)
    del graph, receiver
    monkeypatch.setattr(python_block, "_GRACE_S", 0)
    jpradio.call_tracker()
    gc.collect()
    assert watched() is None


def test_every_python_block_of_ours_is_kept(qt):
    def family(kind):
        return [kind, *(each for child in kind.__subclasses__() for each in family(child))]

    [getattr(jpradio, name) for name in jpradio.__all__]
    ours = [it for it in family(gr.gateway.gateway_block) if "jpradio" in it.__module__]
    assert [it for it in ours if not issubclass(it, python_block._Kept)] == []
    assert len(ours) > 40


@pytest.mark.parametrize("in_stages", [False, True])
def test_stopping_reports_the_calls_that_are_open(in_stages):
    band = add(noise(12, RATE), fsk4(call_dibits(frames=140), RATE), 0.1, RATE)
    graph, store, pace = gr.top_block(), blocks.message_debug(), blocks.throttle(8, RATE)
    first = last = jpradio.band_receiver(RATE, CENTER_HZ)
    if in_stages:
        first, deframer, last = (
            jpradio.soft_demod(RATE),
            jpradio.dcr_deframer(),
            jpradio.call_tracker(),
        )
        graph.msg_connect(first, "soft", deframer, "soft")
        graph.msg_connect(deframer, "frames", last, "frames")
    graph.connect(blocks.vector_source_c(band), pace, first)
    graph.msg_connect(last, "calls", store, "store")
    inbox = Inbox(graph, last, "calls")
    run(graph, lambda: first.nitems_read(0) > RATE)
    assert (store.num_messages(), [each["csm"] for each in inbox.metas]) == (1, [CSM])
    assert 0.5 < read_pdu(store.get_message(0))[0]["duration_s"] < 10


@pytest.mark.parametrize("name", ["old.sigmf-meta", "old.wav"])
def test_a_run_that_sends_nothing_leaves_the_old_recording(tmp_path, name):
    def send(samples):
        graph = gr.top_block()
        graph.connect(
            blocks.vector_source_c(samples),
            jpradio.radio_sink(f"file:{tmp_path / name}", CENTER_HZ, RATE),
        )
        run(graph)
        return {each: each.read_bytes() for each in tmp_path.iterdir()}

    first = send(tone(100, RATE, 0.1))
    assert send([0] * 20000) == first
    assert sum(map(len, send([0] * 20000 + [1]).values())) > 80000


def test_a_file_is_not_written_while_it_is_read(tmp_path):
    path = save_sigmf(tmp_path / "x", bytes(800))
    makers = [
        lambda: jpradio.recording_source(path),
        lambda: jpradio.radio_sink(f"file:{path}", CENTER_HZ, RATE),
    ]
    for first, second in (makers, makers[::-1]):
        block = first()
        with pytest.raises(OutputError, match="both read and written"):
            second()
        getattr(block, "_file", block).stop()
    assert path.with_suffix(".sigmf-data").read_bytes() == bytes(800)


def test_the_channel_changes_and_is_sensed_afresh():
    graph = gr.top_block()
    sense = jpradio.channel_sense(RATE, CENTER_HZ, "dcr", "15", -60)
    transmitter = jpradio.dcr_transmitter(RATE, CSM, content="data", max_wait_s=1e6)
    air = blocks.vector_source_c(tone(0, RATE, 1, -10) + noise(1, RATE) / 100, True)
    graph.connect(air, blocks.throttle(8, RATE), sense, transmitter, blocks.null_sink(8))
    strobe = blocks.message_strobe(make_pdu({}, b"x"), 300)
    graph.msg_connect(strobe, "strobe", transmitter, "payload")
    states, fates = Inbox(graph, transmitter, "state"), Inbox(graph, transmitter, "status")

    def move_once_busy():
        if any(each["reason"] == "channel busy" for each in states.metas):
            transmitter.set_channel("17")
            sense.set_channel("17")
        return fates.metas

    run(graph, move_once_busy)
    assert (fates.metas[0]["event"], fates.metas[0]["channel"]) == ("sent", "17")
    assert [each["state"] for each in states.metas[:2]] == ["idle", "waiting"]
    with pytest.raises(RuleError, match="other rules"):
        transmitter.set_channel("S1")


def test_the_tuners_error_is_turned():
    graph, receiver = gr.top_block(), jpradio.band_receiver(RATE, CENTER_HZ)
    graph.connect(
        blocks.vector_source_c(one_call(RATE, 0), True), blocks.throttle(8, 4 * RATE), receiver
    )
    inbox = Inbox(graph, receiver, "calls")

    def turn():
        receiver.set_ppm(17.8 * bool(inbox.metas))
        return any(each["channel"] == "16" for each in inbox.metas)

    run(graph, turn)
    assert inbox.metas[0]["channel"] == "15"


def test_a_phone_receiver_is_retuned():
    graph, receiver = gr.top_block(), jpradio.phone_receiver(RATE, 422.2e6, "422212500Hz", tone=67)
    graph.connect(
        jpradio.radio_source("simulated:phone", 422.2e6, RATE, paced=False),
        receiver,
        blocks.null_sink(4),
    )
    inbox = Inbox(graph, receiver, "squelch")
    receiver.set_channel(jpradio.rules.find_channel("phone", None, 422.2e6, 12500).name)
    receiver.set_tone(88.5)
    receiver.set_squelch_db(10)
    run(graph, lambda: inbox.metas)
    assert inbox.metas[0]["ctcss_hz"] == 88.5
