# SPDX-License-Identifier: GPL-3.0-or-later
"""The C++ against absurd samples, arguments and orders of calls. tools/sanitize runs these too."""

import json
import re
from functools import cache, partial, reduce
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from flowgraphs import Inbox, run, tone
from gnuradio import blocks, gr
from gnuradio.jpradio import _native
from gnuradio.jpradio.packet import frames as link
from gnuradio.jpradio.systems.dcr.frames import make_framer
from gnuradio.jpradio.transmit.bursts import fsk_modulator, whole_burst
from signals import CSM, discriminator, vowel

RATE = 24000
NAN, INF = float("nan"), float("inf")
ABSURD = [NAN, INF, -INF, -1e300, 1e300, 1e15]
# 1e9 and 1e10 are where the receivers begin to count a sample as zero.
VALUES = [NAN, INF, -INF, 1e38, 9.9e9, 4.9e8, 1e-19, 1e-42, 0]
RELIEF = ["disaster-ofdm", "disaster-qam"]
MODULATORS = {
    "4fsk": _native.Fsk4Modulator,
    "pi4qpsk": _native.Pi4qpskModulator,
    "rzssb": _native.RzssbModulator,
}
CODES = [name for name in dir(_native) if name.endswith("_CODE")]

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning")


def noise(count, size=1.0, seed=0):
    parts = np.random.default_rng(seed).standard_normal(2 * count) * size
    return parts.astype(np.float32).view(np.complex64)


def junk(count):
    """Any bit pattern, then each bad value as a constant, as noise and as lone clicks."""
    yield np.frombuffer(np.random.default_rng(1).bytes(8 * count), np.complex64)
    for value in VALUES:
        yield np.full(count, complex(value, value), np.complex64)
        yield noise(count, value / 3)
        yield np.where(np.arange(count) % 701, 0, value).astype(np.complex64)


