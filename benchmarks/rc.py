# SPDX-License-Identifier: GPL-3.0-or-later
"""Radio control: four links on one centre, the time to lock, and speed.

    ./run python benchmarks/rc.py

It prints the figures of docs/performance.md, and exits with 1 if a target is missed.
"""

import sys
import time

import numpy as np
from gnuradio.jpradio.systems.rc.receiver import Model
from gnuradio.jpradio.systems.rc.simulation import Pilot, airfield, pilots
from gnuradio.jpradio.systems.rc.transmitter import HOPPING_RATE
from scipy import fft

UPDATES = 128  # The whole hop sequence
SEEDS = 5
PPM = 20
CASES = [([20] * 4, 0.02), ([15, 25, 35, 45], 0.02), ([15, 25, 35, 45], 0), ([15, 45, 45, 45], 0)]
ID = "0123456789AB"


def sharing(levels_db: list[int], stagger_s: float) -> bool:
    scores = []
    for seed in range(SEEDS):
        rng = np.random.default_rng(seed)
        flying = pilots(levels_db, PPM, stagger_s, rng)
        heard = airfield(flying, UPDATES, rng)
        scores += [pilot.score(heard) for pilot in flying]
    shares, wrong = np.array(scores).T
    slots = "random" if stagger_s else "together"
    print(
        f"| {levels_db} | {slots} | {shares.mean():.1%} | {shares.min():.1%} | {wrong.sum():.0f} |"
    )
    return shares.min() >= 0.9 and not wrong.any()


def locking() -> bool:
    """From the first sample that the weakest link's receiver gets to its first positions."""
    rng, step = np.random.default_rng(0), round(HOPPING_RATE / 1000)
    flying = pilots([15, 25, 35, 45], PPM, 0.02, rng)
    heard, times_ms = airfield(flying, UPDATES + 50, rng), []
    for first in rng.integers(0, 2.56 * HOPPING_RATE, 200):
        model = Model(HOPPING_RATE, flying[0].identifier, [1500], 0.25)
        outputs = (model.push(heard[first + ms * step :][:step]) for ms in range(1000))
        live = (ms for ms, each in enumerate(outputs, 1) if any(not o["failsafe"] for o in each))
        times_ms.append(next(live, np.inf))
    print(f"Lock: median {np.median(times_ms):g} ms, longest {max(times_ms):g} ms")
    return max(times_ms) <= 1000


def speed(links: int) -> bool:
    rng = np.random.default_rng(0)
    flying = [Pilot(ID, 30, 0, 0), *pilots([15, 25, 45][: links - 1], PPM, 0.02, rng)]
    heard, began = airfield(flying, UPDATES, rng), time.process_time()
    flying[0].score(heard)
    middle = time.process_time()
    for block in heard[: len(heard) >> 16 << 16].reshape(-1, 32, 2048):
        fft.fft(block)
    costs_s = middle - began, time.process_time() - middle
    times = len(heard) / HOPPING_RATE / costs_s[0]
    print(
        f"{links} on the air: {times:.1f} times real time, {costs_s[0] / costs_s[1]:.0f} FFT passes"
    )
    return times > 1


if __name__ == "__main__":
    print("| Eb/N0, dB | Slots | Delivered | Worst link | Wrong |\n" + "|---" * 5 + "|")
    results = [*(sharing(*case) for case in CASES), locking(), speed(1), speed(4)]
    sys.exit(not all(results))
