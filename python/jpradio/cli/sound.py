# SPDX-License-Identifier: GPL-3.0-or-later
"""The options that play calls."""

import argparse
import sys
from collections.abc import Callable, Iterable
from functools import partial
from pathlib import Path
from typing import Any

from ..recordings.file_types import truly_named
from ..recordings.output import check_output
from ..systems import CATALOGUE
from ..voice.listener import Listener, SoundOutput
from ..voice.pcm_file import PcmFile
from ..voice.player import Choice, Player
from ..voice.vocoders import NAMES, Vocoder, check_name
from . import arguments
from .arguments import UsageError
from .console import Console

_PCM = (".s16", ".wav", ".raw", ".pcm")


def _vocoder(text: str) -> str:
    with arguments.refusing(argparse.ArgumentTypeError):
        return check_name(text)


def add_vocoder_argument(group: Any, default: str | None = "auto") -> None:
    summary = f"Decode DCR's AMBE+2 voice with this: {NAMES}."
    group.add_argument("--vocoder", type=_vocoder, default=default, metavar="NAME", help=summary)


def add_sound_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("sound", "The filters choose which calls are played.")
    add = group.add_argument
    add("--listen", action="store_true", help="Play calls on the sound card.")
    add("--audio-device", default="", metavar="NAME", help="Use this sound card, like plughw:1,0.")
    summary = "Write the sound as 16-bit mono at 8 kS/s, to a file, a .wav, a pipe or -."
    add("--audio-out", type=Path, metavar="PATH", help=summary)
    add("--mix", action="store_true", help="Play all calls at once, and not one at a time.")
    summary = "Stay on a channel this many seconds after a call, for the answer (default: 2)."
    add("--hold", type=arguments.seconds, default=Choice.hold_s, metavar="S", help=summary)
    summary = "Let these channels or call signs cut in on other calls."
    add("--priority", type=arguments.name_list, action="extend", metavar="LIST", help=summary)
    add_vocoder_argument(group)


def takes_stdout(args: argparse.Namespace) -> bool:
    if str(args.audio_out) != "-":
        return False
    if args.json or args.csv or sys.stdout.isatty():
        raise UsageError("--audio-out - needs standard output for a pipe; keep records with --log")
    return True


def listener_of(
    args: argparse.Namespace,
    vocoder: Vocoder | None,
    files: Iterable[Path],
    console: Console,
    say: Callable[[str], None],
) -> Listener | None:
    """`files` are those in other use, and `say` is for another thread."""
    openers: list[Callable[[], SoundOutput]] = []
    if args.listen and args.fast:
        raise UsageError("a sound card cannot play faster than real time; leave out --fast")
    if takes_stdout(args):
        openers.append(partial(PcmFile, sys.stdout.fileno(), not args.fast))
    elif path := args.audio_out:
        if not (path.is_fifo() or path.is_char_device()):
            check_output(path := truly_named(path, _PCM, console.say), files)
        openers.append(partial(PcmFile, path, not args.fast))
    if args.listen:
        from ..radios.speaker import Speaker

        openers.append(partial(Speaker, args.audio_device))
    if not openers:
        if args.mix or args.priority or args.audio_device:
            raise UsageError("--mix, --priority and --audio-device are for sound; add --listen")
        return None
    if args.mix and vocoder and vocoder.is_single:
        console.say("a dongle decodes one call at a time, so calls are not mixed")
    choice = Choice(args.mix, args.hold, {name.upper() for name in args.priority or ()})
    make_player = partial(Player, CATALOGUE, vocoder, choice, say)
    return Listener(make_player, openers, say, not args.fast, console.stopped)
