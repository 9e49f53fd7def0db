# SPDX-License-Identifier: GPL-3.0-or-later
"""Pi/4-shift QPSK and RZ SSB, against models written from the report's text."""

import json
import wave

import numpy as np
import pytest
from containers import pack, save_sigmf, wav
from flowgraphs import Inbox, Outbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio import _native
from gnuradio.jpradio.simulation.trials import sinad_db
from gnuradio.jpradio.systems.dcr import frames_pi4qpsk as dcr_pi4qpsk
from gnuradio.jpradio.systems.dcr import frames_rzssb as dcr_rzssb
from gnuradio.jpradio.transmit.bursts import shifted, whole_burst
from scipy import signal
from signals import CENTER_HZ, CSM, add, call_dibits, column, decode, fsk4, noise

RATE = 48000
OTHER = "198765432"


def bits(value, width):
    return [int(bit) for bit in f"{value:0{width}b}"]


def coded(info, crc_start, rows):
    """CRC 1 + X + X^6, the K = 6 code, and an interleaver filled by rows."""
    register = crc_start
    for bit in info:
        register = (register << 1 & 63) ^ (3 if (register >> 5) ^ bit else 0)
    word = info + bits(register, 6)
    pair = [np.convolve(word, taps) % 2 for taps in ([1, 1, 0, 1, 0, 1], [1, 0, 1, 1, 1, 1])]
    return np.stack(pair, axis=1).reshape(rows, -1).T.ravel().tolist()


def shaped(steps_degrees, symbol_rate, roll_off):
    per_symbol = RATE // symbol_rate
    impulses = np.zeros((len(steps_degrees) + 24) * per_symbol, complex)
    impulses[12 * per_symbol :: per_symbol][: len(steps_degrees)] = np.exp(
        1j * np.radians(np.cumsum(steps_degrees))
    )
    f = abs(np.fft.fftfreq(len(impulses), 1 / per_symbol))
    response = np.cos(np.pi / 2 * np.clip((f - 0.5) / roll_off + 0.5, 0, 1))
    return np.fft.ifft(np.fft.fft(impulses) * response) * per_symbol


def dibits_of(bit_list):
    return np.reshape(bit_list, (-1, 2)) @ [2, 1]


def qpsk(dibits):
    return shaped(np.array([45, 135, -45, -135])[dibits], 4800, 0.2)


def rich(kind, mode, crc_start=63, seed_is_agreed=0):
    return coded(
        [0, 0, *bits(kind, 3), *bits(mode, 3), seed_is_agreed, *bits(300, 9), *[0] * 6],
        crc_start,
        10,
    )


def sync_burst(rich_start=63, pich_start=63):
    word, preamble = rich(7, 4, rich_start), [1, 0, 0, 1] * 22
    pich = coded([*bits(int(CSM, 16), 36), *bits(300, 12), 0], pich_start, 15)
    return [
        *[0] * 40,
        *preamble,
        *word[:56],
        *bits(0x2F94D06B, 32),
        *word[56:],
        *preamble[:26],
        *pich,
        *[0] * 8,
    ]


def traffic_frame(payload, mode, **options):
    scrambler = bits(300, 9)[::-1]
    while len(scrambler) < 262:
        scrambler.append(scrambler[-9] ^ scrambler[-9 + 4])
    data = np.unpackbits(np.frombuffer(payload, np.uint8)).tolist()
    mixed = (np.array([*data[:96], *[0] * 6, *data[96:]]) ^ scrambler).tolist()
    word = rich(3, mode, **options)
    return [*[0] * 30, 1, 0, *mixed[:96], *word[:56], *bits(0x1E56F, 20), *word[56:], *mixed[96:]]


PAYLOAD = bytes(range(32))
QPSK_CALL = dibits_of(sync_burst() + traffic_frame(PAYLOAD, 2) * 5 + traffic_frame(bytes(32), 5))


def heard(samples, offset_hz=0.0, ebn0_db=25, rate=RATE):
    samples = signal.resample_poly(samples, rate, RATE)
    band = noise(len(samples) / rate + 0.4, rate)
    return add(band, shifted(samples.astype("c8"), offset_hz, rate), 0.1, rate, ebn0_db)


