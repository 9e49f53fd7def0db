# SPDX-License-Identifier: GPL-3.0-or-later
"""Every kind of file that users bring decodes to the same call."""

import io
import os
import struct
import tarfile
import zipfile

import containers
import numpy as np
import pytest
from containers import auxi, chunk, pack, save_sigmf, sdriq, sigmf_meta, wav, xml_auxi
from gnuradio.jpradio.recordings import Options, open_recordings
from signals import CENTER_HZ, CSM, discriminator, one_call

RATE = 48000
CALL = one_call() * np.float32(3)
UTC = "2024-01-31T23:59:58.609Z"


@pytest.mark.parametrize(
    ("suffix", "kind"),
    [("cu8", "u1"), ("CS8", "i1"), ("cs16", "<i2"), ("cf32", "<f4"), ("cfile", "<f4")],
)
def test_bare_samples_with_the_last_one_cut(heard, suffix, kind):
    call = heard(f"録音 1_351.2875M_48k.{suffix}", pack(CALL, kind)[:-1])
    assert call["channel"] == "16"
    assert "from the file name" in call["err"]


def test_options_overrule_metadata_which_overrules_the_name(heard):
    content = wav(CALL, 96000, before=auxi(CENTER_HZ))
    assert heard("x_467000000Hz_8000sps.wav", content, "--rate", "48k")["channel"] == "16"
    call = heard("x.wav", content, "--rate", "48k", "--center", "467M")
    assert (call["band"], call["channel"]) == ("dcr467", "2")
    assert "48 kS/s from --rate; centre 467 MHz from --center" in call["err"]


def test_with_no_centre_there_are_offsets(heard):
    call = heard("x.raw", pack(CALL, "i1"), "--format", "cs8", "--rate", "48k")
    assert (call["frequency_hz"], call["channel"]) == (None, None)
    assert call["offset_hz"] == pytest.approx(6250, abs=3)


@pytest.mark.parametrize("style", ["plain", "extensible", "rf64"])
@pytest.mark.parametrize("kind", ["u1", "<i2", "<i3", "<i4", "<f4", "<f8"])
def test_wav(heard, tmp_path, kind, style):
    extra = chunk(b"LIST", b"odd")
    call = heard("x.WAV", wav(CALL, RATE, kind, before=extra, after=extra, style=style))
    assert "reading to the end" not in call["err"]
    (recording,) = open_recordings(str(tmp_path / "x.WAV"))
    samples = np.concatenate(list(recording.read(recording.captures[0])))
    assert abs(samples - CALL).max() < (0.01 if kind == "u1" else 1e-4)


@pytest.mark.parametrize("size", [0, 400, 0x7FFFFFFF, 0xFFFFFFFF])
def test_wav_with_a_wrong_size(heard, size):
    assert "reading to the end" in heard("x.wav", wav(CALL, RATE, size=size))["err"]


def test_wav_that_wrapped_past_4_gib(tmp_path):
    path = tmp_path / "x.wav"
    path.write_bytes(wav(CALL, RATE))
    os.truncate(path, path.stat().st_size + 2**32)
    with path.open("ab") as stream:
        stream.write(chunk(b"LIST", b"INFO"))
    assert open_recordings(str(path))[0].samples == len(CALL) + 2**30


@pytest.mark.parametrize(
    ("extra", "utc"),
    [
        (auxi(CENTER_HZ), UTC),
        (auxi(CENTER_HZ, 36), UTC),
        (xml_auxi(CENTER_HZ), "2024-01-31T23:59:58.109Z"),
        (xml_auxi(CENTER_HZ, "utf-16"), "2024-01-31T23:59:58.109Z"),
        (xml_auxi(CENTER_HZ, "utf-8"), "2024-01-31T23:59:58.109Z"),
    ],
)
def test_auxi(heard, extra, utc):
    for place in ("before", "after"):
        call = heard("x.wav", wav(CALL, RATE, **{place: extra}))
        assert (call["channel"], call["utc"]) == ("16", utc)


def test_rf64_that_claims_more_than_any_file_can_hold(heard):
    data = wav(CALL, RATE, style="rf64")
    assert heard("x.wav", data[:28] + b"\xfe" * 8 + data[36:])["csm"] == CSM


def test_auxi_is_unsigned(heard):
    assert heard("x.wav", wav(CALL, RATE, before=auxi(2_400_000_000)))["frequency_hz"] > 2.4e9


@pytest.mark.parametrize(("bits", "stamp"), [(16, 1706745598), (24, 1706745598000)])
def test_sdriq(heard, bits, stamp):
    call = heard("x.sdriq", sdriq(CALL, RATE, CENTER_HZ, stamp, bits))
    assert (call["channel"], call["utc"]) == ("16", "2024-01-31T23:59:58.109Z")


