# SPDX-License-Identifier: GPL-3.0-or-later
"""The command on signals that this project did not make."""

import json

import numpy as np
import pytest
from containers import wav
from signals import add, column, decode, discriminator, fsk4, hex_dibits, noise


def load(shared, name):
    return json.loads((shared / name).read_text())


def test_every_frame_of_a_real_nxdn_transmitter(cli, shared):
    listed = load(shared, "recordings/nxdn48_off_air_48k.json")["frames"]
    path = shared / "recordings/nxdn48_off_air_48k.cu8"
    found = cli("decode", path, "--frames", "--json").records
    assert len(found) == len(listed) == 62
    for ours, theirs in zip(found, listed, strict=True):
        assert {key: ours[key] for key in theirs} == theirs | {
            "time_s": pytest.approx(theirs["time_s"], abs=0.001)
        }
    result = cli("decode", path, "--json")
    assert (result.status, result.out) == (0, "")
    assert "NXDN" in result.err


def test_the_real_transmitter_as_discriminator_audio(cli, shared, tmp_path):
    raw = np.fromfile(shared / "recordings/nxdn48_off_air_48k.cu8", np.uint8)
    audio = discriminator((raw - 127.5).astype(np.float32).view(np.complex64), 48000)
    (tmp_path / "a.wav").write_bytes(wav(audio, 48000, channels=1))
    listed = load(shared, "recordings/nxdn48_off_air_48k.json")["frames"]
    assert cli("decode", tmp_path / "a.wav", "--frames", "--json").column("sacch") == column(
        listed, "sacch"
    )


def test_weak_call_signs(cli, shared):
    sent = load(shared, "recordings/simulated.json")["dcr_4fsk_weak"]["csm"]
    found = cli("decode", shared / "recordings/dcr_4fsk_weak.sigmf-meta", "--json").column("csm")
    assert len(found) <= 40
    assert set(found) - {None} <= set(sent)
    assert len(set(found) - {None}) >= 36


def test_a_busy_band_from_a_mistuned_radio(cli, shared):
    sent = load(shared, "recordings/simulated.json")["dcr_band_351.29375M_1200k"]["calls"]
    path = shared / "recordings/dcr_band_351.29375M_1200k.cu8"
    result = cli("decode", path, "--json")
    assert len(result.records) == 12
    assert {(c["csm"], c["channel"]) for c in result.records} == {
        (c["csm"], c["channel"]) for c in sent
    }
    assert "--ppm -2.6" in result.err
    corrected = cli("decode", path, "--json", "--ppm", "-2.6")
    assert "--ppm" not in corrected.err
    assert abs(np.mean([(hz + 3125) % 6250 - 3125 for hz in corrected.column("offset_hz")])) < 50


def test_the_standards_test_signals_on_the_air(shared):
    vectors = load(shared, "vectors/dcr.json")["standard_test_signals"]
    for each in vectors["signals"]:
        burst, voice, end = column(each["frames"], "air_hex")
        dibits = hex_dibits(vectors["preamble_hex"] + burst + voice * 24 + end)
        (call,) = decode(fsk4(dibits, 48000), 48000)
        assert (call["csm"], call["user_code"]) == ("100000001", 1)
        assert (call["frames"], call["bad_frames"]) == (26, 0)


@pytest.mark.parametrize("ebn0_db", [4, 7, 30])
def test_community_radio_is_not_taken_for_dcr(shared, ebn0_db):
    vectors = load(shared, "vectors/community.json")
    for seed, each in enumerate(vectors["signals"]):
        frames = column(each["frames"], "air_hex")
        samples = fsk4(hex_dibits(vectors["preamble_hex"] + "".join(frames)), 48000)
        band = add(noise(2, 48000, seed), samples, 0.1, 48000, ebn0_db)
        for late_s in (0, 0.13, 0.08 * len(frames)):
            assert "dcr" not in column(decode(band[round(late_s * 48000) :], 48000), "system")
        if ebn0_db == 30:
            assert len(decode(band, 48000, frames=True)) == len(frames)
