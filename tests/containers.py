# SPDX-License-Identifier: GPL-3.0-or-later
"""Writers of the files that SDR programs save."""

import json
import struct
import zlib

import numpy as np
import pmt
from gnuradio import blocks, gr


def pack(values, kind):
    """Values within +-1 as bytes; `kind` is like "u1", "<i2", "<i3" or ">f8"."""
    values = np.asarray(values)
    if np.iscomplexobj(values):
        values = values.astype(np.complex64).view(np.float32)
    bits = 8 * int(kind[-1])
    if "f" in kind:
        return values.astype(kind).tobytes()
    full = 2.0 ** (bits - 1)
    whole = np.clip(np.floor(values.astype(float) * full), -full, full - 1) + full * ("u" in kind)
    if bits == 24:
        return whole.astype("<i4").view("u1").reshape(-1, 4)[:, :3].tobytes()
    return whole.astype(kind).tobytes()


def chunk(name, body, size=None):
    return (
        name
        + struct.pack("<I", len(body) if size is None else size)
        + body
        + b"\0" * (len(body) % 2)
    )


def wav(values, rate, kind="<i2", channels=2, *, before=b"", after=b"", size=None, style="plain"):
    tag, width = 3 if "f" in kind else 1, int(kind[-1])
    layout = (channels, rate, rate * channels * width, channels * width, 8 * width)
    fmt = struct.pack("<HHIIHH", 0xFFFE if style == "extensible" else tag, *layout)
    if style == "extensible":
        fmt += struct.pack("<HHIH", 22, 8 * width, 3, tag) + bytes.fromhex(
            "000000001000800000aa00389b71"
        )
    data = pack(values, kind)
    head = b""
    if style == "rf64":
        head, size = chunk(b"ds64", struct.pack("<QQQI", 0, len(data), 0, 0)), 0xFFFFFFFF
    body = b"WAVE" + head + chunk(b"fmt ", fmt) + before + chunk(b"data", data, size) + after
    return (
        (b"RF64" if head else b"RIFF")
        + struct.pack("<I", len(body) if size is None else size)
        + body
    )


def auxi(center_hz, length=164):
    body = struct.pack("<8H16xI", 2024, 1, 3, 31, 23, 59, 58, 500, center_hz)
    return chunk(b"auxi", body.ljust(length, b"\0"))


def xml_auxi(center_hz, encoding="utf-16-le"):
    text = (
        '<?xml version="1.0"?><SDR-XML-Root><Definition CurrentTimeUTC="31-01-2024 23:59:58" '
        f'RadioCenterFreq="{center_hz}" SampleRate="48000" UTCSeconds="1706745598"/></SDR-XML-Root>'
    )
    return chunk(b"auxi", text.encode(encoding) + b"\0\0")


def sdriq(samples, rate, center_hz, time, bits):
    head = struct.pack("<IQQII", rate, center_hz, time, bits, 0)
    data = pack(samples, "<i2") if bits == 16 else pack(samples / 256, "<i4")
    return head + struct.pack("<I", zlib.crc32(head)) + data


def sigmf_meta(datatype="cf32_le", rate=48000, captures=None, **more):
    top = {"core:datatype": datatype, "core:version": "1.0.0", "core:sample_rate": rate}
    top |= {f"core:{key}": value for key, value in more.items()}
    if captures is None:
        captures = [
            {"sample_start": 0, "frequency": 351287500, "datetime": "2024-01-31T23:59:58.5Z"}
        ]
    entries = [{f"core:{key}": value for key, value in each.items()} for each in captures]
    return json.dumps({"global": top, "captures": entries, "annotations": []}, indent=1)


def save_sigmf(stem, data, **meta):
    stem.with_name(stem.name + ".sigmf-data").write_bytes(data)
    path = stem.with_name(stem.name + ".sigmf-meta")
    path.write_text(sigmf_meta(**meta))
    return path


def write_gr_meta(path, samples, detached=False, segment=5000):
    """By GNU Radio's own sink."""
    stamp = pmt.make_tuple(pmt.from_uint64(1706745598), pmt.from_double(0.5))
    tag = gr.python_to_tag({"offset": 0, "key": pmt.intern("rx_time"), "value": stamp})
    extra = pmt.to_pmt({"rx_freq": 351287500.0})
    sink = blocks.file_meta_sink(
        8, str(path), 48000, 1, blocks.GR_FILE_FLOAT, True, segment, extra, detached
    )
    graph = gr.top_block()
    graph.connect(blocks.vector_source_c(samples, False, 1, [tag]), sink)
    graph.run()
    sink.close()
