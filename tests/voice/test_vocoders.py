# SPDX-License-Identifier: GPL-3.0-or-later
"""DCR's 4FSK voice, through a real decoder where CI has installed one, and through stand-ins."""

import os
import socket
import subprocess
import threading
import wave

import numpy as np
import pytest
from commands import outcome
from conftest import ROOT, spawn
from containers import pack, save_sigmf
from gnuradio.jpradio.frames import ambe
from gnuradio.jpradio.frames import fsk4 as frames
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.dcr.frames_4fsk import SACCH, CallFramer
from signals import CSM, add, fsk4, noise

RATE = 48000


@pytest.fixture
def blip25():
    if os.environ.get("JPRADIO_TEST_VOCODER"):
        return __import__("blip25_vocoder")
    return pytest.importorskip("blip25_vocoder", reason="only CI installs an AMBE+2 decoder")


@pytest.fixture
def server():
    """AMBEserver, with a dongle that makes a constant of each block's first two bytes."""
    packets, place = [], socket.socket(type=socket.SOCK_DGRAM)
    place.bind(("127.0.0.1", 0))

    def serve():
        while (received := place.recvfrom(999))[0]:
            packets.append(packet := received[0])
            speech = bytes.fromhex("6101420200A0") + packet[6:8] * 160
            place.sendto(speech if packet[3] else bytes.fromhex("610002000A00"), received[1])

    (thread := threading.Thread(target=serve, daemon=True)).start()
    yield f"ambeserver:127.0.0.1:{place.getsockname()[1]}", packets
    place.sendto(b"", place.getsockname())
    thread.join()
    place.close()


def recording(folder, voice, statuses=(0,), ebn0_db=25, lost=(), name="x"):
    """The last of `statuses` holds to the end. None is a frame with a bad SACCH."""
    fields = np.unpackbits(np.frombuffer(voice, np.uint8)).reshape(-1, 2, 144)
    parts = [CallFramer(CSM).opening()] if statuses[0] == 0 else []
    for index, pair in enumerate(fields):
        status = statuses[min(index, len(statuses) - 1)]
        frame = frames.build_frame(0x46, SACCH.pack(first=1, type=1, status=status or 0), *pair)
        if status is None:
            frame[18:48] = np.random.default_rng(index).integers(4, size=30)
        parts.append(frame)
    sent = fsk4(np.concatenate(parts), RATE)
    for index in lost:
        sent[round((index + 1.115) * 3840) : round((index + 2.115) * 3840)] = 0
    band = add(noise(len(sent) / RATE + 0.6, RATE), sent, 0.1, RATE, ebn0_db)
    return save_sigmf(folder / name, pack(band, "<f4"))


def wav_of(cli, path, *options):
    result = cli("decode", path, "--voice", folder := path.with_suffix(""), *options)
    assert result.status == 0, result.err
    with wave.open(str(next(folder.glob("*.amb")).with_suffix(".wav"))) as file:
        return np.frombuffer(file.readframes(1 << 20), "<i2").astype(float)


def live(cli, path, vocoder):
    out = path.with_suffix(".s16")
    result = cli(
        "monitor", "--radio", f"file:{path}", "--fast", "--audio-out", out, "--vocoder", vocoder
    )
    return result, np.fromfile(out, "<i2").astype(float)


def test_the_standards_tone(cli, tmp_path, blip25):
    path = recording(tmp_path, ambe.TONE * 100)
    saved, played = wav_of(cli, path), live(cli, path, "auto")[1]
    assert (len(saved), abs(saved[4000:]).max()) == (16000, pytest.approx(1974, rel=0.02))
    for audio in (saved[4000:12000], played[8000:16000]):
        assert np.argmax(abs(np.fft.rfft(audio, 32000))) / 4 == pytest.approx(1031.25, abs=1)
    # The voice begins 0.19 s into the recording.
    assert np.argmax(abs(played) > 100) / 8000 - 0.19 < 0.2


def test_speech_and_the_gain_of_soft_bits(cli, tmp_path, blip25, speech):
    rate = blip25.Rate.HALF_RATE_3600X2450
    voice = b"".join(blip25.LiveEncoder(rate).push((speech * 20000).astype(np.int16))[:96])

    def envelope(audio):
        return np.sqrt((audio[:14400].reshape(-1, 160) ** 2).mean(1))

    clean = wav_of(cli, recording(tmp_path, voice))
    assert (
        max(np.corrcoef(envelope(speech), envelope(clean[n:]))[0, 1] for n in range(0, 640, 80))
        > 0.9
    )
    weak = recording(tmp_path, voice, ebn0_db=3.5, name="weak")
    soft = wav_of(cli, weak)
    assert np.array_equal(soft, wav_of(cli, weak, "--jobs", 2, "--piece", 1))
    samples = np.fromfile(weak.with_suffix(".sigmf-data"), "c8")
    decoder, vocoder = BandDecoder(CATALOGUE, RATE, Tuning()), blip25.Vocoder(rate)
    (found,) = decoder.push(samples) + decoder.finish()
    blocks = (found.voice[at : at + 9] for at in range(0, len(found.voice), 9))
    hard = np.concatenate(list(map(vocoder.decode_bits, blocks))).astype(float)
    errors = [np.linalg.norm(envelope(each) - envelope(clean)) for each in (soft, hard)]
    assert errors[0] < errors[1]


