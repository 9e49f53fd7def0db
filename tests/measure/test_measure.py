# SPDX-License-Identifier: GPL-3.0-or-later
"""measure on signals whose answers are known, and on bad transmitters."""

import io
import re
from html.parser import HTMLParser

import numpy as np
import pytest
from conftest import spawn
from containers import pack, save_sigmf, wav
from flowgraphs import Inbox, run, tone
from gnuradio import blocks, gr, jpradio
from signals import CENTER_HZ, discriminator, fsk4

RATE = 96000
DIBITS = np.random.default_rng(1).integers(0, 4, 4800)
DCR = ("--system", "dcr", "--channel", "15")


def flat_noise(width_hz, seconds, offset_hz=0.0, db=0.0, rate=RATE):
    """Exactly flat: every bin has the same size."""
    hz = np.fft.fftfreq(round(seconds * rate), 1 / rate)
    phases = np.exp(2j * np.pi * np.random.default_rng(int(width_hz)).random(len(hz)))
    samples = np.fft.ifft(phases * (abs(hz - offset_hz) < width_hz / 2))
    return samples / samples.std() * 10 ** (db / 20)


@pytest.fixture
def measure(cli, tmp_path):
    def check(samples, *options, rate=RATE, center_hz=CENTER_HZ, floor_db=-90, gap_s=0.2):
        samples = np.pad(samples, round(gap_s * rate))
        samples = samples + flat_noise(rate, len(samples) / rate, db=floor_db, rate=rate)
        captures = [{"sample_start": 0, "frequency": center_hz}]
        path = save_sigmf(tmp_path / "x", pack(samples, "<f4"), rate=rate, captures=captures)
        result = cli("measure", path, "--json", *(options or DCR))
        checks = {record["check"]: record for record in result.records}
        assert result.status == (False in result.column("pass")), result.err
        assert all(each["reason"] for each in checks.values() if each["pass"] is None)
        return checks

    return check


def failed(checks):
    return {name for name, check in checks.items() if check["pass"] is False}


@pytest.mark.parametrize("width_hz", [2000, 5000, 7000])
def test_bandwidth_of_flat_noise(measure, width_hz):
    obw = measure(flat_noise(width_hz, 4), floor_db=-25)["obw"]
    assert obw["value"] == pytest.approx(0.99 * width_hz, rel=0.01)
    assert (obw["limit"], obw["pass"]) == (5800, width_hz < 5800)


@pytest.mark.parametrize("error_hz", [-526, 123.4, 529, 4000])
def test_frequency_error_of_a_tone(measure, error_hz):
    check = measure(tone(error_hz + 20000, RATE, 1), center_hz=CENTER_HZ - 20000)["frequency_error"]
    assert check["value"] == pytest.approx(error_hz, abs=0.5)
    assert check["pass"] == (abs(error_hz) < 527)
    assert "recorder's own" in check["reason"]


def test_ppm_corrects_the_recorder(measure):
    assert measure(tone(703, RATE, 1), *DCR, "--ppm", "-2")["frequency_error"][
        "value"
    ] == pytest.approx(0, abs=1)


@pytest.mark.parametrize("down_db", [30, 44.5, 45.5, 60])
@pytest.mark.parametrize("kind", ["tone", "noise"])
def test_a_leak_at_a_known_level(measure, down_db, kind):
    leak = tone(-7000, RATE, 3, -down_db) if kind == "tone" else flat_noise(3000, 3, 6250, -down_db)
    check = measure(tone(0, RATE, 3) + leak, floor_db=-52)["leakage"]
    assert check["value"] == pytest.approx(down_db, abs=0.3)
    assert check["pass"] == (down_db > 45)
    assert check["margin"] == pytest.approx(down_db - 45, abs=0.3)


