# SPDX-License-Identifier: GPL-3.0-or-later
"""The radiotelephone's FM, tones and commands."""

import json

import numpy as np
import pytest
from conftest import spawn
from flowgraphs import run
from gnuradio import analog, blocks, gr
from gnuradio.jpradio.packet.frames import Frame
from gnuradio.jpradio.packet.waveform import Waveform
from gnuradio.jpradio.recordings.speech import read_speech
from gnuradio.jpradio.simulation.radio_path import Conditions, ebn0_of_level
from gnuradio.jpradio.simulation.trials import sinad, sinad_db
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.phone.squelch_codes import CTCSS_HZ, DCS_CODES, Tone, dcs_word
from gnuradio.jpradio.transmit.transmitters import transmitter_for
from mocks import Mock
from phones import (
    B01_HZ,
    DIGITAL,
    RATE,
    air,
    decode,
    discriminate,
    fm,
    likeness,
    sine,
    transmit,
    values,
)
from scipy import signal
from signals import write_wav_of


def test_dcs_words_and_aliases_are_the_published_ones():
    # From the tests of USBRadioPlus, and the usual table of inverted pairs.
    assert (dcs_word("D023N"), dcs_word("D431N")) == (0x763813, 0x6C5919)
    assert [Tone.named(name).dcs for name in ("D023I", "d116i")] == ["D047N", "D754N"]
    assert len({Tone.named(name[:4] + "I") for name in DCS_CODES}) == 104
    assert tuple(Tone.named(name).dcs for name in DCS_CODES) == DCS_CODES


def test_dcs_words_meet_the_published_parity_equations():
    # For each parity bit, the code's bits that it sums; a leading ! inverts it.
    equations = "012347 !123458 01567 !12678 !0148 !03457 0235678 134678 24578 !3568 !01236"
    for name in DCS_CODES:
        code = int(name[1:4], 8)
        parity = [sum(c == "!" or code >> int(c) & 1 for c in e) % 2 for e in equations.split()]
        assert dcs_word(name) == code + 0x800 + sum(bit << 12 + i for i, bit in enumerate(parity))


def test_dcs_on_the_air_is_the_word_and_then_the_turn_off_code():
    hz = discriminate(fm(np.zeros(8000), "D023N"))
    middles = ((np.arange(23, 46) + 0.9) / 134.4 * RATE).astype(int)
    assert sum(int(bit) << i for i, bit in enumerate(hz[middles] > 0)) == 0x763813
    assert np.argmax(abs(np.fft.rfft(hz[-7000:-300], RATE))) == pytest.approx(134.4, abs=1)


def test_every_tone_and_code_is_told_under_speech(speech):
    names = [*CTCSS_HZ, *DCS_CODES]
    # Each answers the last within 0.2 s, on the very same frequency.
    sent = [fm(2 * speech[:3200], name, 16000) for name in names]
    starts_s = np.cumsum([0, *(len(each) / 16000 + 0.19 for each in sent)])
    calls = ((start_s, 500, each) for start_s, each in zip(starts_s, sent, strict=False))
    found = decode(air(starts_s[-1], *calls, rate=16000, noise=0.1), 16000)
    assert [hz or code for hz, code in values(found, "ctcss_hz", "dcs")] == names


def test_deviation_and_emphasis():
    def deviation_hz(hz, level):
        return np.sqrt(2) * discriminate(fm(sine(hz, 0.5, level)))[9600:19200].std()

    assert deviation_hz(1000, 0.5) == pytest.approx(1500, rel=0.03)
    assert deviation_hz(2000, 0.1) / deviation_hz(500, 0.1) == pytest.approx(3.7, rel=0.06)
    assert max(deviation_hz(200, 0.5), deviation_hz(3800, 0.1)) < 15


@pytest.mark.parametrize("hz", [None, 400, 1100, 1450, 2150, 2900])
def test_shouting_stays_within_the_channel(cli, tmp_path, speech, hz):
    audio = sine(hz, 1, 1) if hz else np.clip(30 * speech, -1, 1)
    assert abs(discriminate(fm(30 * audio, "D023N"))).max() < 2550
    wav, path = write_wav_of(tmp_path / "in.wav", audio), tmp_path / "x.sigmf-meta"
    cli("transmit", "phone", "--channel", "b01", "--audio", wav, "--tone", 254.1, "--output", path)
    result = cli("measure", path, "--system", "phone")
    assert result.status == 0, result.out
    assert result.out.count("pass") == 5


