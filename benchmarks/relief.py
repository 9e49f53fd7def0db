# SPDX-License-Identifier: GPL-3.0-or-later
"""Sensitivity, goodput and load of the disaster-relief links.

    ./run python benchmarks/relief.py [FRAMES]

It prints the tables of docs/performance.md, and exits with 1 if a target is missed. The load
is that of whole `jpradio link` processes in network namespaces, so it needs root.
"""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path
from typing import Any

from gnuradio.jpradio.simulation.radio_path import Conditions, ebn0_of_level
from gnuradio.jpradio.simulation.trials import bit_errors, message_errors
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.relief.simulation import ReliefNet, Site
from gnuradio.jpradio.transmit.transmitters import transmitter_for
from sensitivity import SEED

OFDM, QAM = "disaster-ofdm", "disaster-qam"
SECONDS = 5
# The system, spacing, MCS and level, and what else the channel does.
LOSSES: list[tuple[str, int, str, float, dict[str, Any]]] = [
    *((OFDM, 300_000, "bpsk", dbm, {}) for dbm in (-105, -108)),
    *((OFDM, 600_000, "bpsk", dbm, {}) for dbm in (-102, -105)),
    (OFDM, 600_000, "bpsk", -90, {"echo": (10e-6, 0), "doppler_hz": 5}),
    (OFDM, 600_000, "64qam", -70, {"echo": (10e-6, 0), "doppler_hz": 2}),
    (QAM, 150_000, "qpsk", -104.6, {}),
    (QAM, 300_000, "qpsk", -101.6, {}),
    (QAM, 300_000, "64qam", -80, {"echo": (10e-6, -3)}),
]
FLOWS = [(QAM, 150_000, "64qam", 500), (QAM, 300_000, "qpsk", 300), (OFDM, 600_000, "64qam", 1500)]
FLOOD = """
ip tuntap add relief0 mode tap; ip address add 10.9.0.$0/24 dev relief0; ip link set relief0 up
while kill -0 $$ 2>/dev/null; do
    dd if=/dev/zero bs=1472 count=20 status=none >/dev/udp/10.9.0.$((3 - $0))/9; sleep 0.1
done 2>/dev/null >&2 &
exec "$@"
"""


def losses(count: int) -> bool:
    print("| Modem | Level, dBm | Channel | Frames lost | BER |\n|---|---|---|---|---|")
    is_met = True
    for system, spacing_hz, name, level_dbm, more in LOSSES:
        mcs = transmitter_for(CATALOGUE[system], name, spacing_hz)
        conditions = Conditions(
            ebn0_of_level(level_dbm, mcs.bit_rate),
            carrier_error_hz=2745,
            clock_error_ppm=6,
            worst_case=True,
            **more,
        )
        frames = 2 * count if more else count
        lost = message_errors(CATALOGUE, mcs, conditions, frames, SEED)
        ber = bit_errors(CATALOGUE, mcs, conditions, 400 * count, SEED)["ber"]
        print(
            f"| {system} {name}, {spacing_hz // 1000} kHz | {level_dbm} | {more or 'noise'} "
            f"| {lost['message_errors']} of {frames}: "
            f"{lost['mer_low']:.2%} to {lost['mer_high']:.2%} | {ber:.1e} |",
            flush=True,
        )
        is_target = level_dbm in (-104.6, -101.6) or (spacing_hz, level_dbm) in (
            (300_000, -105),
            (600_000, -102),
        )
        is_good = ber < 1e-4 if system == QAM else lost["mer_high"] < 1e-3
        is_met &= not lost["wrong_messages"] and (is_good or not is_target)
    return is_met


def feed(ends: tuple[Site, Site], chance: random.Random) -> None:
    for host, site in enumerate(ends):
        while site.mac.partners[0].outbox.waiting(0) < 60_000:
            site.mac.offer(
                bytes([2] * 5 + [1 - host] + [2] * 5 + [host]) + bytes(2) + chance.randbytes(1500)
            )


def loads(system: str, spacing_hz: int, name: str) -> list[float]:
    """The share of a core that a parent and a child take, with UDP filling both directions."""
    command = Path(__file__).parent.parent / "build/bin/jpradio"
    with tempfile.TemporaryDirectory() as folder:
        stations = []
        for own, role in ((1, f"parent --children 2 --modulation {name}"), (2, "child")):
            options = f"link {system} --spacing {spacing_hz} --tap relief0 --id {own} --role {role}"
            station = [sys.executable, str(command), *options.split(), "--json", "--radio"]
            script = ["unshare", "-n", "bash", "-c", FLOOD, str(own), *station, f"sim:{folder}/air"]
            stations.append(subprocess.Popen(script, stdout=subprocess.PIPE, text=True))
            time.sleep(2)

        def cpu_s() -> list[float]:
            rows = (Path(f"/proc/{each.pid}/stat").read_text().split() for each in stations)
            return [(int(row[13]) + int(row[14])) / os.sysconf("SC_CLK_TCK") for row in rows]

        assert stations[1].stdout
        seconds = (s for s in map(json.loads, stations[1].stdout) if s["event"] == "state")
        marks = [(each, cpu_s()) for each, _ in zip(seconds, range(SECONDS + 3), strict=False)]
        for station_process in reversed(stations):
            station_process.terminate()
            station_process.wait()
    (first, before), (last, after) = marks[2], marks[-1]
    assert min(last[key] - first[key] for key in ("sent_bytes", "received_bytes")) > 150_000
    return [(b - a) / SECONDS for a, b in zip(before, after, strict=True)]


def flows() -> bool:
    print("| Modem | Down, kbit/s | Up | Parent's load | Child's |\n|---|---|---|---|---|")
    is_met = True
    for system, spacing_hz, name, least in FLOWS:
        net = ReliefNet(system, spacing_hz, [10, 11, 12], name, SEED)
        for identifier in (10, 11, 12):
            net.add(identifier, -78, 20 * (identifier - 9))
        ends = (net.parent, net.children[0])
        net.run(1)
        ends[1].mac.offer(bytes([255] * 6 + [2] * 5 + [1]) + bytes(48))
        net.run(0.5)
        step = partial(feed, ends, random.Random(SEED))
        net.run(1, step)
        before = [len(site.frames) for site in ends]
        net.run(SECONDS, step)
        up, down = (12 * (len(s.frames) - n) / SECONDS for s, n in zip(ends, before, strict=True))
        shares = loads(system, spacing_hz, name)
        print(
            f"| {system} {name}, {spacing_hz // 1000} kHz | {down:.0f} | {up:.0f} "
            f"| {shares[0]:.0%} | {shares[1]:.0%} |"
        )
        is_met &= min(up, down) >= least and max(shares) < 0.5
    return is_met


if __name__ == "__main__":
    sys.exit(not all([flows(), losses(int(sys.argv[1]) if sys.argv[1:] else 10_000)]))
