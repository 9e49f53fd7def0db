# SPDX-License-Identifier: GPL-3.0-or-later
"""Community radio, against the standard's test signals and its look-alikes."""

import json
from dataclasses import replace
from datetime import datetime, timezone

import numpy as np
import pytest
from flowgraphs import Inbox, Outbox, run
from gnuradio import gr, jpradio
from gnuradio.jpradio.frames.fsk4 import PREAMBLE, build_frame, code_block
from gnuradio.jpradio.frames.position import Fix
from gnuradio.jpradio.systems.community import messages
from gnuradio.jpradio.systems.community.framer import TONE, CallContent, CallFramer
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr_4fsk
from mocks import sent_by_example
from signals import add, column, decode, fsk4, hex_dibits, noise

CH18_HZ = 146_984_375
CALLER, CALLED, NAME = "127-0123456", "127-0000654", "無線試験No.9"
# The standard's: 35 40.2565 N, 139 45.0235 E, 2.7 knots, at 23:51:20 JST.
MOMENT = datetime(2018, 7, 26, 14, 51, 20, tzinfo=timezone.utc)
FIX = Fix(35 + 40.2565 / 60, 139 + 45.0235 / 60, 7, MOMENT, 1.39, 267)
SIGNALS = {
    "1-1": {"message": "voice", "called": CALLED},
    "1-3": {"message": "voice"},
    "2-1": {"message": "position", "call_control": 1},
    "3-1": {"message": "remote_tx_request", "called": CALLED},
    "4-1": {"message": "location_request", "called": CALLED},
    "5-1": {"message": "device_id_request"},
    "6-1": {"message": "voice", "group": 3, "name": NAME},
}


@pytest.fixture(scope="module")
def printed(shared):
    vectors = json.loads((shared / "vectors/community.json").read_text())
    return {each["id"]: each["frames"] for each in vectors["signals"]}


def dibits_of(frames):
    return hex_dibits("".join(column(frames, "air_hex")))


def hear(*pieces, ebn0_db=30, seed=0, **options):
    samples = fsk4(np.concatenate([PREAMBLE, *pieces]), 48000)
    band = add(noise(len(samples) / 48000 + 0.3, 48000, seed), samples, 0.1, 48000, ebn0_db)
    return decode(band, 48000, CH18_HZ, **{"systems": ["dcr", "community"]} | options)


def frames_of(voice=b"", **what):
    dibits = CallFramer(CallContent(**{"caller": CALLER} | what)).whole(voice)
    return list(dibits[len(PREAMBLE) :].reshape(-1, 192))


def coded(word):
    return code_block(word.to_bytes(10, "big"))


def has(record, **expected):
    assert {key: record[key] for key in expected} == expected


@pytest.mark.parametrize("name", SIGNALS)
def test_the_framer_gives_the_printed_bits(printed, name):
    halves = (frame["expected"][half] for frame in printed[name] for half in ("half1", "half2"))
    voice = bytes.fromhex("".join(block for half in halves for block in half.get("blocks", [])))
    ours = CallFramer(CallContent(CALLER, fix=FIX, sync_bursts=1, **SIGNALS[name])).whole(voice)
    assert ours.tolist() == [*hex_dibits("5775FD"), *dibits_of(printed[name])]


@pytest.mark.parametrize("name", SIGNALS)
@pytest.mark.parametrize("sync_bursts", [1, 6])
def test_the_printed_signals_decode(printed, name, sync_bursts):
    frames = printed[name][:1] * (sync_bursts - 1) + printed[name]
    (call,) = hear(dibits_of(frames))
    has(call, **{"called": None, "group": 0, "name": None, "call_control": 0} | SIGNALS[name])
    has(call, system="community", channel="18", caller=CALLER, maker=127, csm=None)
    has(call, emergency=name == "2-1", frames=len(frames), bad_frames=0)
    has(call, latitude=35.6709417, longitude=139.7503917, altitude_m=7)
    if "request" not in call["message"]:
        has(call, fix_utc="2018-07-26T14:51:20Z", speed_m_s=1.39, course_deg=267)