def test_qpsk_frames_are_the_reports():
    framer = dcr_pi4qpsk.CallFramer(CSM, 300)
    assert framer.opening()[20:-4].tolist() == dibits_of(sync_burst())[20:-4].tolist()
    (frame,) = framer.traffic(PAYLOAD, "uncoded")
    assert frame[15:].tolist() == dibits_of(traffic_frame(PAYLOAD, 2))[15:].tolist()
    assert framer.closing()[15:].tolist() == QPSK_CALL[-177:].tolist()


def test_qpsk_waveform_is_the_reports():
    ours = whole_burst(_native.Pi4qpskModulator(RATE), np.array_split(QPSK_CALL, 7))
    theirs = qpsk(QPSK_CALL)
    assert abs(ours[45:][: len(theirs)] - theirs).max() < 0.03


@pytest.mark.parametrize("rate", [8000, 48000, 1_200_000])
@pytest.mark.parametrize("mirrored", [False, True])
def test_a_qpsk_call(rate, mirrored):
    offset_hz = round(0.45 * rate - 3400)
    band = heard(qpsk(QPSK_CALL), offset_hz, 17, rate)
    (call,) = decode(band.conj() if mirrored else band, rate)
    assert (call["modulation"], call["csm"], call["user_code"]) == ("pi4qpsk", CSM, 300)
    assert (call["frames"], call["bad_frames"], call["inverted"]) == (7, 0, mirrored)
    assert call["data"] == [PAYLOAD.hex().upper()] * 5
    assert call["offset_hz"] == pytest.approx(offset_hz, abs=5)
    assert call["snr_db"] == pytest.approx(14, abs=1)


@pytest.mark.parametrize(("starts", "csm"), [((0, 0), CSM), ((63, 63), CSM), ((0, 63), None)])
def test_either_crc_start_but_the_same_in_both_words(starts, csm):
    assert column(decode(heard(qpsk(dibits_of(sync_burst(*starts)))), RATE), "csm") == [csm]


def test_qpsk_joined_late_and_on_the_first_sample():
    (late,) = decode(heard(qpsk(QPSK_CALL[330:]), -300, 12), RATE)
    assert (late["csm"], late["frames"], late["user_code"]) == (None, 5, 300)
    (call,) = decode(qpsk(QPSK_CALL)[115:-125].astype("c8"), RATE)
    assert (call["csm"], call["frames"]) == (CSM, 7)


def test_qpsk_with_an_agreed_seed_is_left_alone():
    (call,) = decode(heard(qpsk(dibits_of(traffic_frame(PAYLOAD, 2, seed_is_agreed=1) * 3))), RATE)
    assert (call["privacy"], call["data"]) == (True, None)


def rz_frame(steps=(0, 90, 270, 180), crc_start=63):
    word = coded([*bits(int(CSM, 16), 36), *bits(77, 12)], crc_start, 1)
    frame = dibits_of([*bits(0xD2, 8) * 7, *bits(0xF94D06B, 28), *word, *[0] * 6])
    modem = shaped(np.r_[0, np.array(steps)[frame]], 1200, 0.7)
    return modem / abs(modem).max() * np.exp(2j * np.pi * 1600 / RATE * np.arange(len(modem)))


def rz(sideband, depth=0.8):
    return (1 + depth * sideband) * np.exp(-2j * np.pi * 1700 / RATE * np.arange(len(sideband)))


def analytic_tone(hz, seconds):
    return np.exp(2j * np.pi * hz / RATE * np.arange(round(seconds * RATE)))


