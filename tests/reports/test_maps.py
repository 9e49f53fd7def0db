# SPDX-License-Identifier: GPL-3.0-or-later
"""Stations' whereabouts, and the map, GeoJSON and GPX that show them."""

import json
import re
import shutil
import signal
from argparse import Namespace
from html import escape
from xml.etree import ElementTree

import pytest
from conftest import spawn
from containers import pack, save_sigmf
from gnuradio.jpradio.frames.position import Fix
from gnuradio.jpradio.receive.records import CALL_KEYS
from gnuradio.jpradio.recordings.tracks import read_track
from gnuradio.jpradio.reports import maps as maps_module
from gnuradio.jpradio.reports.call_tables import call_columns
from gnuradio.jpradio.reports.geo_files import geojson, gpx
from gnuradio.jpradio.reports.map_page import MapPage
from gnuradio.jpradio.reports.maps import Maps
from gnuradio.jpradio.reports.whereabouts import MOST_STATIONS, Whereabouts, range_keys
from signals import noise

HOSTILE = "</script><img src=x onerror=\"document.title='hit'\"><!-- ]]>&amp; $data"


def utc(minute):
    return f"2024-05-01T{minute // 60:02}:{minute % 60:02}:00Z"


def fix(minute, is_dated=True):
    dated = {"fix_utc": utc(minute)} if is_dated else {}
    return Fix(36 + minute / 1000, 137.5).record() | dated


def call(time_s=0, **keys):
    return dict.fromkeys(CALL_KEYS) | {"system": "tracker", "caller": "A1", "time_s": time_s} | keys


def heard(*calls, most_points=1000):
    whereabouts = Whereabouts(Fix(36, 137.5), most_points)
    for each in calls:
        whereabouts.add(each)
    return whereabouts


def minutes(track):
    return [round((point.latitude - 36) * 1000) for point in track]


def page_data(path):
    return json.loads(re.search(r'id="data">(.*?)</script>', path.read_text())[1])


@pytest.fixture
def quiet(tmp_path):
    return save_sigmf(tmp_path / "quiet", pack(noise(0.2, 48000), "<f4"))


def test_range_matches_the_survey_line_from_flinders_peak_to_buninyong():
    def degrees(whole, arc_minutes, seconds):
        return whole + arc_minutes / 60 + seconds / 3600

    peak = Fix(-degrees(37, 57, 3.7203), degrees(144, 25, 29.5244))
    found = range_keys(peak, -degrees(37, 39, 10.1561), degrees(143, 55, 35.3839))
    assert found == {"distance_m": 54972.3, "bearing_deg": 306.9}
    assert call_columns(call())[-1].show(call(**found)) == "54.97 km at 307 deg"
    assert range_keys(Fix(0, 0), 0, 0) == {"distance_m": 0, "bearing_deg": None}
    assert range_keys(None, 1, 2) == {"distance_m": None, "bearing_deg": None}


@pytest.mark.parametrize("is_dated", [True, False])
def test_histories_retries_and_relays_add_no_duplicates(is_dated):
    def report(time_s, minute, *older, **keys):
        history = [fix(each, is_dated) for each in older]
        return call(time_s, **fix(minute, is_dated), fixes=history, sequence=minute, **keys)

    calls = report(0, 2, 0, 1), report(1, 2), report(2, 5, 1, 2, 3, 4), report(3, 2, hops=1)
    ((station, track),) = heard(*calls).stations()
    assert minutes(track) == [0, 1, 2, 3, 4, 5]
    assert station["latitude"] == 36.005


def test_a_late_history_fills_the_gap_and_leaves_the_last_position():
    calls = call(0, **fix(0)), call(10, **fix(9)), call(70, fixes=[fix(4), fix(5)])
    ((station, track),) = heard(*calls).stations()
    assert minutes(track) == [0, 4, 5, 9]
    assert (station["heard_age_s"], station["fix_age_s"]) == (0, 60)


@pytest.mark.parametrize(
    ("later", "remains"),
    [
        (call(9, emergency=False), False),
        (call(9, emergency=None), True),
        (call(9, emergency=False, caller="B2"), True),
        (call(9, emergency=False, system="community"), True),
        (call(9, emergency=False, hops=1, **fix(4)), True),
        (call(9, emergency=False, utc=utc(1)), True),
    ],
)
def test_only_the_stations_own_later_word_clears_an_emergency(later, remains):
    station, _ = heard(call(5, emergency=True, utc=utc(5), **fix(5)), later).stations()[0]
    assert (station["emergency"], station["had_emergency"]) == (remains, True)


def test_ages_run_across_recordings():
    whereabouts = heard(call(10))
    whereabouts.end_recording(30)
    whereabouts.add(call(5, caller="B2"))
    whereabouts.end_recording(20)
    assert [station["heard_age_s"] for station, _ in whereabouts.stations()] == [40, 15]


def test_a_long_run_is_bounded_and_forgets_no_emergency():
    walk = (call(n, caller="W", **fix(n)) for n in range(1000))
    whereabouts = heard(call(emergency=True, **fix(0)), *walk, most_points=100)
    assert minutes(whereabouts.stations()[1][1]) == list(range(901, 1000))
    for n in range(2 * MOST_STATIONS):
        whereabouts.add(call(1000 + n, caller=str(n)))
    stations = whereabouts.stations()
    assert len(stations) == MOST_STATIONS
    assert (stations[0][0]["caller"], minutes(stations[0][1])) == ("A1", [0])


