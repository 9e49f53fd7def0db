# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time of `decode` in every band, as a multiple of the floor in the same run.

    ./run python benchmarks/bands.py [--keep FOLDER] [--rounds N] [idle] [busy] [live]

The floor is stock blocks that read the 8-bit file and take one pass of FFTs.
"""

import argparse
import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio.jpradio._types import Samples
from gnuradio.jpradio.receive.receivers import systems_for
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.rules.channels import channels_within
from gnuradio.jpradio.rules.tables import table_of
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import Content, transmitter_for
from speed import COMMAND, HERE, Cost, measure

# With the system whose channels a busy band has in use.
BANDS = {351.3e6: "dcr", 429.5e6: "telemetry", 1216.5e6: "telemetry", 422.1e6: "phone"}
BANDS |= {142.9e6: "tracker", 418e6: "disaster-ofdm"}
SECONDS = {2.4e6: 30, 20e6: 10}
CONTENTS = {
    "dcr": Content(csm="212345678"),
    "telemetry": Content(data=bytes(range(200))),
    "tracker": Content(data=bytes(range(200))),
}
BLOCK = """
import sys
from gnuradio import gr, jpradio
graph, receiver = gr.top_block(), jpradio.band_receiver(float(sys.argv[2]), float(sys.argv[3]))
graph.connect(jpradio.recording_source(sys.argv[1]), receiver)
graph.run()
"""


def traffic(center_hz: float, rate: float, rng: np.random.Generator) -> Samples:
    """5 s in which a tenth of the channels are in use, on average."""
    system, band = BANDS[center_hz], np.zeros(round(5 * rate), np.complex64)
    spacing_hz = table_of(system).usual_spacing_hz
    plan = [it for it in channels_within(system, center_hz, rate) if it.spacing_hz == spacing_hz]
    # The relief band has room for about ten links.
    count, plan = len(plan) or 10, plan or [find_channel(system, None, center_hz + 300e3)]
    transmitter = transmitter_for(CATALOGUE[system], None, spacing_hz)
    rules, content = (
        rules_for(system, next(it for it in plan if not it.control)),
        CONTENTS.get(system),
    )
    first = next(
        transmitter.transmissions(
            content or Content(), rules, None if content and content.data else 2.4, rate
        )
    )
    burst = np.concatenate(list(first.chunks)) * np.float32(np.sqrt(100 * 1e-3 * spacing_hz / rate))
    slots = len(band) // (len(burst) + round(0.05 * rate))
    wanted = round(0.1 * count * len(band) / len(burst))
    for place in rng.choice(len(plan) * slots, min(wanted, len(plan) * slots), replace=False):
        channel, slot = divmod(place, slots)
        start = slot * (len(band) // slots) + rng.integers(round(0.04 * rate))
        band[start : start + len(burst)] += shifted(
            burst, plan[channel].frequency_hz - center_hz, rate
        )
    return band


def recording(folder: Path, center_hz: float, rate: float, is_busy: bool) -> Path:
    path = folder / f"{'busy' if is_busy else 'idle'}_{center_hz / 1e6:g}MHz_{rate / 1e6:g}Msps.cs8"
    twin = folder / f"{rate:g}.noise"
    if not (path.exists() or (twin.exists() and not is_busy)):
        rng = np.random.default_rng(1)
        signals = (
            traffic(center_hz, rate, rng).reshape(5, -1) if is_busy else np.zeros((5, 1), "c8")
        )
        with (path if is_busy else twin).open("wb") as stream:
            for second in range(SECONDS[rate]):
                samples = noise(round(rate), 1e-3, rng) + signals[second % 5]
                stream.write(
                    np.rint(samples.view(np.float32) * 128).clip(-127, 127).astype("i1").data
                )
    if not path.exists():
        path.hardlink_to(twin)
    return path


def median(costs: list[Cost]) -> float:
    return statistics.median(each.cpu_s for each in costs)


def row(path: Path, rate: float, rounds: int) -> str:
    runs = [
        (measure(HERE / "baseline.py", path, "floor"), measure(COMMAND, "decode", path, "--json"))
        for _ in range(rounds)
    ]
    floors, costs = map(list, zip(*runs, strict=True))
    return (
        f"{median(costs) / median(floors):4.1f} times the floor of {median(floors):.2f} s, "
        f"{median(costs) / SECONDS[rate]:.2f} of real time, {costs[0].peak_mb:.0f} MB, "
        f"{len(costs[0].output.splitlines())} records"
    )


def live(path: Path, center_hz: float, rate: float, rounds: int) -> str:
    commands = (
        (COMMAND, "decode", path, "--json"),
        (COMMAND, "monitor", "--radio", f"file:{path}", "--fast"),
        ("-c", BLOCK, path, rate, center_hz),
    )
    runs = [[measure(*each) for each in commands] for _ in range(rounds)]
    decode, monitor, block = (median(list(each)) for each in zip(*runs, strict=True))
    return f"monitor {monitor / decode:.2f} and band_receiver {block / decode:.2f} times decode"


def rows(folder: Path, parts: list[str], rounds: int) -> Iterator[str]:
    for rate in SECONDS if "idle" in parts else ():
        for hz in (*BANDS, 2440e6):
            systems = " ".join(systems_for(CATALOGUE, rate, hz, ()))
            cost = row(recording(folder, hz, rate, False), rate, rounds)
            yield f"idle {hz / 1e6:6g} MHz, {rate / 1e6:3g} MS/s: {cost} ({systems})"
    for hz in BANDS if "busy" in parts else ():
        cost = row(recording(folder, hz, 2.4e6, True), 2.4e6, rounds)
        yield f"busy {hz / 1e6:6g} MHz, 2.4 MS/s: {cost}"
    for hz, rate in (
        ((351.3e6, 2.4e6), (422.1e6, 2.4e6), (351.3e6, 20e6)) if "live" in parts else ()
    ):
        path = recording(folder, hz, rate, rate < 20e6)
        yield f"live {hz / 1e6:6g} MHz, {rate / 1e6:3g} MS/s: {live(path, hz, rate, rounds)}"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("parts", nargs="*", default=["idle", "busy", "live"])
    parser.add_argument("--rounds", type=int, default=5)
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="keep the recordings here")
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := args.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        for line in rows(folder, args.parts, args.rounds):
            print(line, flush=True)
