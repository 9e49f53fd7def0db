# SPDX-License-Identifier: GPL-3.0-or-later
"""What monitor plays: which calls, how loud and how soon."""

import os
import wave

import numpy as np
import pytest
from commands import outcome
from conftest import spawn
from containers import pack, save_sigmf
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.recordings import open_recordings
from signals import add, noise, write_wav_of

RATE, FM_HZ = 96000, 422.2e6


def level(audio, hz, first_s, last_s):
    """The RMS near a frequency."""
    part = audio[round(8000 * first_s) : round(8000 * last_s)]
    is_near = abs(np.fft.rfftfreq(len(part), 1 / 8000) - hz) < 60
    return np.linalg.norm(np.fft.rfft(part)[is_near]) * np.sqrt(2) / len(part)


def fm(*calls):
    """Six seconds, from calls of (channel from the centre, start, length, tone, deviation)."""
    band = noise(6, RATE)
    for step, start_s, length_s, hz, deviation_hz in calls:
        t = np.arange(round(length_s * RATE)) / RATE
        phase = 2 * np.pi * 12500 * step * t + deviation_hz / hz * np.sin(2 * np.pi * hz * t)
        add(band, np.exp(1j * phase).astype("c8"), start_s, RATE, 40)
    return band


def saved(folder, band, center_hz=FM_HZ):
    captures = [{"frequency": center_hz}]
    return save_sigmf(folder / "band", pack(band, "<f4"), rate=RATE, captures=captures)


@pytest.fixture
def played(cli, tmp_path):
    def play(band, *options, center_hz=FM_HZ):
        radio, out = f"file:{saved(tmp_path, band, center_hz)}", tmp_path / "out.s16"
        result = cli("monitor", "--radio", radio, "--fast", "--audio-out", out, *options)
        assert result.status == 0, result.err
        return np.fromfile(out, "<i2") / 32768

    return play


# One call, another that starts during it, and an answer to the first.
TALK = (1, 0.3, 1.5, 600, 1500), (-2, 1.0, 4.8, 1400, 1500), (1, 2.6, 0.8, 1000, 1500)


@pytest.mark.parametrize(
    ("options", "heard"),
    [
        ((), ["600", "", "1000", "1400"]),
        (("--hold", 0), ["600", "1400", "1400", "1400"]),
        (("--mix",), ["600 1400", "1400", "1000 1400", "1400"]),
        (("--frequency", "422.2125M"), ["600", "", "1000", ""]),
    ],
)
def test_which_calls_are_played(played, options, heard):
    audio = played(fm(*TALK), *options)
    spans = (1.5, 1.8), (2.4, 2.6), (3.1, 3.4), (5.75, 5.9)
    tones = ([hz for hz in (600, 1000, 1400) if level(audio, hz, *each) > 0.03] for each in spans)
    assert [" ".join(map(str, each)) for each in tones] == heard


def test_a_priority_channel_cuts_in(played):
    name = jpradio.rules.find_channel("phone", frequency_hz=FM_HZ - 25000).name
    audio = played(fm(*TALK), "--priority", name)
    assert level(audio, 600, 0.7, 1.0) > 0.1 < level(audio, 1400, 1.5, 1.8)
    assert level(audio, 600, 1.5, 1.8) < 0.01


def test_levels_are_evened_out(played):
    audio = played(fm((1, 0.3, 2, 1000, 2000), (1, 3, 2, 1000, 300)))
    assert level(audio, 1000, 4, 4.8) == pytest.approx(level(audio, 1000, 1, 1.8), rel=0.15)


