# SPDX-License-Identifier: GPL-3.0-or-later
"""The cost of sending by a HackRF, and how soon a lost radio ends a command.

    ./run test --version && ./run python benchmarks/radios.py

It runs the installed drivers over the tests' stand-ins, whose packages the first command installs.
It exits with 1 if a target is missed.
"""

import resource
import statistics
import sys
import tempfile
import time
from collections.abc import Callable
from contextlib import closing
from pathlib import Path
from typing import Any

sys.path.insert(0, str(Path(__file__).parent.parent / "tests"))
from bench import Bench, build_stand_ins, wait_for

ROUNDS, SECONDS, MOST_LOAD, MOST_ENDING_S = 3, 20, 1 / 3, 3.0
ON_AIR = ("--on-air", "--full-scale-dbm", -70, "--gain", 20)
CALL = ("transmit", "dcr", "--csm", "212345678", "--channel", 15, *ON_AIR, "--duration", SECONDS)
LINK = ("link", "telemetry", "--frequency", "429.25M", "--id", 1, *ON_AIR)
# It only takes a ready signal up to the radio's rate.
STOCK = f"""
from gnuradio import analog, blocks, filter, gr, soapy
sink = soapy.sink("driver=hackrf", "fc32", 1, "", "", [""], [""])
sink.set_sample_rate(0, 8e6), sink.set_frequency(0, 351e6)
graph = gr.top_block()
chain = [
    analog.sig_source_c(40e3, analog.GR_COS_WAVE, 1e3, 0.5),
    blocks.head(8, 40_000 * {SECONDS}),
    filter.rational_resampler_ccf(200, 1, fractional_bw=0.4),
    blocks.rotator_cc(0.04),
]
graph.connect(*chain, sink)
graph.run()
"""


def load_of(run: Callable[[], bool]) -> float:
    """The share of a core, for the whole process and the stand-in in it."""
    before_s = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
    if not run():
        raise SystemExit("the transmission failed")
    return (sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before_s) / SECONDS


def sending(bench: Any) -> bool:
    radio, rounds = bench.plug("hackrf"), []
    for _ in range(ROUNDS):
        ours = load_of(lambda: not bench.run(*CALL, "--radio", "hackrf").status)
        rounds.append((ours, load_of(lambda: not bench.python(STOCK).returncode)))
        for path in radio.folder.glob("sent.*"):
            path.unlink()
    ours, stock = map(statistics.median, zip(*rounds, strict=True))
    print(f"HackRF at 8 MS/s: transmit takes {ours:.2f} of a core, and stock blocks {stock:.2f}")
    print(f"  stock over ours: {stock / ours:.1f}")
    return ours < MOST_LOAD


def ending(bench: Any, kind: str, command: tuple[object, ...]) -> bool:
    radio = bench.plug(kind)
    process = bench.spawn(*command, "--radio", kind)
    wait_for(lambda: radio.has_played(1.5))
    since = radio.unplug()
    status, took_s = process.wait(), time.monotonic() - since
    print(f"{kind} unplugged in {command[0]}: status {status} after {took_s:.1f} s")
    return status == 1 and took_s < MOST_ENDING_S


def main() -> int:
    cases: list[tuple[str, tuple[object, ...]]] = [
        ("pluto", LINK),
        ("pluto", CALL),
        ("hackrf", CALL),
    ]
    cases += [(kind, ("monitor",)) for kind in ("hackrf", "rtlsdr", "pluto")]
    with tempfile.TemporaryDirectory() as name:
        build_stand_ins(folder := Path(name))
        with closing(Bench(folder, folder / "sending")) as bench:
            results = [sending(bench)]
        for number, case in enumerate(cases):
            with closing(Bench(folder, folder / str(number))) as bench:
                results.append(ending(bench, *case))
    return int(not all(results))


if __name__ == "__main__":
    sys.exit(main())
