# SPDX-License-Identifier: GPL-3.0-or-later
"""Decoding in pieces gives what a single pass gives."""

import json
import tarfile

import numpy as np
import pytest
from conftest import Result, spawn
from containers import pack, save_sigmf, wav
from gnuradio.jpradio._native import Fsk4Modulator
from gnuradio.jpradio.receive.archives import steps
from gnuradio.jpradio.receive.archives.pieces import StepReader
from gnuradio.jpradio.recordings import Capture, open_recordings
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.bursts import shifted, whole_burst
from signals import add, busy, call_dibits, discriminator, fsk4, noise, vowel, write_wav_of

# What to transmit, the sample rate, how far off centre, and the level above the noise in dB.
SIGNALS = {
    "4fsk": ("dcr --csm 212345678 --channel 15 --duration 9", 96e3, 0, -4),
    "pi4qpsk": ("dcr --modulation pi4qpsk --csm 212345678 --channel 15 --duration 9", 96e3, 7e3, 0),
    "rzssb": ("dcr --modulation rzssb --csm 212345678 --channel 15 --audio {speech}", 96e3, 7e3, 5),
    "community": ("community --channel 18 --id 127-0123456 --name AB --duration 9", 96e3, 9e3, 0),
    "tracker": ("tracker --channel 2+3 --id 0A1B --position 36.2,137.6", 96e3, 5e3, 5),
    "beacon": ("animal --modulation ppm --channel 3 --power 10mW --id 0123456789AB", 6e5, 5e4, -5),
    "ook": ("animal --modulation ook --channel 3 --power 10mW --id 0123456789AB", 96e3, 5e3, 0),
    "fm": ("phone --channel b03 --tone D023N --audio {speech}", 96e3, 11e3, 8),
    "codec2": ("phone --channel 422.053125 --id A1 --audio {speech}", 96e3, 11e3, 5),
    "telemetry": ("telemetry --frequency 429.25M --id 1 --to 2 --text level", 96e3, 3e3, 8),
    "rc": ("rc --frequency 2440M --id 0123456789AB --no-hopping --duration 6", 1e6, 3e4, 15),
    "ofdm": ("disaster-ofdm --frequency 418M --spacing 300k --duration 6", 4e5, 21.3e3, 20),
    "qam": ("disaster-qam --frequency 418M --spacing 150k --duration 6", 2e5, 0, 20),
}


def scene(cli, folder, name, seconds, seed=0):
    """The signal over and over, in noise, with a DC offset."""
    command, rate, offset_hz, level_db = SIGNALS[name]
    speech = write_wav_of(folder / "speech.wav", vowel(9))
    words = command.format(speech=speech).split()
    made = cli("transmit", *words, "--rate", rate, "--output", folder / "sent.sigmf-meta")
    assert made.status == 0, made.err
    (sent,) = open_recordings(str(folder / "sent.sigmf-meta"))
    once = np.concatenate([*sent.read(sent.captures[0])])
    once *= 0.02 * 10 ** (level_db / 20) / np.sqrt(np.percentile(abs(once) ** 2, 90))
    once = np.concatenate([np.zeros(round(0.7123 * rate), np.complex64), once])
    count = round(seconds * rate)
    parts = np.random.default_rng(seed).standard_normal(2 * count, np.float32) * np.float32(0.014)
    band = shifted(np.resize(once, count), offset_hz, rate) + parts.view(np.complex64) + 0.002
    center_hz = sent.captures[0].center_hz - offset_hz
    start = {"frequency": center_hz, "datetime": "2024-01-31T23:59:59Z"}
    captures = [{"sample_start": 0, **start}]
    return save_sigmf(folder / name, pack(band, "<f4"), rate=rate, captures=captures)


@pytest.fixture
def redone(monkeypatch):
    """The steps that this process heard itself, because a worker's did not fit."""
    lines, step = [], StepReader.step
    monkeypatch.setattr(StepReader, "step", lambda self: lines.append(step(self)) or lines[-1])
    return lines


def run_apart(*args):
    process = spawn(*args, text=True)
    out, err = process.communicate(timeout=60)
    return Result(process.returncode, out, err)


def outputs(cli, folder, *args):
    """All that a run gives, but for the time that it took."""
    folder.mkdir(exist_ok=True)
    result = cli("decode", "--json", *(str(each).format(out=folder) for each in args))
    files = {file.name: file.read_bytes() for file in folder.rglob("*") if file.is_file()}
    return result.status, result.records, result.err.rpartition("took")[0], files


def compare(cli, folder, *args, piece_s=3):
    single = outputs(cli, folder / "single", *args)
    assert outputs(cli, folder / "pieces", *args, "--jobs", 2, "--piece", piece_s) == single
    return single


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.slow
def test_every_system(cli, tmp_path, redone, name):
    # Either way, the last piece's listener starts in mid-call.
    seconds, piece_s = (6.5, 1.5) if SIGNALS[name][1] > 1e5 else (12, 3)
    path = scene(cli, tmp_path, name, seconds)
    options = ("--voice", "{out}/voice", "--pcap", "{out}/frames.pcap", "--geojson", "{out}/g.json")
    # Codec2's decoder has one random generator for the whole process.
    run = run_apart if name == "codec2" else cli
    status, records, _, files = compare(run, tmp_path, path, *options, piece_s=piece_s)
    assert status == 0
    assert any(r["duration_s"] > 5 for r in records) or len(records) > 3
    assert bool(redone) == (name == "rzssb")
    if name in ("4fsk", "pi4qpsk", "rzssb", "fm", "codec2"):
        assert len(files) > 2
    if name in ("beacon", "ook"):
        assert all(record["period_s"] for record in records[1:])
    if name in ("ofdm", "qam"):
        assert len(files["frames.pcap"]) > 10000


