# SPDX-License-Identifier: GPL-3.0-or-later
"""The radiotelephone's blocks and examples."""

import wave

import numpy as np
import pmt
import pytest
from containers import save_sigmf
from flowgraphs import Inbox, on_air, run, tag
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.recordings.speech import read_speech
from gnuradio.jpradio.rules import RuleError
from gnuradio.jpradio.simulation.trials import sinad_db
from phones import (
    B01_HZ,
    DIGITAL,
    RATE,
    air,
    fm,
    likeness,
    receive,
    sine,
    transmit,
)
from signals import vowel, write_wav_of


def test_the_key_follows_tags_and_the_gate_enforces_the_rest():
    keys = {0.2: True, 1.0: False, 1.2: True, 1.6: False, 3.6: True}
    tags = [tag(round(8000 * time_s), "ptt", key) for time_s, key in keys.items()]
    samples, statuses = transmit(sine(1000, 4), tags)
    assert np.ravel(on_air(samples, RATE)) == pytest.approx([0.2, 1.015, 3.6, 4.015], abs=0.002)
    assert [each["event"] for each in statuses] == ["sent", "dropped", "sent"]


def test_the_voice_switch_on_a_work_site_needs_no_sensing_and_no_rest():
    audio = np.r_[np.zeros(4000), vowel(0.4), np.zeros(4000), vowel(0.4), np.zeros(4000)]
    samples, _ = transmit(audio, channel="413.7", sensing="off", vox_dbfs=-40, vox_hang_s=0.2)
    assert np.ravel(on_air(samples, RATE)) == pytest.approx([0.5, 1.115, 1.4, 2.015], abs=0.002)


def test_a_busy_channel_and_the_timer_stop_the_talker():
    samples, statuses = transmit(sine(1000, 2), level_dbm=-90, ptt=True)
    assert (samples.any(), statuses[0]["event"], statuses[0]["reason"]) == (
        False,
        "dropped",
        "channel busy",
    )
    samples, statuses = transmit(sine(1000, 2), channel="422.1875", ptt=True)
    assert (on_air(samples, RATE)[-1][1], statuses[0]["event"]) == (pytest.approx(0.5), "cut")


@pytest.mark.parametrize(
    ("modulation", "pair"), [("fm", ("421.575", "440.025")), ("4fsk", ("421.809375", "440.259375"))]
)
def test_a_wav_goes_each_way_on_a_duplex_pair(tmp_path, speech, modulation, pair):
    path = write_wav_of(tmp_path / "in.wav", speech)
    for own, other in (pair, pair[::-1]):
        channel = {"channel": own, "modulation": modulation}
        options = {"identifier": "A1", "ptt": True, "sensed_channel": other, "level_dbm": -100}
        sent, statuses = transmit(blocks.wavfile_source(str(path)), **channel, **options)
        assert statuses[0]["event"] == "sent"
        audio, events = receive(np.trim_zeros(sent), center_hz=float(own) * 1e6, **channel)
        assert likeness(audio, speech) > 0.7
        assert [each["ptt"] for each in events].count(False) == 1