@pytest.mark.parametrize(
    "steps", [(0, 90, 270, 180), (0, -90, 90, 180), (45, 135, -45, -135), (-45, -135, 45, 135)]
)
@pytest.mark.parametrize("mirrored", [False, True])
def test_rzssb_call_signs_in_any_plausible_map(steps, mirrored):
    band = heard(rz(np.r_[rz_frame(steps, 63 * mirrored), analytic_tone(700, 0.5)]), 6250 + 400)
    (call,) = decode(band.conj() if mirrored else band, RATE)
    assert (call["modulation"], call["csm"], call["user_code"]) == ("rzssb", CSM, 77)
    assert (call["channel"], call["inverted"]) == ("16", mirrored)
    assert call["offset_hz"] == pytest.approx(6650, abs=5)
    assert call["duration_s"] == pytest.approx(0.6, abs=0.02)


def test_rzssb_frame_is_the_reports():
    theirs = signal.resample_poly(rz_frame().real, 1, 6)
    ours = dcr_rzssb.CallFramer(CSM, 77).opening()
    fit = abs(signal.correlate(signal.hilbert(theirs), ours)).max()
    assert fit > 0.99 * np.linalg.norm(ours) * np.linalg.norm(theirs)


def test_rzssb_is_a_carrier_above_the_peak_of_one_sideband():
    shouted = np.random.default_rng(1).normal(0, 2, 16000)
    samples = whole_burst(_native.RzssbModulator(RATE), np.array_split(shouted, 9))[2000:-2000]
    at_carrier = shifted(samples, 1700, RATE)
    sideband = at_carrier / at_carrier.mean() - 1
    assert 0.8 < abs(sideband).max() < 0.95
    hz, power = signal.welch(sideband, RATE, "blackmanharris", 2048, return_onesided=False)
    assert power[(hz < 0) | (hz > 3700)].sum() < 1e-5 * power.sum()


def demodulated(*antennas):
    graph, demod, sink = gr.top_block(), jpradio.rzssb_demod(len(antennas)), blocks.vector_sink_f()
    for port, samples in enumerate(antennas):
        graph.connect(blocks.vector_source_c(signal.resample_poly(samples, 1, 3)), (demod, port))
    graph.connect(demod, sink)
    run(graph)
    return np.array(sink.data())


@pytest.mark.parametrize("offset_hz", [0, -700, 700])
def test_rzssb_audio_is_clean_and_in_tune(offset_hz):
    audio = demodulated(shifted(rz(analytic_tone(1000, 2.5)), offset_hz, RATE))
    assert len(audio) == 20000
    assert sinad_db(audio[2000:18000], 8000) > 45
    assert np.argmax(abs(np.fft.rfft(audio[2000:18000]))) == 2000


@pytest.mark.parametrize("tone_hz", [300, 1000, 3400])
def test_rzssb_hears_by_phase_alone(tone_hz):
    """After a limiter no amplitude is left, and fading changes nothing that is heard."""
    samples = rz(analytic_tone(tone_hz, 2.5))
    fading = 1.1 + np.sin(2 * np.pi * 9 / RATE * np.arange(len(samples)))
    audio = demodulated(samples * fading)[2000:18000]
    ideal = 0.8 / 0.9 * analytic_tone(tone_hz, 2.5).real[::6][2000:18000]
    assert np.std(audio - ideal) < 0.05 * np.std(ideal)


def test_two_antennas_gain_3_db_and_the_squelch_closes():
    samples = rz(analytic_tone(1000, 4.5))
    one, two = (add(noise(5.5, RATE, seed), samples * 1j**seed, 0, RATE, 20) for seed in (1, 2))
    single, both = demodulated(one), demodulated(one, two)
    gain_db = sinad_db(both[2000:34000], 8000) - sinad_db(single[2000:34000], 8000)
    assert gain_db == pytest.approx(3, abs=0.4)
    assert not single[38000:].any()


