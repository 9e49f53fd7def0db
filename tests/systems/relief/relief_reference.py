# SPDX-License-Identifier: GPL-3.0-or-later
"""A relief transmitter written from docs/formats/relief-format.md. It shares no code with ours."""

import binascii
import zlib

import numpy as np
from scipy.signal import resample

MODES = {
    "disaster-ofdm": [(1, "1"), (2, "1"), (2, "111001"), (4, "1"), (4, "111001"), (6, "111001")],
    "disaster-qam": [(2, (6, 59, 4)), (4, (8, 239, 16)), (6, (8, 239, 16))],
}
NOISE = [int(bit) for bit in "100110110101110"]
while len(NOISE) < 32767:
    NOISE.append(NOISE[-15] ^ NOISE[-14])
NOISE = np.array(NOISE)


def bits_of(values, width=8):
    return np.array([value >> shift & 1 for value in values for shift in range(width)[::-1]])


def convolved(bits):
    outputs = [np.convolve(bits, bits_of([each], 7)) % 2 for each in (0o133, 0o171)]
    return np.stack(outputs, axis=1).ravel()


def times(a, b, width):
    product = 0
    for shift in range(width)[::-1]:
        product = product << 1 ^ {6: 0x43, 8: 0x11D}[width] * (product >> width - 1)
        product ^= a * (b >> shift & 1)
    return product


def reed_solomon(data, width, count):
    generator, root = [1], 1
    for _ in range(count):
        pairs = zip([*generator, 0], [0, *generator], strict=True)
        generator, root = [a ^ times(b, root, width) for a, b in pairs], times(root, 2, width)
    rest = [0] * count
    for symbol in data:
        pairs = zip([*rest[1:], 0], generator[1:], strict=True)
        rest = [a ^ times(b, symbol ^ rest[0], width) for a, b in pairs]
    return [*data, *rest]


def coded(payload, code):
    if isinstance(code, str):
        blocks = [convolved(bits_of(payload[i : i + 256])) for i in range(0, len(payload), 256)]
        return np.concatenate([b[np.resize([c == "1" for c in code], len(b))] for b in blocks])
    width, size, count = code
    bits = bits_of(payload)
    rows = np.pad(bits, (0, -len(bits) % width)).reshape(-1, width)
    symbols = (rows @ (1 << np.arange(width))[::-1]).tolist()
    words = [reed_solomon(symbols[i : i + size], width, count) for i in range(0, len(rows), size)]
    return bits_of([symbol for word in words for symbol in word], width)


def points(bits, size):
    if size == 1:
        return 2.0 * bits - 1
    levels = {2: [-1, 1], 4: [-1, -3, 1, 3], 6: [-3, -1, -5, -7, 3, 1, 5, 7]}[size]
    axes = np.take(levels, bits.reshape(-1, 2, size // 2) @ (1 << np.arange(size // 2))[::-1])
    return axes @ [1, 1j] / np.sqrt(2 * np.mean(np.square(levels)))


def ofdm_symbol(values):
    bins = np.zeros(256, complex)
    bins[np.r_[-86:0, 1:87]] = values
    body = np.fft.ifft(bins) * 256 / np.sqrt(172)
    return np.r_[body[-32:], body]


def ofdm_data(bits, size):
    known, data = points(NOISE[20000:20344], 2), [c for c in range(172) if c % 22 != 9]
    for row in bits.reshape(-1, 164 * size):
        placed, (q, r) = np.zeros((164, size), int), np.divmod(np.arange(len(row)), 164)
        placed[61 * r % 164, (q + r) % size] = row
        known[data] = points(placed.ravel(), size)
        yield ofdm_symbol(known)


def burst(system, mcs, payload):
    """At four samples a chip."""
    is_ofdm, (size, code) = system == "disaster-ofdm", MODES[system][mcs]
    fields = (1 << 30 | mcs << 14 | len(payload)).to_bytes(4, "big")
    word = convolved(bits_of(fields + binascii.crc_hqx(fields, 0xFFFF).to_bytes(2, "big")))
    head, body = np.resize(word, 164 if is_ofdm else 128), coded(payload, code)
    bits = np.r_[head, body, np.zeros(-len(body) % (164 * size if is_ofdm else size), int)]
    head, body = np.split(bits ^ np.resize(NOISE, len(bits)), [len(head)])
    if is_ofdm:
        parts = [
            ofdm_symbol(points(NOISE[20000:20344], 2)),
            *ofdm_data(head, 1),
            *ofdm_data(body, size),
        ]
        chips = np.pad(np.concatenate(parts), 100)
        return resample(chips, 4 * len(chips))
    symbols = np.r_[points(NOISE[20000:20192], 2), points(head, 2), points(body, size)]
    impulses = np.kron(np.pad(symbols, 100), [4, 0, 0, 0])
    f = np.abs(np.fft.fftfreq(len(impulses), 1 / 4))
    return np.fft.ifft(np.fft.fft(impulses) * np.cos(np.pi / 2 * np.clip((f - 0.4) / 0.2, 0, 1)))


def whole_segment(frame):
    word = (0x3000 | len(frame) + 4).to_bytes(2, "big")
    head = word + binascii.crc_hqx(word, 0xFFFF).to_bytes(2, "big")
    return head + frame + zlib.crc32(frame).to_bytes(4, "little")