def test_ambeserver_gets_the_rate_and_each_block(cli, tmp_path, server):
    audio = wav_of(cli, recording(tmp_path, ambe.TONE * 40, lost=[5]), "--vocoder", server[0])
    assert [packet.hex() for packet in server[1][:2]] == [
        "61000d000a043107542400000000006f48",
        "61000b010148" + ambe.TONE.hex(),
    ]
    assert (len(audio), audio[0], audio[-1]) == (6400, 0xCEA8 - 0x10000, 0xCEA8 - 0x10000)
    assert abs(audio[3830]) < 500  # The lost frame fades


@pytest.mark.parametrize(
    ("statuses", "blocks"),
    [((1,), 0), ((2,), 0), ((None, None, 1), 0), ((0, None, None, 0), 40), ((0, 0, 1, None), 8)],
)
def test_only_what_is_known_to_be_clear_reaches_a_vocoder(cli, tmp_path, server, statuses, blocks):
    result, audio = live(cli, recording(tmp_path, ambe.TONE * 40, statuses), server[0])
    # A frame that is late or missing is concealed with four more.
    assert blocks <= len(server[1]) - 1 <= blocks * 1.2
    assert audio.any() == bool(blocks)
    assert statuses != (1,) or result.column("muted") == ["privacy"]


def test_a_foreign_codec_stays_silent_and_is_shown(cli, tmp_path, server):
    for voice in (np.random.default_rng(1).bytes(3600), bytes(720)):
        result, audio = live(cli, path := recording(tmp_path, voice), server[0])
        assert (result.column("muted"), audio.any()) == (["foreign codec"], False)
    assert "foreign codec" in cli("decode", path, "--voice", tmp_path, "--vocoder", server[0]).err


def test_the_codec_is_told_by_its_corrections():
    rng, bits = np.random.default_rng(1), np.unpackbits(np.frombuffer(ambe.TONE * 8, np.uint8))
    noisy = (np.packbits(bits ^ (rng.random(576) < 0.05)).tobytes() for _ in range(1000))
    assert sum(map(ambe.is_ambe, noisy)) >= 998
    assert not any(ambe.is_ambe(rng.bytes(size)) for size in (36, 72) for _ in range(2000))


def test_with_none_one_line_says_why(cli, tmp_path):
    path = recording(tmp_path, ambe.TONE * 40)
    decoded = cli("decode", path, "--voice", tmp_path / "v", "--vocoder", "none")
    for result in (live(cli, path, "none")[0], decoded):
        assert (
            sum("docs/receive/sound.md" in it and "patent" in it for it in result.err.splitlines())
            == 1
        )
    assert [each.suffix for each in (tmp_path / "v").iterdir()] == [".amb"]
    cli("decode", path, "--vocoder", "x").assert_one_line(2, "not a vocoder")


def test_a_server_that_does_not_answer(cli, tmp_path):
    with socket.socket(type=socket.SOCK_DGRAM) as deaf:
        deaf.bind(("127.0.0.1", 0))
        options = "--voice", tmp_path, "--vocoder", f"ambeserver:127.0.0.1:{deaf.getsockname()[1]}"
        cli("decode", recording(tmp_path, ambe.TONE * 4), *options).assert_one_line(1, "AMBEserver")


@pytest.mark.parametrize(
    ("name", "file"),
    [
        ("mbelib", "libmbe.so.1"),
        ("mbelib-neo", "libmbe-neo.so.1"),
        ("mbelib-neo", "libmbe-neo.so.2"),
    ],
)
def test_each_mbelib_gets_its_own_arguments(tmp_path, name, file):
    flags = ["-shared", "-fPIC", f"-DTAKES_RESULT={int(file.endswith('2'))}", "-o", tmp_path / file]
    subprocess.run(["c++", *flags, ROOT / "tests/stand_ins/mbelib.cpp"], check=True)
    command = "decode", recording(tmp_path, ambe.TONE * 8), "--voice", tmp_path, "--vocoder", name
    environment = os.environ | {"LD_LIBRARY_PATH": str(tmp_path)}
    assert outcome(spawn(*command, env=environment, text=True)).status == 0
    with wave.open(str(next(tmp_path.glob("*.wav")))) as wav:
        last = np.frombuffer(wav.readframes(1280), "<i2")[-160:]
    assert (np.packbits(last[:49]).tobytes().hex(), last[49]) == ("fee21212121000", 8)