def test_all_three_mixed_on_adjacent_channels():
    band = noise(1.5, RATE)
    add(band, shifted(qpsk(QPSK_CALL).astype("c8"), -6250, RATE), 0.12, RATE, 15)
    add(band, fsk4(call_dibits(OTHER), RATE), 0.1, RATE, 25)
    add(
        band,
        shifted(rz(np.r_[rz_frame(), analytic_tone(500, 0.4)]), 6250, RATE),
        0.2,
        RATE,
        20,
    )
    add(band, qpsk(QPSK_CALL), 0.7, RATE, 40)
    add(band, fsk4(call_dibits(OTHER), RATE, 6250), 0.8, RATE, 20)
    calls = decode(band, RATE)
    assert [(each["modulation"], each["channel"], each["csm"]) for each in calls] == [
        ("4fsk", "15", OTHER),
        ("pi4qpsk", "14", CSM),
        ("rzssb", "16", CSM),
        ("pi4qpsk", "15", CSM),
        ("4fsk", "16", OTHER),
    ]
    assert calls[2]["duration_s"] == pytest.approx(0.5, abs=0.02)
    assert decode(band, RATE, chunk=997) == calls


def test_speech_from_wav_to_wav(cli, tmp_path):
    rng = np.random.default_rng(1)
    speech = signal.sosfiltfilt(
        signal.butter(6, (450, 3000), "band", fs=44100, output="sos"), rng.normal(size=88200)
    )
    speech *= 0.6 / abs(speech).max()
    (tmp_path / "in.wav").write_bytes(wav(speech * (1 + 1j), 44100))
    options = (
        "--modulation",
        "rzssb",
        "--csm",
        CSM,
        "--channel",
        15,
        "--audio",
        tmp_path / "in.wav",
    )
    assert cli("transmit", "dcr", *options, "--output", tmp_path / "x").status == 0
    assert cli("decode", tmp_path / "x", "--json", "--voice", tmp_path / "v").column("csm") == [CSM]
    with wave.open(str(next((tmp_path / "v").glob("*.wav")))) as file:
        assert file.getframerate() == 8000
        out = np.frombuffer(file.readframes(10**6), "<i2").astype(float)
    sent = signal.resample_poly(speech, 80, 441)
    likeness = (
        signal.correlate(signal.resample_poly(out, 8, 1), signal.resample_poly(sent, 8, 1)).max()
        / 8
    )
    assert likeness > 0.99 * np.linalg.norm(out) * np.linalg.norm(sent)
    assert len(out) == pytest.approx(16000, abs=200)


@pytest.mark.parametrize(
    "options",
    [
        f"pi4qpsk --csm {CSM}",
        "pi4qpsk --test-signal pn9",
        f"rzssb --csm {CSM}",
        *(f"rzssb --test-signal {name}" for name in ("tone", "speech", "carrier")),
    ],
)
def test_transmitters_pass_measure(cli, tmp_path, options):
    modulation, *what = options.split()
    choice = ("--channel", 15, "--modulation", modulation)
    cli(
        "transmit",
        "dcr",
        *choice,
        *what,
        "--duration",
        2,
        "--center",
        "351.28M",
        "--output",
        tmp_path / "x",
    )
    result = cli(
        "measure",
        tmp_path / "x",
        "--system",
        "dcr",
        *choice,
        "--json",
        "--report",
        tmp_path / "r.html",
    )
    error, obw, leakage = result.records[:3]
    assert (result.status, error["pass"], obw["pass"]) == (0, True, True)
    assert abs(error["value"]) < 2
    assert leakage["value"] > 65
    assert ("Constellation" in (tmp_path / "r.html").read_text()) == (modulation == "pi4qpsk")
    if "--test-signal" in what:
        assert np.mean(abs(np.fromfile(tmp_path / "x.sigmf-data", "c8")) ** 2) == pytest.approx(
            1, rel=0.03
        )


@pytest.mark.parametrize(
    ("modulation", "payload"), [("pi4qpsk", PAYLOAD), ("rzssb", np.zeros(999, "f4"))]
)
def test_from_the_transmitter_block_to_the_receiver_block(modulation, payload):
    graph = gr.top_block()
    transmitter = jpradio.dcr_transmitter(RATE, CSM, sensing="free", modulation=modulation)
    receiver = jpradio.band_receiver(RATE, CENTER_HZ)
    outbox = Outbox(graph, transmitter, "payload", [({"more": True}, payload), ({}, payload)])
    graph.connect(transmitter, receiver)
    inbox = Inbox(graph, receiver, "calls")
    run(graph)
    assert [(call["modulation"], call["csm"]) for call in inbox.metas] == [(modulation, CSM)]
    assert len(inbox.payloads[0]) == pytest.approx(
        64 if modulation == "pi4qpsk" else 4 * 999, rel=0.1
    )
    del outbox


