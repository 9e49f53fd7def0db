# SPDX-License-Identifier: GPL-3.0-or-later
"""The makers' own messages. Only F.R.C.'s data header has a block from a real radio."""

import json

import numpy as np
import pytest
from flowgraphs import Inbox, run
from gnuradio import blocks, gr, jpradio
from gnuradio.jpradio.frames import fsk4 as frames
from gnuradio.jpradio.frames.bits import to_bits
from gnuradio.jpradio.systems.dcr.frames_4fsk import CallFramer
from signals import CSM, add, decode, fsk4, noise

RATE = 48000
QUIET = np.zeros(144, np.uint8)
NAME = "本部ｹﾞｰﾄ".encode("cp932").ljust(12)


def sacch(maker, status=0):
    return 0x82 << 18 | status << 16 | maker


def coded(maker, *hexes, status=0):
    fields = (frames.code_block(bytes.fromhex(each).ljust(10, b"\0")) for each in hexes)
    return [
        frames.build_frame(0x48, sacch(maker, status), each, frames.code_block(bytes(10)))
        for each in fields
    ]


def long_sacch(maker, own, kind=2, status=0):
    bits = (status << 16 | maker) << 54 | own
    units = (
        (left == 3) << 25 | left << 23 | kind << 18 | bits >> 18 * left & 0x3FFFF
        for left in (3, 2, 1, 0)
    )
    return [frames.build_frame(0x46, unit, QUIET, QUIET) for unit in units]


def icom(kind, source, target):
    return kind << 49 | source << 32 | target << 16


def name_parts(error=0):
    parts = [NAME[:4], NAME[4:8], NAME[8:], (sum(NAME) + error).to_bytes(4, "big")]
    return [f"3F82{part.hex()}{0x80 | n << 2:02X}" for n, part in enumerate(parts, 1)]


def band_of(parts, maker):
    framer = CallFramer(CSM, 0, maker)
    sent = fsk4(np.concatenate([framer.opening(), *parts, framer.closing()]), RATE)
    return add(noise(len(sent) / RATE + 0.3, RATE), sent, 0.1, RATE)


def said(parts, maker):
    (record,) = decode(band_of(parts, maker), RATE)
    keys = ("caller", "called", "group", "name", "message", "text")
    return {key: record[key] for key in keys if record[key] is not None}, record


def test_the_blocks_of_a_real_frc_radio(shared):
    vectors = json.loads((shared / "vectors/dcr.json").read_text())["real_radio"]
    control = int(vectors[0]["hex"], 16) >> 6
    fields = [to_bits(int(each["derived_coded_unwhitened_hex"], 16), 144) for each in vectors[1:]]
    found, record = said(
        [frames.build_frame(0x48, control, it, fields[2]) for it in fields[:2]], 48
    )
    assert found == {"caller": "54321", "called": "11111", "message": "data"}
    assert (record["maker_name"], record["data"][0]) == ("F.R.C.", "0F0080D4312B67000400")


CALL = {"caller": "258", "message": "call"}


@pytest.mark.parametrize(
    ("maker", "parts", "wanted"),
    [
        (14, long_sacch(14, icom(4, 258, 7)), CALL | {"called": "7"}),
        (14, long_sacch(14, icom(1, 258, 7)), CALL | {"group": 7}),
        (14, long_sacch(14, icom(1, 258, 0xFFFF), status=1), CALL),
        (14, long_sacch(14, icom(4, 258, 7), kind=6), {}),
        (14, [*long_sacch(14, icom(4, 258, 7))[:2], *long_sacch(14, 0, kind=3)[2:]], {}),
        (14, long_sacch(14, icom(4, 258, 7))[1:], {}),
        (14, coded(14, f"E2{14 << 54 | icom(4, 258, 7):018X}"), CALL | {"called": "7"}),
        (48, coded(48, "01000102000720"), CALL | {"group": 7}),
        (48, long_sacch(48, 0x01000102000788 >> 2), CALL | {"called": "7"}),
        (48, coded(48, "01400102000720", status=1), {}),
        (
            48,
            coded(48, "320080010200070005", "01000102000780"),
            CALL | {"called": "7", "message": "status 5"},
        ),
        (48, coded(48, *name_parts()), {"name": "本部ｹﾞｰﾄ"}),
        (
            48,
            [f for it in name_parts() for f in long_sacch(48, int(it, 16) >> 2)],
            {"name": "本部ｹﾞｰﾄ"},
        ),
        (48, coded(48, *name_parts(error=1)), {}),
        (5, coded(5, "01000102000720"), {}),
    ],
)
def test_each_message(maker, parts, wanted):
    assert said(parts, maker)[0] == wanted


@pytest.mark.parametrize("error", [0, 1])
def test_the_time_signal(error):
    body, crc = bytes.fromhex("0100 250301090807").ljust(29, b"\0"), 0
    for bit in np.unpackbits(np.frombuffer(body, np.uint8)):
        crc = (crc << 1 ^ 0x1021 * (crc >> 15 ^ int(bit))) & 0xFFFF
    plain = bytes(3) + body + (crc ^ error).to_bytes(2, "big") + bytes(2)
    mask = list(to_bits(0x6496FC9A, 32))
    while len(mask) < 288:
        mask.append(mask[-9] ^ mask[-5])
    fields = (np.unpackbits(np.frombuffer(plain, np.uint8)) ^ np.array(mask)).reshape(2, -1)
    wanted = {} if error else {"message": "time", "text": "2025-03-01 09:08:07"}
    assert said([frames.build_frame(0x40, sacch(34), *fields)], 34)[0] == wanted


def test_the_stage_blocks_read_them_too():
    graph, parts = gr.top_block(), long_sacch(14, icom(4, 258, 7)) * 2
    chain = jpradio.soft_demod(RATE), jpradio.dcr_deframer(), jpradio.call_tracker()
    graph.connect(blocks.vector_source_c(band_of(parts, 14)), chain[0])
    graph.msg_connect(chain[0], "soft", chain[1], "soft")
    graph.msg_connect(chain[1], "frames", chain[2], "frames")
    inbox = Inbox(graph, chain[2], "calls")
    run(graph, lambda: inbox.metas)
    wanted = {"caller": "258", "maker_name": "Icom", "data": [f"{14 << 54 | icom(4, 258, 7):018X}"]}
    assert inbox.metas[0].items() >= wanted.items() <= said(parts, 14)[1].items()
