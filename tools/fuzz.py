# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives damaged input to our own readers and deframers, and reports any traceback or hang.

    ./run python tools/fuzz.py [--seconds S] [--seed N] [KIND...]

A command may refuse a file with one line. Each new kind of failure keeps its input in build/fuzz.
"""

import argparse
import contextlib
import random
import re
import shutil
import signal
import socket
import struct
import sys
import tempfile
import threading
import time
import traceback
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from gnuradio.jpradio.cli import main

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT / "tests"))
import containers  # noqa: E402
import fuzz_frames  # noqa: E402
import logs  # noqa: E402

Files = dict[str, bytes]  # The first is the one that is damaged
KINDS = ["wav", "sigmf", "sdriq", "grmeta", "log", "name", "rtl_tcp", *fuzz_frames.KINDS]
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
    if kind == "grmeta":
        with tempfile.TemporaryDirectory() as folder:
            containers.write_gr_meta(Path(folder, "x.dat"), SAMPLES, rng.random() < 0.5, 250)
            return {path.name: path.read_bytes() for path in sorted(Path(folder).iterdir())[::-1]}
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


@contextlib.contextmanager
def bad_server(rng: random.Random) -> Iterator[int]:
    """An rtl_tcp on loopback that garbles its greeting, sends odd pieces, and hangs up."""
    greeting = b"RTL0" + struct.pack(
        ">II", rng.choice([0, 1, 4, 5, 2**32 - 1]), rng.getrandbits(32)
    )
    pieces = [damaged(greeting, rng) if rng.random() < 0.5 else greeting]
    pieces += [rng.randbytes(rng.choice([1, 3, 4097, 200_001])) for _ in range(rng.randrange(9))]

    def serve() -> None:
        with contextlib.suppress(OSError):
            while True:
                with contextlib.suppress(ConnectionError), server.accept()[0] as client:
                    for piece in pieces:
                        client.sendall(piece)
                        time.sleep(0.01)

    with socket.create_server(("127.0.0.1", 0)) as server:
        threading.Thread(target=serve, daemon=True).start()
        yield server.getsockname()[1]
        server.shutdown(socket.SHUT_RDWR)


def failure_of(work: Callable[[], object]) -> str | None:
    """Where it was raised, and what."""
    signal.alarm(PATIENCE_S)
    try:
        with (
            tempfile.TemporaryFile("w", encoding="utf-8", errors="backslashreplace") as sink,
            contextlib.redirect_stdout(sink),
            contextlib.redirect_stderr(sink),
        ):
            work()
    except (Exception, SystemExit) as error:
        place = traceback.extract_tb(error.__traceback__)[-1]
        return f"{Path(place.filename).name}:{place.lineno} {type(error).__name__}"
    finally:
        signal.alarm(0)
    return None


def try_once(kind: str, rng: random.Random, folder: Path) -> str | None:
    if kind in fuzz_frames.KINDS:
        return failure_of(lambda: fuzz_frames.hear(kind, rng, folder))
    if kind == "rtl_tcp":
        with bad_server(rng) as port:
            command = ["monitor", "--radio", f"rtl_tcp:127.0.0.1:{port}", "--duration", "1"]
            return failure_of(lambda: main(command))
    files = seed_files(kind, rng)
    first = next(iter(files))
    if kind != "name" and rng.random() < (0.5 if kind == "sdriq" else 1):
        files[first] = damaged(files[first], rng)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    output = rng.choice([[], ["--json"], ["--stations"], ["--csv"]])
    named = str(folder / first.removesuffix(".hdr"))
    return failure_of(lambda: main(["report" if kind == "log" else "decode", named, *output]))


def fuzz(kinds: list[str], seconds: float, seed: int) -> bool:
    """Each kind gets an equal share of the time. Each try has a seed of its own."""
    signal.signal(signal.SIGALRM, lambda *_: sys.exit("it hangs"))
    tried, failures = Counter[str](), set[str]()
    for kind in kinds:
        until = time.monotonic() + seconds / len(kinds)
        while not tried[kind] or time.monotonic() < until:
            own, tried[kind] = seed + tried[kind], tried[kind] + 1
            with tempfile.TemporaryDirectory() as folder:
                failure = try_once(kind, random.Random(own), Path(folder))
                if failure and failure not in failures:
                    failures.add(failure)
                    shutil.copytree(folder, ROOT / f"build/fuzz/{kind}-{own}", dirs_exist_ok=True)
                    print(f"{failure}; again by: {kind} --seconds 0 --seed {own}", flush=True)
    print(f"{len(failures)} kinds of failure in", ", ".join(f"{n} {k}" for k, n in tried.items()))
    return not failures


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("kinds", nargs="*", default=KINDS, help=", ".join(KINDS))
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--seed", type=int, default=random.getrandbits(31))
    args = parser.parse_args()
    sys.exit(not fuzz(args.kinds, args.seconds, args.seed))
