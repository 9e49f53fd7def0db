# SPDX-License-Identifier: GPL-3.0-or-later
"""The form of --help, and the examples that end it. The man page shows the same."""

import argparse
import textwrap
from collections.abc import Iterable
from typing import Any

_RELIEF = {
    "Be the parent of two children, on a simulated channel.": (
        "--role parent --id 1 --children A,B --tap relief0 --radio sim:air"
    ),
    "Be its child A, 40 km away.": "--role child --id A --tap relief1 --radio sim:air,km=40",
}

# For each command: what an example does, and its arguments.
EXAMPLES = {
    "jpradio": {
        "See it work, with no radio.": "demo",
        "List the calls in a recording.": "decode recording.wav",
    },
    "jpradio demo": {
        "Decode a simulated band.": "",
        "Keep its recording, to try other commands on.": "--output demo.sigmf-meta",
    },
    "jpradio decode": {
        "List the calls in a recording, and draw them.": "recording.wav --plot calls.png",
        "List the stations in raw samples from rtl_sdr.": (
            "capture.cu8 --rate 1.2M --center 351.3M --ppm auto --stations"
        ),
    },
    "jpradio radios": {
        "See what is plugged into USB.": "",
        "Also find a Pluto or a USRP on the network.": "--network",
    },
    "jpradio monitor": {
        "Log all DCR calls at 351 MHz.": "--radio rtlsdr --ppm auto --log calls.jsonl",
        "Listen to licence-free walkie-talkies.": "--radio rtlsdr --band 422 --listen",
    },
    "jpradio receiver": {
        "Open the window as you left it.": "",
        "Watch 467 MHz on a dongle, in Japanese.": "--radio rtlsdr --band dcr467 --lang ja",
    },
    "jpradio report": {
        "Make a page that shows which channels are free.": "calls.jsonl --html calls.html",
        "List one station's calls for Excel.": "calls.jsonl --csm 212345678 --csv",
    },
    "jpradio transmit": {
        "Write a DCR call to a recording.": (
            "dcr --csm 212345678 --channel 15 --output call.sigmf-meta"
        ),
        "Send a test signal from a USRP into a dummy load.": (
            "dcr --test-signal pn9 --channel 15 --radio usrp --full-scale-dbm -42 --on-air"
        ),
    },
    "jpradio link": {
        "See the options of one system.": "telemetry --help",
        "Print the bytes that station 2 sends, on a simulated channel.": (
            "telemetry --frequency 429.25M --id 1 --to 2 --radio sim:air"
        ),
    },
    "jpradio link telemetry": {
        "Exchange standard input and output with station 2, on a simulated channel.": (
            "--frequency 429.25M --id 1 --to 2 --radio sim:air"
        ),
        "Be station 2, and serve a TCP port.": (
            "--frequency 429.25M --id 2 --to 1 --listen 5000 --radio sim:air"
        ),
    },
    "jpradio link tracker": {
        "Be a base with a map, on a simulated channel.": (
            "--role base --id 1 --channel 2 --map map.html --radio sim:air"
        ),
        "Report a GPS's position to it.": (
            "--role terminal --id A1 --to 1 --channel 2 --nmea /dev/ttyUSB0 --radio sim:air"
        ),
    },
    "jpradio link phone": {
        "Save the calls that arrive, on a simulated channel.": (
            "--id 1 --channel 422.053125 --voice calls --radio sim:air"
        ),
        "Send speech to that station.": (
            "--id 2 --to 1 --channel 422.053125 --audio speech.wav --radio sim:air"
        ),
    },
    "jpradio link disaster-ofdm": _RELIEF,
    "jpradio link disaster-qam": _RELIEF,
    "jpradio channels": {
        "List DCR's channels at 351 MHz.": "dcr --band dcr351",
        "List the walkie-talkie channels for a program.": "phone --json",
    },
    "jpradio rules": {
        "Show the rules for DCR's calling channel.": "dcr --channel 15",
        "Show those for two bonded channels at 100 mW.": "tracker --channel 2+3 --power 100mW",
    },
    "jpradio measure": {
        "Check a DCR radio, and write a page with plots.": (
            "call.sigmf-meta --system dcr --channel 15 --power 5 --report call.html"
        ),
        "Check that it stays quiet while a carrier is on its channel.": (
            "test.sigmf-meta --system dcr --channel 15 --carrier-sense"
        ),
    },
    "jpradio simulate": {
        "Draw DCR's error rates against Eb/N0.": "dcr --ebn0 2:10:1 --plot curve.png",
        "Try one level in fading.": "dcr --level-dbm -110 --fading 20",
    },
    "jpradio grc": {
        "Open an example.": "examples/dcr_4fsk_loopback.grc",
        "Print the settings that plain Python needs.": "--settings",
    },
}


def examples_of(command: str) -> dict[str, str]:
    return {what: f"{command} {words}".rstrip() for what, words in EXAMPLES[command].items()}


def examples_text(command: str) -> str:
    """Command lines are not wrapped, so that they can be pasted."""
    examples = (f"  {what}\n    {line}\n" for what, line in examples_of(command).items())
    return "\nexamples:\n" + "".join(examples)


class HelpFormatter(argparse.HelpFormatter):
    """The usage line names only what must be given, and no name is broken at its hyphen."""

    def add_usage(
        self,
        usage: str | None,
        actions: Iterable[argparse.Action],
        groups: Iterable[Any],
        prefix: str | None = None,
    ) -> None:
        actions, choices = list(actions), [each for each in groups if each.required]
        chosen = [action for each in choices for action in each._group_actions]
        needed = [
            each for each in actions if each.required or each in chosen or not each.option_strings
        ]
        if len(actions) - len(needed) > 2:
            needed.append(argparse.Action([], "options", nargs="?", metavar="OPTIONS"))
        super().add_usage(usage, needed, choices, prefix)

    def _split_lines(self, text: str, width: int) -> list[str]:
        return textwrap.wrap(text, width, break_on_hyphens=False)
