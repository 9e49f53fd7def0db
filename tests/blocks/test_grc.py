# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion definitions, and the flowgraphs of the first release."""

import numpy as np
import pytest
import yaml
from conftest import EXAMPLES, ROOT
from containers import save_sigmf
from flowgraphs import Inbox, run
from gnuradio import blocks, jpradio
from mocks import sent_by_example

DEFINITIONS = {
    path.name.split(".")[0]: yaml.safe_load(path.read_text()) for path in (ROOT / "grc").iterdir()
}
MODULATIONS = ["4fsk", "pi4qpsk", "rzssb"]


def test_every_block_has_a_definition_with_help_and_an_example():
    made = {
        each["templates"]["make"].split("(")[0].removeprefix("jpradio.")
        for each in DEFINITIONS.values()
    }
    assert set(jpradio.__all__) - made == {
        "channel_sets",
        "is_allowed",
        "recording_info",
    }
    used = {
        block["id"] for path in EXAMPLES for block in yaml.safe_load(path.read_text())["blocks"]
    }
    assert set(DEFINITIONS) <= used
    for each in DEFINITIONS.values():
        assert each["category"].startswith("[JP Radio]/")
        assert len(each["documentation"]) > 100


@pytest.mark.parametrize("name", ["dcr_4fsk_loopback", "dcr_4fsk_stages", "dcr_pi4qpsk_loopback"])
@pytest.mark.slow
def test_digital_loopbacks(example, name):
    graph = example(name)
    inbox = Inbox(graph, graph.tracker if "stages" in name else graph.receiver, "calls")
    run(graph, until=lambda: inbox.metas)
    call = inbox.metas[0]
    assert (call["csm"], call["channel"]) == ("212345678", "15")
    assert call["data"][0].startswith(b"hello".hex().upper())


def test_rzssb_loopback(example, qt):
    graph, sink = example("dcr_rzssb_loopback"), blocks.vector_sink_f()
    graph.connect(graph.audio_receiver, sink)
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph, until=lambda: inbox.metas)
    assert (inbox.metas[0]["modulation"], inbox.metas[0]["csm"]) == ("rzssb", "212345678")
    assert np.argmax(abs(np.fft.rfft(sink.data(), 80000))) == pytest.approx(10000, abs=20)


@pytest.fixture(scope="module")
def new_block():
    """Puts a block on an empty canvas, as a user would."""
    from gnuradio.grc.core.platform import Platform

    platform = Platform(name="tests", prefs=None, version="3.10", version_parts=("3", "10", "5"))
    platform.build_library([str(ROOT / "grc"), "/usr/share/gnuradio/grc/blocks"])

    def make(key, **values):
        canvas = platform.make_flow_graph()
        canvas.options_block.params["generate_options"].set_value("qt_gui")
        for name, block, settings in (
            ("samp_rate", canvas.new_block("variable"), {"value": "48000"}),
            ("block", canvas.new_block(key), values),
        ):
            for parameter, value in (settings | {"id": name}).items():
                block.params[parameter].set_value(value)
        canvas.rewrite()
        canvas.validate()
        return block, [text for where, text in block.iter_error_messages() if not where.is_port]

    return make


@pytest.mark.parametrize("key", DEFINITIONS)
def test_every_block_is_built_from_its_defaults(new_block, qt, tmp_path, key):
    path = save_sigmf(tmp_path / "x", bytes(800))
    files = {"radio": f"file:{path}", "path": str(path)}
    has = {each["id"] for each in DEFINITIONS[key].get("parameters", [])}
    block, errors = new_block(key, **{name: files[name] for name in has & set(files)})
    assert errors == []
    made = eval(
        block.templates.render("make").splitlines()[0], {"jpradio": jpradio, "samp_rate": 48000}
    )
    for callback in block.templates.render("callbacks"):
        eval(f"made.{callback}", {"made": made, "samp_rate": 48000})
    for ports, signature in (
        (block.active_sinks, made.input_signature()),
        (block.active_sources, made.output_signature()),
    ):
        streams = [port for port in ports if port.domain == "stream"]
        assert signature.min_streams() <= len(streams) <= signature.max_streams()


@pytest.mark.parametrize(
    ("key", "values"),
    [
        ("jpradio_dcr_transmitter", {"csm": "123"}),
        ("jpradio_dcr_transmitter", {"channel": "S1", "power_w": "5"}),
        ("jpradio_transmit_gate", {"system": "'tracker'", "channel": "9+10"}),
        ("jpradio_band_receiver", {"sample_rate": "100"}),
        ("jpradio_radio_source", {"radio": "pluto", "center_hz": "154.5e6"}),
    ],
)
def test_a_bad_value_turns_red(new_block, key, values):
    assert any("failed" in error for error in new_block(key, **values)[1])


@pytest.mark.parametrize("modulation", MODULATIONS)
@pytest.mark.slow
def test_the_receive_example_hears_the_transmit_example(
    example, compiled, mock_driver, tmp_path, monkeypatch, modulation
):
    path = sent_by_example(compiled / f"dcr_{modulation}_transmit.py", tmp_path)
    monkeypatch.chdir(tmp_path)
    graph = example(f"dcr_{modulation}_receive", radio=f"file:{path}")
    inbox = Inbox(graph, graph.tracker, "calls")
    run(graph)
    assert (inbox.metas[0]["csm"], inbox.metas[0]["channel"]) == ("212345678", "15")


def test_decode_recording(example, cli, tmp_path):
    cli("demo", "--output", tmp_path / "demo")
    graph = example("decode_recording", path=str(tmp_path / "demo.sigmf-meta"))
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph)
    expected = cli("decode", tmp_path / "demo", "--json").column("csm")
    assert sorted(call["csm"] for call in inbox.metas) == sorted(expected)
    assert len(expected) == 24


@pytest.mark.slow
def test_contending_stations_take_turns(example):
    graph = example("contention")
    inbox = Inbox(graph, graph.receiver, "calls")
    run(graph, until=lambda: len(inbox.metas) >= 2)
    first, second = inbox.metas[:2]
    assert {first["csm"], second["csm"]} == {"100000001", "200000002"}
    assert first["time_s"] + first["duration_s"] < second["time_s"]
    assert (first["bad_frames"], second["bad_frames"]) == (0, 0)


def test_bonding_avoids_the_busy_channel(example, qt):
    graph = example("bonding")
    inbox = Inbox(graph, graph.gate, "status")
    run(graph, until=lambda: inbox.metas)
    assert (inbox.metas[0]["event"], inbox.metas[0]["channel"]) == ("sent", "4+5")


def test_the_meter_reads_the_test_signal(example, qt):
    graph = example("emission_meter")
    inbox = Inbox(graph, graph.meter, "checks")
    run(graph, until=lambda: len(inbox.metas) >= 2)
    obw, leakage = inbox.metas[:2]
    assert 2900 < obw["value"] < 3500
    assert leakage["value"] > 70
