# SPDX-License-Identifier: GPL-3.0-or-later
"""--help, help(), and what is made from them: the block reference, man page and completion."""

import argparse
import pydoc
import re
import shlex
import subprocess

import pytest
from conftest import ROOT
from gnuradio import jpradio
from gnuradio.jpradio.cli import make_parser
from gnuradio.jpradio.cli.help_text import EXAMPLES, examples_of
from reference import MAKERS
from reference_commands import parsers

PARSERS = {each.prog: each for each in parsers()}


@pytest.mark.parametrize("name", MAKERS)
def test_it_is_current(name):
    is_current = (ROOT / name).read_text() == MAKERS[name]()
    assert is_current, "run: ./run python tools/reference.py"


@pytest.mark.parametrize("command", PARSERS)
def test_help_has_sentences_groups_and_two_examples(command):
    parser = PARSERS[command]
    texts = [a.help for a in parser._actions if not isinstance(a, argparse._SubParsersAction)]
    assert [text for text in texts if not re.fullmatch(r"[A-Z]\S* .*\.", text or "")] == []
    assert {each.dest for each in parser._optionals._group_actions} <= {"help", "version"}
    lines = list(examples_of(command).values())
    assert len(lines) == 2
    for line in lines:
        assert f"    {line}\n" in parser.format_help()
        words = shlex.split(line)[1:]
        if "--help" not in words:
            assert make_parser(words[0]).parse_args(words).command == words[0]


def test_no_example_is_left_over():
    assert set(EXAMPLES) == set(PARSERS)


def test_the_man_page_is_set_without_a_warning_and_has_every_option():
    command = ["groff", "-man", "-Tascii", "-ww", "-P-cbou", ROOT / "apps/jpradio.1"]
    done = subprocess.run(command, capture_output=True, text=True, check=True)
    flags = {flag for p in PARSERS.values() for a in p._actions for flag in a.option_strings}
    assert (done.stderr, flags - set(done.stdout.split()) - {"-h", "--help"}) == ("", set())


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("re", "receiver report"),
        ("decode --sta", "--stations --start"),
        ("decode ", ""),
        ("decode x.wav --system t", "tracker telemetry"),
        ("monitor --radio r", "rtlsdr"),
        ("monitor --band dcr4", "dcr467"),
        ("monitor --log ", ""),
        ("transmit d", "dcr disaster-ofdm disaster-qam"),
        ("link t", "telemetry tracker"),
        ("link tracker --role ", "terminal base"),
    ],
)
def test_bash_completes(typed, offered):
    words = ["jpradio", *typed.split(" ")]
    script = (
        'source "$0"; COMP_WORDS=("$@"); COMP_CWORD=$(($# - 1)); _jpradio; echo ${COMPREPLY[@]}'
    )
    said = subprocess.check_output(["bash", "-c", script, ROOT / "apps/jpradio.bash", *words])
    assert sorted(said.decode().split()) == sorted(offered.split())


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("band_receiver", ["calls (messages)", '"Tuner error", in ppm, 0', "appear too low"]),
        ("fsk4_mod", ["deviation_hz=315", "a complex stream", "inner symbols"]),
        ("channel_sense", ["Channel: a channel, a bonded set", "full_scale_dbm"]),
    ],
)
def test_python_help_has_ports_arguments_units_and_defaults(name, words):
    text = pydoc.render_doc(getattr(jpradio, name), renderer=pydoc.plaintext)
    assert [each for each in words if each not in text] == []


def test_companion_gets_the_arguments_and_not_the_text_again():
    from gnuradio.grc.core.utils.extract_docs import SubprocessLoader

    found = {}
    loader = SubprocessLoader(lambda key, texts: found.update(texts))
    loader.start()
    loader.query("jpradio_band_receiver", "from gnuradio import jpradio", "jpradio.band_receiver()")
    loader.finish()
    loader.wait()
    (text,) = found.values()
    assert "appear too low" in text
    assert "squelch or gain" in jpradio.band_receiver.__doc__
    assert "squelch or gain" not in text
