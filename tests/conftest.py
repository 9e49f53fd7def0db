# SPDX-License-Identifier: GPL-3.0-or-later
import fcntl
import importlib.util
import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

# First, as in the command: it keeps GNU Radio's log off standard output.
from gnuradio.jpradio.cli import main

# isort: split
from bench import Bench, build_stand_ins
from commands import COMMAND, Result
from signals import CSM

ROOT = Path(__file__).parent.parent
EXAMPLES = [*sorted(ROOT.glob("examples/*.grc")), *ROOT.glob("apps/*.grc")]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Outside material: test vectors and recordings that this project did not make."""
    folder = ROOT.parent / "shared"
    if not folder.is_dir():
        pytest.skip("the reference material is not beside the checkout, in ../shared")
    return folder


@pytest.fixture
def key_file(tmp_path, monkeypatch):
    """A shared key, with the stations' timestamps kept beside it."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state"))
    (path := tmp_path / "link.key").write_text("JmVhbzR0cmxQb1VxN2tYc2E5d0ZnM2RZ\n")
    return path


@pytest.fixture
def cli(capfd):
    """Runs the command in this process."""

    def run(*args):
        capfd.readouterr()
        status = main(list(map(str, args)))
        return Result(status, *capfd.readouterr())

    return run


def spawn(*args, **options):
    """Starts the command as a process of its own, with all three streams piped."""
    streams = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen([*COMMAND, *map(str, args)], **streams | options)


@pytest.fixture(scope="session")
def make_once(tmp_path_factory):
    """Gives a folder that `make` has filled, once for all of pytest-xdist's processes."""
    base = tmp_path_factory.getbasetemp()
    base = base.parent if "PYTEST_XDIST_WORKER" in os.environ else base

    def folder_of(name, make):
        folder = base / name
        folder.mkdir(exist_ok=True)
        with (base / f"{name}.lock").open("a") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            if not (made := base / f"{name}.made").exists():
                make(folder)
                made.touch()
        return folder

    return folder_of


@pytest.fixture(scope="session")
def mock_driver(make_once):
    """Builds the mock radio, and hides every real Soapy driver from the processes started next."""

    def make(folder):
        flags = ["-std=c++17", "-O2", "-Wall", "-Wextra", "-Werror", "-shared", "-fPIC"]
        source = ROOT / "tests/mock_radio.cc"
        subprocess.run(["c++", *flags, source, "-o", folder / "mock.so", "-lSoapySDR"], check=True)

    folder = make_once("soapy", make)
    os.environ.update(SOAPY_SDR_PLUGIN_PATH=str(folder), SOAPY_SDR_ROOT=str(folder))


@pytest.fixture
def bench(make_once, tmp_path):
    with closing(Bench(make_once("stand_ins", build_stand_ins), tmp_path / "bench")) as made:
        yield made


def compile_flowgraphs(paths, folder):
    done = subprocess.run(
        [sys.executable, "/usr/bin/grcc", "-o", folder, *paths],
        env=os.environ | {"HOME": str(folder)},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.fixture(scope="session")
def compiled(make_once):
    """The examples of the first release, which must keep working as users saved them."""
    paths = sorted(ROOT.glob("tests/stored/flowgraphs-1/*.grc"))
    return make_once("grcc", lambda folder: compile_flowgraphs(paths, folder))


@pytest.fixture
def example(compiled):
    def load(name, **parameters):
        spec = importlib.util.spec_from_file_location(name, compiled / f"{name}.py")
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        return getattr(module, name)(**parameters)

    return load


@pytest.fixture(scope="module")
def browser(tmp_path_factory):
    from browser import Browser

    with Browser(tmp_path_factory.mktemp("profile")) as opened:
        yield opened


@pytest.fixture(scope="session")
def qt():
    os.environ["QT_QPA_PLATFORM"] = "offscreen"
    from PyQt5.QtWidgets import QApplication

    return QApplication([])


@pytest.fixture(scope="session")
def speech(tmp_path_factory):
    from gnuradio.jpradio.recordings.speech import read_speech

    path = tmp_path_factory.mktemp("speech") / "speech.wav"
    subprocess.run(["espeak-ng", "-w", path, "Six trucks at the north gate, over."], check=True)
    return read_speech(path, 8000)[:16000]


@pytest.fixture
def heard(cli, tmp_path):
    def decode(name, content=None, *options):
        if content is not None:
            (tmp_path / name).write_bytes(content)
        result = cli("decode", tmp_path / name, "--json", *options)
        assert (result.status, result.column("csm")) == (0, [CSM]), result.err
        assert (result.records[0]["frames"], result.records[0]["bad_frames"]) == (5, 0)
        return result.records[0] | {"err": result.err}

    return decode


@pytest.fixture
def in_japan(monkeypatch):
    monkeypatch.setenv("TZ", "JST-9")
    time.tzset()
    yield
    monkeypatch.undo()
    time.tzset()