@pytest.mark.parametrize(("power", "passes"), [("100mW", True), ("1", False)])
def test_band_edge_power_depends_on_the_rated_power(measure, power, passes):
    # As in the 2015 trial: 57.4 dB down is legal at 100 mW and not at 1 W.
    samples = tone(0, RATE, 1) + tone(-20000, RATE, 1, -57.4)
    options = ("--system", "tracker", "--channel", "1+2+3", "--power", power)
    check = measure(samples, *options, center_hz=142_940_625)["band_edge"]
    assert (check["value"], check["pass"]) == (pytest.approx(57.4, abs=0.3), passes)


@pytest.mark.parametrize(
    ("offset_hz", "down_db", "passes"), [(30e3, 39, False), (30e3, 41, True), (-80e3, 41, False)]
)
def test_spurious_zones(measure, offset_hz, down_db, passes):
    samples = fsk4(DIBITS, 192000)
    samples = samples + tone(offset_hz, 192000, len(samples) / 192000, -down_db)
    options = ("--system", "community", "--channel", "5")
    checks = measure(samples, *options, rate=192000, center_hz=142_959_375)
    assert checks["spurious"]["value"] == pytest.approx(down_db, abs=0.3)
    assert failed(checks) == (set() if passes else {"spurious"})


def keying(spans, rate=12000):
    samples = np.zeros(round(spans[-1][1] * rate), np.complex64)
    for start_s, end_s in spans:
        samples[round(start_s * rate) : round(end_s * rate)] = 1
    return samples


@pytest.mark.parametrize(
    ("choice", "spans", "on_s", "off_s", "fails"),
    [
        ("phone --channel L01", [(0, 29.9), (32, 33)], 29.9, 2.1, set()),
        ("phone --channel L01", [(0, 30.01)], 30.01, None, {"on_time"}),
        ("phone --channel L01", [(0, 0.02), (2, 3)], 1, 1.98, {"off_time"}),
        ("tracker --channel 5", [(0, 30), (30.5, 59), (61.5, 62)], 59, 2.5, set()),
        ("tracker --channel 5", [(0, 30), (31, 61)], 61, 1, {"on_time"}),
        (
            "tracker --channel 5 --power 10mW --no-sensing",
            [(0, 0.6), (4, 4.5), (9, 9.2)],
            1.1,
            3.4,
            {"on_time"},
        ),
        ("dcr --channel 15", [(0, 301)], 301, None, {"on_time"}),
    ],
)
def test_on_and_off_times(measure, choice, spans, on_s, off_s, fails):
    center_hz = {"phone": 422.2e6, "tracker": 142_959_375, "dcr": CENTER_HZ}[choice.split()[0]]
    checks = measure(
        keying(spans), "--system", *choice.split(), rate=12000, center_hz=center_hz, floor_db=-30
    )
    assert checks["on_time"]["value"] == pytest.approx(on_s, abs=0.002)
    assert checks["off_time"]["value"] == pytest.approx(off_s, abs=0.002)
    assert failed(checks) == fails


