# SPDX-License-Identifier: GPL-3.0-or-later
"""What file names say of their recordings."""

import pytest
from gnuradio.jpradio.recordings.names import read_name


def full_width(text):
    return text.translate({code: code + 0xFEE0 for code in range(0x21, 0x7F)})


@pytest.mark.parametrize(
    ("name", "stored", "rate", "center_hz", "hour"),
    [
        ("SDRSharp_20240131_235959Z_351200000Hz_IQ.wav", None, None, 351.2e6, 23),
        ("my SDRSharp_20240131_235959Z_351200kHz_IQ (2).wav", None, None, 351.2e6, 23),
        ("HDSDR_20240131_235959Z_351200kHz_RF.wav", None, None, 351.2e6, 23),
        ("SDRuno_20240131_235959Z_351200kHz.wav", None, None, 351.2e6, 23),
        ("31-Jan-2024 235959.000 351.200MHz.wav", None, None, 351.2e6, 14),
        ("baseband_351200000Hz_23-59-59_31-01-2024.wav", None, None, 351.2e6, 14),
        ("gqrx_20240131_235959_351200000_1800000_fc.raw", "cf32", 1.8e6, 351.2e6, 23),
        ("gqrx_20240131_235959_351200000.wav", None, None, 351.2e6, 23),
        ("rec.2024-01-31T23_59_59_123.wav", None, None, None, 23),
        ("HackRF_20240131_235959Z_351200kHz_IQ.wav", None, None, 351.2e6, 14),
        ("g001_351.2M_250k.cu8", "cu8", 250e3, 351.2e6, None),
        ("2024-01-31_23-59-59_2400000SPS_351200000Hz.s16", "cs16", 2.4e6, 351.2e6, 23),
        ("nxdn48_take2_2.4M.cu8", "cu8", None, None, None),
        ("SDRSharp_351200000Hz_IQ_144MHz-antenna_30m.wav", None, None, 351.2e6, None),
        ("RTL-SDR-20240131_235959-351_2MHz-2_048MSps-1MHz.complex16s", "cs8", 2.048e6, 351.2e6, 14),
        ("HackRF-20240131_235959-351,2MHz-2MSps-2MHz.complex", "cf32", 2e6, 351.2e6, 14),
        ("USRP-1_2525GHz-250KSps-250KHz.complex32s", "cs16", 250e3, 1252.5e6, None),
        ("hut 351_25MHz 2_048MSps.complex32u", "cu16", 2.048e6, 351.25e6, None),
        ("take_2_351MHz_48ksps.cf32", "cf32", 48e3, 351e6, None),
        ("20240131_235959_351287500_System_Site_Name_24_baseband.wav", None, None, 351287500, 14),
        ("20240131T235959Z_7100000_iq.wav", None, None, 7.1e6, 23),
        ("20240131T235959Z_142940000_kiwi2_iq.wav", None, None, 142.94e6, 23),
        ("2024-01-31_23-59-59-250_2400000SPS_351200000Hz.cf32", "cf32", 2.4e6, 351.2e6, 23),
        ("351MHz帯_SDRSharp_20240131_235959Z_351250000Hz_IQ.wav", None, None, 351.25e6, 23),
        ("467MHz_baseband_351200000Hz_23-59-59_31-01-2024.wav", None, None, 351.2e6, 14),
        ("2023-05-05_10-00-00 gqrx_20240131_235959_351200000.wav", None, None, 351.2e6, 23),
        ("144M_2Msps_g001_351.2M_250k.cu8", "cu8", 250e3, 351.2e6, None),
        ("351MHz帯_351.25MHz_48k.cs16", "cs16", 48e3, 351.25e6, None),
        (full_width("訓練 351.25MHz 2.4Msps.cu8"), "cu8", 2.4e6, 351.25e6, None),
        ("dcr_6.25k_10k_351,200MHz_48000sps.cf32", "cf32", 48e3, 351.2e6, None),
    ],
)
def test_file_names(in_japan, name, stored, rate, center_hz, hour):
    facts = read_name(name)
    assert (facts.sample_type and facts.sample_type.name) == stored
    assert any(facts.doubts.values()) == ("antenna" in name)
    assert (facts.rate, facts.center_hz) == (rate, center_hz)
    assert (facts.utc and f"{facts.utc:%F %T}") == (hour and f"2024-01-31 {hour}:59:59")


@pytest.mark.parametrize(
    ("name", "what"),
    [
        ("351.2MHz_467.1MHz_48k.cu8", "centre"),
        ("351MHz帯_48k.cu8", "centre"),
        ("351.2M_48ksps_96ksps.cu8", "rate"),
    ],
)
def test_figures_that_compete_are_in_doubt(name, what):
    assert [key for key, why in read_name(name).doubts.items() if why] == [what]
