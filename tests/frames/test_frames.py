# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit layouts and coding, against the standard's test signals and a real radio's blocks."""

import json

import numpy as np
import pytest
from gnuradio.jpradio import _native
from gnuradio.jpradio.frames import fsk4
from gnuradio.jpradio.frames.bits import to_bits, to_int
from gnuradio.jpradio.frames.received import Reception
from gnuradio.jpradio.systems.dcr import ambe
from gnuradio.jpradio.systems.dcr import frames_4fsk as dcr
from signals import CSM, hex_dibits

RECEPTION = Reception(0, 0, False, 20, 0)


@pytest.fixture(scope="module")
def vectors(shared):
    return json.loads((shared / "vectors/dcr.json").read_text())


def soft(dibits):
    return (np.stack([dibits >> 1, dibits & 1], 1).ravel() * 16.0 - 8).astype(np.float32)


def read(dibits):
    return dcr.read_frame(fsk4.SoftFrame(soft(dibits)), RECEPTION)


def test_framer_reproduces_the_standard_bit_for_bit(vectors):
    for signal in vectors["standard_test_signals"]["signals"]:
        burst, voice, end = signal["frames"]
        framer = dcr.CallFramer("100000001", user_code=1)
        blocks = bytes.fromhex("".join(voice["expect"]["ambe72"]))
        made = np.concatenate([framer.opening(), *framer.traffic(blocks), framer.closing()])
        printed = vectors["standard_test_signals"]["preamble_hex"]
        printed += burst["air_hex"] + voice["air_hex"] + end["air_hex"]
        assert made.tolist() == hex_dibits(printed).tolist()


def test_deframer_reads_the_standard(vectors):
    for signal in vectors["standard_test_signals"]["signals"]:
        burst, voice, end = (read(hex_dibits(frame["air_hex"])) for frame in signal["frames"])
        assert (burst.kind, voice.kind, end.kind) == ("start", "traffic", "end")
        assert burst.fields == {
            "csm": "100000001",
            "station_class": "licensed",
            "user_code": 1,
            "maker": 0,
            "privacy": False,
        }
        assert voice.voice.hex().upper() == "".join(signal["frames"][1]["expect"]["ambe72"])


def test_blocks_from_a_real_radio(vectors):
    for case in vectors["real_radio"]:
        code = _native.FSK4_SACCH_CODE if case["channel"] == "SACCH" else _native.FSK4_FIELD_CODE
        info = to_bits(int(case["hex"], 16), 4 * len(case["hex"]))[: code.info_bits]
        sent = code.encode(info)
        assert to_int(sent) == int(case["derived_coded_unwhitened_hex"], 16)
        received = sent * 8.0 - 4
        received[[3, 40]] *= -1
        decoded = code.decode(received)
        assert decoded.crc_ok
        assert decoded.info.tolist() == info.tolist()


def test_ambe_parameters_survive_three_errors_in_each_golay_word(vectors):
    for signal in vectors["standard_test_signals"]["signals"]:
        expect = signal["frames"][1]["expect"]
        bits = to_bits(int(expect["ambe72"][0], 16), 72).copy()
        wanted = bytes.fromhex(expect["ambe49_left_aligned"][0])
        body = wanted[:6] + bytes([wanted[6] >> 7])
        assert ambe.amb_file(np.packbits(bits).tobytes()) == b".amb\0" + body
        for place in (0, 7, 20, 25, 33, 46):
            bits[place % 18 * 4 + place // 18] ^= 1
        assert ambe.amb_file(np.packbits(bits).tobytes()) == b".amb\6" + body


def test_random_bits_seldom_show_evidence():
    rng = np.random.default_rng(1)
    words = [_native.FSK4_SACCH_CODE.decode(rng.normal(0, 3, 60)) for _ in range(20000)]
    assert 200 < sum(word.crc_ok for word in words) < 450  # One in 64
    assert sum(word.crc_ok and word.evidence_bits > 8 for word in words) <= 20000 / 2**8


@pytest.mark.parametrize(("content", "size"), [("data", 10), ("uncoded", 18)])
def test_data_frames(content, size):
    payload = bytes(range(1, size + 4))
    (frame,) = dcr.CallFramer(CSM).traffic(payload, content)
    assert "".join(read(frame).data) == payload.ljust(2 * size, b"\0").hex().upper()


@pytest.mark.parametrize(
    ("rich", "digits"), [(0x28, CSM), (0x48, CSM), (0x08, "2123A5678"), (0x08, "000000000")]
)
def test_only_a_sync_burst_of_decimal_digits_gives_a_call_sign(rich, digits):
    field = fsk4.code_block(bytes.fromhex(digits.ljust(20, "0")))
    frame = fsk4.build_frame(rich, dcr.SACCH.pack(first=1, type=1), field, field)
    assert "csm" not in read(frame).fields


@pytest.mark.parametrize("csm", ["", None, "12345678", "2123456789", "21234567x", "000000000"])
def test_no_call_sign_no_framer(csm):
    with pytest.raises(ValueError, match="call sign"):
        dcr.CallFramer(csm)
