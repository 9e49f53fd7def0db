# SPDX-License-Identifier: GPL-3.0-or-later
"""Call signs under the faults of real equipment, each row by one `jpradio simulate` command.

    ./run python benchmarks/field.py [MESSAGES]

It prints the tables of docs/performance.md, and exits with 1 if a target is missed.
"""

import contextlib
import io
import json
import sys
from collections import Counter
from multiprocessing import Pool

from gnuradio.jpradio.cli import main

SIGNALS = {
    "4FSK": "dcr",
    "Pi/4-QPSK": "dcr --modulation pi4qpsk",
    "RZ SSB": "dcr --modulation rzssb",
    "Community": "community",
    "Packet GFSK": "tracker --modulation gfsk",
    "Packet 4FSK": "tracker --modulation 4fsk",
}
USUAL = "--carrier-error 500 --deviation-error 5 --worst-case --bits 0 --seed 2026 --json"
HIGH_PASS = "--modulator-high-pass 30"
MIXED = "--key-up 1500:20:40 --hum 100:60 --spur 20 --impulses 100:45"
# For every signal, at an Eb/N0 of 15 dB.
FAULTS = [
    *("--key-up 1500:5", "--key-up 1500:50", "--key-up 1500:50:25", "--key-up 1500:30:120"),
    *("--hum 100:50", "--hum 100:60", HIGH_PASS),
    *("--spur 0", "--spur 20", "--spur 20 --spur 15 --spur 5"),
    *("--impulses 100:20", "--impulses 100:45", "--impulses 100:45:5 --rate 400k"),
    *(MIXED, f"{MIXED} {HIGH_PASS}"),
]
# For DCR's 4FSK, with the share that must be read.
FSK4_FAULTS = {
    "--ebn0 20 --audio-high-pass 20": 0.95,
    "--ebn0 20 --audio-high-pass 70 --audio-high-pass 70": 0.95,
    "--ebn0 20 --de-emphasis 530": 0.95,
    "--ebn0 20 --de-emphasis 750 --audio-high-pass 70": 0.95,
    "--ebn0 20 --audio-high-pass 30 --audio-clip 90": 0.95,
    "--ebn0 20 --audio --deviation-error 35": 0.95,
    "--ebn0 15 --squelch 20": 0.95,
    "--ebn0 20 --squelch 20 --de-emphasis 750 --audio-high-pass 70": 0.95,
    "--ebn0 20 --co-channel 10": 0.8,
    "--ebn0 20 --co-channel 15": 0.8,
    "--ebn0 20 --co-channel 20": 0.8,
}
# Around where each fault starts to cost messages, for that is where wrong ones would come from.
THRESHOLDS = [
    "--ebn0 1:4",
    f"--ebn0 7:11:2 {MIXED} {HIGH_PASS}",
    "--ebn0 8:12:2 --de-emphasis 750 --audio-high-pass 70 --squelch 20",
    "--ebn0 6,10 --co-channel 10",
]


def simulate(signal: str, options: str, messages: int) -> Counter[str]:
    """The sums over the points of a sweep."""
    out, err = io.TextIOWrapper(io.BytesIO()), io.TextIOWrapper(io.BytesIO())
    with (
        contextlib.redirect_stdout(out),
        contextlib.redirect_stderr(err),
    ):
        status = main(f"simulate {signal} {USUAL} {options} --messages {messages}".split())
    if status:
        raise ValueError(f"this failed: {signal} {options}")
    total: Counter[str] = Counter()
    out.seek(0)
    for point in map(json.loads, out):
        total["read"] += point["messages"] - point["message_errors"]
        total["wrong"] += point["wrong_messages"]
    return total


def run(messages: int) -> bool:
    is_met = True
    totals = {name: Counter[str]() for name in SIGNALS}

    def measure(jobs: list[tuple[str, str]], count: int = messages) -> list[float]:
        results = pool.starmap(simulate, [(SIGNALS[name], each, count) for name, each in jobs], 1)
        for (name, _), result in zip(jobs, results, strict=True):
            totals[name].update(result)
        return [result["read"] / count for result in results]

    with Pool(2) as pool:
        print(f"| Per cent of {messages} | {' | '.join(SIGNALS)} |\n{'|---' * (len(SIGNALS) + 1)}|")
        for fault in FAULTS:
            names = [
                n
                for n in SIGNALS
                if HIGH_PASS not in fault or "--modulation" not in SIGNALS[n] or "FSK" in n
            ]
            shares = dict(
                zip(names, measure([(n, f"--ebn0 15 {fault}") for n in names]), strict=True)
            )
            cells = (f"{100 * shares[n]:.1f}" if n in shares else "" for n in SIGNALS)
            print(f"| `{fault}` | {' | '.join(cells)} |", flush=True)
            is_met &= min(shares.values()) >= 0.95
        print(f"\n| 4FSK | Per cent of {messages} |\n|---|---|")
        fsk4_shares = measure([("4FSK", fault) for fault in FSK4_FAULTS])
        for (fault, least), share in zip(FSK4_FAULTS.items(), fsk4_shares, strict=True):
            print(f"| `{fault}` | {100 * share:.1f} |", flush=True)
            is_met &= share >= least
        measure(
            [(name, each) for name in ("4FSK", "Community") for each in THRESHOLDS], 4 * messages
        )
    print("\n| | Reported | Wrong |\n|---|---|---|")
    for name, total in totals.items():
        print(f"| {name} | {total.total()} | {total['wrong']} |")
        is_met &= 10_000 * total["wrong"] <= total.total()
    return is_met


if __name__ == "__main__":
    sys.exit(not run(int(sys.argv[1]) if sys.argv[1:] else 400))