@pytest.mark.parametrize("detached", [False, True])
def test_gnu_radio_meta(heard, tmp_path, detached):
    containers.write_gr_meta(tmp_path / "x.dat", CALL, detached)
    call = heard("x.dat")
    assert (call["channel"], call["utc"]) == ("16", UTC)
    assert open_recordings(str(tmp_path / "x.dat"))[0].samples == len(CALL)


SIGMF_KINDS = {
    f"{letter}{8 * size}{order}": f"{'>' if order == '_be' else '<'}{letter}{size}"
    for letter, sizes in (("f", (4, 8)), ("i", (1, 2, 4)), ("u", (1, 2, 4)))
    for size in sizes
    for order in (("_le", "_be") if size > 1 else ("",))
}


@pytest.mark.parametrize("name", SIGMF_KINDS)
def test_sigmf_datatypes(heard, tmp_path, name):
    kind = SIGMF_KINDS[name]
    save_sigmf(tmp_path / "c", pack(CALL, kind), datatype=f"c{name}")
    assert heard("c.sigmf-meta")["utc"] == UTC
    save_sigmf(tmp_path / "band", pack(CALL.real, kind), datatype=f"r{name}")
    assert heard("band.sigmf-meta")["channel"] == "16"
    audio = discriminator(one_call(offset_hz=0), RATE)
    save_sigmf(tmp_path / "audio", pack(audio, kind), datatype=f"r{name}")
    assert heard("audio.sigmf-meta")["channel"] == "15"


@pytest.mark.parametrize("given", ["a.b.SIGMF-META", "a.b.Sigmf-Data", "a.b"])
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp932"])
def test_sigmf_however_named_and_saved(heard, tmp_path, given, encoding):
    (tmp_path / "a.b.Sigmf-Data").write_bytes(pack(CALL, "<f4"))
    text = sigmf_meta(description="X").replace("X", "試験表").replace("\n", "\r\n")
    (tmp_path / "a.b.SIGMF-META").write_bytes(text.encode(encoding))
    assert heard(given)["channel"] == "16"


def test_sigmf_header_bytes_within_a_call(heard, tmp_path):
    data = pack(CALL, "<f4")
    (tmp_path / "foreign.bin").write_bytes(b"abc" + data[:48000] + b"12345" + data[48000:] + b"end")
    captures = [
        {"sample_start": 1000, "header_bytes": 3, "frequency": CENTER_HZ},
        {"sample_start": 7000, "header_bytes": 5, "frequency": CENTER_HZ},
    ]
    meta = sigmf_meta(captures=captures, dataset="foreign.bin", offset=1000, trailing_bytes=3)
    assert heard("x.sigmf-meta", meta.encode())["time_s"] == pytest.approx(0.109, abs=0.001)


def test_sigmf_retunes_and_gaps(cli, tmp_path):
    captures = [
        {"sample_start": 0, "frequency": CENTER_HZ, "datetime": "2024-01-31T23:00:00Z"},
        {"sample_start": len(CALL), "frequency": 351.2e6},
        {
            "sample_start": 2 * len(CALL),
            "frequency": 351.2e6,
            "datetime": "2024-02-01T09:00:00+09:00",
        },
    ]
    result = cli(
        "decode", save_sigmf(tmp_path / "x", pack(CALL, "<f4") * 3, captures=captures), "--json"
    )
    assert result.column("channel") == ["16", "2", "2"]
    assert result.column("time_s") == pytest.approx([0.109, 0.809, 1.509], abs=0.001)
    assert [utc[11:21] for utc in result.column("utc")] == [
        "23:00:00.1",
        "23:00:00.8",
        "00:00:00.1",
    ]


@pytest.mark.parametrize("packing", ["", ".gz", ".xz", ".zip"])
def test_sigmf_archives_are_read_in_place(cli, tmp_path, packing):
    path = tmp_path / f"x.sigmf{packing}"
    members = {
        f"{stem}.sigmf-{part}": content
        for stem in ("../a/a", "b/b")
        for part, content in (("meta", sigmf_meta().encode()), ("data", pack(CALL, "<f4")))
    }
    with (
        zipfile.ZipFile(path, "w")
        if packing == ".zip"
        else tarfile.open(path, f"w:{packing[1:]}") as archive
    ):
        for name, content in members.items():
            if packing == ".zip":
                archive.writestr(name, content)
            else:
                info = tarfile.TarInfo(name)
                info.size = len(content)
                archive.addfile(info, io.BytesIO(content))
    result = cli("decode", path, "--json")
    assert result.column("file") == [f"{path}:a", f"{path}:b"]
    assert result.column("csm") == [CSM, CSM]
    assert list(tmp_path.iterdir()) == [path]


@pytest.mark.parametrize("rate", [8000, 11025, 24000, 44100, 192000])
@pytest.mark.parametrize(("gain", "dc"), [(0.5, 0), (-0.03, 0.4)])
def test_discriminator_audio_with_noise(heard, rate, gain, dc):
    audio = discriminator(one_call(rate, 400, ebn0_db=13), rate) * gain + dc
    call = heard("x.wav", wav(audio, rate, channels=1))
    assert (call["inverted"], call["offset_hz"], call["snr_db"]) == (gain < 0, None, None)


