# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `simulate` for the faults of real equipment."""

import argparse
from collections.abc import Callable
from dataclasses import replace

from ..simulation.impairments import AudioPath, Hum, Impulses, KeyUp, Spur
from ..simulation.radio_path import Conditions, least_rate
from ..systems import CATALOGUE
from ..transmit.transmitters import Transmitter
from .arguments import UsageError, quantity, sample_rate

_FREQUENCY_MODULATIONS = ("4fsk", "gfsk", "fsk", "fm")
_hertz = quantity("100", "hz", least=0, most=3000)
_corner = quantity("30", "hz", least=0.1, most=1000)
_level = quantity("20", "db", least=-60, most=100)


def _scaled(unit: str, scale: float, least: float, most: float) -> Callable[[str], float]:
    """In seconds, from a number of that unit, which may be written after it."""
    parse = quantity("20", least=least, most=most)
    return lambda text: scale * parse(text.removesuffix(unit))


def _joined(
    kind: Callable[..., object], example: str, needed: int, *parts: Callable[[str], float]
) -> Callable[[str], object]:
    """A parser of numbers with colons between them, of which the last may be left out."""

    def parse(text: str) -> object:
        numbers = text.split(":")
        if not needed <= len(numbers) <= len(parts):
            raise argparse.ArgumentTypeError(f"{text!r} is not like {example}")
        return kind(*(part(number) for part, number in zip(parts, numbers, strict=False)))

    return parse


_key_up = _joined(KeyUp, "1500:20 or 1500:20:50", 2, _hertz, _scaled("ms", 1e-3, 0.1, 1000), _hertz)
_hum = _joined(Hum, "100 or 100:60", 1, _hertz, _corner)
_spur = _joined(Spur, "20 or 20:500", 1, _level, quantity("500", "hz", least=-1e5, most=1e5))
_per_s = quantity("100", least=0, most=1e4)
_impulses = _joined(Impulses, "100:45 or 100:45:5", 2, _per_s, _level, _scaled("us", 1e-6, 0, 1e4))


def add_impairment_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the transmitter's faults").add_argument
    summary = "Start the carrier up to HZ off. It settles with a time constant of MS, and may ring."
    add("--key-up", type=_key_up, metavar="HZ:MS[:HZ]", help=summary)
    summary = "Add hum with this deviation, at 50 Hz or at MAINS."
    add("--hum", type=_hum, metavar="HZ[:MAINS]", help=summary)
    summary = "Put a high-pass with this corner ahead of an FSK or FM modulator."
    add("--modulator-high-pass", type=_corner, metavar="HZ", help=summary)

    about = "Levels are in dB above the wanted signal."
    add = parser.add_argument_group("the receiver's faults", about).add_argument
    summary = "Add a steady tone, anywhere in the channel or at OFFSET. It may be repeated."
    add("--spur", type=_spur, action="append", metavar="DB[:OFFSET]", help=summary)
    summary = "Add N impulses a second, each one sample or US microseconds long."
    add("--impulses", type=_impulses, metavar="N:DB[:US]", help=summary)
    summary = "Add a 4FSK call that is already on the channel."
    add("--co-channel", type=_level, metavar="DB", help=summary)
    add("--clip", type=_level, metavar="DB", help="Clip this far below the wanted signal.")
    summary = "Put the crystal off by up to this. A message counts if --ppm auto finds its channel."
    add("--crystal", type=quantity("60", "ppm", least=0, most=100), metavar="PPM", help=summary)
    summary = "Open the squelch this many milliseconds after key-up."
    add("--squelch", type=_scaled("ms", 1e-3, 0, 100), metavar="MS", help=summary)
    summary = "Record at this sample rate (default: one that just holds the signals)."
    add("--rate", type=sample_rate, help=summary)

    add = parser.add_argument_group("discriminator audio", "Each implies --audio.").add_argument
    add("--audio", action="store_true", help="Decode a discriminator's output in place of I/Q.")
    summary = "Add a coupling capacitor with this corner. It may be repeated."
    add("--audio-high-pass", type=_corner, action="append", metavar="HZ", help=summary)
    summary = "Add de-emphasis with this time constant, such as 750."
    add("--de-emphasis", type=_scaled("us", 1e-6, 50, 5000), metavar="US", help=summary)
    summary = "Clip the audio at this percentage of the outer symbols."
    add("--audio-clip", type=quantity("90", "%", least=10, most=1000), metavar="PCT", help=summary)


def with_impairments(
    conditions: Conditions, args: argparse.Namespace, transmitter: Transmitter
) -> Conditions:
    audio = AudioPath(
        tuple(args.audio_high_pass or ()),
        args.de_emphasis or 0,
        args.audio_clip and args.audio_clip / 100,
    )
    is_audio = args.audio or audio != AudioPath()
    if is_audio and not transmitter.reads_audio:
        raise UsageError("discriminator audio is read only for the 4FSK of dcr and community")
    if args.modulator_high_pass and transmitter.modulation not in _FREQUENCY_MODULATIONS:
        raise UsageError(
            f"{transmitter.modulation} has no FM modulator; leave out --modulator-high-pass"
        )
    if args.crystal and (is_audio or not CATALOGUE[transmitter.system].is_reference):
        raise UsageError("a crystal is measured only from the I/Q of dcr and community")
    conditions = replace(
        conditions,
        key_up=args.key_up,
        hum=args.hum,
        modulator_high_pass_hz=args.modulator_high_pass or 0,
        spurs=tuple(args.spur or ()),
        impulses=args.impulses,
        co_channel_db=args.co_channel,
        clip_db=args.clip,
        crystal_ppm=args.crystal or 0,
        squelch_s=args.squelch or 0,
        audio=audio if is_audio else None,
        sample_rate=args.rate,
    )
    if args.rate and args.rate < (least := least_rate(transmitter, conditions)):
        raise UsageError(f"these signals need a --rate of at least {least:.0f}")
    return conditions
