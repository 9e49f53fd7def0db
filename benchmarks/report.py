# SPDX-License-Identifier: GPL-3.0-or-later
"""CPU time and memory of `jpradio report` on a million calls, against json.loads in the same run.

    ./run python benchmarks/report.py [--calls N] [--keep FOLDER]

The log is a simulated week at 351 MHz, with a few hikers at 142 MHz. It takes 1 GB.
"""

import argparse
import json
import tempfile
from datetime import datetime, timezone
from pathlib import Path

import numpy as np
from gnuradio.jpradio.frames.position import utc_text
from gnuradio.jpradio.receive.records import CALL_KEYS
from gnuradio.jpradio.rules import channel_plan
from speed import COMMAND, measure

MONDAY_S = datetime(2025, 3, 2, 15, tzinfo=timezone.utc).timestamp()  # Midnight in Japan
CENTER_HZ = 351_331_000
BY_HOUR = np.array(
    [1, 1, 1, 1, 1, 2, 5, 12, 26, 30, 30, 26, 12, 26, 30, 28, 24, 16, 9, 6, 4, 3, 2, 1]
)
BASELINE = "import json, sys\nfor line in open(sys.argv[1]): json.loads(line)"


def write_week(path: Path, calls: int) -> None:
    rng = np.random.default_rng(1)
    plan = [each for each in channel_plan("dcr") if each.band == "dcr351"]
    weights = rng.exponential(1, len(plan)) * [1 if i < 30 else 0.3 for i in range(len(plan))]
    stations = max(calls // 200, 20)
    homes = rng.choice(len(plan), stations, p=weights / weights.sum())
    signs = rng.integers(200_000_000, 300_000_000, stations)
    hourly = np.outer([1, 1, 1, 1, 1, 0.5, 0.3], BY_HOUR).ravel()
    times_s = np.sort(3600 * (rng.choice(168, calls, p=hourly / hourly.sum()) + rng.random(calls)))
    talkers = (stations * rng.random(calls) ** 2).astype(int)
    with path.open("w") as log:
        for number, (time_s, who) in enumerate(zip(times_s.tolist(), talkers, strict=True)):
            channel, length_s = plan[homes[who]], round(0.4 + rng.exponential(4), 2)
            utc = utc_text(datetime.fromtimestamp(MONDAY_S + time_s, timezone.utc), "milliseconds")
            offset_hz = channel.frequency_hz - CENTER_HZ + int(rng.integers(-200, 200))
            call = dict.fromkeys(CALL_KEYS) | {"time_s": round(time_s, 4), "utc": utc}
            call |= {
                "duration_s": length_s,
                "snr_db": round(rng.uniform(8, 40), 1),
                "inverted": False,
            }
            call |= {"level_dbfs": round(rng.uniform(-60, -20), 1), "overload": False}
            call |= {"frames": int(length_s / 0.08), "bad_frames": 0, "spacing_hz": 6250}
            call |= {"modulation": "4fsk", "offset_hz": offset_hz}
            if number % 100:
                call |= {"system": "dcr", "band": "dcr351", "channel": channel.name}
                call |= {"csm": str(signs[who]), "station_class": "registered", "maker": 0}
                call |= {
                    "frequency_hz": CENTER_HZ + offset_hz,
                    "user_code": int(who % 512),
                    "privacy": False,
                }
            else:
                hiker, days = number // 100 % 5, time_s / 86400
                call |= {"system": "tracker", "band": "142", "channel": "1", "offset_hz": 0}
                call |= {
                    "frequency_hz": 142_934_375,
                    "caller": f"{hiker + 1:012X}",
                    "message": "position",
                }
                call |= {
                    "latitude": round(36.25 + days * np.cos(hiker) / 100, 5),
                    "fix_utc": utc[:19] + "Z",
                }
                call |= {
                    "longitude": round(137.63 + np.sin(days + hiker) / 30, 5),
                    "emergency": False,
                }
            log.write(json.dumps(call) + "\n")


def run(folder: Path, calls: int) -> None:
    if not (log := folder / f"week-{calls}.jsonl").exists():
        write_week(log, calls)
    baseline = measure("-c", BASELINE, log)
    print(f"{calls} calls; json.loads of each line takes {baseline.cpu_s:.1f} s")
    page = folder / "week.html"
    for options in (["--html", page], ["--stations"], [], ["--csv"], ["--json"]):
        cost = measure(COMMAND, "report", log, *options)
        print(
            f"{options[0] if options else 'table':11}{cost.cpu_s:5.1f} s, "
            f"{cost.cpu_s / baseline.cpu_s:.2f} times that; {cost.peak_mb:.0f} MB"
        )
    print(f"the page has {page.stat().st_size / 1e6:.1f} MB")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--calls", type=int, default=1_000_000)
    parser.add_argument(
        "--keep", type=Path, metavar="FOLDER", help="keep the log and the page here"
    )
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        (folder := args.keep or Path(scratch)).mkdir(parents=True, exist_ok=True)
        run(folder, args.calls)
