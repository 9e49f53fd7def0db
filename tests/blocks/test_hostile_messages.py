# SPDX-License-Identifier: GPL-3.0-or-later
"""Every message port against malformed PDUs: the block must log, drop and go on."""

import time
from functools import cache
from itertools import cycle, product

import numpy as np
import pmt
import pytest
import yaml
from conftest import ROOT
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio._native import to_pmt
from gnuradio.jpradio.blocks.pdus import make_pdu
from signals import CENTER_HZ, CSM, one_call

RATE = 24000
NAN, INF = float("nan"), float("inf")
BYTES = pmt.make_u8vector(3, 1)
VALUES = [None, NAN, INF, -1e308, 1e300, 0, -1, 1 << 62, 1j, "", "x" * 300, [], [NAN], {"a": {}}]
VALUES = [*map(to_pmt, VALUES), BYTES, pmt.cons(BYTES, BYTES), pmt.PMT_EOF]
PAYLOADS = [
    pmt.make_u8vector(0, 0),
    pmt.make_f32vector(0, 0),
    pmt.make_u8vector(3, 255),
    *(pmt.make_f32vector(size, value) for size in (8, 384) for value in (NAN, -INF, 1e38)),
    pmt.make_c32vector(384, NAN),
    pmt.make_f64vector(384, 1e300),
    pmt.make_s16vector(384, -1),
    pmt.make_u64vector(8, 1 << 63),
]
NOT_PDUS = [
    *VALUES,
    pmt.cons(pmt.make_dict(), pmt.PMT_NIL),
    pmt.cons(pmt.cons(pmt.PMT_T, pmt.PMT_T), BYTES),
    pmt.cons(pmt.cons(pmt.cons(pmt.intern("a"), BYTES), pmt.PMT_T), BYTES),
    pmt.cons(pmt.dict_add(pmt.make_dict(), BYTES, BYTES), BYTES),
    pmt.cons(pmt.dict_add(pmt.make_dict(), pmt.from_long(1), BYTES), BYTES),
]
LINK = ["message", "called", "emergency", "text", "latitude", "longitude", "altitude_m", "fix_utc"]
FIX = {"latitude": 35.0, "longitude": 139.0}
MARK = 4242

pytestmark = pytest.mark.filterwarnings("ignore::RuntimeWarning", "ignore::FutureWarning")


def malformed(meta, payload, keys):
    """What is no PDU, then a good one with each of its parts wrong in every way."""
    good = make_pdu(meta, payload)
    oversized = [pmt.make_u8vector((1 << 26) + 1, 1), pmt.make_f32vector((1 << 24) + 1, 0)]
    yield from NOT_PDUS
    yield from (pmt.cons(pmt.car(good), vector) for vector in PAYLOADS + oversized)
    for key in dict.fromkeys([*meta, *keys]):
        yield pmt.cons(pmt.dict_delete(pmt.car(good), pmt.intern(key)), pmt.cdr(good))
        for value in VALUES:
            yield pmt.cons(pmt.dict_add(pmt.car(good), pmt.intern(key), value), pmt.cdr(good))


@cache
def received():
    """The PDUs on each port of a receiver, for one call."""
    graph = gr.top_block()
    chain = [jpradio.soft_demod(RATE), jpradio.dcr_deframer(), jpradio.call_tracker(CENTER_HZ)]
    graph.connect(blocks.vector_source_c(one_call(RATE)), chain[0])
    graph.msg_connect(chain[0], "soft", chain[1], "soft")
    graph.msg_connect(chain[1], "frames", chain[2], "frames")
    ports = zip(chain, ["soft", "frames", "calls"], strict=True)
    boxes = {port: Inbox(graph, block, port) for block, port in ports}
    run(graph, lambda: boxes["calls"].metas)
    return {
        port: [pdu for pdu in zip(box.metas, box.payloads, strict=True) if "time_s" in pdu[0]]
        for port, box in boxes.items()
    }


