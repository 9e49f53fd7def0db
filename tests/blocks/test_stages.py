# SPDX-License-Identifier: GPL-3.0-or-later
"""The stage blocks give what the whole transmitters and receivers do."""

import numpy as np
import pytest
from flowgraphs import Inbox, Outbox, run, tag, through, tone
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.systems.relief.modem import ReliefModem
from signals import CSM, add, decode, noise

ID, RATE = "0123456789AB", 48000
FIX = {"latitude": 35.0, "longitude": 139.0}
SERVOS = np.array([1100, 1900], np.float32)


def sent(chain, pdus, count, port="payload"):
    """The first samples from some blocks in a row, of which all but the last give PDUs."""
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    Outbox(graph, chain[0], port, pdus)
    if len(chain) > 1:
        graph.msg_connect(chain[0], "out", chain[1], "in")
    graph.connect(*chain[len(chain) > 1 :], sink)
    run(graph, lambda: sum(str(it.key) == "tx_eob" for it in sink.tags()) >= count)
    return np.trim_zeros(np.array(sink.data(), np.complex64))


def heard(band, demodulator, deframer, center_hz):
    graph, tracker = gr.top_block(), jpradio.call_tracker(center_hz)
    graph.connect(blocks.vector_source_c(band), demodulator)
    graph.msg_connect(demodulator, "soft", deframer, "soft")
    graph.msg_connect(deframer, "frames", tracker, "frames")
    calls, symbols = Inbox(graph, tracker, "calls"), Inbox(graph, demodulator, "symbols")
    run(graph, lambda: calls.metas and symbols.metas)
    return calls.metas, symbols.payloads


def cases(kind):
    """The whole transmitter, the stages that send, those that receive, and the centre."""
    j, free = jpradio, {"sensing": "free"}
    if kind == "community":
        whole = j.community_transmitter(RATE, "127-0123456", name="Fuji", **free)
        sending = j.community_framer("127-0123456", name="Fuji"), j.fsk4_mod(RATE)
        return whole, sending, (j.soft_demod(RATE), j.community_deframer()), 146.984375e6
    if kind in ("gfsk", "4fsk"):
        whole = j.packet_transmitter(RATE, "tracker", ID, "2+3", modulation=kind, **free)
        modulator = j.gfsk_mod(RATE, 4800) if kind == "gfsk" else j.fsk4_mod(RATE, 630, 4800)
        demodulator = (
            j.gfsk_demod(RATE, symbol_rate=4800)
            if kind == "gfsk"
            else j.soft_demod(RATE, ["link-4fsk"], symbol_rate=4800)
        )
        sending = j.packet_framer("tracker", ID, "2+3", modulation=kind), modulator
        return whole, sending, (demodulator, j.packet_deframer()), 142.94375e6
    whole = j.beacon_transmitter(RATE, ID, modulation=kind)
    sending = j.beacon_framer(ID), j.beacon_mod(RATE, kind)
    return whole, sending, (j.beacon_demod(RATE), j.beacon_deframer()), 142.96e6


@pytest.mark.parametrize("kind", ["community", "gfsk", "4fsk", "fsk", "ook", "ppm", "fm"])
def test_stages_and_whole_agree(kind, monkeypatch):
    monkeypatch.setattr("random.randrange", lambda _: 7)
    whole, sending, receiving, center_hz = cases(kind)
    pdus = [(FIX | {"fix_utc": "2025-03-01T00:00:00Z"}, b"")]
    samples = sent(sending, pdus, 1)
    assert np.array_equal(samples, sent([whole], pdus, 1))
    band = add(noise(2.5, RATE), samples, 0.5, RATE, 30)
    (call,), symbols = heard(band, *receiving, center_hz)
    (wanted,) = decode(band, RATE, center_hz)
    assert call == pytest.approx(wanted | {"overload": None}, abs=0.11)
    if kind in ("community", "gfsk", "4fsk"):
        levels = np.linspace(-1, 1, 2 if kind == "gfsk" else 4)
        assert abs(symbols[0][::12, None] - levels).min(1).mean() < 0.2


