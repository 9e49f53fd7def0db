# SPDX-License-Identifier: GPL-3.0-or-later
"""Every example starts with its defaults, does its job and stops."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
import yaml
from conftest import EXAMPLES, compile_flowgraphs
from containers import save_sigmf
from mocks import sent_by_example
from signals import CSM

ON_AIR = "'state on air' in shown"
DRAWN = " and window.eye_stream.nitems_written(0) > 1200"
SENDS = "(db := window.spectrum.widget.levels_db) is not None and db.max() > -60"
JOBS = {
    "animal_loopback": "'0123456789AB' in shown",
    "animal_receive": "'event near' in shown and '0000000000C3' in shown",
    "animal_transmit": ON_AIR,
    "bonding": "'event sent,  channel 4+5' in shown",
    "community_loopback": "'Fuji' in shown" + DRAWN,
    "community_receive": "'Fuji' in shown and 'Gate' in shown",
    "community_transmit": ON_AIR,
    "contention": "'200000001' in shown and '200000002' in shown and 'channel busy' in shown",
    "crane": "'01 00' in shown",
    "dcr_4fsk_loopback": f"'{CSM}' in shown" + DRAWN,
    "dcr_pi4qpsk_loopback": f"'{CSM}' in shown and 'pi4qpsk' in shown",
    "dcr_receive": "all(each in shown for each in ('4fsk', 'pi4qpsk', 'rzssb'))",
    "dcr_rzssb_loopback": f"'{CSM}' in shown and 'rzssb' in shown",
    "dcr_transmit": ON_AIR,
    "disaster_link": "'joined' in shown and '00000000000A' in shown",
    "disaster_ofdm_loopback": "'hello, hut' in shown and window.gains.nitems_written(0) > 500",
    "disaster_ofdm_receive": "'bpsk' in shown",
    "disaster_ofdm_transmit": SENDS,
    "disaster_qam_loopback": "'hello, hut' in shown",
    "disaster_qam_receive": "'qpsk' in shown",
    "disaster_qam_transmit": SENDS,
    "emission_meter": "window.meter.nitems_written(0) > 1",
    "first_flowgraph": "'212345678' in shown and '227182818' in shown",
    "mountain_hut": "'00000000000A' in shown and '00000000000B' in shown",
    "phone_control_channel": "'event assigned' in shown and 'caller 000000000001' in shown",
    "phone_loopback": "'dcs D023N' in shown",
    "phone_receive": "'CTCSS 88.5' in shown",
    "phone_repeater": ON_AIR,
    "phone_transmit": "shown.endswith('on air') and window.spectrum.nitems_read(0) > 160000",
    "rc_loopback": "'1500 1500 1000 1500' in shown" + DRAWN,
    "rc_receive": "'1200 1500 1800' in shown",
    "rc_transmit": "'event sent' in shown",
    "telemetry_loopback": "'level 312 cm' in shown and 'delivered' in shown",
    "telemetry_receive": "'level 312 cm' in shown",
    "telemetry_transmit": "'event sent' in shown",
    "tracker_loopback": "'36.28920' in shown" + DRAWN,
    "tracker_receive": "'36.28920' in shown",
    "tracker_transmit": ON_AIR,
}


@pytest.fixture(scope="module")
def programs(make_once):
    return make_once("examples", lambda folder: compile_flowgraphs(EXAMPLES, folder))


def finished(*command, folder):
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": str(folder)}
    return subprocess.run(
        [sys.executable, *command],
        env=environment,
        cwd=folder,
        capture_output=True,
        text=True,
        timeout=150,
    )


def test_each_has_a_job_a_note_and_something_to_turn():
    names = {path.stem for path in EXAMPLES} - {"jpradio_receiver"}
    assert names - JOBS.keys() == {"decode_recording"}
    for path in EXAMPLES:
        kinds = [block["id"] for block in yaml.safe_load(path.read_text())["blocks"]]
        assert "note" in kinds
        assert path.stem not in JOBS or any(each.startswith("variable_qtgui") for each in kinds)


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_it_does_its_job(programs, tmp_path, name):
    driver = Path(__file__).with_name("run_example.py")
    done = finished(driver, programs / f"{name}.py", JOBS[name], folder=tmp_path)
    said = done.stdout + done.stderr
    assert (done.returncode, "Traceback" in said, "dropped a message" in said) == (
        0,
        False,
        False,
    ), said


def test_decode_recording(programs, tmp_path):
    done = finished(programs / "decode_recording.py", folder=tmp_path)
    assert (done.returncode, done.stdout.count("(csm . 2") + done.stdout.count("(csm . 1")) == (
        0,
        24,
    )


@pytest.mark.slow
def test_a_transmit_example_on_a_radio(programs, mock_driver, cli, tmp_path, monkeypatch):
    monkeypatch.setenv("QT_QPA_PLATFORM", "offscreen")
    path = sent_by_example(programs / "dcr_transmit.py", tmp_path)
    assert cli("decode", path, "--json").column("csm")[0] == CSM


def test_a_recording_is_never_both_read_and_written(programs, tmp_path):
    path = save_sigmf(tmp_path / "mine", bytes(80000))
    before = {each: each.read_bytes() for each in tmp_path.glob("mine.*")}
    options = "--radio", f"file:{path}", "--sense-radio", "file:mine.sigmf-data"
    done = finished(programs / "dcr_transmit.py", *options, folder=tmp_path)
    assert "both read and written" in done.stderr
    assert before == {each: each.read_bytes() for each in before}