def test_a_period_longer_than_any_overlap(cli, tmp_path, redone):
    rate, band = 48000, noise(40, 48000)
    for time_s in (1, 19.5, 38):
        add(band, shifted(np.ones(960, np.complex64), 3000, rate), time_s, rate)
    path = save_sigmf(tmp_path / "pulses", pack(band, "<f4"))
    records = compare(cli, tmp_path, path, "--center", "142.95M")[1]
    assert [r["period_s"] and round(r["period_s"], 1) for r in records] == [None, 18.5, 18.5]
    assert not redone


def test_a_call_of_five_minutes(cli, tmp_path, redone):
    call = whole_burst(Fsk4Modulator(12000), [call_dibits(frames=3748)])
    band = add(noise(302, 12000), call, 1, 12000, 20)
    path = save_sigmf(tmp_path / "long", pack(band, "<f4"), rate=12000)
    (record,) = compare(cli, tmp_path, path, "--voice", "{out}", piece_s=40)[1]
    assert (record["csm"], record["frames"], redone) == ("212345678", 3750, [])


@pytest.mark.parametrize("rows", [[], ["--frames"]])
@pytest.mark.parametrize(
    ("name", "copies"),
    [
        ("dcr_4fsk_weak.sigmf-data", 1),
        ("dcr_pi4qpsk_weak.sigmf-data", 1),
        ("dcr_rzssb.sigmf-data", 6),
        ("dcr_band_351.29375M_1200k.cu8", 3),
        ("nxdn48_off_air_48k.cu8", 3),
    ],
)
def test_outside_recordings(cli, tmp_path, shared, name, copies, rows):
    source = shared / "recordings" / name
    (tmp_path / name).write_bytes(source.read_bytes() * copies)
    if (meta := source.with_suffix(".sigmf-meta")).exists():
        (tmp_path / meta.name).write_bytes(meta.read_bytes())
    records = compare(cli, tmp_path, tmp_path / name, *rows, piece_s=1)[1]
    assert records or ("pi4" in name or "ssb" in name if rows else "nxdn" in name)


def test_captures_pictures_and_nan(cli, tmp_path):
    band = busy(30)
    band[500_000:500_100] = np.nan
    captures = [
        {"sample_start": 0, "frequency": 351287500},
        {"sample_start": 10 * 65536, "frequency": 351300000},
        {"sample_start": 700_001, "datetime": "2024-01-31T23:59:59Z"},
    ]
    path = save_sigmf(tmp_path / "band", pack(band, "<f4"), captures=captures)
    options = ("--plot", "{out}/plot.png", "--annotate", "{out}/notes.sigmf-meta", "--ppm", 1)
    _, records, _, files = compare(cli, tmp_path, path, *options)
    assert len(json.loads(files["notes.sigmf-meta"])["annotations"]) == len(records) > 12


def test_audio_and_real_samples(cli, tmp_path, redone):
    band = add(noise(14, 48000), fsk4(call_dibits(frames=150), 48000, 200), 0.5, 48000, 16)
    audio = discriminator(band, 48000)
    (tmp_path / "audio.wav").write_bytes(wav(audio, 48000, channels=1))
    real = save_sigmf(tmp_path / "real", pack(audio, "<f4"), datatype="rf32_le")
    records = compare(cli, tmp_path, tmp_path / "audio.wav", real)[1]
    assert ([record["frames"] for record in records], redone) == ([152, 152], [])


@pytest.mark.parametrize("suffix", ["", ".gz"])
def test_an_archive_of_two_recordings(cli, tmp_path, suffix):
    path = tmp_path / f"both.sigmf{suffix}"
    with tarfile.open(path, f"w:{suffix[1:]}") as archive:
        for name, seconds in (("a", 3), ("b", 130)):
            band = add(noise(seconds, 12000), fsk4(call_dibits(), 12000), seconds - 1, 12000)
            save_sigmf(tmp_path / name, pack(band * 8, "i1"), datatype="ci8", rate=12000)
            for file in tmp_path.glob(f"{name}.*"):
                archive.add(file, file.name)
    assert len(compare(cli, tmp_path, path, piece_s=30)[1]) == 2


def test_reading_from_any_sample_across_extents(tmp_path):
    values = np.arange(100, dtype=np.complex64)
    (recording,) = open_recordings(str(save_sigmf(tmp_path / "x", values.tobytes())))
    capture = Capture([(0, 83), (160, 40), (400, 240)])
    whole = np.r_[values[:10], values[20:25], values[50:80]]
    for first in (0, 7, 10, 16, 45):
        chunks = list(recording.read(capture, 8, first=first))
        assert np.array_equal(np.concatenate([whole[:0], *chunks]), whole[first:])
        assert all(len(chunk) == 8 for chunk in chunks[:-1])


@pytest.mark.parametrize("name", ["os:system", ".cli:main", ".systems.archives.store:Store"])
def test_a_step_names_nothing_but_parts_of_frames(name):
    with pytest.raises(ValueError, match="no part of a frame"):
        steps.StepFormat(CATALOGUE).load(json.dumps({"$": name, "of": []}).encode())
