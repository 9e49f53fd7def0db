# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `simulate` for the faults of real equipment."""

import argparse
from collections.abc import Callable, Iterator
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


def add_impairment_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("the transmitter's faults")
    group.add_argument(
        "--key-up",
        type=_joined(
            KeyUp, "1500:20 or 1500:20:50", 2, _hertz, _scaled("ms", 1e-3, 0.1, 1000), _hertz
        ),
        metavar="HZ:MS[:HZ]",
        help="the carrier starts up to this far off, settles with this time constant, and may ring",
    )
    group.add_argument(
        "--hum",
        type=_joined(Hum, "100 or 100:60", 1, _hertz, _corner),
        metavar="HZ[:MAINS]",
        help="hum with this deviation, at 50 Hz or at MAINS",
    )
    group.add_argument(
        "--modulator-high-pass", type=_corner, metavar="HZ", help="ahead of an FSK or FM modulator"
    )
    group = parser.add_argument_group("the receiver's faults (dB are above the wanted signal)")
    offset = quantity("500", "hz", least=-1e5, most=1e5)
    group.add_argument(
        "--spur",
        type=_joined(Spur, "20 or 20:500", 1, _level, offset),
        action="append",
        metavar="DB[:OFFSET]",
        help="a steady tone, anywhere in the channel or at OFFSET",
    )
    per_s, width = quantity("100", least=0, most=1e4), _scaled("us", 1e-6, 0, 1e4)
    group.add_argument(
        "--impulses",
        type=_joined(Impulses, "100:45 or 100:45:5", 2, per_s, _level, width),
        metavar="N:DB[:US]",
        help="this many a second, each one sample or US microseconds long",
    )
    group.add_argument(
        "--co-channel", type=_level, metavar="DB", help="a 4FSK call is already on the channel"
    )
    group.add_argument(
        "--clip", type=_level, metavar="DB", help="the wanted signal is this far above full scale"
    )
    group.add_argument(
        "--crystal",
        type=quantity("60", "ppm", least=0, most=100),
        metavar="PPM",
        help="its crystal is off by up to this; --ppm auto must then find each message's channel",
    )
    group.add_argument(
        "--squelch", type=_scaled("ms", 1e-3, 0, 100), metavar="MS", help="it opens this late"
    )
    group.add_argument(
        "--rate",
        type=sample_rate,
        help="of the recording (default: one that just holds the signals)",
    )
    group = parser.add_argument_group("discriminator audio in place of I/Q (each implies --audio)")
    group.add_argument("--audio", action="store_true", help="straight from the discriminator")
    group.add_argument(
        "--audio-high-pass",
        type=_corner,
        action="append",
        metavar="HZ",
        help="a coupling capacitor",
    )
    group.add_argument(
        "--de-emphasis", type=_scaled("us", 1e-6, 50, 5000), metavar="US", help="such as 750"
    )
    group.add_argument(
        "--audio-clip",
        type=quantity("90", "%", least=10, most=1000),
        metavar="PCT",
        help="full scale, in per cent of the outer symbols",
    )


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


def describe_impairments(conditions: Conditions) -> Iterator[str]:
    if key_up := conditions.key_up:
        ringing = f", ringing at {key_up.ringing_hz:g} Hz" * bool(key_up.ringing_hz)
        yield f"key-up of {key_up.error_hz:g} Hz over {1e3 * key_up.time_constant_s:g} ms{ringing}"
    if hum := conditions.hum:
        yield f"{hum.deviation_hz:g} Hz of hum at {hum.mains_hz:g} Hz"
    if conditions.modulator_high_pass_hz:
        yield f"a modulator high-pass at {conditions.modulator_high_pass_hz:g} Hz"
    for spur in conditions.spurs:
        yield f"a spur at {spur.level_db:+g} dB"
    if impulses := conditions.impulses:
        yield f"{impulses.per_s:g} impulses a second at {impulses.level_db:+g} dB"
    if conditions.co_channel_db is not None:
        yield f"a co-channel call at {conditions.co_channel_db:+g} dB"
    if conditions.clip_db is not None:
        yield f"{conditions.clip_db:g} dB above full scale"
    if conditions.crystal_ppm:
        yield f"a crystal up to {conditions.crystal_ppm:g} ppm off"
    if conditions.squelch_s:
        yield f"a squelch {1e3 * conditions.squelch_s:g} ms late"
    if audio := conditions.audio:
        yield "discriminator audio"
        yield from (f"a high-pass at {hz:g} Hz" for hz in audio.high_pass_hz)
        if audio.de_emphasis_s:
            yield f"de-emphasis of {1e6 * audio.de_emphasis_s:g} us"
        if audio.clip:
            yield f"clipping at {100 * audio.clip:g} %"
