# SPDX-License-Identifier: GPL-3.0-or-later
"""A bad input gets one clear line; a damaged one never gets a traceback."""

import io
import json
import os
import subprocess
import sys
import tarfile
from contextlib import suppress

import numpy as np
import pytest
from commands import outcome
from conftest import spawn
from containers import (
    auxi,
    chunk,
    pack,
    save_sigmf,
    sdriq,
    sigmf_meta,
    wav,
    write_gr_meta,
    xml_auxi,
)
from gnuradio.jpradio.recordings import InputError, open_recordings
from gnuradio.jpradio.recordings.names import read_name
from hypothesis import given, settings
from hypothesis import strategies as st
from signals import add, noise, one_call

CALL = one_call()
GOOD_WAV = wav(CALL, 48000)

BAD_FILES = [
    ("x_48k.cu8", b"", "empty"),
    ("x_48k.cf32", b"abc", "no samples"),
    ("x.cu8", pack(CALL, "u1"), "--rate"),
    ("x_48k.raw", pack(CALL, "i1"), "looks like cs8"),
    ("x_48k.iq", pack(CALL, "<i2"), "looks like cs16"),
    ("notes.txt", b"hello", "--format"),
    ("x.mp3", b"\xff\xfb\x90" + bytes(999), "MP3"),
    ("x.wav", b"ID3\x04" + bytes(999), "MP3"),
    ("x.ogg", b"OggS" + bytes(999), "compressed"),
    ("x.wav", GOOD_WAV[:30], "cut short"),
    ("x.wav", GOOD_WAV[:44], "no samples"),
    ("x.wav", GOOD_WAV[:20] + b"\x55\0" + GOOD_WAV[22:], "compressed"),
    ("x.wav", wav(CALL, 48000, channels=6), "6 channels"),
    ("x.wav", wav(CALL, 0), "--rate"),
    ("x.wav", wav(CALL, 900_000_000), "--rate"),
    ("x.wav", wav(CALL, 48000, before=chunk(b"auxi", b"", 0xFFFFFF00)), "size is wrong"),
    ("x.sdriq", b"1" + sdriq(CALL, 48000, 1, 1, 16)[1:], "checksum"),
    ("x.sigmf", bytes(range(256)) * 9, "damaged"),
    ("x.sigmf-data", bytes(80), "x.sigmf-meta is missing"),
    ("x.sigmf-meta", sigmf_meta().encode(), "x.sigmf-data is missing"),
    ("x.sigmf-meta", b"{", "not valid JSON"),
    ("x.sigmf-meta", b"[" * 100000, "nested"),
    ("x.sigmf-meta", b" " * (17 << 20), "16 MiB"),
    ("x.sigmf-meta", sigmf_meta(dataset="../x").encode(), "bare name"),
    ("x.sigmf-meta", sigmf_meta(metadata_only=True).encode(), "no samples"),
]


