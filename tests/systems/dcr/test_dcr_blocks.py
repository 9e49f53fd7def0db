# SPDX-License-Identifier: GPL-3.0-or-later
"""The DCR blocks in flowgraphs, against the scheduler-free path that the command takes."""

import numpy as np
import pmt
import pytest
from containers import auxi, wav
from flowgraphs import Inbox, Outbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio import _native
from gnuradio.jpradio.systems.dcr.frames_4fsk import SILENCE
from gnuradio.jpradio.transmit.bursts import whole_burst
from signals import (
    CENTER_HZ,
    CSM,
    add,
    call_dibits,
    column,
    decode,
    discriminator,
    fsk4,
    noise,
    one_call,
)

RATE = 48000


def receive(source, max_items=None, **options):
    graph, receiver = gr.top_block(), jpradio.band_receiver(RATE, CENTER_HZ, **options)
    if max_items:
        source.set_max_noutput_items(max_items)
    graph.connect(source, receiver)
    inbox = Inbox(graph, receiver, "calls")
    run(graph)
    return inbox


def transmit(pdus, **options):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = jpradio.dcr_transmitter(RATE, CSM, sensing="free", user_code=7, **options)
    outbox = Outbox(graph, transmitter, "payload", pdus)
    graph.connect(transmitter, sink)
    run(graph)
    del outbox
    return np.array(sink.data(), np.complex64)


@pytest.mark.parametrize("max_items", [None, 101])
def test_the_block_gives_the_commands_records_up_to_the_last_sample(max_items):
    band = add(
        one_call(), fsk4(call_dibits("100000001", 0, end=False), RATE, -9000, pad=0), 0.615, RATE
    )
    inbox = receive(blocks.vector_source_c(band), max_items)
    assert column(inbox.metas, "csm") == [CSM, "100000001"]
    assert inbox.metas == decode(band, RATE)
    assert inbox.payloads[0].tobytes() == np.random.default_rng(0).bytes(108)


@pytest.mark.parametrize("count", [0, 1, 20000])
def test_a_flowgraph_that_hears_nothing_still_ends(count):
    assert receive(blocks.vector_source_c(noise(1, RATE)[:count])).metas == []


def test_the_transmitter_sends_what_the_command_does():
    expected = whole_burst(_native.Fsk4Modulator(RATE), [call_dibits()])
    voice = np.random.default_rng(0).bytes(108)
    whole = transmit([({}, voice)])
    pieces = transmit([({"more": True}, voice[:36]), ({"more": True}, b""), ({}, voice[36:])])
    assert np.array_equal(whole[: len(expected)], expected)
    assert np.array_equal(pieces[: len(expected)], expected)


def test_bad_messages_are_dropped_and_the_rest_sent():
    bad = [pmt.intern("text"), ({}, b"short"), ({"content": "fax"}, b""), ({}, np.ones(9, "c8"))]
    calls = decode(transmit([*bad, ({"content": "data"}, b"hello"), ({}, SILENCE)]), RATE)
    assert column(calls, "data") == [[b"hello".hex().upper().ljust(20, "0"), "0" * 20], None]


def test_the_call_sign_has_no_setter():
    for block in (jpradio.dcr_framer(CSM), jpradio.dcr_transmitter(RATE, CSM)):
        assert not [name for name in dir(block) if "csm" in name.lower()]
    with pytest.raises(ValueError, match="call sign"):
        jpradio.dcr_transmitter(RATE, "")


def test_the_source_plays_a_recording_with_its_tags(tmp_path):
    path = tmp_path / "x.wav"
    path.write_bytes(wav(one_call(), RATE, "<f4", before=auxi(CENTER_HZ), size=0))
    assert jpradio.recording_info(path) == (RATE, CENTER_HZ, False)
    graph, sink, source = (
        gr.top_block(),
        blocks.vector_sink_c(),
        jpradio.recording_source(path, repeat=True),
    )
    graph.connect(source, blocks.head(8, 2 * len(one_call())), sink)
    run(graph)
    assert np.array_equal(sink.data(), np.tile(one_call(), 2))
    tags = {str(each.key): pmt.to_python(each.value) for each in sink.tags() if not each.offset}
    assert tags == {"rx_rate": RATE, "rx_freq": CENTER_HZ, "rx_time": (1706745598, 0.5)}


def test_audio_from_the_source_to_the_receiver(tmp_path):
    path = tmp_path / "x.wav"
    path.write_bytes(wav(discriminator(one_call(offset_hz=0), RATE), RATE, channels=1))
    source = jpradio.recording_source(path)
    assert column(receive(source, audio=jpradio.recording_info(path).audio).metas, "csm") == [CSM]
    with pytest.raises(ValueError, match="No such file"):
        jpradio.recording_source(tmp_path / "none.wav")
