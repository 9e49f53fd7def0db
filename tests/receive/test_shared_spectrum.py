# SPDX-License-Identifier: GPL-3.0-or-later
"""Wide bands, in which every receiver draws on one analysis."""

import itertools
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from gnuradio.jpradio import _native
from gnuradio.jpradio.receive import live, standby
from gnuradio.jpradio.receive.decoder import BandDecoder, ReceiverBank
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.rules.channels import channels_within
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import Content, transmitter_for
from signals import column, decode

RATE = 1.2e6
DENSITY = 1e-9


def band(seconds, rate=RATE, seed=0):
    return noise(round(seconds * rate), DENSITY * rate, np.random.default_rng(seed))


def burst(system, spacing_hz, center_hz, modulation=None, seconds=None, rate=RATE):
    plan = [it for it in channels_within(system, center_hz, rate) if it.spacing_hz == spacing_hz]
    plan = [it for it in plan if not it.control] or [find_channel(system, None, center_hz)]
    content = Content(data=b"0123456789" * 3) if seconds is None else Content()
    transmitter = transmitter_for(CATALOGUE[system], modulation, spacing_hz)
    first = next(transmitter.transmissions(content, rules_for(system, plan[0]), seconds, rate))
    return np.concatenate(list(first.chunks))


def put(samples, signal, time_s, offset_hz, snr_db, width_hz, rate=RATE):
    first = round(time_s * rate)
    size = np.float32(np.sqrt(10 ** (snr_db / 10) * DENSITY * width_hz))
    samples[first : first + len(signal)] += size * shifted(signal, offset_hz, rate)


@pytest.fixture
def started(monkeypatch):
    """The segments that get a receiver."""
    segments, new = [], standby.Standby._new
    monkeypatch.setattr(standby.Standby, "_new", lambda it, at: segments.append(at) or new(it, at))
    return segments


@pytest.mark.parametrize("rate", [5e5, 2.4e6, 20e6])
@pytest.mark.parametrize("least_rate", [6e4, 1e9])
def test_a_sub_band_is_the_stream_mixed_down(rate, least_rate):
    """The two larger rates also take the FFT that is split into rows, forward and back."""
    source = _native.BandDemodulator.without_modulations(rate)
    part = _native.SubBand(_native.BandAnalysis(source), -123456, least_rate)
    tones_hz = part.center_hz + np.array([-0.46, 0.013, 0.4]) * min(part.rate, 2e5)

    def tones(count, at_rate, zero_hz):
        turns = np.arange(count) / at_rate
        return sum(np.exp(2j * np.pi * (hz - zero_hz) * turns) for hz in tones_hz)

    source.push(tones(round(0.07 * rate), rate, 0))
    got = part.read()
    settled = slice(round(0.003 * part.rate), None)
    assert len(got) > 0.04 * part.rate
    assert abs(got - tones(len(got), part.rate, part.center_hz))[settled].max() < 1e-3


