# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link phone"""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from .._types import Floats, Record
from ..packet.codec2 import AUDIO_RATE
from ..radios.running import Chatter
from ..recordings.output import make_folder, whole_file
from ..recordings.speech import read_speech, write_speech
from ..reports.call_tables import call_columns
from ..reports.rule_tables import rules_lines
from ..systems.phone.station import phone_station
from . import arguments
from .arguments import UsageError
from .console import Console, say
from .packet_link import PacketLink, add_station_arguments
from .selection import add_selection_arguments, selection_of

_SPACING_HZ = 6250
# For the last samples to leave the radio.
_LINGER_S = 0.5


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_station_arguments(parser, "Call this station (default: everyone).", True).add_argument
    add("--audio", type=Path, metavar="IN.wav", help="Send this speech, and then stop.")
    add("--voice", type=Path, metavar="DIR", help="Save each call that is heard as a WAV file.")
    arguments.add_json_argument(add)
    without = ("--no-sensing", "--telecontrol", "--conversation", "--no-hopping")
    add_selection_arguments(parser, required=True, without=without)


def _save(folder: Path, call: Record, audio: Floats) -> None:
    name = f"{call['utc'].replace(':', '')}_{call['caller'] or 'unknown'}.wav"
    with whole_file(folder / name) as file:
        samples = np.clip(audio * 32768, -32768, 32767).astype("<i2")
        write_speech(file, samples.tobytes(), AUDIO_RATE)


def run(args: argparse.Namespace) -> int:
    if args.spacing not in (None, _SPACING_HZ):
        raise UsageError("a phone's link is digital, on the channels of 6.25 kHz")
    selection = replace(selection_of(args), spacing_hz=_SPACING_HZ)
    rules = selection.rules(voice=True)
    link = PacketLink(args, selection, rules, phone_station, partner=args.to, assign=args.assign)
    station, until_s, has_failed = link.station, args.duration or math.inf, False
    if args.audio:
        with arguments.refusing(UsageError):
            station.send({}, read_speech(args.audio, AUDIO_RATE))
    if args.voice:
        make_folder(args.voice)
    with Chatter(say), Console() as console:
        rows = console.writer(lambda call: call_columns(call, False), args.json)

        def take_events() -> None:
            nonlocal has_failed
            for port, meta, audio in link.events():
                if port == "audio":
                    rows.add(call := link.dated(meta))
                    if args.voice:
                        _save(args.voice, call, audio)
                elif meta["message"] == "voice" and meta["reason"]:
                    has_failed = True
                    console.say(f"not sent: {meta['reason']}")

        with link.running(("audio", "status", "bursts"), console):
            console.say(rules_lines(rules)[0])
            while not console.stopped() and station.role.now_s < until_s:
                link.radio.check()
                take_events()
                if args.audio and not station.is_speaking and until_s == math.inf:
                    until_s = station.role.now_s + _LINGER_S
            if is_cut_short := station.is_speaking:
                console.say("stopped with speech still to send")
        take_events()
    return 130 if console.interrupted else int(has_failed or is_cut_short)
