# SPDX-License-Identifier: GPL-3.0-or-later
"""Our calls to gr-uhd, on blocks that take only what the installed classes take. UHD is not run."""

import time
from types import SimpleNamespace
from unittest import mock

import numpy as np
import pmt
import pytest
from flowgraphs import run, tag, tone
from gnuradio import blocks, gr, jpradio, uhd
from gnuradio.jpradio.radios.models import RadioError
from signals import CENTER_HZ, CSM, call_dibits, column, decode, fsk4

SEND_RATE = 999_987.3


class Sink(gr.sync_block):
    """It reports as usrp_sink_impl::async_event_loop() does."""

    def __init__(self):
        gr.sync_block.__init__(self, "sink", [np.complex64], None)
        self.message_port_register_out(pmt.intern("async_msgs"))
        self.parts, self.marks, self.events = [], [], ["burst_ack"]

    def work(self, inputs, _):
        self.parts.append(inputs[0].copy())
        for each in self.get_tags_in_window(0, 0, len(inputs[0])):
            self.marks.append((str(each.key), each.offset))
            for event in self.events * (str(each.key) == "tx_eob"):
                self.report(event)
        return len(inputs[0])

    def report(self, event):
        codes = pmt.list1(pmt.intern(event))
        values = pmt.dict_add(pmt.make_dict(), pmt.intern("event_code"), codes)
        self.message_port_pub(
            pmt.intern("async_msgs"), pmt.cons(pmt.intern("uhd_async_msg"), values)
        )


class Source(gr.sync_block):
    """Silence, in real time."""

    def __init__(self):
        gr.sync_block.__init__(self, "source", None, [np.complex64])

    def start(self):
        self._began_at = time.monotonic()
        return True

    def work(self, _, outputs):
        count = min(len(outputs[0]), 4000)
        time.sleep(
            max(self._began_at + (self.nitems_written(0) + count) / 1e6 - time.monotonic(), 0)
        )
        outputs[0][:count] = 0
        return count


def stand_in(real_class, block, rate, antennas):
    calls = mock.Mock(spec=real_class)
    spans = {"freq": (70e6, 6e9), "gain": (0, 76), "bandwidth": (200e3, 56e6)}
    for name, span in spans.items():
        getattr(calls, f"get_{name}_range").return_value = uhd.meta_range_t(*span, 0)
    calls.get_samp_rate.return_value, calls.get_antennas.return_value = rate, antennas
    calls.get_antenna.return_value = antennas[-1]
    calls.set_antenna.side_effect = lambda name, _: calls.get_antenna.configure_mock(
        return_value=name
    )
    calls.inner = block
    calls.to_basic_block = lambda: calls.inner.to_basic_block()
    return calls


def accepts(method, args):
    """Whether one of a pybind11 method's signatures takes that many arguments."""
    counts = []
    for line in method.__doc__.splitlines():
        if "(self: " in line:
            parameters = line.split("(self: ")[1].split(") ->")[0].split(": ")[1:]
            counts.append(range(sum(" = " not in each for each in parameters), len(parameters) + 1))
    return any(len(args) in each for each in counts)


@pytest.fixture
def usrp(monkeypatch):
    made = {
        "usrp_source": stand_in(uhd.usrp_source, Source(), 1e6, ["TX/RX", "RX2"]),
        "usrp_sink": stand_in(uhd.usrp_sink, Sink(), SEND_RATE, ["TX/RX"]),
    }
    real = {name: getattr(uhd, name) for name in made}
    makers = {name: mock.Mock(return_value=each) for name, each in made.items()}
    for name, maker in makers.items():
        monkeypatch.setattr(uhd, name, maker)
    yield SimpleNamespace(source=made["usrp_source"], sink=made["usrp_sink"])
    for name, each in made.items():
        bases = real[name].__mro__
        bound = next(base for base in bases if "(self: " in (base.__init__.__doc__ or ""))
        assert all(accepts(bound.__init__, call.args) for call in makers[name].call_args_list)
        assert all(accepts(getattr(real[name], call[0]), call[1]) for call in each.method_calls)


def test_the_source_is_tuned_beside_the_band(usrp):
    usrp.source.inner = blocks.vector_source_c(tone(59200, 1e6, 0.1))
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    source = jpradio.radio_source("usrp", CENTER_HZ, 48000, 40, antenna="RX2")
    graph.connect(source, sink)
    run(graph)
    usrp.source.set_center_freq.assert_called_with(CENTER_HZ - 59200, 0)
    usrp.source.set_bandwidth.assert_called_with(200e3, 0)
    assert np.array(sink.data())[500:] == pytest.approx(sink.data()[500], abs=1e-2)
    source.set_gain_db(99)
    usrp.source.set_gain.assert_called_with(76, 0)
    source.close()
    with pytest.raises(RadioError, match="too slow"):
        jpradio.radio_source("usrp", CENTER_HZ, 80e6)


def test_bursts_end_cleanly_and_only_the_gates_get_through(usrp):
    call = fsk4(call_dibits(), 48000)
    samples = np.r_[np.ones(4800), np.zeros(480), call, np.zeros(2400)]
    marks = [tag(0, "tx_sob"), tag(4799, "tx_eob")]  # These have not passed a gate.
    marks += [tag(5280, "tx_sob"), tag(5280, "channel", "15"), tag(5279 + len(call), "tx_eob")]
    graph, sink = gr.top_block(), jpradio.radio_sink("usrp", CENTER_HZ, 48000, 10, on_air=True)
    graph.connect(blocks.vector_source_c(samples, False, 1, marks), sink)
    run(graph)
    sink.close()
    sent = np.concatenate(usrp.sink.inner.parts)
    assert np.count_nonzero(abs(sent) > 0.25) / SEND_RATE == pytest.approx(0.41, abs=0.01)
    assert column(decode(sent, SEND_RATE, CENTER_HZ - 59200), "channel") == ["15"]
    assert usrp.sink.inner.marks == [("tx_sob", 0), ("tx_eob", len(sent) - 1)]
    assert [each.args[0] for each in usrp.sink.set_gain.call_args_list] == [0, 10, 0]


CALL = ("transmit", "dcr", "--csm", CSM, "--channel", 15, "--duration", 0.3, "--radio", "usrp")
CALL += ("--on-air", "--full-scale-dbm", -70)


@pytest.mark.parametrize(("options", "port"), [((), "TX/RX"), (("--sense-antenna", "RX2"), "RX2")])
def test_it_senses_by_the_antenna_that_sends(usrp, cli, options, port):
    result = cli(*CALL, *options)
    assert (result.status, "jpradio: sent" in result.err) == (0, True), result.err
    assert usrp.source.get_antenna(0) == port


@pytest.mark.parametrize(
    ("events", "words"), [([], "stopped taking samples"), (["underflow", "burst_ack"], "cut short")]
)
def test_sent_needs_the_usrps_own_word(usrp, cli, events, words):
    usrp.sink.inner.events = events
    cli(*CALL).assert_failure(words)