@pytest.mark.parametrize("cut", [20, 60, 80, 150])
@pytest.mark.parametrize("ebn0_db", [12, 30])
def test_late_entry_into_the_tone_frames(printed, cut, ebn0_db):
    """Joined in mid-frame, the near copy of the sync word at symbol 83 may come first."""
    dibits = dibits_of(printed["6-1"][:-1])[192 + cut :]
    (call,) = hear(dibits, dibits_of(printed["6-1"][1:5]), ebn0_db=ebn0_db)
    has(call, caller=CALLER, name=NAME, group=3, message="voice", latitude=None)
    has(call, frames=19, bad_frames=0)
    assert len(hear(dibits, ebn0_db=ebn0_db, frames=True)) == 15


def test_a_superframe_is_not_made_of_two():
    first, second = (frames_of(TONE * 16, caller=each)[2:6] for each in (CALLER, "001-0000002"))
    gap = np.random.default_rng(0).integers(4, size=4 * 192)
    assert hear(*first[:1], gap, *second[1:]) == []
    assert column(hear(*second), "caller") == ["001-0000002"]


def test_a_sync_burst_of_another_caller_begins_a_record():
    first = frames_of(message="position", fix=FIX)[:2]
    calls = hear(*first, *frames_of(caller="034-0000009", message="position"))
    assert column(calls, "caller") == [CALLER, "034-0000009"]
    has(calls[1], latitude=None, fix_utc=None, speed_m_s=None, maker=34)


@pytest.mark.parametrize(("opening", "closing"), [(0, 1), (1, 0), (3, 3)])
def test_an_emergency_in_any_message_holds(opening, closing):
    first, last = (frames_of(message="position", call_control=each) for each in (opening, closing))
    (call,) = hear(*first[:-1], last[-1])
    has(call, call_control=opening or closing, emergency=opening != 3)


@pytest.mark.parametrize("parity", [0, 1])
def test_mixed_frames(parity):
    first, second = map(coded, messages.pack_name(NAME))
    tone = np.unpackbits(np.frombuffer(2 * TONE, np.uint8))
    mixed = [build_frame(0x52, 3 << 24, first, tone, parity)]
    mixed += [build_frame(0x54, 2 << 24, tone, second, parity)]
    *opening, end = frames_of()
    (call,) = hear(*opening, *mixed, end)
    has(call, name=NAME, bad_frames=0)


def test_names():
    def through(first, second):
        return messages.read_name(*(messages.NAME.unpack(each)["body"] for each in (first, second)))

    for name in ("A", "a山田太郎ｱ", "髙橋"):  # In the second, a kanji straddles the two parts.
        assert through(*messages.pack_name(name)) == name
    assert through(messages.pack_name("A")[0], messages.pack_name("B")[1]) is None


def test_minutes_carry_into_degrees_and_impossible_values_are_dropped():
    assert messages.position_fields(Fix(35.99999999, 139, -4)) == {
        "latitude": 36_000_000,
        "longitude": 139_000_000,
        "altitude": 0,
    }
    place = {"no_fix": 0, "latitude": 35_610_000, "longitude": 139_000_000, "altitude": 0}
    assert messages.read_position(place) == {}
    assert messages.read_time({"date": 310218, "time": 0, "speed": 0, "course": 0}) == {}
    late = replace(FIX, utc=MOMENT.replace(month=12, day=31, hour=15))
    has(messages.time_fields(late), date=10119, time=5120)


@pytest.mark.parametrize("ebn0_db", [3, 6, 30])
def test_nxdn_is_not_community_radio(shared, ebn0_db):
    raw = np.fromfile(shared / "recordings/nxdn48_off_air_48k.cu8", np.uint8)
    samples = (raw - 127.5).astype(np.float32).view(np.complex64)
    band = add(noise(len(samples) / 48000 + 0.1, 48000), samples / samples.std(), 0, 48000, ebn0_db)
    assert decode(band, 48000, CH18_HZ, systems=["community"]) == []
    assert decode(band, 48000, frames=True)


