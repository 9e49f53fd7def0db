# SPDX-License-Identifier: GPL-3.0-or-later
"""The band receiver on awkward scenes, made by the tests' own modulator."""

import numpy as np
import pytest
from gnuradio.jpradio.frames import fsk4 as layout
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr
from scipy import signal
from signals import CSM, add, amplitude, call_dibits, column, decode, fsk4, noise, one_call

RATE = 48000
OTHER = "198765432"


@pytest.mark.parametrize("rate", [8000, 11025, 44100, 250_000, 2_048_000, 20_000_000])
def test_any_rate(rate):
    offset_hz = round(0.45 * rate - 3400)
    (call,) = decode(one_call(rate, offset_hz, ebn0_db=15), rate)
    assert (call["csm"], call["frames"], call["bad_frames"]) == (CSM, 5, 0)
    assert call["offset_hz"] == pytest.approx(offset_hz, abs=5)
    assert call["time_s"] == pytest.approx(0.1 + 22 / 2400, abs=2e-4)
    assert call["duration_s"] == pytest.approx(0.4, abs=2e-4)
    assert call["snr_db"] == pytest.approx(15, abs=1)


@pytest.mark.parametrize(("offset_hz", "channel"), [(0, "15"), (-2900, "15"), (-15900, "12")])
def test_a_mirrored_recording_gives_the_same_channel(offset_hz, channel):
    samples = one_call(offset_hz=offset_hz)
    (plain,), (mirrored,) = decode(samples, RATE), decode(samples.conj(), RATE)
    assert (plain["channel"], plain["inverted"], mirrored["inverted"]) == (channel, False, True)
    assert (mirrored["csm"], mirrored["channel"]) == (CSM, channel)


@pytest.mark.parametrize("scale", [1e-9, 1e7])
def test_any_level(scale):
    assert column(decode(one_call() * np.float32(scale), RATE), "csm") == [CSM]


@pytest.mark.parametrize("lead", [0, 12])
def test_frames_on_the_first_and_last_sample(lead):
    (call,) = decode(fsk4(call_dibits()[12 - lead :], RATE, 300, pad=0), RATE)
    assert (call["csm"], call["frames"], call["bad_frames"]) == (CSM, 5, 0)


def test_a_call_joined_late_has_no_call_sign():
    (call,) = decode(one_call()[round(0.15 * RATE) :], RATE)
    assert (call["csm"], call["user_code"], call["frames"]) == (None, 7, 4)


def test_a_lost_first_sync_word_is_made_up_for():
    samples = one_call()
    samples[round(0.1 * RATE) : round(0.1135 * RATE)] = 0
    assert column(decode(samples, RATE), "csm") == [CSM]


def test_a_long_fade_does_not_split_a_call():
    samples = fsk4(call_dibits(frames=20), RATE)
    samples[round(0.5 * RATE) : round(1.05 * RATE)] = 0
    (call,) = decode(add(noise(2, RATE), samples, 0.1, RATE), RATE)
    assert (call["csm"], call["frames"]) == (CSM, 22)
    assert 6 <= call["bad_frames"] <= 8


def test_dropped_samples_do_not_split_a_call():
    samples = add(noise(1.2, RATE), fsk4(call_dibits(frames=10), RATE), 0.1, RATE)
    assert column(decode(np.delete(samples, slice(25000, 25777)), RATE), "csm") == [CSM]


@pytest.mark.parametrize("second", [CSM, OTHER])
def test_calls_back_to_back_with_no_end_frame(second):
    dibits = np.concatenate([call_dibits(end=False), call_dibits(second, end=False)])
    calls = decode(add(noise(1, RATE), fsk4(dibits, RATE), 0.1, RATE), RATE)
    assert (column(calls, "csm"), column(calls, "frames")) == ([CSM, second], [4, 4])


def test_repeated_sync_bursts_and_end_frames_make_one_call():
    dibits = call_dibits()
    dibits = np.concatenate([dibits[:204], dibits[12:], dibits[-192:]])
    (call,) = decode(add(noise(1, RATE), fsk4(dibits, RATE), 0.1, RATE), RATE)
    assert call["frames"] == 7


def test_a_stronger_call_takes_over_the_channel():
    band = add(noise(1.2, RATE), fsk4(call_dibits(frames=6), RATE, -300), 0.1, RATE, 15)
    add(band, fsk4(call_dibits(OTHER, 6), RATE, 250), 0.39, RATE, 35)
    assert column(decode(band, RATE), "csm") == [CSM, OTHER]


@pytest.mark.parametrize("error", [-1e-3, 2e-4])
def test_a_wrong_clock_and_a_drifting_carrier_are_followed(error):
    samples = fsk4(call_dibits(frames=60), RATE)
    samples *= np.exp(1j * np.pi * 150 * (np.arange(len(samples)) / RATE) ** 2)
    (call,) = decode(add(noise(5.3, RATE), samples, 0.1, RATE, 14), RATE * (1 + error))
    assert (call["csm"], call["frames"], call["bad_frames"]) == (CSM, 62, 0)