class Bench:
    """A block in a flowgraph, with a quiet channel at any input."""

    def __init__(self, block, port, item_size=None, answers=None):
        self.graph, self.block = gr.top_block(), block
        self._sender = gr.basic_block("sender", None, None)
        self._sender.message_port_register_out(pmt.intern("out"))
        self.graph.msg_connect(self._sender, "out", block, port)
        if item_size:
            self.graph.connect(blocks.null_source(item_size), block)
        if block.output_signature().min_streams():
            self.output = blocks.probe_signal_c()
            self.graph.connect(block, self.output)
        self.inbox = Inbox(self.graph, block, answers) if answers else None

    def survives(self, bad, good, has_worked):
        """The good PDUs come again and again, as a queue may still be full."""
        batches = iter([bad])

        def step():
            for pdu in next(batches, None) or [make_pdu(*each) for each in good]:
                self._sender.message_port_pub(pmt.intern("out"), pdu)
            time.sleep(0.03)
            return has_worked()

        run(self.graph, step, timeout_s=120)

    def answered(self, **wanted):
        return lambda: any(
            all(type(meta.get(key)) is type(it) and meta[key] == it for key, it in wanted.items())
            for meta in list(self.inbox.metas)
        )


def marked(make, answers, meta, payload, keys, item_size=None):
    """For a block that answers a PDU with its `id`."""

    def check(port):
        bench = Bench(make(), port, item_size, answers)
        bad = malformed(meta, payload, ["id", *keys])
        bench.survives(bad, [(meta | {"id": MARK}, payload)], bench.answered(id=MARK))

    return check


def transmitter(name, *settings, meta=None, payload=b"", keys=(), **options):
    def make():
        return getattr(jpradio, name)(8000, *settings, **options)

    return marked(make, "status", meta or {}, payload, ["time_s", "frequency_hz", "more", *keys])


def station(name, channel, center_hz, **options):
    def make():
        return getattr(jpradio, name)(RATE, center_hz, "1", channel, -60, retries=0, **options)

    return marked(make, "status", FIX, b"", LINK, 8)


def modulator(name, payload):
    def check(port):
        bench = Bench(getattr(jpradio, name)(RATE), port)
        tags = blocks.tag_debug(8, "", "id")
        tags.set_display(False)
        tags.set_save_all(True)
        bench.graph.connect(bench.block, tags)
        bench.survives(
            malformed({}, payload, ["id", "time_s", "frequency_hz", "more"]),
            [({"id": MARK}, payload)],
            lambda: any(str(tag.value) == str(MARK) for tag in tags.current_tags()),
        )

    return check


def deframer(port):
    meta, soft = received()["soft"][0]
    bench = Bench(jpradio.dcr_deframer(), port, answers="frames")
    bad = [
        pdu
        for name in ("4fsk", "pi4qpsk", "rzssb")
        for pdu in malformed(meta | {"modulation": name}, soft, ["settled_s"])
    ]
    bench.survives(bad, [(meta | {"time_s": 42.0}, soft)], bench.answered(time_s=42.0, csm=CSM))


def tracker(port):
    frames = received()["frames"]
    bench = Bench(jpradio.call_tracker(CENTER_HZ), port, answers="calls")
    later = [(meta | {"time_s": meta["time_s"] + 42}, voice) for meta, voice in frames]
    bad = [*malformed({"settled_s": 0.0}, b"", []), *malformed(*frames[0], [])]
    time_s = round(later[0][0]["time_s"], 4)
    bench.survives(
        [*bad, *malformed(*frames[1], [])],
        [*later, ({"settled_s": 50.0}, b"")],
        bench.answered(time_s=time_s, csm=CSM, frames=5),
    )


def alarm(port):
    call = {"system": "animal", "time_s": 1.0, "level_dbm": -50.0, "offset_hz": 0}
    bench = Bench(jpradio.approach_alarm(), port, answers="alarms")
    # Each is a collar of its own, or it would replace the last and hide what that has left.
    bad = [
        *malformed(call, b"", ["frequency_hz", "caller"]),
        *(
            make_pdu(call | {"offset_hz": 1000 * i, key: value})
            for i, (key, value) in enumerate(product(call, [None, "", NAN]), 1)
        ),
    ]
    good = [(call | {"offset_hz": -MARK}, b"")]
    bench.survives(bad, good, bench.answered(event="near", offset_hz=-MARK))


def table(port):
    from PyQt5.QtWidgets import QApplication

    (call, _), bench = received()["calls"][0], Bench(jpradio.call_table(), port)
    widget = bench.block.widget

    def is_shown():
        QApplication.processEvents()
        return any("299999999" in row.cells for row in widget.model.shown)

    keys = ["system", "csm", "frequency_hz", "duration_s", "snr_db", "channel", "latitude"]
    bad = [
        pmt.cons(pmt.dict_add(to_pmt(call), pmt.intern(key), value), BYTES)
        for key, value in product(keys, VALUES)
    ]
    bench.survives([*malformed({}, b"", []), *bad], [(call | {"csm": "299999999"}, b"")], is_shown)


