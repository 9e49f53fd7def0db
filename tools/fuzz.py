# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives damaged files to the readers that we wrote, and reports any traceback or hang.

    ./run python tools/fuzz.py [--seconds S] [--seed N] [KIND...]

A command may refuse a file with one line. Each new kind of failure keeps its input in build/fuzz.
"""

import argparse
import contextlib
import io
import random
import re
import shutil
import signal
import sys
import tempfile
import time
import traceback
from collections import Counter
from pathlib import Path

import numpy as np
from gnuradio.jpradio.cli import main

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
import containers  # noqa: E402
import logs  # noqa: E402

Files = dict[str, bytes]  # The first is the one that is damaged, and named to the command
PATIENCE_S = 30
SAMPLES = (np.exp(0.3j * np.arange(600)) / 2).astype(np.complex64)
WORDS = [b"0", b"-1", b"1e999", b"1e-320", b"9" * 30, b"NaN", b"null", b"true", b"[]", b"{}"]
WORDS += [b'""', b'"x"', b"[[1]]", b'"\\ud800"', b'"9999-12-31T23:59:59-23:59"', b"0.5", b"1e18"]
NAME_PARTS = ["SDRSharp", "gqrx", "baseband", "_", "-", ".", "20240131", "235959Z", "99999999"]
NAME_PARTS += ["351287500", "Hz", "kHz", "MHz", "48000", "Msps", "MSps", "0", "fc", "IQ", "1e99"]
ENDINGS = [".cf32", ".cu8", ".raw", ".complex16s", ".C16"]


def seed_files(kind: str, rng: random.Random) -> Files:
    data = SAMPLES.tobytes()
    if kind == "wav":
        before = rng.choice([b"", containers.auxi(351287500), containers.xml_auxi(351287500)])
        style = rng.choice(["plain", "extensible", "rf64"])
        return {"x.wav": containers.wav(SAMPLES, 48000, before=before, style=style)}
    if kind == "sigmf":
        return {"x.sigmf-meta": containers.sigmf_meta().encode(), "x.sigmf-data": data}
    if kind == "sdriq":
        numbers, at = [48000, 351287500, 1706745598], rng.randrange(3)
        numbers[at] = rng.getrandbits(rng.randint(1, 64 if at else 32))
        return {"x.sdriq": containers.sdriq(SAMPLES, *numbers, rng.choice([16, 24]))}
    if kind == "log":
        return {"x.jsonl": logs.text_of([logs.call(), logs.hiker(9)]).encode()}
    return {
        "x" + "".join(rng.choices(NAME_PARTS, k=rng.randint(1, 14))) + rng.choice(ENDINGS): data
    }


def damaged(data: bytes, rng: random.Random) -> bytes:
    for _ in range(rng.randint(1, 3)):
        values = list(re.finditer(rb'(?<=: )("[^"]*"|[\w.+-]+)', data))
        at = rng.randrange(min(len(data), 400) + 1)
        if values and rng.random() < 0.9:
            value = rng.choice(values)
            data = data[: value.start()] + rng.choice(WORDS) + data[value.end() :]
        elif rng.random() < 0.1:
            data = data[:at]
        else:
            new = rng.choice([b"\0" * 4, b"\xff" * 4, b"\1\0", rng.randbytes(1), rng.randbytes(4)])
            data = data[:at] + new + data[at + len(new) :]
    return data


def failure_of(command: list[str]) -> str | None:
    """Where it was raised, and what."""
    sink = io.TextIOWrapper(io.BytesIO(), "utf-8", "backslashreplace")
    signal.alarm(PATIENCE_S)
    try:
        with contextlib.redirect_stdout(sink), contextlib.redirect_stderr(sink):
            main(command)
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{Path(place.filename).name}:{place.lineno} {type(error).__name__}"
    finally:
        signal.alarm(0)
    return None


def fuzz(kinds: list[str], seconds: float, rng: random.Random) -> bool:
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("it hangs"))
    tried, failures, until = Counter[str](), set[str](), time.monotonic() + seconds
    while time.monotonic() < until:
        tried[kind := rng.choice(kinds)] += 1
        files = seed_files(kind, rng)
        first = next(iter(files))
        if kind != "name" and rng.random() < (0.5 if kind == "sdriq" else 1):
            files[first] = damaged(files[first], rng)
        with tempfile.TemporaryDirectory() as folder:
            for name, data in files.items():
                Path(folder, name).write_bytes(data)
            output = rng.choice([[], ["--json"], ["--stations"], ["--csv", f"{folder}/out.csv"]])
            command = ["report" if kind == "log" else "decode", f"{folder}/{first}", *output]
            if (failure := failure_of(command)) and failure not in failures:
                failures.add(failure)
                kept = ROOT / "build" / "fuzz" / str(len(failures))
                shutil.rmtree(kept, ignore_errors=True)
                shutil.copytree(folder, kept)
                print(f"{failure}: jpradio {' '.join(command).replace(folder, str(kept))}")
    print(f"{len(failures)} kinds of failure in", ", ".join(f"{n} {k}" for k, n in tried.items()))
    return not failures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", default=["wav", "sigmf", "sdriq", "log", "name"])
    parser.add_argument("--seconds", type=float, default=300)
    parser.add_argument("--seed", type=int)
    args = parser.parse_args()
    sys.exit(not fuzz(args.kinds, args.seconds, random.Random(args.seed)))
