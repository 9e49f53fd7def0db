# SPDX-License-Identifier: GPL-3.0-or-later
"""Helpers for tests that run flowgraphs."""

import threading
import time

import numpy as np
import pmt
from gnuradio import blocks, gr
from gnuradio.jpradio.blocks.pdus import make_pdu, read_pdu
from gnuradio.jpradio.blocks.python_block import BasicBlock, SyncBlock


def run(graph, until=None, timeout_s=60):
    """To its end, which must come; or until a condition holds."""
    graph.start()
    waiter = threading.Thread(target=graph.wait, daemon=True)
    waiter.start()
    deadline = time.monotonic() + timeout_s
    while waiter.is_alive() and time.monotonic() < deadline and not (until and until()):
        waiter.join(0.01)
    ended = until() if until else not waiter.is_alive()
    graph.stop()
    waiter.join(10)
    assert ended, "the flowgraph did not finish"


class Inbox(BasicBlock):
    """Collects the PDUs from a port."""

    def __init__(self, graph, block, port):
        gr.basic_block.__init__(self, "inbox", None, None)
        self.metas, self.payloads = [], []
        self.message_port_register_in(pmt.intern("in"))
        self.set_msg_handler(pmt.intern("in"), self.take)
        graph.msg_connect(block, port, self, "in")

    def take(self, pdu):
        meta, payload = read_pdu(pdu)
        self.payloads.append(payload)
        self.metas.append(meta)


class Outbox(SyncBlock):
    """Sends PDUs, given as (metadata, payload) or as any message, to a port and then finishes."""

    def __init__(self, graph, block, port, pdus):
        gr.sync_block.__init__(self, "outbox", None, [np.uint8])
        self._pdus = pdus
        self.message_port_register_out(pmt.intern("out"))
        graph.connect(self, blocks.null_sink(1))
        graph.msg_connect(self, "out", block, port)

    def work(self, *_):
        for pdu in self._pdus:
            self.message_port_pub(pmt.intern("out"), make_pdu(*pdu) if type(pdu) is tuple else pdu)
        time.sleep(0.2)  # GNU Radio may act on "finished" before the messages ahead of it.
        return -1


def tag(offset, key, value=True):
    return gr.python_to_tag({"offset": offset, "key": pmt.intern(key), "value": pmt.to_pmt(value)})


def through(block, samples, tags=()):
    graph, sink = gr.top_block(), blocks.vector_sink_c()
    graph.connect(blocks.vector_source_c(samples, False, 1, list(tags)), block, sink)
    run(graph)
    return np.array(sink.data(), np.complex64)


def tone(offset_hz, rate, seconds, dbm=0.0):
    """With full scale at 0 dBm."""
    turns = offset_hz / rate * np.arange(round(rate * seconds))
    return (10 ** (dbm / 20) * np.exp(2j * np.pi * turns)).astype(np.complex64)


def on_air(samples, rate):
    """When the samples are not zero, in seconds."""
    edges = np.flatnonzero(np.diff(np.r_[0, np.asarray(samples) != 0, 0]))
    return [(start / rate, end / rate) for start, end in edges.reshape(-1, 2)]