@pytest.mark.parametrize(
    "what",
    [
        "phone --frequency 422.2M",
        "phone --modulation 4fsk --frequency 422.196875M --id A1",
        "tracker --channel 1 --id A1",
        "dcr --modulation rzssb --channel 15 --csm 212345678",
    ],
)
def test_speech_is_played_whole_and_within_0_3_s(cli, played, tmp_path, speech, what):
    """By the samples' own clock, with 20 ms kept for the radio to deliver them."""
    spoken = write_wav_of(tmp_path / "in.wav", speech)
    cli("transmit", *what.split(), "--audio", spoken, "--rate", RATE, "--output", tmp_path / "x")
    center_hz = open_recordings(str(tmp_path / "x"))[0].captures[0].center_hz
    sent = np.fromfile(tmp_path / "x.sigmf-data", "c8")
    audio = played(add(noise(3.5, RATE), sent, 0.5, RATE, 40), center_hz=center_hz)
    mine, its = (
        np.sqrt((x[: len(x) // 80 * 80].reshape(-1, 80) ** 2).mean(1)) for x in (speech, audio)
    )
    # Until its first pause, it may still be catching up.
    fits = [
        np.corrcoef(mine[50:], its[lag + 50 :][: len(mine) - 50])[0, 1] for lag in range(50, 130)
    ]
    assert np.argmax(its > 0.03) - np.argmax(mine > 0.03) - 50 <= 28 + 10 * ("rzssb" in what)
    # RZ SSB's speech follows its call sign.
    assert (max(fits) > 0.75, np.argmax(fits) <= 28 + 10 * ("rzssb" in what)) == (True, True), fits


def test_a_wav_and_standard_output(cli, tmp_path):
    command = "monitor", "--radio", f"file:{saved(tmp_path, fm(TALK[0]))}", "--fast", "--audio-out"
    assert len(cli(*command, tmp_path / "x.wav").records) == 1
    with wave.open(str(tmp_path / "x.wav")) as file:
        assert (file.getframerate(), file.getnframes()) == (8000, 52000)
        assert spawn(*command, "-").communicate(timeout=60)[0] == file.readframes(52000)
    cli(*command, "-", "--json").assert_one_line(2, "--log")


@pytest.mark.parametrize("fault", ["no card", "a card that takes nothing", "an unread pipe", None])
@pytest.mark.slow
def test_the_real_audio_sink_and_its_faults_cost_no_record(tmp_path, fault):
    """ALSA's file plugin stands in for a card."""
    out, path = tmp_path / "out", saved(tmp_path, fm(TALK[0], TALK[2])[: 4 * RATE])
    options = [
        "--listen",
        "--audio-device",
        "nonesuch" if fault == "no card" else f"file:{out},raw",
    ]
    if fault in ("a card that takes nothing", "an unread pipe"):
        os.mkfifo(out)
        reader = os.open(out, os.O_RDONLY | os.O_NONBLOCK)
        options = ["--audio-out", out] if "pipe" in fault else options
    result = outcome(spawn("monitor", "--radio", f"file:{path}", *options, text=True))
    assert (result.status, len(result.records)) == (0, 2), result.err
    if fault == "no card":
        assert [line for line in result.err.splitlines() if " listening " not in line][:-1] == [
            "jpradio: there is no sound, since the sound card 'nonesuch' cannot be opened; "
            "aplay -L lists the cards"
        ]
    elif fault:
        os.close(reader)
    else:
        spectrum = abs(np.fft.rfft(card := np.fromfile(out, "<i4")))
        assert np.argmax(spectrum) * 48000 / len(card) == pytest.approx(600, abs=5)


def test_the_block_plays_what_the_command_does(played):
    band, graph = fm(TALK[0]), gr.top_block()
    receiver, player = jpradio.band_receiver(RATE, FM_HZ), jpradio.voice_player(None)
    graph.connect(blocks.vector_source_c(band), receiver)
    graph.msg_connect(receiver, "voice", player, "voice")
    inbox = Inbox(graph, player, "audio")
    run(graph, lambda: sum(map(len, inbox.payloads)) > 24000)
    assert level(np.concatenate(inbox.payloads), 600, 0.8, 1.8) == pytest.approx(
        level(played(band), 600, 0.8, 1.8), rel=0.05
    )
