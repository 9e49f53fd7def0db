# SPDX-License-Identifier: GPL-3.0-or-later
"""NMEA 0183 and GPX as input."""

import tracemalloc
from contextlib import suppress
from datetime import datetime, timezone
from itertools import pairwise

import pytest
from gnuradio.jpradio.frames.position import Fix
from gnuradio.jpradio.recordings import InputError, tracks
from gnuradio.jpradio.recordings.tracks import NmeaReader, read_track
from hypothesis import given
from hypothesis import strategies as st

# The customary example sentences, with the checksums that they are always printed with.
GGA = "$GPGGA,123519,4807.038,N,01131.000,E,1,08,0.9,545.4,M,46.9,M,,*47\n"
RMC = "$GPRMC,123519,A,4807.038,N,01131.000,E,022.4,084.4,230394,003.1,W*6A\n"
WEST = "$GPRMC,225446,A,4916.45,N,12311.12,W,000.5,054.7,191194,020.3,E*68\n"
NMEA = GGA + RMC + WEST
GPX = """<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" xmlns="http://www.topografix.com/GPX/1/1">
<metadata><time>2000-01-01T00:00:00Z</time></metadata><wpt lat="1" lon="2"/>
<trk><name>槍ヶ岳 表銀座</name><trkseg>
<trkpt lat="36.342" lon="137.6475"><ele>3180.5</ele><time>2024-05-01T09:30:00+09:00</time>
<extensions><x:speed>1.5</x:speed><x:time>soon</x:time></extensions></trkpt>
</trkseg><trkseg><trkpt lat="-36.5" lon="-70"/></trkseg></trk></gpx>
"""


def sentence(body):
    checksum = 0
    for byte in body.encode():
        checksum ^= byte
    return f"${body}*{checksum:02X}\r\n".encode()


def rmc(clock, talker="GN", status="A", date="311224", place="3530.0,S,13945.0,E"):
    return sentence(f"{talker}RMC,{clock},{status},{place},,,{date},,")


def gga(clock, quality=1):
    return sentence(f"GNGGA,{clock},3530.0,S,13945.0,E,{quality},08,0.9,-12.5,M,,M,,")


@pytest.fixture
def read(tmp_path):
    def run(content):
        (path := tmp_path / "track").write_bytes(
            content.encode() if isinstance(content, str) else content
        )
        return read_track(path)

    return run


def test_nmea_sentences_merge_by_epoch(read):
    first, second = read(NMEA)
    assert (first.latitude, first.longitude) == pytest.approx((48.1173, 11.516667))
    assert (first.altitude_m, first.course_deg) == (545.4, 84.4)
    assert first.speed_m_s == pytest.approx(11.5236, abs=1e-4)
    assert first.utc == datetime(1994, 3, 23, 12, 35, 19, tzinfo=timezone.utc)
    assert (second.longitude, second.altitude_m) == (pytest.approx(-123.185333), None)


def test_a_live_fix_does_not_wait_for_the_next_epoch():
    reader = NmeaReader()
    assert reader.feed(rmc("010203")) == []
    (fix,) = reader.feed(gga("010203.00"))
    assert (fix.latitude, fix.longitude, fix.altitude_m) == (-35.5, 139.75, -12.5)
    only_rmc = NmeaReader()
    assert [len(only_rmc.feed(rmc(f"00000{n}"))) for n in range(4)] == [0, 2, 1, 1]


def test_the_date_turns_at_midnight(read):
    fixes = read(rmc("235959") + gga("235959") + gga("000000"))
    assert fixes[1].utc == datetime(2025, 1, 1, tzinfo=timezone.utc)


@pytest.mark.parametrize(
    "junk",
    [
        rmc("000001", status="V"),
        gga("000001", quality=0),
        rmc("000001", talker="PG"),
        rmc("000001", place="9130.0,N,13945.0,E"),
        rmc("000001", place="3560.0,N,13945.0,E"),
        rmc("000001", place="3530.0,,13945.0,E"),
        rmc("250000"),
        rmc("000001").replace(b"3530", b"3531"),
        rmc("000001")[:30],
    ],
)
def test_what_is_not_a_fix_is_skipped(read, junk):
    assert read(junk + NMEA.encode()) == read(NMEA)


@given(st.lists(st.integers(0, 400)), st.binary(max_size=300))
def test_pieces_and_noise_change_nothing(cuts, noise):
    data = noise + NMEA.encode()
    reader, clean = NmeaReader(), NmeaReader()
    edges = [0, *sorted(cuts), 1000]
    fixes = [fix for start, end in pairwise(edges) for fix in reader.feed(data[start:end])]
    assert fixes + reader.finish() == clean.feed(NMEA.encode()) + clean.finish()