def live_spans(speech, options):
    """As from a sound card, to a radio."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    settings = {"sensing": "input", "identifier": "A1", "ptt": True, "real_time": True}
    block = jpradio.phone_transmitter(RATE, **options, **settings)
    for port, (values, rate) in enumerate([(speech[:8000], 8000), ([-110] * 1800, 1000)]):
        pace = blocks.throttle(4, rate)
        pace.set_max_noutput_items(rate // 50)
        graph.connect(blocks.vector_source_f(values), pace, (block, port))
    graph.connect(block, sink)
    run(graph)
    return [end_s - start_s for start_s, end_s in on_air(sink.data(), RATE)]


@pytest.mark.parametrize("options", [{"channel": "b01"}, DIGITAL])
def test_live_audio_leaves_no_gap_on_the_air(speech, options):
    """A host that stalls for 0.2 s is rightly cut off, so it has five tries."""
    assert any(live_spans(speech, options) == pytest.approx([1.05], abs=0.06) for _ in range(5))


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"channel": "413.7", "power_w": 0.01}, "at most 1 mW"),
        ({"channel": "b01", "sensing": "off"}, "sens"),
        ({"channel": "b01", "modulation": "4fsk"}, "b01"),
        (DIGITAL, "identifier"),
        (DIGITAL | {"identifier": "A1", "tone": 88.5}, "for FM"),
    ],
)
def test_bad_settings_are_refused(options, words):
    with pytest.raises(ValueError, match=words):
        jpradio.phone_transmitter(RATE, **options)


def test_a_message_keys_the_transmitter():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    block = jpradio.phone_transmitter(RATE, "b01", sensing="free")
    button = blocks.message_strobe(pmt.cons(pmt.intern("pressed"), pmt.from_long(1)), 100)
    graph.connect(blocks.null_source(4), blocks.throttle(4, 8000), block, sink)
    graph.msg_connect(button, "strobe", block, "ptt")
    run(graph, until=lambda: np.any(sink.data()), timeout_s=10)


def test_only_1_mw_may_sense_its_own_duplex_frequency():
    jpradio.phone_transmitter(RATE, "440.025", sensed_channel="421.575")
    jpradio.phone_transmitter(RATE, "440.025", power_w=1e-3, sensed_channel="440.025")
    with pytest.raises(RuleError, match=r"senses 421\.575"):
        jpradio.phone_transmitter(RATE, "440.025", sensed_channel="440.025")


def test_tone_squelch_opens_for_its_own_code_and_closes_on_the_turn_off_code():
    calls = [(0.3 + 1.6 * i, 900, fm(sine(1000, 1), t)) for i, t in enumerate([67, "D047N", None])]
    samples = air(5.2, *calls, noise=0.1)
    audio, events = receive(samples, tone="D023I")
    assert [(each["ptt"], each["dcs"]) for each in events] == [(True, "D047N"), (False, "D047N")]
    assert np.ravel(on_air(audio, 8000)) == pytest.approx([2.1, 2.95], abs=0.1)
    audio, events = receive(samples)
    assert len(audio) == 5.2 * 8000
    assert [each["ctcss_hz"] or each["dcs"] for each in events if not each["ptt"]] == [
        *(67.0, "D047N", None)
    ]
    assert audio[4000:8000].std() == pytest.approx(0.5 / np.sqrt(2), rel=0.06)


def test_digital_voice_is_joined_late(speech):
    sent, _ = transmit(speech, identifier="A1", ptt=True, **DIGITAL)
    audio, events = receive(air(2.5, (0.5, 3125 + 1600, sent[24000:]), noise=0.3), **DIGITAL)
    assert [(each["ptt"], each["caller"]) for each in events] == [
        *((True, None), (True, "0000000000A1"), (False, "0000000000A1"))
    ]
    assert events[0]["time_s"] < 0.6
    assert len(audio) == pytest.approx(20000, abs=50)
    assert likeness(audio[5000:16000], speech[5000:16000]) > 0.7


def test_loopback_example(example, qt):
    graph = example("phone_loopback")
    fm_box = Inbox(graph, graph.receiver, "squelch")
    digital_box = Inbox(graph, graph.digital_receiver, "squelch")
    run(graph, until=lambda: fm_box.metas and len(digital_box.metas) > 1)
    assert (fm_box.metas[0]["dcs"], digital_box.metas[1]["caller"]) == ("D023N", "000000000002")


def recording(path, samples, center_hz, rate=40000):
    captures = [{"frequency": center_hz}]
    return f"file:{save_sigmf(path, samples.tobytes(), rate=rate, captures=captures)}"


def test_receive_example(example, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    samples = air(1.2, (0.1, 0, fm(sine(1000, 0.8), 88.5, 40000)), rate=40000)
    graph = example("phone_receive", radio=recording(tmp_path / "in", samples, B01_HZ))
    inbox = Inbox(graph, graph.band, "calls")
    run(graph)
    graph.speech.close()
    assert [(call["channel"], call["ctcss_hz"]) for call in inbox.metas] == [("b01", 88.5)]
    with wave.open("b01.wav") as file:
        assert sinad_db(np.frombuffer(file.readframes(6400), "<i2")[2400:], 8000) > 20


@pytest.mark.slow
def test_repeater_example(example, cli, tmp_path, speech):
    calls = (0.1, 700, fm(vowel(0.6), 67, 40000)), (1.2, -900, fm(speech, 88.5, 40000))
    output = tmp_path / "out.sigmf-meta"
    graph = example(
        "phone_repeater",
        input_radio=recording(tmp_path / "in", air(4, *calls, rate=40000), 421.575e6),
        sense_radio=recording(tmp_path / "free", air(5, rate=40000), 440.025e6),
        radio=f"file:{output}",
        full_scale_dbm=-70,
    )
    run(graph)
    (call,) = cli("decode", output, "--json", "--voice", tmp_path / "voice").records
    assert (call["channel"], call["ctcss_hz"]) == ("440.025", 123.0)
    assert likeness(read_speech(next((tmp_path / "voice").iterdir()), 8000), speech) > 0.7