def power_control(port):
    bench = Bench(jpradio.dcr_power_control(RATE), port)
    bench.graph.connect(blocks.vector_source_c([1] * 999, True), bench.block)
    key, value = {"level": ("level_dbm", 0.0), "command": ("cut_db", 30)}[port]
    seen = []

    def has_cut():
        seen.append(abs(bench.output.level()) == pytest.approx(10**-1.5))
        return bench.block.empty_handled_p() and seen[-1]

    bench.survives(
        [*malformed({}, b"", [key]), make_pdu({key: None})], [({key: value}, b"")], has_cut
    )


def phone(port):
    bench = Bench(jpradio.phone_transmitter(RATE, "b01", sensing="free"), port, 4, "status")
    bad = [*malformed({}, b"", ["ptt"]), *(pmt.cons(pmt.intern("ptt"), each) for each in VALUES)]
    keys = cycle([True, False])

    class Presses:
        def __iter__(self):
            yield {"ptt": next(keys)}, b""

    bench.survives(bad, Presses(), lambda: len(bench.inbox.metas) > 2)


def position(port):
    terminal = jpradio.tracker_terminal(RATE, 142.934375e6, "1", "1", -60, report_s=1, retries=0)
    bench = Bench(terminal, port, 8, "bursts")
    done = []

    def reports_on():
        if terminal.empty_handled_p():
            done.append(len(bench.inbox.metas))
        return done and done[-1] > done[0] + 1

    bench.survives(malformed(FIX, b"$GPGGA,\xff\n", LINK), [(FIX, b"")], reports_on)


def keeps_running(make, meta, payload, item_size=None):
    """For a block that gives no answer: its stream goes on once it has read every message."""

    def check(port):
        bench, counts = Bench(make(), port, item_size), []

        def goes_on():
            if bench.block.empty_handled_p():
                counts.append(bench.block.nitems_written(0))
            return len(set(counts)) > 3

        bench.survives(malformed(meta, payload, []), [(meta, payload)], goes_on)

    return check


def listening(name):
    """For the panels and the player, which must read all and still be drawn."""

    def check(port):
        from PyQt5.QtWidgets import QApplication

        call = received()["calls"][0][0] | {"emergency": True, "position_hz": 0.0, "call": 1}
        call |= FIX | {"is_open": True}
        frame = {"call": 1, "record": call, "time_s": 0.0, "duration_s": 0.08, "voice": bytes(36)}
        frame |= {"soft": None, "is_clear": True, "is_lost": False, "is_last": False}
        plain = {"time_s": 1.0, "ppm": 1.0, "playing_hz": [1.0], "only_hz": 1.0, "volume": 1.0}
        good = call if port == "calls" else plain | {"calls": [call], "frames": [frame]}
        bad = list(malformed(good, b"", ["message", "priority", "hold_s"]))
        for key, inner in (
            (("calls", call), ("frames", frame)) if port in ("activity", "voice") else ()
        ):
            for pdu in malformed(inner, b"", []):
                one = pmt.make_vector(1, pmt.car(pdu) if pmt.is_pair(pdu) else pdu)
                bad.append(pmt.cons(pmt.dict_add(to_pmt(good), pmt.intern(key), one), BYTES))
        block = getattr(jpradio, name)(
            *{"voice_player": [None], "radio_panel": ["none"]}.get(name, [])
        )
        bench = Bench(block, port, 8 * block.input_signature().min_streams())

        def has_read_all():
            is_done = block.empty_handled_p()
            QApplication.processEvents()
            return is_done and (
                name == "voice_player"
                or not block.widget.grab().isNull()
                or name == "emergency_banner"
            )

        bench.survives(bad, [], has_read_all)

    return check


def stage(name, *settings):
    """For a framer, a modulator or a deframer, which must read all and live."""

    def check(port):
        meta, soft = received()["soft"][0]
        good = (meta | {"duration_s": 1.0}, soft) if port == "soft" else (FIX, bytes(2))
        keys = [*LINK, "time_s", "id", "servos_us", "modulation", "network", "station", "settled_s"]
        block = getattr(jpradio, name)(*settings)
        bench, inner = Bench(block, port), getattr(block, "_mapper", block)
        bench.survives(malformed(*good, keys), [], inner.empty_handled_p)

    return check


