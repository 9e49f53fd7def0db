# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's window: its load and its answer to a click, or its memory over a day.

    ./run python benchmarks/window.py          30 busy channels, on one core
    ./run python benchmarks/window.py --day    24 hours of samples, as fast as it goes

With no DISPLAY it draws offscreen. The baseline is `decode` on the same samples.
"""

import argparse
import os
import statistics
import tempfile
import time
from dataclasses import replace
from pathlib import Path
from typing import Any, cast

os.environ["OPENBLAS_NUM_THREADS"] = "1"
if not os.environ.get("DISPLAY"):
    os.environ["QT_QPA_PLATFORM"] = "offscreen"

import numpy as np
from gnuradio.jpradio import jpradio_receiver
from gnuradio.jpradio.frames.ambe import TONE
from gnuradio.jpradio.radios import feed
from gnuradio.jpradio.recordings.writer import write_recording
from gnuradio.jpradio.systems.dcr.simulation import plan_busy_band, render
from PyQt5 import QtCore, QtTest, QtWidgets
from speed import COMMAND, measure

CHANNEL_1_HZ = 351_200_000


def record(path: Path, rate: float, channels: int, calls_each: int, frames: int) -> None:
    """20 s, about channel 1."""
    rng = np.random.default_rng(1)
    calls = plan_busy_band([6250 * n for n in range(channels)], calls_each, 20, frames, rng)
    chunks = render([replace(call, voice=TONE) for call in calls], rate, 20, rng)
    write_recording(path, chunks, rate, CHANNEL_1_HZ, "", 4)


def open_window(path: Path, is_paced: bool) -> Any:
    source = feed.MeteredSource
    feed.MeteredSource = lambda *args, **_: source(*args, repeat=True, paced=is_paced)
    window = jpradio_receiver.jpradio_receiver(radio=f"file:{path}")
    jpradio_receiver.snippets_main_after_init(window)
    window.resize(1366, 768)
    window.start()
    window.show()
    return window


def wait(seconds: float) -> None:
    loop = QtCore.QEventLoop()
    QtCore.QTimer.singleShot(round(1000 * seconds), QtCore.Qt.TimerType.PreciseTimer, loop.quit)
    loop.exec_()


def busy(path: Path) -> None:
    os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    record(path, 800e3, 30, 3, 76)
    baseline = measure(COMMAND, "decode", path).cpu_s / 20
    window, delays_s = open_window(path, is_paced=True), []
    wait(5)
    began = time.monotonic(), time.process_time(), window.monitor._decoder.seconds
    for index in range(120):
        due_at = time.monotonic() + 0.25
        wait(0.25)
        grid, click = window.channels.grid, cast(Any, QtTest.QTest).mouseClick
        click(grid, QtCore.Qt.MouseButton.LeftButton, pos=grid.place_of(30 + index % 9).center())
        QtWidgets.QApplication.processEvents()
        delays_s.append(time.monotonic() - due_at)
    ended = time.monotonic(), time.process_time(), window.monitor._decoder.seconds
    wall_s, cpu_s, heard_s = np.subtract(ended, began)
    print(f"heard {heard_s:.1f} s in {wall_s:.1f} s, with {cpu_s / wall_s:.2f} of a core")
    print(f"that is {cpu_s / wall_s / baseline:.1f} times decode's {baseline:.2f}")
    print(f"a click takes {statistics.median(delays_s):.3f} s, and at most {max(delays_s):.3f}")
    window.stop()
    window.wait()


def day(path: Path) -> None:
    record(path, 24e3, 1, 4, 10)
    window = open_window(path, is_paced=False)
    for hour in (1, 8, 16, 24):
        while not window.monitor._decoder or window.monitor._decoder.seconds < 3600 * hour:
            wait(1)
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        print(f"after {hour} h and {720 * hour} calls: {pages * 4096 / 1e6:.0f} MB", flush=True)
    window.stop()
    window.wait()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--day", action="store_true")
    application = QtWidgets.QApplication([])
    with tempfile.TemporaryDirectory() as folder:
        (day if parser.parse_args().day else busy)(Path(folder, "band.sigmf-meta"))