def test_noise_stays_white_to_the_edge_of_a_sub_band():
    source = _native.BandDemodulator.without_modulations(RATE)
    part = _native.SubBand(_native.BandAnalysis(source), 2e5, 7e4)
    samples = np.concatenate([source.push(it) or part.read() for it in np.split(band(4), 20)])
    power = np.mean(abs(np.fft.fft(samples[: len(samples) // 64 * 64].reshape(-1, 64))) ** 2, 0)
    assert power / 64 / part.rate == pytest.approx(DENSITY, rel=0.07)


@pytest.mark.parametrize("center_hz", [429.5e6, 1216.5e6, 422.1e6, 418e6])
def test_an_idle_band_with_a_dc_offset_starts_next_to_nothing(center_hz, started):
    assert decode(band(4) + np.float32(0.1), RATE, center_hz) == []
    assert len(started) <= 2


def test_a_spur_keeps_no_packet_receiver_running(started):
    samples = band(5)
    put(samples, np.ones(len(samples), np.complex64), 0, 201234, 30, 6e3)
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(1216.5e6))
    assert decoder.push(samples) == []
    (wide,) = decoder._bank._receivers
    assert started and not any(each._running for each in wide._others)


@pytest.mark.parametrize("mirrored", [False, True])
@pytest.mark.parametrize("spacing_hz", [12500, 25000, 50000])
def test_packets_anywhere_are_heard_once_where_they_are(spacing_hz, mirrored):
    """The offsets include the edges between sub-bands, and places off the raster."""
    step_hz = {12500: 150e3, 25000: 300e3, 50000: 600e3}[spacing_hz] * 15 / 16
    step_hz -= 6 * {12500: 6000, 25000: 12000, 50000: 24000}[spacing_hz]
    offsets_hz = [step_hz / 2, -step_hz / 2 + 100, 0, step_hz, -540e3, 77777]
    samples, signal = band(2.2), burst("telemetry", spacing_hz, 1216.5e6)
    for index, hz in enumerate(offsets_hz):
        put(samples, signal, 0.3 * index + 0.1, hz, 15, spacing_hz)
    records = decode(samples.conj() if mirrored else samples, RATE, 1216.5e6)
    assert column(records, "offset_hz") == pytest.approx(offsets_hz, abs=150)
    assert set(column(records, "message")) == {"data"}
    assert set(column(records, "inverted")) == {mirrored}


def mixture():
    samples = band(4.5)
    for index, spacing_hz in enumerate([12500, 50000, 25000] * 3):
        signal = burst("telemetry", spacing_hz, 1216.5e6)
        put(samples, signal, 0.45 * index + 0.1, (1e5, 1e5, 1.5e5)[index % 3], 20, spacing_hz)
    return samples


def test_widths_take_turns_on_a_channel_whatever_the_chunks():
    records = decode(mixture(), RATE, 1216.5e6)
    assert column(records, "bit_rate") == [12000, 48000, 24000] * 3
    assert decode(mixture(), RATE, 1216.5e6, chunk=7919) == records


def test_a_piece_gives_the_frames_of_the_whole():
    def frames(first):
        bank = ReceiverBank(CATALOGUE, RATE, 1216.5e6, "iq", False, False, (), first)
        heard = bank.push(mixture()[first:]).frames + bank.finish().frames
        return [each.reception for each in heard if each.reception.time_s > 3.2]

    assert frames(123457) == frames(0) != []


def test_a_live_receiver_that_falls_behind_takes_a_second_core(monkeypatch):
    clock, jobs, submit = itertools.count(), [], ThreadPoolExecutor.submit
    monkeypatch.setattr(live.time, "monotonic", lambda: next(clock))
    monkeypatch.setattr(ThreadPoolExecutor, "submit", lambda *it: jobs.append(1) or submit(*it))
    decoder = live.LiveDecoder(CATALOGUE, 0.0)
    decoder.begin(RATE, Tuning(1216.5e6), [], voice=False)
    found = [each for it in np.split(mixture(), 45) for each in decoder.push(it)] + decoder.end()
    assert [each.record["bit_rate"] for each in found] == [12000, 48000, 24000] * 3
    assert len(jobs) > 50


@pytest.mark.parametrize(
    ("system", "spacing_hz", "center_hz", "modulation", "seconds", "snr_db"),
    [
        ("telemetry", 12500, 1216.5e6, "4fsk", None, 4),
        ("telemetry", 50000, 1216.5e6, "4fsk", None, 4),
        ("tracker", 6250, 142.9e6, "gfsk", None, 0),
        ("phone", 12500, 422.1e6, "fm", 0.5, 4),
        ("disaster-ofdm", 300000, 418e6, None, 0.04, 6),
    ],
)
def test_weak_signals_are_heard_as_by_a_receiver_that_is_always_on(
    system, spacing_hz, center_hz, modulation, seconds, snr_db
):
    signal = burst(system, spacing_hz, center_hz, modulation, seconds)
    offset_hz = 1e5 if system == "phone" else 0 if system == "disaster-ofdm" else 52e3
    samples = band(6)
    for index in range(3):
        put(samples, signal, 0.5 + 1.913 * index, offset_hz, snr_db, spacing_hz)
    shared, alone = (decode(samples, RATE, center_hz, prompt=each) for each in (False, True))
    assert len(alone) >= 3
    assert column(shared, "message") == column(alone, "message")
    assert column(shared, "time_s") == pytest.approx(column(alone, "time_s"), abs=0.021)
    assert column(shared, "snr_db") == pytest.approx(column(alone, "snr_db"), abs=0.5)


def test_fm_in_two_far_groups_of_channels_and_an_image_of_one():
    rate, center_hz = 10e6, 417.9e6
    offsets_hz = [c.frequency_hz - center_hz for c in channels_within("phone", center_hz, rate)]
    hz = next(hz for hz in reversed(offsets_hz) if hz % 12500 == 0 and -hz in offsets_hz)
    samples = np.zeros(round(1.3 * rate), np.complex64)
    put(samples, burst("phone", 12500, center_hz, "fm", 0.7, rate), 0.4, hz, 45, 12500, rate)
    samples += 0.03 * samples.conj() + band(1.3, rate)
    assert column(decode(samples, rate, center_hz), "offset_hz") == pytest.approx([hz], abs=50)