def test_radio_control():
    rate, j = 4e6, jpradio
    chain = [
        *(j.rc_framer(ID), j.gfsk_mod(rate, 96000)),
        j.transmit_gate(rate, "rc", "2440", sensing="off", hopping=True),
        j.channel_placer(rate, rate, 2440e6, "rc", "2440"),
    ]
    samples = sent(chain, [({}, SERVOS)] * 5, 10, "servos")
    band = add(noise(0.2, rate), samples, 0.02, rate, 45)
    (call,), _ = heard(band, j.gfsk_demod(rate, "rc"), j.rc_deframer(), 2440e6)
    assert call == pytest.approx(decode(band, rate, 2440e6)[0] | {"overload": None})
    assert (call["servos_us"], call["frames"], call["bad_frames"]) == ([1100, 1900], 5, 0)


@pytest.mark.parametrize("kind", ["ofdm", "qam"])
def test_the_relief_modems(kind):
    rate, payload = 400e3, bytes(range(200))
    modulator = getattr(jpradio, f"{kind}_mod")(rate, "16qam")
    samples = sent([modulator], [({"station": 3}, payload)], 1, "in")
    width_hz = jpradio.rules.find_channel(f"disaster-{kind}", None, 418e6).spacing_hz
    modem = ReliefModem(f"disaster-{kind}", width_hz, rate)
    assert np.array_equal(
        samples, np.trim_zeros(modem.burst(modem.mcs_named("16qam"), payload, 0, 3))
    )
    band = add(noise(0.1, rate), np.convolve(samples, [1, 0, 0.5]).astype("c8"), 0.02, rate, 55)
    graph, demodulator = gr.top_block(), getattr(jpradio, f"{kind}_demod")(rate)
    graph.connect(blocks.vector_source_c(band), demodulator)
    ports = ["bursts", "symbols", "channel"][: 2 + (kind == "ofdm")]
    bursts, points, *channel = boxes = [Inbox(graph, demodulator, port) for port in ports]
    run(graph, lambda: all(box.metas for box in boxes))
    assert (bursts.payloads[0].tobytes(), bursts.metas[0]["station"]) == (payload, 3)
    assert np.abs(points.payloads[0].real * 10**0.5 % 2 - 1).mean() < 0.15
    for box in channel:
        bins = np.r_[-86:0, 1:87]
        echo = abs(1 + 0.5 * np.exp(-2j * np.pi * 2 * bins / 256))
        assert np.corrcoef(abs(box.payloads[0]), echo)[0, 1] > 0.99


@pytest.mark.parametrize("name", ["fsk4_mod", "pi4qpsk_mod", "rzssb_mod", "gfsk_mod", "beacon_mod"])
def test_a_continuous_modulator_gives_zeros_between_bursts(name):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(getattr(jpradio, name)(RATE, continuous=True), blocks.head(8, 10000), sink)
    run(graph, lambda: len(sink.data()) == 10000)
    assert not np.any(sink.data())


def test_field_impairments():
    carrier, j = tone(0, RATE, 1), jpradio

    def hz(block, tags=()):
        out = through(block, carrier, tags)
        return np.angle(out[1:] * out[:-1].conj()) * RATE / (2 * np.pi)

    settling = hz(
        j.field_impairments(RATE, None, carrier_error_hz=100, key_up_hz=800), [tag(4800, "tx_sob")]
    )
    assert settling[[4000, 4801, 4800 + 960, 40000]] == pytest.approx(
        [100, 900, 100 + 800 / np.e, 100], abs=3
    )
    assert hz(j.field_impairments(RATE, None, hum_hz=70)).max() == pytest.approx(70, abs=1)
    # Eb/N0 of 10 dB at a tenth of the sample rate is noise as strong as the signal.
    assert through(j.field_impairments(RATE, 10), carrier).var() == pytest.approx(1, rel=0.03)
    faults = j.field_impairments(RATE, None, impulses_per_s=200)
    faults.set_spur_db(-20)
    faults.set_clip_db(20)
    out = through(faults, carrier)
    assert (np.median(abs(out - 1)), abs(out.real).max()) == pytest.approx((0.1, 10), rel=0.01)
    assert (abs(out) > 5).sum() == pytest.approx(200, abs=60)


def test_a_user_code_changes_between_calls():
    framer = jpradio.dcr_framer(CSM, 1)
    framer.set_user_code(300)
    samples = sent([framer, jpradio.fsk4_mod(RATE)], [({}, bytes(36))], 1)
    assert decode(add(noise(1, RATE), samples, 0.1, RATE), RATE)[0]["user_code"] == 300
