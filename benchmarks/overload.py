# SPDX-License-Identifier: GPL-3.0-or-later
"""What a clipping receiver makes of strong calls, and what it costs to notice clipping.

    ./run python benchmarks/overload.py [TRIALS]

Each trial has one to three calls and, half the time, a steady carrier. The strongest is 1 to 20 dB
above the full scale of 8 bits. It needs espeak-ng, and prints a table of docs/performance.md.
"""

import subprocess
import sys
import tempfile
import time
from pathlib import Path
from unittest import mock

import numpy as np
from gnuradio.jpradio._types import Samples
from gnuradio.jpradio.receive.clipping import ClipDetector
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.files import Settings, decode_file
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.dcr.simulation import plan_busy_band, render
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import Content, transmitter_for

RATE, WIDE_RATE = 240e3, 1.2e6
# Each system's channels lie at odd multiples of 6250 Hz from its centre.
CASES = [
    *(("dcr", each, "15", 351.3e6) for each in ("4fsk", "pi4qpsk", "rzssb")),
    ("phone", "fm", "b01", 422.16875e6),
]
SENTENCES = [
    "Six trucks at the north gate, over and out now.",
    "Please bring the ladder to hall number two.",
    "Who is on duty at the front desk tonight?",
]


def to_8_bits(samples: Samples) -> Samples:
    values = np.clip(np.floor(samples.view(np.float32) * 128), -128, 127)
    return ((values + 0.5) / 128).view(np.complex64)


def calls_of(system: str, modulation: str, channel: str, folder: Path) -> list[Samples]:
    rules = rules_for(system, find_channel(system, channel), modulation=modulation)
    calls = []
    for index, (words, tone) in enumerate(zip(SENTENCES, (None, "88.5", "D023N"), strict=True)):
        content = Content(csm=f"21234567{index}")
        if modulation == "fm":
            path, pitch = folder / f"{index}.wav", str(30 + 20 * index)
            subprocess.run(["espeak-ng", "-p", pitch, "-w", path, words], check=True)
            content = Content(audio=path, tone=tone)
        packet = next(
            transmitter_for(CATALOGUE[system], modulation).transmissions(content, rules, 1.8, RATE)
        )
        calls.append(np.concatenate([*packet.chunks]))
    return calls


def trial(calls: list[Samples], center_hz: float, rng: np.random.Generator) -> list[int]:
    """Calls sent; then those heard and the false ones, with clipping unnoticed and noticed."""
    band, drive_db = noise(round(2.8 * RATE), 4e-5, rng), rng.uniform(1, 20)
    places_hz = rng.permutation(np.arange(-7, 8)) * 12500 + 6250 + rng.uniform(-300, 300, 15)
    sent_hz = places_hz[: rng.integers(1, 4)]
    for index, hz in enumerate(sent_hz):
        size = 10 ** ((drive_db - bool(index) * rng.uniform(0, 20)) / 20)
        samples = shifted(calls[index], hz, RATE) * np.float32(size)
        band[round(rng.uniform(0.1, 0.6) * RATE) :][: len(samples)] += samples
    carrier_hz = places_hz[-1] + rng.uniform(-6250, 6250)
    if rng.integers(2):
        size = 10 ** ((drive_db + rng.uniform(-10, 3)) / 20)
        band += shifted(np.full(len(band), size, np.complex64), carrier_hz, RATE)
    counts = [len(sent_hz)]
    unnoticed: list[float] = []
    for clipped_s in (unnoticed, None):
        decoder = BandDecoder(CATALOGUE, RATE, Tuning(center_hz), voice=False)
        found = decoder.push(to_8_bits(band), clipped_s) + decoder.finish()
        heard_hz = np.array([each.record["offset_hz"] for each in found])
        is_near = abs(heard_hz[:, None] - [*sent_hz, carrier_hz]) < 1500
        counts += [int(is_near[:, :-1].any(0).sum()), int((~is_near.any(1)).sum())]
    return counts


def cost(channels: int, is_8_bit: bool) -> float:
    """The detector's share of the time in which a file of 1.2 MS/s is decoded, start-up aside."""
    rng = np.random.default_rng(0)
    plan = plan_busy_band([6250 * n - 93750 for n in range(channels)], 2, 10, 50, rng)
    band = np.concatenate([*render(plan, WIDE_RATE, 10, rng)])
    data = (to_8_bits(band).view(np.float32) * 128 + 127.5).astype(np.uint8) if is_8_bit else band
    spent_s, push = 0.0, ClipDetector.push

    def timed(self: ClipDetector, samples: Samples, is_urgent: bool, is_idle: bool) -> list[float]:
        nonlocal spent_s
        began_s = time.perf_counter()
        clipped_s = push(self, samples, is_urgent, is_idle)
        spent_s += time.perf_counter() - began_s
        return clipped_s

    with tempfile.TemporaryDirectory() as folder, mock.patch.object(ClipDetector, "push", timed):
        data.tofile(path := Path(folder, f"x_351.29375M_1200k.{'cu8' if is_8_bit else 'cf32'}"))
        shares = []
        for _ in range(7):
            began_s, spent_s = time.perf_counter(), 0.0
            list(
                decode_file(
                    str(path),
                    Settings(
                        CATALOGUE,
                    ),
                )
            )
            shares.append(spent_s / (time.perf_counter() - began_s))
    return float(np.median(shares))


def main(trials: int) -> None:
    for channels in (0, 3, 30):
        shares = (f"{cost(channels, is_8_bit):.1%}" for is_8_bit in (True, False))
        print(f"Detection with {channels} busy channels, 8 bits and floats:", *shares, flush=True)
    print("| Calls | Sent | Heard, clipping unnoticed | False | Heard, noticed | False |")
    print("|---" * 6 + "|")
    for system, modulation, channel, center_hz in CASES if trials else ():
        with tempfile.TemporaryDirectory() as folder:
            calls = calls_of(system, modulation, channel, Path(folder))
        rng = np.random.default_rng(1000)
        totals = np.sum([trial(calls, center_hz, rng) for _ in range(trials)], axis=0)
        print(f"| {system} {modulation} |", " | ".join(map(str, totals)), "|", flush=True)


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 30)
