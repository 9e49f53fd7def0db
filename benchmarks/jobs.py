# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of `jpradio decode --jobs 2` on one long file, against one process in the same run.

    ./run python benchmarks/jobs.py [--keep FOLDER]

It needs two idle cores and 3 GB of temporary space, and exits with 1 if the target is missed.
"""

import os
import resource
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio.jpradio.rules import channel_plan
from gnuradio.jpradio.systems.dcr.simulation import plan_busy_band
from speed import CENTER_HZ, COMMAND, RATE, main, save

ROUNDS, COPIES, TARGET = 3, 15, 1.7


class Cost(NamedTuple):
    wall_s: float
    cpu_s: float
    output: bytes


def _cpu_s() -> float:
    return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])


def decode(path: Path, jobs: int, at_once: int = 1) -> Cost:
    options = ("--rate", RATE, "--center", CENTER_HZ, "--json", "--jobs", jobs)
    command = list(map(str, (sys.executable, COMMAND, "decode", path, *options)))
    began, cpu_s = time.monotonic(), _cpu_s()
    twins = [
        subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        for _ in range(at_once - 1)
    ]
    output = subprocess.run(command, capture_output=True, check=True).stdout
    for twin in twins:
        twin.wait()
    return Cost(time.monotonic() - began, _cpu_s() - cpu_s, output)


def compare(path: Path, duration_s: int) -> float:
    rounds = [(decode(path, 1), decode(path, 2), decode(path, 1, 2)) for _ in range(ROUNDS)]
    if len({cost.output for each in rounds for cost in each}) > 1:
        sys.exit("the records differ")
    one, two, twins = (sorted(each)[ROUNDS // 2] for each in zip(*rounds, strict=True))
    print(f"{duration_s} s at 1.2 MS/s, {len(one.output.splitlines())} identical records")
    for name, cost in (("--jobs 1", one), ("--jobs 2", two)):
        print(f"  {name}  {cost.wall_s:5.2f} s, and {cost.cpu_s:5.2f} s of CPU")
    print(f"  {one.wall_s / two.wall_s:.2f} times the speed")
    print(f"  {2 * one.wall_s / twins.wall_s:.2f} is what two separate runs get from this computer")
    return one.wall_s / two.wall_s


def run(folder: Path) -> bool:
    offsets_hz = [c.frequency_hz - CENTER_HZ for c in channel_plan("dcr") if c.band == "dcr351"]
    calls = plan_busy_band(offsets_hz[:30], 4, 60, 9, np.random.default_rng(1))
    save(folder / "band.cf32", calls, 60)
    short, long = folder / "band.cu8", folder / "archive.cu8"
    if not long.exists():
        with long.open("wb") as stream:
            for _ in range(COPIES):
                stream.write(short.read_bytes())
        os.sync()
    decode(long, 2)  # Fills the page cache and FFTW's wisdom
    compare(short, 60)
    return compare(long, 60 * COPIES) >= TARGET


if __name__ == "__main__":
    main(run, __doc__)
