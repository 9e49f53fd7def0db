# SPDX-License-Identifier: GPL-3.0-or-later
"""Signals and flowgraphs for the tests of the radiotelephone."""

import numpy as np
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.phone.fm_modulator import FmModulator
from gnuradio.jpradio.systems.phone.squelch_codes import Tone
from gnuradio.jpradio.transmit.bursts import shifted
from scipy import signal

RATE, B01_HZ = 48000, 422.05e6
DIGITAL = {"channel": "422.053125", "modulation": "4fsk"}


def sine(hz, seconds, level=0.5):
    return level * np.sin(2 * np.pi * hz * np.arange(round(8000 * seconds)) / 8000)


def fm(audio, tone=None, rate=RATE):
    modulator = FmModulator(rate, Tone.named(tone))
    return np.concatenate([modulator.write(audio), modulator.close()])


def air(seconds, *signals, rate=RATE, noise=0.01):
    """Each signal is (start in seconds, offset in hertz, samples)."""
    count = round(seconds * rate)
    out = noise * np.random.default_rng(1).standard_normal(2 * count).view(complex) / np.sqrt(2)
    for start_s, offset_hz, samples in signals:
        out[round(start_s * rate) :][: len(samples)] += shifted(samples, offset_hz, rate)
    return out.astype(np.complex64)


def decode(samples, rate=RATE, center_hz=B01_HZ, chunk=1 << 20, systems=("phone",)):
    decoder = BandDecoder(CATALOGUE, rate, Tuning(center_hz), systems=systems)
    chunks = (samples[i : i + chunk] for i in range(0, len(samples), chunk))
    return [found for each in chunks for found in decoder.push(each)] + decoder.finish()


def values(found, *keys):
    return [tuple(each.record[key] for key in keys) for each in found]


def discriminate(samples):
    return np.angle(samples[1:] * samples[:-1].conj()) * RATE / (2 * np.pi)


def likeness(heard, said):
    """Of their spectrograms at the best delay, since neither filters nor Codec2 keep the phase."""
    a, b = (abs(signal.stft(x, nperseg=128, noverlap=96)[2])[6:48] for x in (heard, said))
    a, b = a - a.mean(), b - b.mean()
    match = sum(signal.correlate(x, y) for x, y in zip(a, b, strict=True))
    return match.max() / np.linalg.norm(a) / np.linalg.norm(b)


def transmit(audio, tags=(), level_dbm=None, channel="b01", **options):
    """The audio is samples or a source. A level goes on for ever, so the first status ends it."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    options.setdefault("sensing", "input" if level_dbm else "free")
    block = jpradio.phone_transmitter(RATE, channel, **options)
    if isinstance(audio, np.ndarray):
        audio = blocks.vector_source_f(audio, False, 1, list(tags))
    graph.connect(audio, block, sink)
    inbox = Inbox(graph, block, "status")
    if level_dbm:
        graph.connect(blocks.vector_source_f([level_dbm], True), (block, 1))
    run(graph, until=level_dbm and (lambda: inbox.metas))
    return np.array(sink.data(), np.complex64), inbox.metas


def receive(samples, channel="b01", center_hz=B01_HZ, **options):
    graph, sink = gr.top_block(), blocks.vector_sink_f()
    block = jpradio.phone_receiver(RATE, center_hz, channel, **options)
    graph.connect(blocks.vector_source_c(samples), block, sink)
    inbox = Inbox(graph, block, "squelch")
    run(graph)
    return np.array(sink.data()), inbox.metas