def test_short_bursts_are_measured_within_themselves(measure):
    burst = np.pad(tone(100, RATE, 0.03), (0, RATE // 2))
    checks = measure(np.tile(burst, 6))
    assert checks["leakage"]["value"] > 80  # Their hard edges would splatter far more.
    assert checks["on_time"]["value"] == pytest.approx(0.03, abs=0.002)


@pytest.mark.parametrize("dibits", [DIBITS, np.tile([1, 1, 3, 3], 900)], ids=["random", "outer"])
@pytest.mark.parametrize(
    ("deviation_hz", "ppm", "fails"),
    [
        (315, 0, set()),
        (300, -3, set()),
        (315, 12, {"symbol_rate"}),
        (270, 0, {"deviation"}),
        (380, 0, {"deviation"}),
    ],
)
def test_deviation_and_symbol_rate(measure, dibits, deviation_hz, ppm, fails):
    checks = measure(
        fsk4(dibits, 48000, 200, deviation_hz), rate=48000 * (1 + ppm * 1e-6), floor_db=-40
    )
    assert checks["deviation"]["value"] == pytest.approx(3 * deviation_hz, rel=0.003)
    assert checks["symbol_rate"]["value"] == pytest.approx(2400 * (1 + ppm * 1e-6), rel=1e-6)
    assert checks["frequency_error"]["value"] == pytest.approx(200, abs=1)
    assert failed(checks) == fails


def test_a_badly_over_deviated_transmitter(measure):
    assert failed(measure(fsk4(DIBITS, RATE, 0, 800))) == {"deviation", "obw", "leakage"}


@pytest.mark.parametrize(
    ("options", "unknown", "reason"),
    [
        ({"rate": 12000}, "leakage", "too narrow"),
        ({"floor_db": -20}, "leakage", "noise floor"),
        ({"floor_db": -20, "gap_s": 0}, "leakage", "noise floor"),
        ({"floor_db": 0}, "obw", "noise floor"),
        ({"center_hz": None}, "frequency_error", "--center"),
        ({}, "off_time", "too short"),
    ],
)
def test_what_a_recording_cannot_show(measure, options, unknown, reason):
    checks = measure(fsk4(DIBITS, options.get("rate", RATE)), **options)
    assert (checks[unknown]["pass"], failed(checks)) == (None, set())
    assert reason in checks[unknown]["reason"]


def test_a_burst_that_the_recording_cuts_has_no_on_time(measure):
    assert measure(tone(0, RATE, 1), gap_s=0)["on_time"]["pass"] is None


def test_no_signal_is_one_line(cli, tmp_path):
    path = save_sigmf(tmp_path / "x", pack(flat_noise(RATE, 1), "<f4"), rate=RATE)
    result = cli("measure", path, *DCR)
    assert (result.status, result.out) == (1, "")
    assert "no signal" in result.err.splitlines()[-1]


def test_audio_shows_only_the_symbol_rate(cli, tmp_path):
    (tmp_path / "x.wav").write_bytes(
        wav(discriminator(fsk4(DIBITS, 48000), 48000), 48000, channels=1)
    )
    result = cli("measure", tmp_path / "x.wav", *DCR, "--json")
    assert [each["check"] for each in result.records if each["pass"]] == ["symbol_rate"]
    assert False not in result.column("pass")


def test_a_pipe(tmp_path):
    options = ("--format", "cs16", "--rate", RATE, "--center", CENTER_HZ)
    process = spawn("measure", "-", "--system", "dcr", *options)
    out, _ = process.communicate(pack(fsk4(DIBITS, RATE, 6250) / 2, "<i2"), timeout=60)
    assert process.returncode == 0
    assert re.search(rb"Deviation +94[456] ", out)


def test_the_report_is_self_contained_and_names_stay_text(cli, tmp_path):
    path = save_sigmf(
        tmp_path / '<img src=x onerror="a">&', pack(fsk4(DIBITS, RATE), "<f4"), rate=RATE
    )
    assert cli("measure", path, *DCR, "--report", tmp_path / "r.html").status == 0
    tags, text = [], io.StringIO()
    parser = HTMLParser()
    parser.handle_starttag, parser.handle_data = lambda *tag: tags.append(tag), text.write
    parser.feed((tmp_path / "r.html").read_text())
    links = [value for _, attributes in tags for key, value in attributes if key in ("src", "href")]
    assert [link[:15] for link in links] == ["data:image/png;"] * 3
    assert path.name in text.getvalue()
    assert "Adjacent leakage" in text.getvalue()


def test_the_live_meter():
    graph, meter = (
        gr.top_block(),
        jpradio.emission_meter(RATE, CENTER_HZ, "dcr", "15", interval_s=2),
    )
    leaky = flat_noise(4000, 2) + tone(6250, RATE, 2, -40)
    graph.connect(blocks.vector_source_c(np.r_[leaky, np.zeros(2 * RATE)]), meter)
    sinks = [blocks.vector_sink_f() for _ in range(2)]
    for port, sink in enumerate(sinks):
        graph.connect((meter, port), sink)
    inbox = Inbox(graph, meter, "checks")
    run(graph)
    assert sinks[0].data() == pytest.approx([3960, np.nan], rel=0.01, nan_ok=True)
    assert sinks[1].data() == pytest.approx([40, np.nan], abs=0.3, nan_ok=True)
    assert [each["pass"] for each in inbox.metas] == [True, False]


def test_lopsided_data_is_not_taken_for_a_frequency_error(measure):
    hz = np.repeat(np.where(np.random.default_rng(1).random(2400) < 0.3, 1200, -1200), 40)
    samples = np.exp(2j * np.pi * np.cumsum(np.convolve(hz, np.hanning(61) / 30, "same")) / RATE)
    checks = measure(samples, "--system", "tracker", "--channel", "5", center_hz=142_959_375)
    assert checks["frequency_error"]["pass"] is not False


def test_a_dc_spike_is_not_taken_for_leakage(measure):
    check = measure(fsk4(DIBITS, RATE, 5000) + 0.01, center_hz=CENTER_HZ - 5000, gap_s=0)["leakage"]
    assert check["pass"] is None
    assert "recorder's own" in check["reason"]


def test_dcr_limits_do_not_bind_other_systems(measure):
    options = ("--system", "phone", "--channel", "L01", "--modulation", "4fsk")
    checks = measure(fsk4(DIBITS, RATE, 0, 400), *options, center_hz=422.2e6)
    assert (checks["deviation"]["value"], checks["deviation"]["limit"]) == (
        pytest.approx(1200, abs=3),
        None,
    )
    assert failed(checks) == set()


def test_a_symbol_rate_that_is_far_off_fails(measure):
    assert "symbol_rate" in failed(measure(fsk4(DIBITS, 48000), rate=50000))


def test_a_click_in_the_silence_changes_nothing(measure):
    samples = np.pad(fsk4(DIBITS, RATE), (RATE, 0))
    plain = measure(samples, floor_db=-60)
    samples[RATE // 2 :][:10] = 50
    clicked = measure(samples, floor_db=-60)
    for name in ("obw", "on_time"):
        assert (clicked[name]["value"], clicked[name]["pass"]) == (
            pytest.approx(plain[name]["value"], rel=0.002),
            True,
        )


def test_times_that_may_hide_more_do_not_pass(measure):
    options = {"rate": 12000, "center_hz": 422.2e6, "floor_db": -60}
    phone = ("--system", "phone", "--channel", "L01")
    cut = measure(np.pad(keying([(0, 29), (32, 33)]), (0, 9000)), *phone, gap_s=0, **options)
    assert cut["on_time"]["pass"] is None
    mixed = keying([(0, 1), (4.5, 5)]) + 0.05 * np.pad(keying([(1.3, 2)]), (0, 36000))
    assert measure(mixed, *phone, **options)["off_time"]["pass"] is None


@pytest.mark.parametrize("channel", ["2", "2+3", "1+2+3"])
def test_the_width_tells_which_bonded_set_it_is(cli, tmp_path, channel):
    kind = ("--modulation", "4fsk", "--power", "100mW")
    cli(
        "transmit",
        "tracker",
        "--channel",
        channel,
        *kind,
        "--test-signal",
        "pn9",
        "--output",
        tmp_path / "x",
    )
    result = cli("measure", tmp_path / "x", "--system", "tracker", *kind)
    assert result.status == 0
    assert f"for channel {channel};" in result.err


TRACKER = ("--system", "tracker", "--channel", "5")
TRACKER_HZ = 142_959_375


def in_turn(*bursts, gap_s=0.1):
    return np.concatenate([np.pad(each, round(gap_s * RATE / 2)) for each in bursts])


def test_bursts_that_are_high_and_low_by_turns_fail_for_that_alone(measure):
    checks = measure(in_turn(*(fsk4(DIBITS[:900], RATE, hz) for hz in (900, -900) * 2)))
    assert failed(checks) == {"frequency_error"}
    assert abs(checks["frequency_error"]["value"]) == pytest.approx(900, abs=10)


def test_one_bad_burst_among_many_fails(measure):
    good = fsk4(DIBITS[:900], RATE)
    leaky = good + flat_noise(3000, len(good) / RATE, 6250, -38)
    assert failed(measure(in_turn(*[good] * 12))) == set()
    assert failed(measure(in_turn(*[good] * 6, leaky, *[good] * 6))) == {"leakage"}
    wide = fsk4(DIBITS[:900], RATE, deviation_hz=380)
    assert failed(measure(in_turn(*[good] * 6, wide))) == {"deviation"}


def test_a_burst_of_6_ms_breaks_a_rest(measure):
    call, blip = fsk4(DIBITS[:1200], RATE), tone(0, RATE, 0.006)
    options = ("--system", "phone", "--channel", "422.053125")
    checks = measure(in_turn(call, blip, call, gap_s=1.1), *options, center_hz=422_053_125)
    assert checks["off_time"]["pass"] is False


def test_a_spur_just_beyond_the_leakage_band(measure):
    call = fsk4(DIBITS, RATE)
    spur = tone(8800, RATE, 3, -30)[: len(call)]
    assert failed(measure(call + spur, *TRACKER, center_hz=TRACKER_HZ)) == {"spurious"}


@pytest.mark.parametrize(
    ("offset_hz", "spoil", "cause"),
    [
        (20000, lambda x: x + 0.03 * x.conj(), "image"),
        (3300, lambda x: x + 0.03 * x.conj(), "image"),
        (9000, lambda x: x + 0.1, "centre"),
        (7000, lambda x: x.real.clip(-0.7, 0.7) + 1j * x.imag.clip(-0.7, 0.7), "clips"),
    ],
)
def test_the_recorders_faults_fail_no_transmitter(measure, offset_hz, spoil, cause):
    samples = spoil(fsk4(DIBITS, RATE, offset_hz))
    checks = measure(samples, *TRACKER, center_hz=TRACKER_HZ - offset_hz, floor_db=-70, gap_s=0)
    assert failed(checks) == set()
    assert any(it["pass"] is None and cause in it["reason"] for it in checks.values())


def test_an_image_hides_no_weaker_spur(measure):
    call = fsk4(DIBITS, RATE, 20000)
    samples = call + 0.05 * call.conj() + tone(-35000, RATE, 3, -35)[: len(call)]
    assert failed(measure(samples, *TRACKER, center_hz=TRACKER_HZ - 20000)) == {"spurious"}


@pytest.mark.parametrize("is_framed", [True, False])
@pytest.mark.parametrize("modulation", ["4fsk", "pi4qpsk", "rzssb"])
def test_the_modulation_is_recognised(cli, tmp_path, modulation, is_framed):
    unframed = ("--test-signal", "speech" if modulation == "rzssb" else "pn9")
    content = ("--csm", "212345678") if is_framed else unframed
    sent = ("--channel", 15, *content, "--modulation", modulation)
    assert cli("transmit", "dcr", *sent, "--output", tmp_path / "x").status == 0
    result = cli("measure", tmp_path / "x", *DCR)
    assert (result.status, f"wide, {modulation} at" in result.err) == (0, True), result.err


@pytest.mark.parametrize(
    ("sizes", "passes"), [((1.09, 0.72), True), ((1, 1, 1.11), False), ((1, 1, 0.69), False)]
)
def test_power_is_within_20_percent_above_and_50_below(measure, sizes, passes):
    samples = in_turn(*(size * fsk4(DIBITS[:900], RATE) for size in sizes))
    assert (
        measure(samples, *DCR, "--power", "1W", "--full-scale-dbm", 30)["power"]["pass"] == passes
    )


def test_the_power_is_shown_in_the_table_and_the_page(cli, tmp_path):
    path, page = tmp_path / "x", tmp_path / "x.html"
    assert (
        cli("transmit", "dcr", "--channel", 15, "--csm", "212345678", "--output", path).status == 0
    )
    result = cli("measure", path, *DCR, "--power", 1, "--full-scale-dbm", 31.5, "--report", page)
    assert result.status == 1
    assert re.search(r"Power +31.50 +<= 30.79 ", result.out) and "31.50" in page.read_text()