@pytest.mark.parametrize("right", [1, 0.8, 0])
def test_stereo_audio_is_not_taken_for_iq(heard, right):
    audio = np.pad(discriminator(one_call(offset_hz=0), RATE), (20 * RATE, 3 * RATE))
    call = heard("gqrx_20240131_235959_351287500.wav", wav(audio * (1 + 1j * right), RATE))
    assert (call["channel"], call["inverted"]) == ("15", False)
    assert "discriminator audio" in call["err"]


def test_audio_through_a_sound_cards_high_pass(heard):
    from scipy import signal

    audio = discriminator(one_call(offset_hz=500), RATE)
    heard(
        "x.wav",
        wav(signal.lfilter(*signal.butter(1, 20, "high", fs=RATE), audio), RATE, channels=1),
    )


@pytest.mark.parametrize("chunk_samples", [1, 333, 10**6])
def test_reading_does_not_depend_on_chunk_size(tmp_path, chunk_samples):
    samples = CALL[:2000].copy()
    samples[77] = np.nan
    (tmp_path / "x.cf32").write_bytes(containers.pack(samples, "<f4") + struct.pack("<f", 1))
    (recording,) = open_recordings(str(tmp_path / "x.cf32"), Options(rate=RATE))
    read = np.concatenate(list(recording.read(recording.captures[0], chunk_samples)))
    assert np.array_equal(read, np.nan_to_num(samples))


@pytest.mark.parametrize(
    ("suffix", "kind"),
    [("", "<f4"), ("16s", "i1"), ("16u", "u1"), ("32s", "<i2"), ("32u", "<u2")],
)
def test_universal_radio_hacker(heard, in_japan, suffix, kind):
    name = f"RTL-SDR-20240201_085958-351_2875MHz-48KSps-48KHz.complex{suffix}"
    call = heard(name, pack(CALL, kind))
    assert (call["channel"], call["utc"]) == ("16", "2024-01-31T23:59:58.109Z")


@pytest.mark.parametrize(("suffix", "kind"), [("C16", "<i2"), ("c8", "i1")])
@pytest.mark.parametrize("encoding", ["ascii", "utf-16"])
def test_portapack(heard, cli, tmp_path, suffix, kind, encoding):
    (path := tmp_path / f"BBD_0001.{suffix}").write_bytes(pack(CALL, kind))
    cli("decode", path).assert_one_line(1, ".TXT", "--rate")
    text = f"sample_rate={RATE}\r\ncenter_frequency={CENTER_HZ:.0f}\r\nlatitude=0\r\n"
    (tmp_path / "BBD_0001.TXT").write_bytes(text.encode(encoding))
    assert heard(path.name)["channel"] == heard(".")["channel"] == "16"


def kiwi(pieces):
    """Of (GPS second, samples)."""
    body = b"".join(
        chunk(b"kiwi", struct.pack("<BBII", 0, 0, int(at), round(at % 1 * 1e9)))
        + chunk(b"data", pack(samples[first : first + 512], "<i2"))
        for second, samples in pieces
        for first in range(0, len(samples), 512)
        for at in [second and second + first / RATE]
    )
    return wav([], RATE)[:-8] + body


@pytest.mark.parametrize("gps_second", [0, 345600])
def test_kiwisdr(heard, tmp_path, gps_second):
    name = "20240131T235958Z_351287500_iq.wav"
    call = heard(name, kiwi([(gps_second, CALL)])[:-3])
    assert (call["channel"], call["utc"]) == ("16", "2024-01-31T23:59:58.109Z")
    assert open_recordings(str(tmp_path / name))[0].samples == len(CALL) - 1


def test_a_gap_in_a_kiwisdrs_stamps_moves_the_time(cli, tmp_path):
    path = tmp_path / "20240131T120000Z_351287500_iq.wav"
    path.write_bytes(kiwi([(1000, CALL), (1005, CALL)]))
    times = cli("decode", path, "--json").column("utc")
    assert times == ["2024-01-31T12:00:00.109Z", "2024-01-31T12:00:05.109Z"]


@pytest.mark.parametrize(
    ("field", "utc"),
    [
        ({"datetime": 1706745598.5}, UTC),
        ({"datetime": 1706745598500}, UTC),
        ({"datetime": "01/02/2024"}, None),
        ({"datetime": {}}, None),
        ({"frequency": "high"}, None),
        ({"frequency": [1]}, None),
        ({"sample_start": -1}, None),
        ({"global_index": "x"}, None),
    ],
)
def test_a_bad_optional_sigmf_field_costs_a_warning(heard, tmp_path, field, utc):
    save_sigmf(tmp_path / "x", pack(CALL, "<f4"), captures=[{"sample_start": 0} | field])
    call = heard("x.sigmf-meta")
    assert call["utc"] == utc
    assert "global_index" in field or f"its core:{next(iter(field))} is" in call["err"]