STAGES = {
    **dict.fromkeys(
        ("beacon_deframer", "community_deframer", "packet_deframer", "rc_deframer"), ("soft",)
    ),
    **dict.fromkeys(("beacon_mod", "gfsk_mod", "ofdm_mod", "qam_mod"), ("in", 400e3)),
    "beacon_framer": ("payload", "0123456789AB"),
    "community_framer": ("payload", "127-0123456"),
    "packet_framer": ("payload", "tracker", "1", "1"),
    "rc_framer": ("servos", "0123456789AB"),
}
LISTENING = {
    "message_panel": "in",
    "channel_grid": "activity status",
    "emergency_banner": "activity",
    "position_panel": "calls",
    "radio_panel": "activity",
    "signal_panel": "activity chosen status",
    "sound_panel": "status",
    "spectrum_panel": "activity",
    "voice_player": "voice control",
}
RELIEF = (200e3, "disaster-qam", 417.6e6)
ETHERNET = bytes(range(2, 62))
CHECKS = {
    **{(name, port): stage(name, *settings) for name, (port, *settings) in STAGES.items()},
    **{(name, port): listening(name) for name, it in LISTENING.items() for port in it.split()},
    ("approach_alarm", "calls"): alarm,
    ("beacon_transmitter", "payload"): transmitter(
        "beacon_transmitter", "0123456789AB", keys=["emergency"]
    ),
    ("call_table", "calls"): table,
    ("call_tracker", "frames"): tracker,
    ("community_transmitter", "payload"): transmitter(
        "community_transmitter",
        "127-0123456",
        meta=FIX,
        keys=[*LINK, "group", "name", "call_control", "speed_m_s", "course_deg"],
        sensing="free",
    ),
    ("dcr_deframer", "soft"): deframer,
    ("dcr_framer", "payload"): marked(
        lambda: jpradio.dcr_framer(CSM, modulation="rzssb"),
        "out",
        {},
        np.zeros(80, np.float32),
        ["content", "more"],
    ),
    ("dcr_power_control", "command"): power_control,
    ("dcr_power_control", "level"): power_control,
    ("dcr_transmitter", "payload"): transmitter(
        "dcr_transmitter", CSM, keys=["content"], sensing="free"
    ),
    ("fsk4_mod", "in"): modulator("fsk4_mod", bytes(9)),
    ("packet_transmitter", "payload"): transmitter(
        "packet_transmitter", "tracker", "1", "1", meta=FIX, keys=LINK, sensing="free"
    ),
    ("phone_station", "send"): station("phone_station", "422.178125", 422.178125e6),
    ("phone_transmitter", "ptt"): phone,
    ("pi4qpsk_mod", "in"): modulator("pi4qpsk_mod", bytes(9)),
    ("rc_transmitter", "servos"): keeps_running(
        lambda: jpradio.rc_transmitter(4e6, "0123456789AB"), {"servos_us": [1500]}, b""
    ),
    ("relief_child", "send"): keeps_running(
        lambda: jpradio.relief_child(*RELIEF, "A"), {}, ETHERNET, 8
    ),
    ("relief_parent", "send"): keeps_running(
        lambda: jpradio.relief_parent(*RELIEF, "1", ["A"], sensing="free"), {}, ETHERNET, 8
    ),
    ("rzssb_mod", "in"): modulator("rzssb_mod", np.zeros(9, np.float32)),
    ("telecontrol_transmitter", "send"): keeps_running(
        lambda: jpradio.telecontrol_transmitter(RATE, 429.25e6, "1", "429.25", -60, machine="2"),
        {},
        b"\1",
        8,
    ),
    ("telemetry_station", "send"): station("telemetry_station", "429.25", 429.25e6),
    ("tracker_base", "send"): station("tracker_base", "1", 142.934375e6),
    ("tracker_terminal", "position"): position,
    ("tracker_terminal", "send"): station("tracker_terminal", "1", 142.934375e6),
}


@pytest.mark.parametrize(("name", "port"), CHECKS)
def test_a_port_logs_drops_and_goes_on(name, port, capfd, request):
    if name in ("call_table", *LISTENING):
        request.getfixturevalue("qt")
    CHECKS[name, port](port)
    log = "".join(capfd.readouterr())
    assert "dropped a message" in log
    assert "thread_body_wrapper" not in log and "Traceback" not in log
    assert max(map(len, log.splitlines())) < 500


def test_every_port_is_tried():
    forms = [yaml.safe_load(path.read_text()) for path in ROOT.glob("grc/*.block.yml")]
    ports = {
        (form["id"].removeprefix("jpradio_"), port.get("id") or port["label"])
        for form in forms
        for port in form.get("inputs", [])
        if port.get("domain") == "message"
    }
    assert ports == set(CHECKS)
