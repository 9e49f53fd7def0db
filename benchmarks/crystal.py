# SPDX-License-Identifier: GPL-3.0-or-later
"""How often `--ppm auto` finds a crystal's error of up to 100 ppm, and how closely.

    ./run python benchmarks/crystal.py [TRIALS]

Each trial has 10 s of calls. Each station's symbol rate and carrier lie anywhere within their
tolerances. It prints a table of docs/performance.md, and exits with 1 if a target is missed.
"""

import sys
from typing import NamedTuple

import numpy as np
from gnuradio.jpradio._types import Samples
from gnuradio.jpradio.receive.correction import Corrector
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.rules import Channel, channel_plan, rules_for
from gnuradio.jpradio.simulation.channel import noise, noise_power
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.dcr.call_sign import random_csm
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import Content, transmitter_for

RATE, CALLS_S, SYMBOL_RATE_PPM = 160e3, 10.0, 5
LEAST_RIGHT = 0.95


class Case(NamedTuple):
    system: str
    modulation: str
    band: str
    stations: int
    ebn0_db: float
    is_resampled: bool = False  # The tuner has the error, and the sample clock has none


CASES = [
    Case("dcr", "4fsk", "dcr351", 1, 15),
    Case("dcr", "4fsk", "dcr351", 5, 15),
    Case("dcr", "4fsk", "dcr351", 5, 7),
    Case("dcr", "4fsk", "dcr467", 5, 15),
    Case("dcr", "4fsk", "dcr154", 5, 15),
    Case("dcr", "pi4qpsk", "dcr351", 5, 15),
    Case("community", "4fsk", "142", 5, 15),
    Case("dcr", "4fsk", "dcr351", 1, 15, is_resampled=True),
    Case("dcr", "4fsk", "dcr351", 5, 15, is_resampled=True),
]


def call(case: Case, channel: Channel, rate: float, rng: np.random.Generator) -> Samples:
    is_dcr = case.system == "dcr"
    content = (
        Content(csm=random_csm(rng)) if is_dcr else Content(id=f"127-{rng.integers(10**6):07}")
    )
    rules = rules_for(case.system, channel, modulation=case.modulation)
    own_rate = rate / (1 + rng.uniform(-1, 1) * SYMBOL_RATE_PPM * 1e-6)
    transmitter = transmitter_for(CATALOGUE[case.system], case.modulation)
    packet = next(transmitter.transmissions(content, rules, CALLS_S / case.stations, own_rate))
    error_hz = rng.uniform(-1, 1) * (rules.tolerance_ppm or 0) * 1e-6 * channel.frequency_hz
    gain = noise_power(case.ebn0_db, RATE, transmitter.bit_rate) ** -0.5
    return shifted(np.concatenate([*packet.chunks]), error_hz, rate) * np.float32(gain)


def trial(case: Case, rng: np.random.Generator) -> float | None:
    """The error that is left, in ppm. None if it would not say."""
    ppm = rng.uniform(-100, 100)
    channels = [each for each in channel_plan(case.system) if each.band == case.band][:9]
    center_hz = channels[4].frequency_hz
    rate = RATE * (1 if case.is_resampled else 1 + ppm * 1e-6)
    band = noise(round((CALLS_S / case.stations + 1) * rate), 1, rng)
    for index in rng.permutation(len(channels))[: case.stations]:
        offset_hz = channels[index].frequency_hz - center_hz * (1 + ppm * 1e-6)
        samples = shifted(call(case, channels[index], rate, rng), offset_hz, rate)
        band[round(rng.uniform(0.1, 0.4) * rate) :][: len(samples)] += samples
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(center_hz), voice=False, systems=[case.system])
    corrector = Corrector("auto", is_live=False)
    corrector.take(decoder.push(band) + decoder.finish(), 0)
    corrector.finish()
    return None if corrector.found_ppm is None else corrector.found_ppm - ppm


def measure(case: Case, trials: int) -> bool:
    rng = np.random.default_rng(CASES.index(case))
    left = np.array([each for _ in range(trials) if (each := trial(case, rng)) is not None])
    right = left[abs(left) < 3]
    errors = f"{np.sqrt(np.mean(right**2)):.2f} | {max(abs(right)):.2f}" if len(right) else "- | -"
    name = f"{case.system} {case.modulation}, {case.band}" + ", resampled" * case.is_resampled
    print(
        f"| {name} | {case.stations} | {case.ebn0_db:g} | {len(right)} | {trials - len(left)} "
        f"| {len(left) - len(right)} | {errors} |",
        flush=True,
    )
    return case.is_resampled or (len(left) == len(right) >= LEAST_RIGHT * trials)


if __name__ == "__main__":
    count = int(sys.argv[1]) if sys.argv[1:] else 100
    print("| Calls | Stations | Eb/N0, dB | Right | Declined | Wrong | RMS, ppm | Worst, ppm |")
    print("|---" * 8 + "|")
    sys.exit([measure(case, count) for case in CASES].count(False) > 0)