def test_gnu_radios_own_fm_is_received():
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    audio = sine(1000, 1, 0.12) + sine(100, 1, 0.12)
    graph.connect(blocks.vector_source_f(audio), analog.nbfm_tx(8000, RATE, max_dev=2500), sink)
    run(graph)
    (found,) = decode(air(1.5, (0.2, 12500, np.array(sink.data(), np.complex64))))
    assert values([found], "channel", "ctcss_hz") == [("b02", 100.0)]
    assert sinad_db(np.frombuffer(found.voice, "<i2")[2000:7000], 8000) > 25


@pytest.mark.parametrize(("tone_hz", "opens"), [(100.0, True), (103.5, False)])
def test_gnu_radios_own_receiver_hears_the_speech_and_the_tone(speech, tone_hz, opens):
    graph, audio, gated = gr.top_block(), blocks.vector_sink_f(), blocks.vector_sink_f()
    # Its filter leaves the tone in, and its default de-emphasis is that of broadcasting.
    receiver = analog.nbfm_rx(8000, RATE, tau=750e-6, max_dev=2500)
    squelch = analog.ctcss_squelch_ff(8000, 100, 0.01, 0, 0, False)
    graph.connect(blocks.vector_source_c(fm(speech, tone_hz)), receiver, squelch, gated)
    graph.connect(receiver, audio)
    run(graph)
    assert likeness(np.array(audio.data()), speech) > 0.9
    assert np.mean(np.array(gated.data()[8000:16000]) != 0) == pytest.approx(opens, abs=0.01)


def test_simulate_tells_each_tone_or_code(cli):
    options = ("--level-dbm=-119", "--messages", 12, "--bits", 0, "--json")
    (point,) = cli("simulate", "phone", *options).records
    assert (point["message_errors"], point["wrong_messages"]) == (0, 0)


def test_sensitivity_with_both_ends_4_ppm_off():
    mode = transmitter_for(CATALOGUE["phone"])
    point = Conditions(ebn0_of_level(-119, mode.bit_rate), carrier_error_hz=3400, worst_case=True)
    assert 12 < sinad(CATALOGUE, mode, point, 3, 1)["sinad_db"] < 17