@pytest.mark.parametrize("ebn0_db", [4, 6, 30])
def test_dcr_is_not_community_radio_even_with_its_messages_as_data(ebn0_db):
    end = messages.CALL.pack(call_type=1, type=2, caller=messages.pack_id(CALLER))
    framer = dcr_4fsk.CallFramer("212345678")
    pieces = [framer.opening(), *framer.traffic(end.to_bytes(10, "big") * 60, "data")]
    assert set(column(hear(*pieces, framer.closing(), ebn0_db=ebn0_db), "system")) == {"dcr"}


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ("", {"caller": "127-0000001", "message": "voice", "emergency": False}),
        (
            "--id 34-77 --position 35.5,138.25,1200 --emergency --name 山田",
            {"caller": "034-0000077", "latitude": 35.5, "call_control": 1, "name": "山田"},
        ),
        (f"--data {TONE.hex()} --emergency --group 63", {"call_control": 2, "group": 63}),
        (f"--message location_request --to {CALLED}", {"called": CALLED, "frames": 7}),
    ],
)
def test_transmit_decode_and_measure(cli, tmp_path, options, expected):
    path = tmp_path / "x.sigmf-meta"
    sent = cli("transmit", "community", "--channel", 18, "--output", path, *options.split())
    assert sent.status == 0
    (call,) = cli("decode", path, "--json").records
    has(call, system="community", channel="18", bad_frames=0, **expected)
    assert cli("measure", path, "--system", "community").status == 0


@pytest.mark.parametrize(
    ("options", "word"),
    [
        ("--id 128-0000001", "device ID"),
        ("--to 0123456789AB", "device ID"),
        ("--name 七文字の名前だ", "14 bytes"),
        ("--name 한", "Shift_JIS"),
        ("--position 35,-120", "180 E"),
        ("--position 35,139,9000", "8191"),
        ("--message hello", "location_request"),
        ("--data 0102", "9 bytes"),
        (f"--message position --data {TONE.hex()}", "only a voice call"),
        ("--message position --duration 5", "--duration"),
    ],
)
def test_what_cannot_be_sent(cli, tmp_path, options, word):
    where = ("--channel", 1, "--output", tmp_path / "x.sigmf-meta")
    cli("transmit", "community", *where, *options.split()).assert_one_line(2, word)


def test_simulate(cli):
    options = ("--ebn0=-2,12", "--messages", 10, "--bits", 5000, "--json")
    weak, strong = cli("simulate", "community", *options).records
    assert weak["mer"] > 0.7
    assert strong["mer"] == 0
    assert strong["ber"] < 0.01


def test_the_block_sends_what_the_metadata_says():
    graph, voice = gr.top_block(), np.random.default_rng(0).bytes(9 * 16)
    sender = jpradio.community_transmitter(48000, CALLER, sensing="free", group=5, continuous=True)
    receiver = jpradio.band_receiver(48000, CH18_HZ, system="community")
    report = FIX.record() | {"emergency": True, "called": CALLED, "name": NAME}
    pdus = [({"latitude": 35}, b""), (report | {"caller": "001-0000001"}, b"")]
    pdus += [({"more": True}, voice[:45]), ({}, voice[45:])]
    graph.connect(sender, receiver)
    inbox, _ = Inbox(graph, receiver, "calls"), Outbox(graph, sender, "payload", pdus)
    run(graph, until=lambda: len(inbox.metas) == 2, timeout_s=10)
    has(inbox.metas[0], caller=CALLER, message="position", group=5, **report)
    has(inbox.metas[1], message="voice", emergency=False, called=None)
    assert inbox.payloads[1].tobytes() == voice


def test_the_loopback_example(example):
    graph = example("community_loopback")
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph, until=lambda: inbox.metas)
    has(inbox.metas[0], caller=CALLER, name="Fuji", latitude=35.3606, altitude_m=3776, channel="18")


@pytest.mark.slow
def test_the_receive_example_hears_the_transmit_example(example, compiled, mock_driver, tmp_path):
    path = sent_by_example(compiled / "community_transmit.py", tmp_path)
    graph = example("community_receive", radio=f"file:{path}")
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph)
    has(inbox.metas[0], caller=CALLER, channel="18")
