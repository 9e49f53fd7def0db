# SPDX-License-Identifier: GPL-3.0-or-later
"""A receiver that clips: its calls are marked, and its copies of them dropped."""

import numpy as np
import pytest
from containers import pack, wav
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.receive.clipping import ClipDetector
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.recordings.sample_types import likely_type
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.bursts import shifted
from phones import fm, sine
from signals import CENTER_HZ, CSM, call_dibits, column, decode, discriminator, fsk4, noise

RATE = 240000
OTHER, THIRD = "198765432", "233333333"


def clip(samples, rail=1.0):
    return np.clip(samples.astype(np.complex64).view(np.float32), -rail, rail).view(np.complex64)


def mix(seconds, *signals):
    """Each signal is (start in seconds, offset in hertz, amplitude, samples)."""
    band = noise(seconds, RATE) * np.float32(0.3)
    for start_s, offset_hz, size, samples in signals:
        part = band[round(start_s * RATE) :][: len(samples)]
        part += size * shifted(samples[: len(part)], offset_hz, RATE)
    return band


def call(csm=CSM, frames=8, user_code=7):
    return fsk4(call_dibits(csm, frames, user_code, seed=int(csm)), RATE)


def carrier(seconds):
    return np.ones(round(seconds * RATE), np.complex64)


def beside_a_carrier(size=2.0):
    """A call on channel 19, and after the clipping a weak one on channel 13."""
    return mix(
        2.2,
        (0, -18750, size, carrier(1.1)),
        (0.1, 25000, size / 2, call()),
        (1.3, -12500, 0.05, call(OTHER)),
    )


def unnoticed(samples, center_hz=CENTER_HZ):
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(center_hz))
    return decoder.push(samples, clipped_s=[]) + decoder.finish()


def summary(records):
    return [(each["csm"], each["channel"], each["overload"]) for each in records]


EXPECTED = [(CSM, "19", True), (OTHER, "13", False)]
FORMATS = {
    "cu8": lambda x: pack(x, "u1"),
    "cs8": lambda x: pack(x, "i1"),
    "cs16": lambda x: pack(x, "<i2"),
    "12.cs16": lambda x: (np.frombuffer(pack(x, "<i2"), "<i2") >> 4).tobytes(),
    "cf32": lambda x: pack(clip(x) * 0.7, "<f4"),
}


def test_the_field_recording(cli, shared):
    result = cli("decode", shared / "recordings/field/clipped_351.3M_240k.cu8", "--json")
    assert summary(result.records) == [("245230377", "21", True)]
    assert ("lower the gain" in result.err, "--format" in result.err) == (True, False)


@pytest.mark.parametrize("size", [0.9, 3, 30])
@pytest.mark.parametrize("name", FORMATS)
def test_every_format_and_level(cli, tmp_path, name, size):
    path = tmp_path / f"x_351.2875M_240k.{name.split('.')[-1]}"
    path.write_bytes(FORMATS[name](beside_a_carrier(size)))
    result = cli("decode", path, "--json")
    assert summary(result.records) == EXPECTED
    assert ("lower the gain" in result.err, "--format" in result.err) == (True, False)


@pytest.mark.parametrize("size", [0.03, 1.1, 2, 20])
@pytest.mark.parametrize("name", ["cu8", "cs8", "cs16", "12.cs16"])
def test_clipping_does_not_look_like_another_format(name, size):
    raw = FORMATS[name](mix(0.2, (0, 25000, size, call())))
    assert likely_type(raw) in (name.split(".")[-1], None if size > 1 else "")