def test_every_channel_at_once_however_it_is_chunked(speech):
    rate, tones = 192000, [None, 67.0, "D023N", None, 254.1, 69.3]
    calls = [
        (0.1 * i + 0.1, 12500 * (i - 3) + 1700 * (-1) ** (i // 2), fm(speech, tone, rate) / 2**i)
        for i, tone in enumerate(tones)
    ]
    samples = air(3, *calls, rate=rate) + 0.05
    samples[1000] = np.nan
    found = decode(samples, rate, B01_HZ + 37500)
    assert values(found, "channel") == [(f"b0{n}",) for n in range(1, 7)]
    assert [hz or code for hz, code in values(found, "ctcss_hz", "dcs")] == tones
    for each, (start_s, offset_hz, sent) in zip(found, calls, strict=True):
        assert each.record["time_s"] == pytest.approx(start_s, abs=0.03)
        assert each.record["duration_s"] == pytest.approx(len(sent) / rate, abs=0.05)
        assert each.record["offset_hz"] == pytest.approx(offset_hz, abs=100)
        assert likeness(np.frombuffer(each.voice, "<i2"), speech) > 0.8
    assert decode(samples, rate, B01_HZ + 37500, chunk=4099) == found


@pytest.mark.parametrize("error_hz", [-3600, 0, 1800])
def test_a_work_site_call_is_one_record(speech, error_hz):
    found = decode(air(2.5, (0.2, 6250 + error_hz, fm(8 * speech))), center_hz=454.1e6)
    assert values(found, "channel") == [("454.1" if error_hz < -3125 else "454.10625",)]


def test_a_fade_does_not_end_a_call_but_another_carrier_does():
    sent = fm(sine(1000, 1.5), 88.5)
    gain = abs(np.linspace(-1, 1, len(sent))) ** 1.5
    calls = (0.1, 900, sent * gain), (1.8, -700, fm(sine(1000, 0.6), 67))
    assert values(decode(air(2.6, *calls, noise=0.06)), "ctcss_hz") == [(88.5,), (67.0,)]
    # Too weak to be seen to key off.
    calls = (0.1, 900, sent), (1.8, -700, fm(sine(1000, 0.6), 67))
    assert values(decode(air(2.6, *calls, noise=0.7)), "ctcss_hz") == [(88.5,), (67.0,)]


@pytest.mark.parametrize("noise", [0, 0.001, 0.5])
def test_noise_and_a_dc_offset_are_no_call(noise):
    assert decode(air(10, noise=noise) + np.complex64(0.3 + 0.1j)) == []


@pytest.mark.parametrize("noise", [0, 1e-4])
@pytest.mark.parametrize("kind", ["tone", "speech", "silence"])
def test_splatter_and_an_image_are_no_call(speech, kind, noise):
    audio = {"tone": sine(2500, 1, 1), "speech": 20 * speech, "silence": np.zeros(8000)}[kind]
    samples = air(2.5, (0.2, 12500, fm(audio, rate=96000)), rate=96000, noise=noise)
    found = decode(samples + 0.03 * samples.conj(), 96000, B01_HZ + 25000)
    assert values(found, "channel") == [("b04",)]


@pytest.mark.parametrize("noise", [0.01, 0.8, 1.3])
def test_digital_voice_is_no_fm(speech, noise):
    sent, _ = transmit(np.r_[speech, np.zeros(8000)], identifier="A1", ptt=True, **DIGITAL)
    found = decode(air(3.5, (0.1, 3125, sent), noise=noise), systems=("phone", "telemetry"))
    assert values(found, "system", "modulation", "caller") == [("phone", "4fsk", "0000000000A1")]


@pytest.mark.parametrize("noise", [0.01, 0.8])
def test_fm_is_no_data(speech, noise):
    samples = air(2.5, (0.1, 700, fm(8 * speech, "D754N")), noise=noise)
    found = decode(samples, systems=("phone", "telemetry", "dcr"))
    assert values(found, "system", "modulation") == [("phone", "fm")]


@pytest.mark.parametrize("modulation", ["gfsk", "4fsk"])
@pytest.mark.parametrize("spacing_hz", [6250, 12500, 25000, 50000])
def test_telemetry_is_no_call(spacing_hz, modulation):
    waveform, rng, rate = (
        Waveform("telemetry", modulation, spacing_hz),
        np.random.default_rng(1),
        96000,
    )
    bursts = []
    for i, count in enumerate([1, 1, 1, 2, round(0.5 / waveform.frame_s)]):
        frames = [Frame("telemetry", False, True, 0, rng.bytes(27)) for _ in range(count)]
        bursts.append((0.23 + 0.4 * i, 12800, waveform.samples(frames, rate)))
    for noise in (0.005, 1):
        assert decode(air(2.6, *bursts, rate=rate, noise=noise), rate) == []


def test_monitor_follows_a_band_and_writes_a_wav_for_each_call(mock_driver, tmp_path, speech):
    rate, center_hz, speech = 240000, 422.10625e6, speech[:8000]
    digital, _ = transmit(speech, identifier="A1", ptt=True, **DIGITAL)
    calls = (
        (0.2, 422.053125e6 - center_hz, signal.resample_poly(digital, 5, 1)),
        (0.3, 422.125e6 - center_hz, fm(speech, 88.5, rate)),
        (0.4, 422.1375e6 - center_hz, fm(speech, "D023N", rate)),
    )
    radio = Mock(tmp_path, 0.15 * air(2, *calls, rate=rate, noise=0.1), play_hz=round(center_hz))
    options = ("--system", "phone", "--duration", 1.8, "--voice", tmp_path / "voice")
    out, err = spawn("monitor", "--radio", radio.name, *options).communicate(timeout=60)
    records = sorted(map(json.loads, out.splitlines()), key=lambda each: each["time_s"])
    assert [
        (each["channel"], each["caller"] or each["ctcss_hz"] or each["dcs"]) for each in records
    ] == [*(("422.053125", "0000000000A1"), ("b07", 88.5), ("b08", "D023N"))], err
    voices = [read_speech(path, 8000) for path in (tmp_path / "voice").iterdir()]
    assert [likeness(each, speech) > 0.7 for each in voices] == [True] * 3


def test_the_command_writes_a_wav_for_each_call(cli, tmp_path, speech):
    wav, path = write_wav_of(tmp_path / "in.wav", speech), tmp_path / "x.sigmf-meta"
    options = ("transmit", "phone", "--channel", "L03", "--audio", wav, "--output", path)
    cli(*options, "--tone", "88.4").assert_one_line(2, "88.5")
    cli(*options, "--tone", "D024N").assert_one_line(2, "standard")
    cli(*options, "--tone", "D023I")
    (call,) = cli("decode", path, "--json", "--voice", tmp_path / "voice").records
    assert (call["channel"], call["dcs"], call["message"]) == ("L03", "D047N", "voice")
    (voice,) = (tmp_path / "voice").iterdir()
    assert likeness(read_speech(voice, 8000), speech) > 0.9