def spoilt(signal):
    """The signal with a stretch of junk at some place, and then at each absurd level."""
    places = np.random.default_rng(2).integers(len(signal) // 8, len(signal) * 7 // 8, 99)
    for place, stretch in zip(places, junk(len(signal) // 8), strict=False):
        yield np.r_[signal[:place], stretch, signal[place + len(stretch) :]]
    for level in (1e38, 9e9, 4e8, 1e-12, 1e-15, 1e-18, 1e-22, 1e-36, 1e-42):
        yield (signal.astype(complex) * level).astype(np.complex64)


@cache
def transmission(kind):
    if kind == "audio":
        return discriminator(transmission("4fsk"), RATE).astype(np.complex64)
    if kind in MODULATORS:
        framer = make_framer(kind, CSM, 0, 0)
        voice = vowel(0.2) if kind == "rzssb" else np.random.default_rng(3).bytes(72)
        pieces = [framer.opening(), *framer.traffic(voice, "voice"), framer.closing()]
        burst = whole_burst(MODULATORS[kind](RATE), pieces)
    else:
        name = kind.split("-")[1]
        frame = link.coded_frame(np.arange(_native.PACKET_CODE.info_bits) % 3 % 2, name)
        burst = whole_burst(fsk_modulator(name, RATE, 2400), [link.preamble(name), frame])
    burst = np.pad(burst, RATE // 20)
    return burst + noise(len(burst), 0.02)


def summary(frames):
    return [(each.modulation, len(each.soft)) for each in frames if not each.is_audio]


@pytest.mark.parametrize("kind", [*MODULATORS, "link-gfsk", "link-4fsk", "rc-gfsk", "audio"])
def test_a_receiver_hears_the_signal_after_any_junk(kind):
    def make():
        return _native.BandDemodulator(RATE, ["4fsk" if kind == "audio" else kind], kind == "audio")

    signal, fresh, receiver = transmission(kind), make(), make()
    expected = summary(fresh.push(signal) + fresh.finish())
    assert expected
    frames, taken = [], 0
    for samples in [*junk(RATE // 6), *spoilt(signal), noise(RATE, 0.02)]:
        frames += receiver.push(samples)
        taken += len(samples)
    frames += receiver.push(signal) + receiver.finish()
    assert summary(each for each in frames if each.reception[0] > taken / RATE) == expected
    for frame in frames:
        assert np.isfinite(frame.soft).all() and np.isfinite(frame.reception).all()


@pytest.mark.parametrize("rate", [8000, 9846.2, 64e6])
def test_a_receiver_at_the_ends_of_its_range_and_out_of_order(rate):
    receiver = _native.BandDemodulator(rate)
    assert receiver.push([]) == []
    for size in (1, 3e9):
        assert receiver.push(noise(min(int(rate), 1 << 21), size).reshape(2, -1).T) == []
    assert receiver.finish() == receiver.finish() == receiver.push(noise(5000)) == []
    assert np.isfinite([receiver.settled_s, receiver.busy_s]).all()


@pytest.mark.parametrize("kind", [*MODULATORS, *RELIEF])
@pytest.mark.parametrize("count", [1, 1 << 32, 1 << 48])
def test_a_receiver_skips_only_at_the_start_and_not_for_ever(kind, count):
    if kind in RELIEF:
        receiver = _native.ReliefDemodulator(kind, 300e3, 400e3, 0)
        signal = _native.ReliefModulator(kind, 300e3, 400e3).burst(1, 2, True, 0, b"x")
    else:
        receiver, signal = _native.BandDemodulator(RATE, [kind]), transmission(kind)
    for bad in (-1, (1 << 63) - 1):
        with pytest.raises(ValueError, match="only the start"):
            receiver.skip(bad)
    receiver.skip(count)
    found = receiver.push(signal)
    with pytest.raises(ValueError, match="only the start"):
        receiver.skip(1)
    assert found + receiver.finish()


@pytest.mark.parametrize("system", RELIEF)
@pytest.mark.parametrize("rate", [400e3, 1.1e6])
def test_a_relief_receiver_hears_the_burst_after_any_junk(system, rate):
    payload, mode = bytes(range(200)), len(_native.relief_schemes(system)) - 1
    burst = np.pad(
        _native.ReliefModulator(system, 300e3, rate).burst(1, 2, True, mode, payload), 99
    )
    receiver = _native.ReliefDemodulator(system, 300e3, rate, 0)
    assert receiver.push([]) == receiver.finish() == receiver.finish() == []
    found = []
    places = np.arange(len(burst)) * 400e3 // rate
    clicks = [
        np.where(places == at, size, burst) for at in range(99, 400, 4) for size in (1e3, 1e4)
    ]
    for samples in [*junk(3000), *spoilt(burst), *clicks]:
        found += receiver.push(samples)
    assert receiver.push(np.pad(burst, 9000))[-1].payload == payload
    found += receiver.push(burst[: len(burst) * 3 // 4]) + receiver.finish()
    for each in found:
        assert np.isfinite([each.time_s, each.offset_hz, each.snr_db, each.power_db]).all()
        assert np.isfinite(each.symbols).all()


@pytest.mark.parametrize("system", RELIEF)
def test_relief_bursts_from_empty_to_longest_and_cut_short(system):
    modulator = _native.ReliefModulator(system, 300e3, 400e3)
    receiver = _native.ReliefDemodulator(system, 300e3, 400e3, 0)
    modes = len(_native.relief_schemes(system))
    for mode, size in [*((mode, size) for mode in range(modes) for size in (0, 1)), (2, 16383)]:
        payload = np.random.default_rng(size).bytes(size)
        burst = modulator.burst(255, 15, True, mode, payload)
        assert len(burst) == modulator.samples(mode, size)
        assert len(_native.relief_code(system, mode, payload)) >= 8 * size
        assert [each.payload for each in receiver.push(burst) + receiver.finish()] == [payload]
    (cut,) = receiver.push(np.r_[burst[:2000], noise(9000, 1e8)]) + receiver.finish()
    assert len(cut.payload) == size and np.isfinite(cut.symbols).all()


@pytest.mark.parametrize("kind", MODULATORS)
def test_a_modulator_out_of_order_and_with_any_items(kind):
    items = vowel(0.05) if kind == "rzssb" else np.arange(99) % 4
    expected, modulator = whole_burst(MODULATORS[kind](RATE), [items]), MODULATORS[kind](RATE)
    assert len(modulator.read(100)) == len(modulator.read(1 << 62)) == 0
    for samples in [noise(0), *junk(100)]:
        wild = samples.view(np.float32 if kind == "rzssb" else np.uint8)
        modulator.write(wild, last=True)
        with pytest.raises(RuntimeError, match="not been read"):
            modulator.write(items, last=True)
        sent = modulator.read(1 << 62)
        assert len(sent) == modulator.burst_samples(len(wild)) and (abs(sent) < 3).all()
    assert np.array_equal(whole_burst(modulator, [items]), expected)


@pytest.mark.parametrize("name", CODES)
def test_a_code_finds_no_word_in_junk(name):
    code = getattr(_native, name)
    for samples in junk(code.sent_bits):
        word = code.decode(samples.real, margin=True)
        assert np.isfinite([word.evidence_bits, word.margin]).all()
        # Constants may be the word of all zeros, which is a true one.
        assert not word.is_meant or (samples.real < 0).all()
    info = np.arange(code.info_bits) % 3 % 2
    for size in (INF, 1e38, 5):
        soft = (code.encode(info) - 0.5) * 2 * size
        soft[7] = NAN
        word = code.decode(soft)
        assert word.is_meant and np.array_equal(word.info, info)


def test_the_small_functions_take_junk():
    for samples in junk(384):
        assert _native.read_fsk4_header(samples.real)[3] is None
        assert _native.root_raised_cosine(samples.real, samples.imag).shape == (384,)
    for kind in (np.uint8, np.int8, np.int16):
        assert len(_native.to_floats(np.zeros(0, kind), NAN, INF)) == 0
        assert (_native.to_floats(np.ones(1 << 22, kind), -1, 2) == 4).all()


def test_a_meter_never_reads_junk_as_quiet_and_recovers():
    meter = _native.ChannelMeter(RATE, [0, 6250], 6250, 0.005)
    meter.forget()
    assert len(meter.push([])) == 0
    for samples in junk(2400):
        powers = meter.push(samples)
        assert np.isfinite(samples).any() or not (powers[-2:] < 1).any()
        assert meter.push(tone(0, RATE, 0.05))[-2:] == pytest.approx([1, 0], abs=0.01)


def test_the_upconverter_keeps_junk_within_the_converter_and_recovers():
    upconverter = _native.Upconverter(RATE, 1e6, 1e5, 0.5)
    for samples in junk(600):
        assert (abs(upconverter.push(samples).view(np.float32)) <= 1).all()
        assert abs(upconverter.push(tone(0, RATE, 0.05))[-1000:]) == pytest.approx(0.5, abs=0.001)


@cache
def rzssb_tone():
    return whole_burst(_native.RzssbModulator(16000), [tone(1000, 8000, 0.3).real])


def assert_ends_with_the_tone(audio):
    assert np.isfinite(audio).all()
    assert 2 * abs(np.mean(audio[-1600:-800] * tone(1000, 8000, 0.1))) == pytest.approx(1, abs=0.05)


def test_rzssb_audio_comes_back_after_junk():
    samples = np.concatenate([*junk(2000), *spoilt(rzssb_tone()), rzssb_tone()])
    assert_ends_with_the_tone(_native.demodulate_rzssb([samples]))
    for lengths in [(0,), (1,), (0, 9000), (9000, 3)]:
        audio = _native.demodulate_rzssb([noise(length) for length in lengths])
        assert len(audio) == min(lengths) // 2


# Each with good arguments, and the places of the numbers that must be above 0.
MAKERS = {
    "BandDemodulator": ([RATE], [0]),
    "soft_demod": ([RATE], [0]),
    "Fsk4Modulator": ([RATE, 315, 2400], [0, 1, 2]),
    "fsk4_mod": ([RATE, 315, 2400], [0, 1, 2]),
    "Pi4qpskModulator": ([RATE], [0]),
    "pi4qpsk_mod": ([RATE], [0]),
    "RzssbModulator": ([RATE], [0]),
    "rzssb_mod": ([RATE], [0]),
    "ChannelMeter": ([RATE, [0], 6250, 0.005], [0, 2, 3]),
    "carrier_sense": ([RATE, [0], 6250, -90, 0, 0.005], [0, 2, 5]),
    "ReliefModulator": ([RELIEF[0], 300e3, 400e3], [1, 2]),
    "ReliefDemodulator": ([RELIEF[1], 300e3, 400e3, 0], [1, 2]),
}


@pytest.mark.parametrize("name", MAKERS)
@pytest.mark.parametrize("value", [*ABSURD, 0, -1, 5e-324])
def test_an_absurd_number_is_refused(name, value):
    make, (good, places) = getattr(_native, name), MAKERS[name]
    make(*good)
    for spoil in [*([place] for place in places), places, places[:2], places[::2]]:
        with pytest.raises(ValueError, match=r"must|suit|too low|outside"):
            make(*(value if i in spoil else each for i, each in enumerate(good)))


def relief_burst(*fields):
    return _native.ReliefModulator(RELIEF[0], 300e3, 400e3).burst(*fields)


REFUSED = [
    (_native.BandDemodulator, RATE, ["fm"]),
    (_native.BandDemodulator, RATE, ["4fsk"] * 100_000),
    (_native.Fsk4Modulator, -2400, 315, -2400),
    (_native.Fsk4Modulator(RATE).burst_samples, -1),
    (_native.RzssbModulator(RATE).burst_samples, (1 << 63) - 1),
    *((_native.ChannelMeter, RATE, offsets, 6250, 0.005) for offsets in ([], [NAN], [INF], [1e4])),
    (_native.ChannelMeter, RATE, [0] * 100_000, 6250, 0.005),
    (_native.ChannelMeter, 64e6, [0, 1000] * 400, 1000, 0.005),
    (_native.ChannelMeter, 1e12, [0], 1e12, 1),
    (_native.carrier_sense, RATE, [0], 6250, NAN, 0),
    *((_native.Upconverter, rate, 2e6, 0, 1) for rate in [*ABSURD, 0, 1, 3e6]),
    *((_native.Upconverter, RATE, 2e6, offset, 1) for offset in ABSURD),
    *((_native.Upconverter, RATE, 2e6, 0, gain) for gain in (NAN, INF)),
    *((_native.rzssb_demod, antennas) for antennas in (-1, 0, 3, (1 << 31) - 1)),
    *((_native.demodulate_rzssb, [noise(9)] * antennas) for antennas in (0, 3)),
    *((_native.ReliefDemodulator, RELIEF[0], 300e3, 400e3, offset) for offset in ABSURD),
    (_native.ReliefDemodulator, RELIEF[0], 300e3, 1000, 0),
    (_native.ReliefDemodulator, RELIEF[0], -300e3, -400e3, 0),
    (_native.ReliefModulator, "dcr", 300e3, 400e3),
    (_native.relief_schemes, ""),
    *((_native.relief_code, RELIEF[1], mode, b"") for mode in (-1, 3)),
    (_native.relief_code, RELIEF[0], 0, bytes(1 << 20)),
    (_native.ReliefModulator(RELIEF[1], 300e3, 400e3).duration_s, 0, 1 << 63),
    *((relief_burst, *head, False, 0, b"") for head in [(-1, 0), (256, 0), (0, -1), (0, 16)]),
    *((relief_burst, 0, 0, False, *body) for body in [(-1, b""), (6, b""), (0, bytes(16384))]),
    *((_native.PACKET_CODE.decode, np.zeros(size)) for size in (0, 1 << 20)),
    *((_native.PACKET_CODE.encode, bits) for bits in ([], [0] * 228, [2] * 227)),
    *((_native.read_fsk4_header, np.zeros(size)) for size in (0, 383, 1 << 20)),
    (_native.unread_at_end, _native.soft_demod(RATE), 0),
]


@pytest.mark.parametrize("case", REFUSED, ids=lambda case: case[0].__name__)
def test_a_bad_call_is_refused_in_our_own_words(case):
    with pytest.raises(ValueError, match=r"^(a|an|the|there|this|each|wrong) "):
        case[0](*case[1:])


def test_soft_demod_hears_the_call_after_junk():
    signal = transmission("4fsk")
    samples = np.concatenate([*junk(2000), *list(spoilt(signal))[::4], noise(RATE, 0.02)])
    graph, block = gr.top_block(), _native.soft_demod(RATE)
    graph.connect(blocks.vector_source_c(np.r_[samples, signal]), block)
    inbox = Inbox(graph, block, "soft")
    run(graph, lambda: inbox.metas[-1:] == [{"settled_s": INF}])
    assert sum(meta.get("time_s", 0) > len(samples) / RATE for meta in inbox.metas) == 4


def outputs_of(block, inputs, sinks):
    graph = gr.top_block()
    for port, samples in enumerate(inputs):
        graph.connect(blocks.vector_source_c(samples), (block, port))
    for port, sink in enumerate(sinks):
        graph.connect((block, port), sink)
    run(graph)
    return [np.array(sink.data()) for sink in sinks]


def test_rzssb_demod_gives_the_audio_after_junk():
    samples = np.concatenate([*junk(1000), rzssb_tone()])
    inputs = [samples, np.r_[samples, noise(50000)]]
    assert_ends_with_the_tone(*outputs_of(_native.rzssb_demod(2), inputs, [blocks.vector_sink_f()]))


def test_carrier_sense_is_busy_in_junk_and_free_after():
    bad = np.concatenate([np.full(2400, value, np.complex64) for value in VALUES[:5]])
    samples = np.concatenate([bad, *junk(240), noise(2400, 1e-6)])
    block = _native.carrier_sense(RATE, [0], 6250, -90, 0)
    _, busy = outputs_of(block, [samples], [blocks.vector_sink_f(), blocks.vector_sink_b()])
    assert busy[:500].all() and not busy[-50:].any()


@pytest.mark.parametrize("count", [0, 1])
def test_blocks_end_on_next_to_no_input(count):
    assert outputs_of(_native.soft_demod(RATE), [noise(count)], []) == []
    for block in (_native.rzssb_demod(), _native.carrier_sense(RATE, [0], 6250, -90, None)):
        assert len(outputs_of(block, [noise(count)], [blocks.vector_sink_f()])[0]) == 0


def test_a_log_line_cut_or_changed_anywhere():
    reader = _native.FlatJsonReader({"a": "number", "b": "text", "c": "flag"})
    line = _native.flat_json({"a": -1.5, "b": "x", "c": True})
    for at, char in product(range(len(line) + 1), ["", *'"\\-.0e,}\0あ', "9" * 400]):
        for text in (line[:at] + char, line[:at] + char + line[at + 1 :]):
            assert (found := reader.read(text)) is None or found == dict.fromkeys(
                "abc"
            ) | json.loads(text)


def test_a_block_that_is_in_no_flowgraph():
    block = _native.soft_demod(RATE)
    _native.deliver_messages(block)
    assert not _native.is_held(block)


def test_pmts_deep_and_odd():
    nested = reduce(lambda inner, _: {"a": [inner, 1.5, "あ", None]}, range(20), True)
    assert _native.from_pmt(_native.to_pmt(nested)) == nested
    with pytest.raises((RuntimeError, TypeError)):
        _native.to_pmt({"a": 1 << 70})


def test_everything_that_can_be_called_is_tried():
    results = {"BlockCode", "Decoded", "DemodulatedFrame", "FskLayout", "ReliefBurst"}
    names = {name for name, value in vars(_native).items() if callable(value)}
    assert names - results <= set(re.findall(r'(?:_native\.|")(\w+)', Path(__file__).read_text()))


def test_the_shared_analysis_takes_junk():
    source = _native.BandDemodulator.without_modulations(RATE)
    band = _native.BandAnalysis(source)
    detector = _native.EnergyDetector(band, 1e30, 1e-9, 1e30, False, NAN)
    part = _native.SubBand(band, -RATE, 1e-9)
    band.occupy(1, NAN, INF, -INF, INF)
    band.assign(source, 0, NAN, INF, NAN, 0)
    for samples in junk(30000):
        assert source.push(samples) == []
        assert np.isfinite(part.read()).all() and detector.unread(INF, band) == []
        band.forget(NAN)
    for bad in (NAN, -INF):
        with pytest.raises(ValueError):
            _native.SubBand(band, bad, 1)
        with pytest.raises(ValueError):
            _native.EnergyDetector(band, bad, 1, 1, True, 7)
    with pytest.raises(ValueError):
        _native.filter_sections(np.ones((2, 6)), [1.0], np.zeros(3))


@pytest.mark.parametrize("shape", [(1,), (3, 7), (2, 1600), (0, 8), (30011,), (2, 1 << 15)])
def test_an_fft_of_any_size_is_numpys(shape):
    rows = np.random.default_rng(1).normal(size=(*shape, 2)).view(complex)[..., 0]
    close = partial(np.testing.assert_allclose, atol=1e-5 * shape[-1] ** 0.5, rtol=0)
    close(_native.fft_rows(rows), np.fft.fft(rows))
    close(_native.fft_rows(rows, inverse=True), np.fft.ifft(rows, norm="forward"))
    with pytest.raises(ValueError):
        _native.fft_rows(rows[..., :0])
