# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver's window, on an X server of 1366 x 768."""

import csv
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from containers import pack, save_sigmf
from gnuradio.jpradio.measure.diagrams import diagram_of
from gnuradio.jpradio.systems.dcr.simulation import PlannedCall, render
from mocks import OTHER, two_calls
from signals import CENTER_HZ, CSM


@pytest.fixture(scope="module")
def display():
    command = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1366x768x24"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        yield f":{server.stdout.readline().strip()}"
        server.terminate()


@pytest.fixture
def drive(display, tmp_path):
    def run(script, *options, environment=os.environ):
        own = {"DISPLAY": display, "QT_QPA_PLATFORM": "xcb", "XDG_CONFIG_HOME": str(tmp_path)}
        command = [sys.executable, Path(__file__).with_name("drive.py"), script, *options]
        done = subprocess.run(
            command,
            env=environment | own,
            cwd=tmp_path,
            capture_output=True,
            text=True,
            timeout=150,
        )
        assert (done.returncode, "Traceback" in done.stderr) == (0, False), done.stderr

    return run


@pytest.mark.slow
def test_a_recording_is_listed_named_logged_and_exported(drive, tmp_path):
    save_sigmf(tmp_path / "x", pack(two_calls(48000), "<f4"))
    (tmp_path / "names.csv").write_text(f"{OTHER},<b>本部", "cp932")
    drive(f"""
until(lambda: "simulated" in source.news.text() and column(0))
assert len(grid.cells) == 97 and window.top_scroll.horizontalScrollBar().maximum() == 0
assert window.top_scroll.verticalScrollBar().maximum() == 0
answer("names.csv"), click(monitor.names)
answer("log.jsonl"), click(monitor.logging)
answer("kept"), click(monitor.saving)
answer("x.sigmf-meta"), click(source.recording)
until(lambda: source.again.isVisible() and "{OTHER}" in column(2))
assert [cell.look[1] for cell in grid.cells if cell.name in ("13", "15")] == ["<b>本部", "{CSM}"]
assert detail.plot.diagram.kind == "eye" and "ppm" in detail.figures.text()
type(calls.search, "<B>")
assert column(2) == ["{OTHER}"]
answer("out.csv"), click(calls.export)
calls.search.clear()
calls.view.sortByColumn(2, QtCore.Qt.AscendingOrder)
assert column(2) == sorted(column(2)) and len(column(2)) > 2
click(monitor.language)
assert source.recording.text() == "録音を開く…"
""")
    logged = [json.loads(line) for line in (tmp_path / "log.jsonl").read_text().splitlines()]
    assert [(it["csm"], it["alias"]) for it in logged] == [(CSM, None), (OTHER, "<b>本部")]
    (row,) = csv.DictReader((tmp_path / "out.csv").read_text().splitlines())
    assert (row["alias"], len(list(tmp_path.glob("kept/*.sigmf-data")))) == ("<b>本部", 2)
    drive("""
until(lambda: len(column(2)) == 2)
assert column(3)[0] == "<b>本部"
assert monitor.logging.text() == "ログ" and monitor.logging.isChecked()
""")


def test_a_click_listens_to_that_channel(drive, tmp_path):
    calls = [PlannedCall(CSM, 0.1, hz, 30, 100, "rzssb") for hz in (0, 12500)]
    band = np.concatenate(list(render(calls, 48000, 9, np.random.default_rng(1))))
    path = save_sigmf(tmp_path / "x", pack(band, "<f4"))
    script = """
def playing():
    return [cell.name for cell in grid.cells if cell.look and cell.look[3]]
until(playing)
for name in ("17", "15"):
    click(grid, grid.place_of([cell.name for cell in grid.cells].index(name)).center())
    until(lambda: playing() == [name] and detail.title.text().startswith(f"Ch {name}"))
"""
    drive(script, "--radio", f"file:{path}")


def test_an_emergency_stays_until_it_is_acknowledged(drive, cli, tmp_path):
    what = "tracker --channel 1 --id A1 --position 36.001,137.5 --emergency --output"
    cli("transmit", *what.split(), tmp_path / "x")
    script = """
until(lambda: source.again.isVisible() and positions.table.rowCount())
assert banner.text.isVisible() and "EMERGENCY   0000000000A1   Ch 1" in banner.text.text()
type(positions.here, "36, 137.5\\r")
until(lambda: positions.table.item(0, 1).text())
cells = [positions.table.item(0, at).text() for at in range(3)]
assert cells == ["SOS 0000000000A1", "111 m", "0°"]
from PyQt5.QtGui import QDesktopServices
opened = []
QDesktopServices.openUrl = lambda url: opened.append(url.toLocalFile())
click(positions.map)
assert '"latitude":36.001' in open(opened[0]).read()
click(banner.button)
assert not banner.text.isVisible()
click(source.again)
until(banner.text.isVisible)
"""
    drive(script, "--radio", "file:x.sigmf-meta")


def test_a_radios_failures_are_messages_and_it_can_be_tried_again(drive, bench):
    radio = bench.plug("pluto")
    script = f"""
until(lambda: len(grid.cells) == 97)
pick(source.band, "dcr154")
until(lambda: "325 to 3800 MHz" in source.news.text())
pick(source.band, "429")
until(lambda: grid.cells[0].hz > 429e6 and not source.news.isVisible())
os.rename("{radio.folder}/plugged", "unplugged")
until(lambda: "stopped giving" in source.news.text())
os.rename("unplugged", "{radio.folder}/plugged")
click(source.again)
until(lambda: not source.news.isVisible())
"""
    drive(script, "--radio", "pluto", environment=bench.environment)
    assert radio.values("rx_frequency")[-1] == pytest.approx(429.5e6, abs=1e6)


def test_the_overload_lamp(drive, tmp_path):
    clipped = (two_calls(240000) * 30).view("f4").clip(-1, 1).view("c8")
    path = save_sigmf(tmp_path / "x", pack(clipped, "<f4"), rate=240000)
    drive("until(lambda: 'c40000' in source.lamp.styleSheet())", "--radio", f"file:{path}")


@pytest.mark.parametrize("modulation", ["4fsk", "pi4qpsk"])
def test_a_diagram_has_the_modulations_points(modulation):
    calls = [PlannedCall(CSM, 0, 30100, 40, 8, modulation), PlannedCall(CSM, 0, 42600, 50, 8)]
    band = np.concatenate(list(render(calls, 240e3, 0.5, np.random.default_rng(1))))
    call = {"modulation": modulation, "bit_rate": None, "frequency_hz": CENTER_HZ}
    kind, values = diagram_of(band[-24000:], 240e3, 30100, call)
    points = values[:, 12] if kind == "eye" else values
    ideal = (
        np.linspace(-1, 1, 4) if modulation == "4fsk" else np.exp(0.5j * np.pi * np.arange(0.5, 4))
    )
    assert abs(points[:, None] - ideal).min(1).mean() < 0.08