@pytest.mark.parametrize("seed", range(20))
def test_a_call_at_16_db_beside_one_45_db_stronger(seed):
    rng = np.random.default_rng(seed)
    strong = fsk4(
        call_dibits(OTHER, 8, seed=seed), RATE, (-1) ** seed * 6250 + rng.uniform(-250, 250)
    )
    band = add(noise(1, RATE, seed), strong, 0.1, RATE, 61)
    add(band, fsk4(call_dibits(), RATE, rng.uniform(-250, 250)), rng.uniform(0.11, 0.4), RATE, 16)
    calls = decode(band, RATE)
    assert (column(calls, "csm"), column(calls, "bad_frames")) == ([OTHER, CSM], [0, 0])


def test_images_and_spurs_of_a_strong_call_make_no_ghosts():
    samples = fsk4(call_dibits(), RATE, 12500)
    spur = np.exp(-2j * np.pi * 9000 / RATE * np.arange(len(samples)))
    band = add(
        noise(0.7, RATE), samples + 0.02 * samples.conj() + 0.003 * samples * spur, 0.1, RATE, 70
    )
    assert column(decode(band, RATE), "channel") == ["17"]


def test_two_stations_that_start_together_are_not_ghosts():
    band = add(noise(0.7, RATE), fsk4(call_dibits(), RATE, 12500), 0.1, RATE, 40)
    add(band, fsk4(call_dibits(OTHER), RATE, -6250), 0.1, RATE, 12)
    assert sorted(column(decode(band, RATE), "csm")) == [OTHER, CSM]


def test_a_sloping_and_jumping_noise_floor():
    rate = 480_000
    band = noise(1, rate)
    for index, offset_hz in enumerate((-200e3, 0, 150e3)):
        add(
            band, fsk4(call_dibits(f"20000000{index}"), rate, offset_hz), 0.5 + index / 100, rate, 9
        )
    slope = 10 ** (np.fft.fftfreq(len(band)) * 2)  # 40 dB from edge to edge
    band = np.fft.ifft(np.fft.fft(band) * slope).astype(np.complex64)
    band[: round(0.4 * rate)] *= 30
    assert column(decode(band, rate), "csm") == ["200000000", "200000001", "200000002"]


def test_every_channel_busy_from_first_sample_to_last():
    rate, band = 96000, noise(0.5, 96000)
    for index in range(15):
        samples = fsk4(
            call_dibits(frames=12, user_code=index + 1, seed=index), rate, (index - 7) * 6250
        )
        add(band, samples[10000 + 777 * index :], 0, rate, 10 + 25 * (index % 2))
    assert sorted(column(decode(band, rate), "user_code")) == list(range(1, 16))


def test_a_dc_spike_nan_and_clipping_spoil_nothing():
    samples = one_call(offset_hz=200, ebn0_db=14) + amplitude(45)
    samples[[100, 6000, 15000]] = np.nan, np.inf, 1e30
    assert column(decode(samples, RATE), "csm") == [CSM]
    clipped = np.clip(one_call(ebn0_db=60).view(np.float32), -1, 1).view(np.complex64)
    assert column(decode(clipped, RATE), "csm") == [CSM]


@pytest.mark.parametrize("frames", [False, True])
def test_results_do_not_depend_on_chunk_size(frames):
    band = noise(3, RATE)
    for index in range(9):
        samples = fsk4(
            call_dibits(f"10000000{index}", index, end=index % 2), RATE, (index % 5 - 2) * 7000
        )
        add(band, samples, 0.25 * index, RATE, 5 + 2 * index)
    whole = decode(band, RATE, frames=frames)
    assert len(whole) >= 9
    assert column(whole, "time_s") == sorted(column(whole, "time_s"))
    for chunk in (61, 4096, 50001):
        assert decode(band, RATE, chunk=chunk, frames=frames) == whole


def test_nothing_from_noise_carriers_or_fm_speech():
    band = noise(30, RATE)
    t = np.arange(len(band)) / RATE
    rng = np.random.default_rng(3)
    voice = signal.sosfilt(
        signal.butter(3, (300, 2500), "band", fs=RATE, output="sos"), rng.normal(size=len(t))
    )
    voice *= abs(np.sin(2 * np.pi * 1.7 * t)) / voice.std()
    for offset_hz, deviation_hz, ebn0_db in (
        (-15e3, 1500, 30),
        (-4e3, 700, 9),
        (6e3, 700, 25),
        (18e3, 0, 40),
    ):
        turns = offset_hz * t + np.cumsum(voice) * deviation_hz / RATE
        add(band, np.exp(2j * np.pi * turns), 0, RATE, ebn0_db)
    assert decode(band, RATE, frames=True) == []


def test_privacy_maker_and_coded_data_are_reported():
    sacch = dcr.SACCH.pack(first=1, type=2, status=1, user_code=300, maker=48)
    blocks = [bytes(range(10)), bytes(10)]
    frame = layout.build_frame(0x48, sacch, *map(layout.code_block, blocks))
    (call,) = decode(add(noise(0.3, RATE), fsk4(frame, RATE), 0.1, RATE), RATE)
    assert (call["privacy"], call["user_code"], call["maker"]) == (True, 300, 48)
    assert call["data"] == [block.hex().upper() for block in blocks]