@pytest.mark.parametrize(
    ("name", "content", "cause"), BAD_FILES, ids=[each[2] for each in BAD_FILES]
)
def test_bad_file(cli, tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    cli("decode", tmp_path / name).assert_one_line(1, name, cause)


@pytest.mark.parametrize(
    ("meta", "cause"),
    [
        ({"rate": None}, "--rate"),
        ({"rate": 1e15}, "--rate"),
        ({"rate": float("nan")}, "core:sample_rate"),
        ({"datatype": "cf31"}, "core:datatype"),
        ({"num_channels": 2}, "2 interleaved"),
        ({"captures": [{"sample_start": 0}, {"sample_start": -1}]}, "core:sample_start"),
    ],
)
def test_bad_sigmf(cli, tmp_path, meta, cause):
    cli("decode", save_sigmf(tmp_path / "x", bytes(800), **meta)).assert_one_line(1, cause)


def test_missing_file_and_empty_folder(cli, tmp_path):
    cli("decode", tmp_path / "\x1b[2Jx.wav").assert_one_line(1, "No such file", "\\x1b[2J")
    cli("decode", tmp_path).assert_one_line(1, "no recordings")


@pytest.mark.parametrize(
    "options",
    [
        ["--rate", "fast"],
        ["--rate", "1e12"],
        ["--format", "mp3"],
        ["--jobs", "0"],
        ["--json", "--csv"],
        ["--csm", "12"],
        ["--start", "5", "--end", "1"],
        ["--frames", "--plot", "x.png"],
    ],
    ids=" ".join,
)
def test_wrong_usage(cli, options):
    cli("decode", "x.cu8", *options).assert_one_line(2)


def hiss():
    rng = np.random.default_rng(1)
    return add(noise(1, 48000), np.exp(0.3j * np.cumsum(rng.normal(size=48000))), 0, 48000)


@pytest.mark.parametrize(
    ("name", "content", "seen"),
    [
        ("x_48k.cf32", pack(noise(1, 48000), "<f4"), "only noise"),
        ("x_48k.cf32", pack(hiss(), "<f4"), "but no sync word"),
        ("x_48k.cs16", bytes(96000), "every sample is the same"),
        ("x_48k.cu8", pack(noise(1, 48000) * 9, "i1"), "try --format cs8"),
        ("x_48k.s16", pack(noise(1, 48000), "<i2"), "voice filter"),
    ],
    ids=range(5),
)
def test_an_empty_result_is_explained(cli, tmp_path, name, content, seen):
    (tmp_path / name).write_bytes(content)
    result = cli("decode", tmp_path / name)
    assert (result.status, result.out) == (0, "")
    assert seen in result.err


def reads_or_refuses(path):
    with suppress(InputError):
        for recording in open_recordings(str(path)):
            read = [part for capture in recording.captures for part in recording.read(capture)]
            assert sum(map(len, read)) <= recording.samples
            assert all(np.isfinite(part).all() for part in read)


@pytest.fixture(scope="module")
def specimens(tmp_path_factory):
    folder = tmp_path_factory.mktemp("specimens")
    write_gr_meta(folder / "meta", CALL)
    archive = io.BytesIO()
    with tarfile.open(fileobj=archive, mode="w", format=tarfile.USTAR_FORMAT) as tar:
        for name, content in (("a.sigmf-meta", sigmf_meta().encode()), ("a.sigmf-data", bytes(80))):
            info = tarfile.TarInfo(name)
            info.size = len(content)
            tar.addfile(info, io.BytesIO(content))
    short = CALL[:40]
    return folder, {
        "plain.wav": wav(short, 48000, "<f4", before=auxi(351_000_000, 40)),
        "rf64.wav": wav(short, 48000, "<i3", style="rf64"),
        "xml.wav": wav(short, 48000, style="extensible", before=xml_auxi(351_000_000, "utf-8")),
        "x.sdriq": sdriq(short, 48000, 351_000_000, 1706745598, 24),
        "meta.dat": (folder / "meta").read_bytes()[:1000],
        "x.sigmf": archive.getvalue()[:2048],
    }


@pytest.mark.parametrize(
    "name", ["plain.wav", "rf64.wav", "xml.wav", "x.sdriq", "meta.dat", "x.sigmf"]
)
@settings(max_examples=250)
@given(data=st.data())
def test_damaged_containers(specimens, name, data):
    folder, contents = specimens
    content = bytearray(contents[name])
    patch = st.binary(min_size=1, max_size=8) | st.sampled_from(
        [b"\xff" * 4, bytes(4), b"\x7f\xf8"]
    )
    for place, new in data.draw(
        st.lists(st.tuples(st.integers(0, len(content)), patch), max_size=4)
    ):
        content[place : place + len(new)] = new
    keep = data.draw(st.just(len(content)) | st.integers(0, len(content)))
    (folder / name).write_bytes(content[:keep])
    reads_or_refuses(folder / name)


JSON_VALUES = st.recursive(
    st.none()
    | st.booleans()
    | st.integers()
    | st.integers(0, 99)
    | st.floats()
    | st.text(max_size=9),
    lambda inner: (
        st.lists(inner, max_size=2) | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=3,
)
TOP_KEYS = ["datatype", "sample_rate", "offset", "trailing_bytes", "num_channels", "dataset"]
CAPTURE_KEYS = ["sample_start", "frequency", "datetime", "header_bytes", "global_index"]


@settings(max_examples=400)
@given(
    top=st.dictionaries(st.sampled_from(TOP_KEYS), JSON_VALUES, max_size=1),
    captures=st.lists(
        st.dictionaries(st.sampled_from(CAPTURE_KEYS), JSON_VALUES, max_size=2), max_size=3
    ),
)
def test_any_sigmf_values(specimens, top, captures):
    meta = json.loads(sigmf_meta(captures=captures))
    meta["global"] |= {f"core:{key}": value for key, value in top.items()}
    path = save_sigmf(specimens[0] / "any", bytes(800))
    path.write_text(json.dumps(meta))
    reads_or_refuses(path)


NAME_PARTS = [
    "_",
    "-",
    ".",
    "gqrx_",
    "Hz",
    "k",
    "M",
    "sps",
    "Z",
    "T",
    "20240131",
    "999999",
    "00",
    "jan",
]


@settings(max_examples=500)
@given(
    st.lists(st.sampled_from(NAME_PARTS) | st.text("0123456789", max_size=9) | st.text(max_size=2))
)
def test_any_file_name(parts):
    facts = read_name("".join(parts).replace(os.sep, ""))
    assert all(value is None or 0 <= value < 1e22 for value in (facts.rate, facts.center_hz))


def test_gnu_radios_log_stays_out_of_the_results(tmp_path):
    """GNU Radio rewrites its FFT plans in place, so a program that is killed can leave none."""
    (tmp_path / ".gr_fftw_wisdom").touch()
    clean = {key: it for key, it in os.environ.items() if not key.startswith("GR_CONF_")}
    command = ("simulate", "dcr", "--ebn0", 20, "--messages", 1, "--bits", 0, "--json")
    result = outcome(spawn(*command, env=clean | {"HOME": str(tmp_path)}, text=True))
    assert (result.column("message_errors"), "wisdom" in result.err) == ([0], True)


def test_the_plans_of_other_gnu_radio_programs_are_kept(tmp_path):
    """An FFT whose size is no power of two is planned without GNU Radio, and may come first."""
    stock = "from gnuradio import fft; fft.fft_vcc(512, True, [])"
    ours = "from gnuradio.jpradio._native import fft_rows; import numpy\n"
    ours += "[fft_rows(numpy.ones((1, size), 'c8')) for size in (300, 256)]"
    plans = []
    for script in (stock, ours):
        environment = os.environ | {"HOME": str(tmp_path)}
        subprocess.run([sys.executable, "-c", script], env=environment, check=True)
        plans.append(set((tmp_path / ".gr_fftw_wisdom").read_text().splitlines()))
    assert plans[0] < plans[1]
