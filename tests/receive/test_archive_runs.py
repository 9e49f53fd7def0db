# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs in pieces that are resumed, stopped, killed, or spread over a Dask cluster."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack, suppress
from pathlib import Path

import pytest
from conftest import spawn
from containers import pack
from gnuradio.jpradio.receive.archives import cluster, workers
from gnuradio.jpradio.receive.archives.pieces import StepReader
from signals import busy

NAME = "band_351.2875M_48k.cs16"
PIECES = ("--json", "--piece", 4)


@pytest.fixture(scope="module")
def samples():
    return pack(busy(20), "<i2")


@pytest.fixture
def band(tmp_path, samples, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.chdir(tmp_path)
    Path(NAME).write_bytes(samples)
    return Path(NAME)


@pytest.fixture
def long_band(band, samples):
    band.write_bytes(samples * 4)
    return band


def kept():
    return sorted(Path("cache/jpradio/resume").glob("*/*.jsonl"))


def until(condition):
    deadline = time.monotonic() + 60
    while not (value := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return value


def children(pid):
    return list(map(int, Path(f"/proc/{pid}/task/{pid}/children").read_text().split()))


def is_running(pid):
    with suppress(OSError):
        return Path(f"/proc/{pid}/stat").read_text().rpartition(") ")[2][0] != "Z"
    return False


def test_resuming_listens_to_nothing_twice(cli, band, monkeypatch):
    single = cli("decode", band, "--json")
    assert cli("decode", "--resume", band, *PIECES).out == single.out
    monkeypatch.delattr(StepReader, "step")
    for jobs in (1, 2):
        again = cli("decode", band, "--json", "--resume", "--jobs", jobs)
        assert (again.out, "20.0 s were already done" in again.err) == (single.out, True)
    lines = [json.loads(line) for line in kept()[0].read_text().splitlines()]
    assert lines[0]["jpradio_piece"] == 2


@pytest.mark.parametrize("jobs", [1, 2])
def test_missing_and_damaged_pieces_are_done_again(cli, band, jobs):
    first = cli("decode", band, *PIECES, "--resume", "--jobs", 2)
    gone, cut, changed, *_ = kept()[1:]
    gone.unlink()
    cut.write_bytes(cut.read_bytes()[:-200])
    changed.write_bytes(changed.read_bytes().replace(b"true", b"null"))
    assert cli("decode", band, *PIECES, "--resume", "--jobs", jobs).out == first.out
    assert "20.0 s were already done" in cli("decode", band, "--resume").err


@pytest.mark.parametrize("change", ["input", "option"])
def test_work_is_not_reused_after_a_change(cli, band, samples, change):
    band.write_bytes(samples[:400_000])
    cli("decode", band, "--resume-dir", "state")
    if change == "input":
        before = band.stat()
        band.write_bytes(samples[-400_000:])
        os.utime(band, ns=(before.st_atime_ns, before.st_mtime_ns))
    options = ("--json", "--frames") if change == "option" else ("--json",)
    again = cli("decode", band, *options, "--resume-dir", "state")
    assert "already done" not in again.err
    assert again.out == cli("decode", band, *options).out
    assert len(list(Path("state").glob("*/*"))) == 1 + (change == "option")


@pytest.mark.parametrize("number", [signal.SIGKILL, signal.SIGINT])
def test_a_run_that_is_ended_leaves_no_workers_and_resumes(cli, long_band, tmp_path, number):
    (tmp_path / "tmp").mkdir()
    environment = os.environ | {"TMPDIR": str(tmp_path / "tmp")}
    process = spawn("decode", long_band, *PIECES, "--resume", "--jobs", 2, env=environment)
    until(lambda: len(kept()) > 1)
    pids = children(process.pid)
    process.send_signal(number)
    err = process.communicate(timeout=30)[1]
    assert (process.returncode, len(pids)) == (130 if number == signal.SIGINT else -number, 2)
    assert b"Traceback" not in err
    until(lambda: not any(map(is_running, pids)))
    assert not os.listdir("tmp")
    assert len(kept()) < 20
    again = cli("decode", long_band, "--json", "--resume", "--jobs", 2)
    assert "already done" in again.err
    assert again.out == cli("decode", long_band, "--json").out


def test_a_killed_process_loses_nothing(cli, long_band):
    process = spawn("decode", long_band, *PIECES, "--jobs", 2, bufsize=0)
    first = process.stdout.readline()
    os.kill(children(process.pid)[0], signal.SIGKILL)
    out = first + process.communicate(timeout=60)[0]
    assert (process.returncode, out.decode()) == (0, cli("decode", long_band, "--json").out)


def test_processes_that_always_die_give_one_error(cli, band, monkeypatch):
    monkeypatch.setattr(workers, "hear_piece", lambda *_: os._exit(1))
    result = cli("decode", band, *PIECES, "--jobs", 2)
    assert (result.status, result.err.count("keep dying")) == (1, 1)


def test_wrong_usage(cli, band, monkeypatch):
    cli("decode", "-", "--resume").assert_one_line(2, "pipe")
    cli("decode", band, "--scheduler", "").assert_one_line(2, "address")
    cli("decode", band, "--resume-dir", band).assert_one_line(1, "--resume-dir")
    monkeypatch.setitem(sys.modules, "distributed", None)
    cli("decode", band, "--scheduler", "127.0.0.1:1").assert_one_line(1, "python3-distributed")


class Dask:
    """A scheduler and workers, each a process, on loopback."""

    def __init__(self, folder, closing):
        self._folder, self._closing, self._workers = folder, closing, 0
        file = folder / "scheduler.json"
        self.scheduler = self._start("scheduler", "--port", "0", "--scheduler-file", file)
        until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def worker(self, **environment):
        options = ("--no-nanny", "--nthreads", "1", "--local-directory", self._folder)
        process = self._start("worker", self.address, *options, **environment)
        self._workers += 1
        log = self._folder / "scheduler.log"
        until(lambda: log.read_text().count("Register worker") >= self._workers)
        return process

    def _start(self, kind, *args, **environment):
        local = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
        with (self._folder / f"{kind}.log").open("a") as log:
            process = subprocess.Popen(
                [sys.executable, "-m", f"distributed.cli.dask_{kind}", *local, *args],
                cwd=self._folder,
                env=os.environ | environment,
                stdout=log,
                stderr=log,
            )
        self._closing.callback(process.wait)
        self._closing.callback(process.kill)
        return process


@pytest.fixture
def dask(tmp_path_factory):
    pytest.importorskip("distributed")
    with ExitStack() as closing:
        yield Dask(tmp_path_factory.mktemp("dask"), closing)


def test_a_cluster_that_loses_a_worker_and_then_its_scheduler(cli, long_band, dask, monkeypatch):
    doomed, _ = dask.worker(), dask.worker()
    command = ("decode", long_band, *PIECES, "--scheduler", dask.address)
    process = spawn(*command, "--resume", bufsize=0)
    first = process.stdout.readline()
    doomed.kill()
    assert len(kept()) < 15
    out, err = process.communicate(timeout=60)
    assert (process.returncode, len(err.splitlines())) == (0, 2), err
    assert (first + out).decode() == cli("decode", long_band, "--json").out

    monkeypatch.setattr(cluster, "__version__", "9.9")
    cli(*command).assert_one_line(1, "the worker tcp://127.0.0.1", "install version 9.9")

    process = spawn(*command, bufsize=0)
    process.stdout.readline()
    dask.scheduler.kill()
    err = process.communicate(timeout=60)[1]
    assert (process.returncode, len(err.splitlines())) == (1, 2), err


def test_an_address_with_no_scheduler(cli, band, monkeypatch):
    pytest.importorskip("distributed")
    monkeypatch.setattr(cluster, "_CONNECT_S", 0.3)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        cli("decode", band, "--scheduler", address).assert_one_line(1, "no Dask scheduler", address)
