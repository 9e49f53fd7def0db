# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether memory stays flat: `decode` on a 5 GB file, and `monitor` over a simulated day.

    ./run python benchmarks/memory.py

It needs 7 GB of temporary space, and exits with 1 if the peak grows by over 10 %.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
from gnuradio.jpradio.systems.dcr.simulation import plan_busy_band, render
from speed import COMMAND, measure

MINUTE_S = 60


def minute(rate: float, offsets_hz: list[float]) -> bytes:
    """Four calls on each channel, as cu8."""
    rng = np.random.default_rng(1)
    calls = plan_busy_band(offsets_hz, 4, MINUTE_S, 9, rng, (18, 30), ("4fsk", "pi4qpsk", "rzssb"))
    samples = np.concatenate(list(render(calls, rate, MINUTE_S, rng)))
    return np.clip(samples.view(np.float32) * 128 + 128, 0, 255).astype("u1").tobytes()


def is_flat(title: str, path: Path, piece: bytes, minutes: int, *command: object) -> bool:
    peaks_mb = []
    for count in (minutes // 10, minutes):
        with path.open("wb") as stream:
            stream.writelines(piece for _ in range(count))
        cost = measure(COMMAND, *command)
        peaks_mb.append(cost.peak_mb)
        size = f"{count} min, {path.stat().st_size / 1e9:.2f} GB"
        print(f"{title}: {size}, {len(cost.output.splitlines())} calls: {cost.peak_mb:.0f} MB")
    path.unlink()
    return peaks_mb[1] < 1.1 * peaks_mb[0]


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        wide, narrow = (Path(folder, f"351.2875M_{rate}.cu8") for rate in ("1200k", "24k"))
        band = minute(1.2e6, [6250.0 * step for step in range(-14, 16)])
        channels = minute(24e3, [-6250, 0, 6250])
        monitor = ("monitor", "--radio", f"file:{narrow}", "--fast")
        results = [
            is_flat("decode", wide, band, 36, "decode", wide, "--json"),
            is_flat("monitor", narrow, channels, 24 * 60, *monitor),
        ]
    sys.exit(not all(results))


if __name__ == "__main__":
    main()
