# SPDX-License-Identifier: GPL-3.0-or-later
"""The page of jpradio report, in Chromium."""

import json
import re

import pytest
from conftest import ROOT
from gnuradio.jpradio.reports.translation import japanese
from logs import HOSTILE, call, hiker, save_log

HOUR, DAY = 3600, 86400


def week():
    """Channel 1 is half full at 9 on weekdays, 2 is used at weekends, and 3 every day."""
    for day in range(7):
        yield call(day * DAY, 1, 17, "200000017")
        yield call(day * DAY + 9 * HOUR, 1800, 1 + (day > 4), f"20000000{1 + (day > 4)}")
        yield call(day * DAY + 10 * HOUR - 36, 72, 3, "200000003", alias="ゲート")
        for channel in range(4, 17):
            yield call(day * DAY + 9.5 * HOUR, 360 * (channel != 15), channel, None)
    yield hiker(7 * DAY - 60, name=HOSTILE, emergency=True)


@pytest.fixture
def page(cli, browser, tmp_path, in_japan):
    def make(calls, *options):
        log, path = save_log(tmp_path / "log", calls), tmp_path / "page.html"
        result = cli("report", log, "--html", path, *options)
        assert (result.status, result.out) == (0, "")
        browser.open(path)
        return json.loads(browser.one("#data").get_attribute("textContent"))

    yield make
    assert browser.faults() == []


def test_airtime_falls_in_its_local_hours(page, browser):
    channels = {it["name"]: it for it in page(week())["channels"] if it["group"] == "dcr351"}
    assert channels["3"]["rows"][8:12] == [0, 36, 36, 0]
    assert [at for at, seconds in enumerate(channels["2"]["week"]) if seconds] == [129, 153]
    assert browser.one("#period").text == "2025-03-03 00:00 to 2025-03-09 23:59 JST"
    shade = "return [...heat.getContext('2d').getImageData(80, arguments[0], 1, 1).data]"
    nine, ten = (browser.execute_script(shade, 28 + 16 * hour) for hour in (9, 10))
    assert (nine, ten) == ([10, 42, 92, 255], [244, 245, 247, 255])


def test_the_quietest_channels_for_an_event(page, browser):
    page(week())
    browser.choose("#from", "09:00")
    browser.choose("#to", "10:00")
    for days, free in (("Weekends", "1"), ("Monday", "2")):
        browser.choose("#quiet-days", days)
        rows = [(row[0], row[2]) for row in browser.cells("#quiet")]
        assert rows[:4] == [(free, "0.0 %"), ("17", "0.0 %"), ("3", "1.0 %"), ("4", "10.0 %")]


def test_a_silent_channel_is_offered_only_where_the_receiver_reached(page, browser):
    page([call(0, 5, 7), call(9, 5, 8)])
    assert [row[0] for row in browser.cells("#quiet")] == ["9", "10", "11", "7", "8"]


def test_stations_are_sorted_searched_and_chosen(page, browser):
    page(week())
    assert [row[0][-1] for row in browser.cells("#stations")] == list("1237S")
    browser.one("#stations th:nth-child(4) button").click()
    assert [row[3] for row in browser.cells("#stations")] == list("77521")
    browser.one("#search").send_keys("げーと")
    assert [row[:2] for row in browser.cells("#stations")] == [["200000003", "ゲート"]]
    browser.one("#stations td button").click()
    assert browser.one("#station-title").text == "Timeline of 200000003 ゲート"
    assert browser.cells("#calls")[0] == ["2025-03-09 09:59:24", "72.0", "3", ""]


def test_japanese_the_map_and_hostile_text(page, browser):
    page(week(), "--lang", "ja")
    assert browser.title == "チャンネル利用状況レポート"
    assert browser.cells("#stations")[-1][1].startswith(HOSTILE[:40])
    browser.switch_to.frame(browser.one("iframe"))
    assert browser.one("#banner").get_attribute("textContent").startswith("緊急: " + HOSTILE[:40])
    assert browser.find_elements("css selector", "img") == []
    browser.switch_to.default_content()
    browser.one("#language").click()
    assert browser.title == "Band report"


@pytest.mark.parametrize(
    ("calls", "rows"),
    [
        ([], 0),
        ([call(utc=None)], 0),
        ([call(frequency_hz=None, channel=1), call(9, system="new", band=None)], 1),
        ([call(-55 * 365 * DAY), call(0)], 25),  # A clock that had not been set
        ([call(day * DAY) for day in range(400)], 400),
    ],
)
def test_odd_logs(page, browser, calls, rows):
    assert len(page(calls)["rows"]) == rows
    assert browser.one("#totals dd").text == str(len(calls))
    if rows:
        browser.choose("#view", "Over time")


def test_every_word_has_its_japanese():
    sources = [*ROOT.glob("python/jpradio/**/*.js"), *ROOT.glob("python/jpradio/gui/*.py")]
    used = {word for f in sources for word in re.findall(r'\bt\(\s*"(.*?)"', f.read_text())}
    assert used == japanese().keys()
    for english, word in japanese().items():
        assert sorted(re.findall(r"{\d}", english)) == sorted(re.findall(r"{\d}", word))
