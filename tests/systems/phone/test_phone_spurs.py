# SPDX-License-Identifier: GPL-3.0-or-later
"""A steady carrier is no call, and hides none."""

import numpy as np
import pytest
from containers import save_sigmf
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.phone import fm_receiver
from phones import B01_HZ, RATE, air, decode, fm, sine, values

B02_HZ = 12500


def carrier(seconds, snr_db, rate=RATE):
    """Above the noise of air() in the narrowest filter."""
    return np.full(
        round(seconds * rate), 0.01 * np.sqrt(5600 / rate) * 10 ** (snr_db / 20), complex
    )


def at(snr_db, samples):
    return samples * carrier(1, snr_db)[0]


def spans(samples, **options):
    found = values(decode(samples, **options), "time_s", "duration_s")
    return [time_s for start_s, length_s in found for time_s in (start_s, start_s + length_s)]


def test_the_field_recording_of_spurs(cli, shared):
    result = cli("decode", shared / "recordings/field/idle_spurs_422.18M_240k.cs8", "--json")
    assert (result.status, result.records) == (0, [])


@pytest.mark.parametrize("snr_db", [2, 3, 4, 5, 20, 60])
def test_a_spur_with_drift_and_hum_is_never_open(snr_db):
    time_s = np.arange(4 * RATE) / RATE
    phase = 100 * time_s**2 + 0.3 * np.sin(2 * np.pi * 100 * time_s)
    samples = air(4, (0, B02_HZ, carrier(4, snr_db) * np.exp(1j * phase)))
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(B01_HZ))
    for chunk in np.split(samples, 20):
        assert decoder.push(chunk) + decoder.open_calls() == []
    assert decoder.finish() == []


@pytest.mark.parametrize("apart_hz", [0.4, 3, 88.5, 1000, 4000])
def test_spurs_that_beat_are_no_call(apart_hz):
    spurs = (0, B02_HZ, carrier(4, 25)), (0, B02_HZ + apart_hz, carrier(4, 20))
    assert decode(air(4, *spurs)) == []


@pytest.mark.parametrize("gain", [0, 0.2, 5])
def test_a_change_of_gain_keys_no_spur(gain):
    samples = air(3, (0, B02_HZ, carrier(3, 20)))
    samples[RATE : 2 * RATE] *= gain
    assert decode(samples) == []


@pytest.mark.parametrize(
    ("center_hz", "rate"),
    [(142.96e6, 96e3), (429.25e6, 96e3), (1216.1e6, 96e3), (2440e6, 2e6), (418e6, 4e5)],
)
def test_spurs_in_other_bands_give_no_record(center_hz, rate):
    places = zip((-0.31, -0.13, 0.052, 0.055, 0.26), (3, 45, 25, 20, 10), strict=True)
    spurs = [(0, share * rate, carrier(1.5, snr_db, rate)) for share, snr_db in places]
    assert decode(air(1.5, *spurs, rate=rate), rate, center_hz, systems=()) == []


@pytest.mark.parametrize("snr_db", [7, 40])
@pytest.mark.parametrize(("start_s", "end_s"), [(0, 4.3), (0.5, 5), (1, 1.25)])
def test_a_silent_carrier_that_is_keyed_is_a_call(start_s, end_s, snr_db):
    samples = air(5, (start_s, B02_HZ, carrier(end_s - start_s, snr_db)))
    assert spans(samples) == pytest.approx([start_s, end_s], abs=0.05)


@pytest.mark.parametrize(("tone", "snr_db"), [(None, 15), (67.0, 6), (254.1, 6), ("D023N", 6)])
def test_a_call_that_fills_the_recording(speech, tone, snr_db):
    audio = np.r_[np.zeros(28000), speech * (tone is None), np.zeros(28000)]
    samples = air(8, (0, B02_HZ, at(snr_db, fm(audio, tone)[RATE // 4 :][: 8 * RATE])))
    assert spans(samples) == pytest.approx([0, 8], abs=0.1)


@pytest.mark.parametrize("spur_db", [4, 20])
@pytest.mark.parametrize("apart_hz", [40, -900, 3500])
def test_calls_on_a_spur_have_their_own_times(speech, apart_hz, spur_db):
    samples = air(
        5,
        (0, B02_HZ + apart_hz, carrier(5, spur_db)),
        (0.63, B02_HZ, at(spur_db + 30, fm(speech, 88.5))),
        (3.05, B02_HZ, carrier(1, spur_db + 10)),
    )
    assert spans(samples) == pytest.approx([0.63, 2.645, 3.05, 4.05], abs=0.05)
    assert values(decode(samples, chunk=4099), "ctcss_hz") == [(88.5,), (None,)]


def test_a_strong_spur_does_not_make_a_weak_call_its_copy():
    samples = air(2, (0, -9000, carrier(2, 65)), (0.5, B02_HZ, at(12, fm(sine(1000, 1)))))
    assert spans(samples) == pytest.approx([0.5, 1.515], abs=0.05)


def test_a_spur_holds_records_up_for_a_limited_time(monkeypatch):
    monkeypatch.setattr(fm_receiver, "_LONGEST_DOUBT_S", 2)
    samples = air(5, (0, -1000, carrier(5, 20)), (0.5, B02_HZ, carrier(3, 20)))
    (found,) = BandDecoder(CATALOGUE, RATE, Tuning(B01_HZ)).push(samples)
    assert found.record["duration_s"] == pytest.approx(3, abs=0.05)


def test_pieces_give_the_records_of_one_pass(cli, tmp_path):
    samples = air(
        16,
        (0, B02_HZ + 700, carrier(16, 15)),
        (0, -1500, carrier(16, 3.5)),
        (1, B02_HZ, carrier(9, 30)),
        (11, B02_HZ, at(30, fm(sine(1000, 3)))),
    )
    path = save_sigmf(tmp_path / "x", samples.tobytes(), captures=[{"frequency": B01_HZ}])
    single = cli("decode", path, "--json")
    assert single.column("duration_s") == pytest.approx([9, 3], abs=0.06)
    options = ("--jobs", 2, "--piece", 3, "--resume-dir", tmp_path / "state")
    for _ in range(2):
        assert cli("decode", path, "--json", *options).records == single.records