@given(
    st.integers(0, 13), st.text("0123456789.-,eNSAinf", max_size=12), st.sampled_from([GGA, RMC])
)
def test_any_field_gives_a_possible_fix_or_none(index, word, model):
    words = model[1:-4].split(",")
    words[index % (len(words) - 1) + 1] = word
    reader = NmeaReader()
    for fix in reader.feed(sentence(",".join(words))) + reader.finish():
        assert abs(fix.altitude_m or 0) < 1e6
        assert abs(fix.latitude) <= 90


def test_a_line_with_no_end_takes_no_memory():
    reader = NmeaReader()
    tracemalloc.start()
    for piece in (b"$GPGGA,", *[b"1" * 10000] * 200):
        reader.feed(piece)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 100_000


def test_gpx_prefers_tracks_then_routes(read):
    utc = datetime(2024, 5, 1, 0, 30, tzinfo=timezone.utc)
    assert read(GPX) == [Fix(36.342, 137.6475, 3180.5, utc, 1.5), Fix(-36.5, -70)]
    waypoint = '<wpt lat="1" lon="2"/>'
    route = '<rte><rtept lat="3" lon="4"><course>90</course></rtept></rte>'
    assert read(f'<gpx version="1.0">{waypoint}{route}</gpx>') == [Fix(3, 4, course_deg=90)]
    assert read(f"<gpx>{waypoint}</gpx>") == [Fix(1, 2)]


@pytest.mark.parametrize("text", [GPX, "# 記録\n".rjust(20) + NMEA], ids=["gpx", "nmea"])
@pytest.mark.parametrize("newline", ["\r\n", "\r"])
@pytest.mark.parametrize(
    "encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp932", "euc-jp"]
)
def test_however_it_was_saved(read, text, newline, encoding):
    assert read(("\n" + text).replace("\n", newline).encode(encoding)) == read(text)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        ("lat,lon\n35,139", "neither GPX nor"),
        ("<kml/>", "not <gpx>"),
        ("<gpx/>", "no track points"),
        (b"PK\3\4", "compressed"),
        (GPX[:-30], "broken XML"),
        (GPX.replace("36.342", "36,342"), "lat '36,342'"),
        (GPX.replace("36.342", "136.3"), "within 90"),
        (GPX.replace("3180.5", "nan"), "ele 'nan'"),
        (GPX.replace("-05-", "-13-"), "time '2024-13"),
        (GPX.replace('lon="-70"', ""), "line 7: a point lacks"),
        ("<gpx>" + "<a>" * 100, "nested"),
        ('<!DOCTYPE gpx [<!ENTITY a "1">]><gpx><wpt lat="&a;" lon="2"/></gpx>', "entity"),
        ('<!DOCTYPE gpx [<!ENTITY a SYSTEM "other.txt">]><gpx>&a;</gpx>', "entity"),
        (rmc("000001", status="V"), "no fix"),
        (GGA.replace("*47", "*48"), "checksum"),
        (GGA.replace("*47", ""), "checksum"),
    ],
)
def test_one_line_names_the_cause(read, content, cause):
    with pytest.raises(InputError, match=f"^[^\n]*track: [^\n]*{cause}[^\n]*$"):
        read(content)


def test_limits_and_missing_files(read, monkeypatch, tmp_path):
    with pytest.raises(InputError, match="No such file"):
        read_track(tmp_path / "absent")
    monkeypatch.setattr(tracks, "MOST_POINTS", 1)
    for text in (GPX, NMEA):
        with pytest.raises(InputError, match="more than 1 points"):
            read(text)
    monkeypatch.setattr(tracks, "MOST_BYTES", 100)
    with pytest.raises(InputError, match="at most"):
        read(NMEA)


@given(st.integers(0, len(GPX)), st.integers(0, 40), st.binary(max_size=8))
def test_damaged_gpx_is_read_or_refused(read, at, length, patch):
    data = GPX.encode()
    with suppress(InputError):
        assert 1 <= len(read(data[:at] + patch + data[at + length :])) <= 2


@pytest.mark.parametrize("place", [0, 1, 2, 3])
def test_the_date_may_stand_in_zda_alone(read, place):
    clocks = ["235958", "235959", "000000"]
    date = "31,12,2024" if place < 2 else "01,01,2025"
    lines = [gga(clock) for clock in clocks]
    lines.insert(place, sentence(f"GPZDA,{clocks[min(place, 2)]}.00,{date},-09,00"))
    assert [f"{fix.utc:%F %T}" for fix in read(b"".join(lines))] == [
        "2024-12-31 23:59:58",
        "2024-12-31 23:59:59",
        "2025-01-01 00:00:00",
    ]
