# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time and memory of `jpradio decode`, against stock blocks in the same run.

    ./run python benchmarks/speed.py [--keep FOLDER]

It needs 4 GB of temporary space, and exits with 1 if a target is missed.
"""

import argparse
import json
import os
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from gnuradio.jpradio.rules import channel_plan
from gnuradio.jpradio.systems.dcr.simulation import PlannedCall, plan_busy_band, render

HERE = Path(__file__).parent
COMMAND = HERE.parent / "build/bin/jpradio"
RATE = 1.2e6
CENTER_HZ = 351_293_750
ROUNDS = 5

# Linux counts a parent's memory towards its child's peak, so a small process starts each.
_METER = """
import os, subprocess, sys
usage = os.wait4(subprocess.Popen(sys.argv[1:], stderr=subprocess.DEVNULL).pid, 0)
print(usage[1], usage[2].ru_utime + usage[2].ru_stime, usage[2].ru_maxrss, file=sys.stderr)
"""


class Cost(NamedTuple):
    cpu_s: float
    peak_mb: float
    output: str


def measure(*command: object) -> Cost:
    # The same setting that jpradio gives itself, so that the baseline gains from it too.
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-S", "-c", _METER, sys.executable, *map(str, command)],
        capture_output=True,
        text=True,
        check=True,
        env=environment,
    )
    status, cpu_s, peak_kb = done.stderr.split()
    if int(status):
        sys.exit(f"this failed: {command}")
    return Cost(float(cpu_s), int(peak_kb) / 1024, done.stdout)


def decode(path: Path) -> Cost:
    return measure(COMMAND, "decode", path, "--rate", RATE, "--center", CENTER_HZ, "--json")


def heard(cost: Cost, calls: list[PlannedCall]) -> str:
    found = [json.loads(line)["csm"] for line in cost.output.splitlines()]
    right = len(set(found) & {call.csm for call in calls})
    return f"{right} of {len(calls)} call signs in {len(found)} records"


def save(path: Path, calls: list[PlannedCall], duration_s: float) -> None:
    """As cf32, with a cu8 twin."""
    if path.exists():
        return
    with path.open("wb") as floats, path.with_suffix(".cu8").open("wb") as octets:
        for chunk in render(calls, RATE, duration_s, np.random.default_rng(2)):
            floats.write(chunk.tobytes())
            octets.write(np.clip(chunk.view(np.float32) * 128 + 128, 0, 255).astype("u1").tobytes())


def run(folder: Path) -> bool:
    rng = np.random.default_rng(1)
    offsets_hz = [c.frequency_hz - CENTER_HZ for c in channel_plan("dcr") if c.band == "dcr351"]
    calls = plan_busy_band(offsets_hz[:30], 4, 60, 9, rng)
    crowd = plan_busy_band(offsets_hz, 1, 10, 122, rng, ebn0_db=(6, 25))
    mixed_calls = plan_busy_band(
        offsets_hz[:30], 4, 60, 9, rng, (18, 35), ("4fsk", "pi4qpsk", "rzssb")
    )
    mixed = folder / "mixed.cf32"
    save(mixed, mixed_calls, 60)
    band, full, long = folder / "band.cf32", folder / "full.cf32", folder / "long.cu8"
    save(band, calls, 60)
    save(full, crowd, 10)
    with long.open("wb") as stream:
        for _ in range(10):
            stream.write(band.with_suffix(".cu8").read_bytes())

    contenders: dict[str, Callable[[], Cost]] = {
        "stock baseline": lambda: measure(HERE / "baseline.py", band),
        "floor (read, one FFT pass)": lambda: measure(HERE / "baseline.py", band, "floor"),
        "decode, cf32": lambda: decode(band),
        "decode, cu8": lambda: decode(band.with_suffix(".cu8")),
        "decode, three modulations": lambda: decode(mixed),
    }
    # The first round fills the page cache and FFTW's wisdom, and is not counted.
    rounds = [{name: job() for name, job in contenders.items()} for _ in range(ROUNDS + 1)][1:]
    cpu_s = {name: statistics.median(each[name].cpu_s for each in rounds) for name in contenders}
    print(f"60 s at 1.2 MS/s, 120 calls on 30 channels; median CPU time of {ROUNDS} rounds")
    for name, seconds in cpu_s.items():
        ratio = cpu_s["stock baseline"] / seconds
        print(f"  {name:28} {seconds:5.2f} s   baseline / this = {ratio:.1f}")
    print(f"  {heard(rounds[0]['decode, cf32'], calls)}")
    print(f"  three modulations: {heard(rounds[0]['decode, three modulations'], mixed_calls)}")

    busy, short, longer = decode(full), rounds[0]["decode, cu8"], decode(long)
    print(f"All 97 channels busy for 10 s: {10 / busy.cpu_s:.1f} times real time on one core")
    print(f"  {heard(busy, crowd)}")
    print(f"Peak memory: {short.peak_mb:.0f} MB for 60 s, {longer.peak_mb:.0f} MB for 600 s")
    slowest_s = max(seconds for name, seconds in cpu_s.items() if name.startswith("decode"))
    flat = longer.peak_mb < min(300, 1.1 * short.peak_mb)
    return 5 * slowest_s <= cpu_s["stock baseline"] and busy.cpu_s < 10 and flat


def main(benchmark: Callable[[Path], bool], description: str) -> None:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--keep", type=Path, help="keep the recordings here for the next run")
    folder = parser.parse_args().keep
    with tempfile.TemporaryDirectory() as scratch:
        if not benchmark(folder or Path(scratch)):
            sys.exit("a target was missed")


if __name__ == "__main__":
    main(run, __doc__)