def party():
    return heard(
        call(0, name=HOSTILE + "\0\u202e", emergency=True, **fix(1) | {"altitude_m": 2500}),
        call(1, emergency=False, text=HOSTILE, **fix(2)),
        call(2, caller="B2", name="山田", emergency=True),
    )


def test_geojson():
    lost, last, track, here = json.loads(geojson(party()))["features"]
    assert (lost["geometry"], lost["properties"]["emergency"]) == (None, True)
    assert last["geometry"] == {"type": "Point", "coordinates": [137.5, 36.002]}
    assert last["properties"]["name"] == HOSTILE + r"\x00\u202e"
    # A degree of latitude is 110.96 km at 36 degrees.
    assert (last["properties"]["distance_m"], last["properties"]["bearing_deg"]) == (221.9, 0)
    assert track["geometry"]["coordinates"] == [[137.5, 36.001], [137.5, 36.002]]
    assert track["properties"]["times"] == [utc(1), utc(2)]
    assert here["properties"]["kind"] == "here"


def test_gpx(tmp_path):
    (path := tmp_path / "out.gpx").write_text(gpx(party()), "utf-8")
    root = ElementTree.parse(path).getroot()
    assert root.findtext("{*}wpt/{*}name") == HOSTILE + r"\x00\u202e"
    assert "emergency cleared" in root.findtext("{*}wpt/{*}desc")
    assert "EMERGENCY 山田" in root.findtext("{*}metadata/{*}desc")
    assert [(f.latitude, f.altitude_m) for f in read_track(path)] == [
        (36.001, 2500),
        (36.002, None),
    ]


def test_the_page_in_a_browser_with_no_network(browser, tmp_path):
    (path := tmp_path / "map.html").write_text(MapPage().render(party(), False), "utf-8")
    browser.open(path)
    assert all("cyberjapandata" in fault for fault in browser.faults())
    dom = re.sub(r"<(script|style).*?</\1>", "", browser.page_source, flags=re.S)
    assert "<title>EMERGENCY - Stations</title>" in dom
    assert "EMERGENCY: 山田, no position" in dom
    assert dom.count(escape(HOSTILE, quote=False)) == 3  # Its pin, its name and its text
    assert '<img src="x"' not in dom
    for part in ("222 m N 0°", "Emergency cleared", "grid-label", "leaflet-control-scale-line"):
        assert part in dom


def test_rewriting_is_throttled_and_outlives_a_lost_folder(tmp_path, monkeypatch):
    (folder := tmp_path / "out").mkdir()
    path, said, clock = folder / "map.html", [], Namespace(monotonic=lambda: 100)
    monkeypatch.setattr(maps_module, "time", clock)
    maps = Maps(path, None, None, None, said.append, True)

    def stations_at(time_s):
        clock.monotonic = lambda: time_s
        maps.refresh()
        return len(page_data(path)["stations"]) if path.exists() else None

    assert stations_at(100) == 0
    maps.add(call())
    assert [stations_at(101), stations_at(102)] == [0, 1]
    shutil.rmtree(folder)
    assert [stations_at(120), stations_at(140), len(said)] == [None, None, 1]
    folder.mkdir()
    assert stations_at(160) == 1


@pytest.mark.parametrize("command", [("decode", "{}"), ("monitor", "--radio", "file:{}")])
def test_bad_outputs_are_refused_up_front(cli, quiet, tmp_path, monkeypatch, command):
    command, out = [word.format(quiet) for word in command], tmp_path / "out"
    (alias := tmp_path / "alias").symlink_to(quiet.with_suffix(".sigmf-data"))
    cli(*command, "--gpx", alias).assert_one_line(1, "is an input")
    cli(*command, "--gpx", out, "--map", out).assert_one_line(2, "two outputs")
    cli(*command, "--geojson", out / "x").assert_one_line(1, "does not exist")
    cli(*command, "--here", "139,35").assert_one_line(2, "latitude and longitude")
    monkeypatch.setenv("JPRADIO_LEAFLET", str(tmp_path))
    cli(*command, "--map", out).assert_one_line(1, "libjs-leaflet")
    assert not out.exists()


def test_a_failed_input_leaves_the_old_map(cli, tmp_path):
    (path := tmp_path / "map.html").write_text("old")
    assert cli("decode", tmp_path / "absent.wav", "--map", path).status == 1
    assert path.read_text() == "old"


def test_ctrl_c_still_writes(tmp_path):
    path = tmp_path / "map.html"
    raw = "--rate", "48k", "--format", "cf32", "--center", "142.95M"
    with spawn("decode", "-", *raw, "--map", path, "--here", "-33.9,-70.6") as process:
        process.stdin.write(noise(2, 48000).astype("c8").tobytes())
        process.stdin.flush()
        process.stderr.readline()
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=30)
    assert process.returncode == 130
    assert page_data(path)["here"] == [-33.9, -70.6]