@pytest.mark.parametrize(("name", "least"), [("dcr_pi4qpsk_weak", 36), ("dcr_rzssb", 5)])
def test_recordings_from_another_transmitter(cli, shared, name, least):
    sent = json.loads((shared / "recordings/simulated.json").read_text())[name]["csm"]
    result = cli("decode", shared / "recordings" / name, "--json")
    assert set(result.column("modulation")) == {name.split("_")[1]}
    assert set(result.column("csm")) - {None} <= set(sent)
    assert least <= len(set(result.column("csm")) - {None}) <= len(result.records) <= len(sent)


@pytest.mark.parametrize(
    ("options", "key", "bounds"),
    [
        ("pi4qpsk --ebn0 3 --carrier-error 400 --bits 0", "mer", (0, 0.1)),
        ("pi4qpsk --ebn0 -2:2:2 --carrier-error 400 --bits 0", "wrong_messages", (0, 0)),
        # Coherent detection of differentially encoded QPSK cannot do better than 0.28 %.
        ("pi4qpsk --ebn0 6.5 --carrier-error 400 --messages 0", "ber", (0.0022, 0.01)),
        ("pi4qpsk --level-dbm -107.8 --fading 20 --messages 0 --bits 300000", "ber", (0, 0.01)),
        ("pi4qpsk --level-dbm -110 --interferer pi4qpsk:0:-12 --messages 0", "ber", (0, 0.01)),
        ("pi4qpsk --level-dbm -110 --interferer pi4qpsk:5.6k:40 --messages 0", "ber", (0, 0.01)),
        ("rzssb --level-dbm -113 --carrier-error 700 --bits 0 --messages 200", "mer", (0, 0.1)),
        # The sideband's share of the power, in 3.1 kHz of noise, allows 13.3 dB at most.
        ("rzssb --level-dbm -118 --antennas 2 --messages 0 --bits 9600", "sinad_db", (12, 13.3)),
        (
            "rzssb --level-dbm -80 --fading 20 --antennas 2 --messages 0 --bits 9600",
            "sinad_db",
            (30, 99),
        ),
    ],
)
def test_error_rates(cli, options, key, bounds):
    for value in cli("simulate", "dcr", "--modulation", *options.split(), "--json").column(key):
        assert bounds[0] <= value <= bounds[1]


def test_neither_comes_from_noise_carriers_or_am(tmp_path, cli):
    band = noise(40, RATE)
    t = np.arange(len(band)) / RATE
    rng = np.random.default_rng(2)
    add(
        band,
        shifted(qpsk(rng.integers(0, 4, 190000)).astype("c8"), -12500, RATE),
        0,
        RATE,
        9,
    )
    modem = shaped(90 * rng.integers(0, 4, 47000), 1200, 0.7)
    add(band, rz(modem * analytic_tone(1600, len(modem) / RATE) / 1.5), 0, RATE, 15)
    add(band, (1 + 0.5 * np.sin(2e3 * np.pi * t)) * np.exp(2j * np.pi * 12e3 * t), 0, RATE, 30)
    assert cli("decode", save_sigmf(tmp_path / "x", pack(band, "<f4")), "--json").records == []


@pytest.mark.parametrize("modulation", ["4fsk", "pi4qpsk"])
def test_audio_is_refused_with_the_modulation_that_carries_it(cli, tmp_path, modulation):
    call = ("transmit", "dcr", "--csm", CSM, "--channel", 15, "--modulation", modulation)
    call += ("--output", tmp_path / "x")
    cli(*call, "--audio", tmp_path / "in.wav").assert_one_line(2, "--modulation rzssb")
    assert cli(*call, "--text", "a").err.endswith("it takes --csm, --user-code, --data\n")