def test_copies_with_no_call_sign_go_and_real_calls_stay():
    """The two weaker stations start at the very same moment."""
    strong = ((0, -43750, 2, carrier(1)), (0, 25000, 1.5, call(frames=12)[RATE // 5 :]))
    weak = ((0.11, 6250, 0.5, call(OTHER)), (0.11, 43750, 0.4, call(THIRD)))
    samples = clip(mix(1, *strong, *weak))
    real = {(None, "19", True), (OTHER, "16", True), (THIRD, "22", True)}
    assert len(unnoticed(samples)) > 3
    found = decode(samples, RATE)
    assert (set(summary(found)), len(found)) == (real, 3)


def test_a_call_sign_is_not_repeated_where_the_clipping_is_hidden():
    found = unnoticed(clip(beside_a_carrier()))
    assert [each.record["channel"] for each in found] == ["19", "13"]


@pytest.mark.parametrize("chunk", [997, 65536])
def test_chunk_size_changes_nothing(chunk):
    samples = clip(beside_a_carrier())
    assert decode(samples, RATE, chunk=chunk) == decode(samples, RATE)


def fm_band(speech):
    """Calls on b09 and b11 that clip together, and a weak one on b06."""
    return clip(
        mix(
            2.6,
            (0.1, -18750, 2, fm(speech, "88.5", RATE)),
            (0.4, 6250, 1.2, fm(speech[::-1], None, RATE)),
            (0.7, -56250, 0.3, fm(sine(700, 1.2), None, RATE)),
        )
    )


def test_no_fm_calls_where_nobody_transmitted(speech):
    samples = fm_band(speech)
    assert len(unnoticed(samples, 422.16875e6)) > 5
    found = decode(samples, RATE, 422.16875e6)
    assert summary(found) == [(None, each, True) for each in ("b09", "b11", "b06")]
    assert decode(samples, RATE, 422.16875e6, chunk=5000) == found


def test_a_call_that_swamps_a_steady_carrier_is_no_product_of_it(speech):
    carrier = (0, 59800, 3, np.ones(round(3 * RATE), np.complex64))
    samples = clip(mix(3, carrier, (0.6, 18750, 10, fm(speech, None, RATE))))
    found = decode(samples, RATE, 422.16875e6)
    assert [round(each["offset_hz"], -3) for each in found].count(19000) == 1


def test_pieces_give_the_same(cli, tmp_path, speech):
    path = tmp_path / "x_422.16875M_240k.cs8"
    quiet = noise(2, RATE) * 0.3
    path.write_bytes(pack(np.concatenate([beside_a_carrier(), quiet, fm_band(speech)]), "i1"))
    single = cli("decode", path, "--json")
    assert set(single.column("overload")) == {True, False}
    for _ in range(2):
        pieces = cli("decode", path, "--json", "--jobs", 2, "--piece", 5, "--resume-dir", tmp_path)
        assert pieces.records == single.records
        assert pieces.err.splitlines()[:-1] == single.err.splitlines()[:-1]


def test_monitor_sees_clipping_that_its_filter_hides(cli, tmp_path):
    path = tmp_path / "x_351.2875M_240k.cs8"
    path.write_bytes(pack(beside_a_carrier(), "i1"))
    result = cli("monitor", "--radio", f"file:{path}", "--fast", "--rate", "96k", "--ppm", 1)
    assert summary(result.records) == EXPECTED
    assert result.err.count("lower the gain") == 1


def test_the_block():
    graph, receiver = gr.top_block(), jpradio.band_receiver(RATE, CENTER_HZ)
    graph.connect(blocks.vector_source_c(clip(beside_a_carrier())), receiver)
    inbox = Inbox(graph, receiver, "calls")
    run(graph)
    assert summary(inbox.metas) == EXPECTED


def test_audio_cannot_tell(cli, tmp_path):
    audio = discriminator(fsk4(call_dibits(), 48000), 48000)
    (tmp_path / "a.wav").write_bytes(wav(audio, 48000, channels=1))
    assert column(cli("decode", tmp_path / "a.wav", "--json").records, "overload") == [None]


def in_8_bits(samples):
    return (np.frombuffer(pack(samples, "i1"), np.int8) / np.float32(128)).view(np.complex64)


def with_impulses(samples):
    samples = samples.copy()
    for first in range(777, len(samples) - 100, RATE // 100):
        samples[first : first + 100] = 9 * np.exp(1j * np.arange(100))
    return in_8_bits(samples)


UNCLIPPED = {
    **{f"8 bits at {size}": in_8_bits for size in (0.004, 0.06, 0.25, 0.5, 0.97)},
    **{f"floats at {size}": np.asarray for size in (0.0625, 1, 40)},
    "impulses at 0.3": with_impulses,
}


@pytest.mark.parametrize("name", UNCLIPPED)
def test_what_does_not_clip(name):
    size = np.float32(name.split()[-1])
    tones = [shifted(carrier(0.5), hz, RATE) for hz in (0, 1234, RATE / 4, RATE / 8, 6250)]
    for clean in (*tones, call(), shifted(call(), 25000, RATE)):
        for hiss in (0, 0.3):
            samples = size * clean + np.float32(hiss) * noise(1, RATE)[: len(clean)]
            assert ClipDetector(RATE).push(UNCLIPPED[name](samples)) == []


@pytest.mark.parametrize("rate", [8000, 48000, 2.4e6])
def test_the_times_of_clipping(rate):
    samples = noise(1, rate)
    samples *= np.float32(0.05) / samples.real.std()
    samples[round(0.4 * rate) : round(0.6 * rate)] *= 20
    ends_s = ClipDetector(rate).push(in_8_bits(samples))
    assert ends_s == pytest.approx(np.linspace(0.42, 0.6, 10), abs=0.01)
