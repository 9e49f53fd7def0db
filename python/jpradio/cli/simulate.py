# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio simulate"""

import argparse
from dataclasses import replace

from ..recordings.file_types import PICTURE
from ..recordings.output import check_output
from ..reports.conditions import published_figure, title_of
from ..reports.error_curves import point_columns, save_curves
from ..simulation.radio_path import Conditions, Interferer, ebn0_of_level
from ..simulation.trials import run_point
from ..systems import CATALOGUE
from ..transmit import bench_signals
from ..transmit.transmitters import transmitter_for
from .arguments import (
    UsageError,
    add_json_argument,
    add_system_argument,
    decibels,
    output,
    quantity,
    spacing,
    whole_number,
)
from .console import Console
from .impairments import add_impairment_arguments, with_impairments

_KINDS = ("carrier", *bench_signals.bench_signals(CATALOGUE))
_MAX_POINTS = 200
_offset = quantity("6.25k", "hz", least=-1e5, most=1e5)


def _sweep(text: str) -> list[float]:
    values = []
    for part in text.split(","):
        first, *rest = map(decibels, part.split(":"))
        last, step = [*rest, 1][:2] if rest else (first, 1)
        if len(rest) > 2 or not step or not 0 <= (last - first) / step < _MAX_POINTS:
            raise argparse.ArgumentTypeError(
                f"{part!r} is not a sweep like 0:10:2 (from, to, step)"
            )
        values += [first + i * step for i in range(int((last - first) / step + 1e-9) + 1)]
    return values


def _interferer(text: str) -> Interferer:
    kind, *numbers = text.split(":")
    if kind not in _KINDS or len(numbers) != 2:
        raise argparse.ArgumentTypeError(
            f"{text!r} is not like 4fsk:6.25k:40 (kind, offset, dB above the wanted signal); "
            f"the kinds are {', '.join(_KINDS)}"
        )
    return Interferer(kind, _offset(numbers[0]), decibels(numbers[1]))


def _echo(text: str) -> tuple[float, float]:
    if text.count(":") != 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not like 10:-3 (microseconds, dB)")
    delay, level = text.split(":")
    return 1e-6 * quantity("10", "us", least=0, most=1000)(delay), decibels(level)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_system_argument(parser, list(CATALOGUE))
    add = parser.add_argument_group("the signal").add_argument
    add("--modulation", type=str.lower, metavar="NAME", help="Use this modulation, such as 4fsk.")
    add("--spacing", type=spacing, metavar="HZ", help="Use a channel or bonded set this wide.")
    group = parser.add_argument_group("the channel")
    add = group.add_mutually_exclusive_group().add_argument
    summary = "Set Eb/N0 per channel bit: one value, a list like 4,6 or a sweep like 0:10:2."
    add("--ebn0", type=_sweep, metavar="DB", help=summary)
    summary = "Set the received level in the same way. The noise figure is 8 dB."
    add("--level-dbm", type=_sweep, metavar="DBM", help=summary)
    add = group.add_argument
    for flag, unit, most, summary in (
        ("--fading", "hz", 1000, "Add Rayleigh fading with this Doppler frequency."),
        ("--carrier-error", "hz", 1e5, "Put each transmission's carrier off by up to this."),
        ("--clock-error", "ppm", 1e4, "Put its symbol clock off by up to this."),
        ("--deviation-error", "%", 50, "Put its deviation off by up to this percentage."),
    ):
        parse = quantity("20", unit, least=0, most=most)
        metavar = unit.upper().replace("%", "PCT")
        add(flag, type=parse, default=0.0, metavar=metavar, help=summary)
    summary = "Add a second path with this delay and level, which fades by itself."
    add("--echo", type=_echo, metavar="US:DB", help=summary)
    add("--worst-case", action="store_true", help="Put every error at its limit.")
    summary = (
        "Add another signal, such as 4fsk:6.25k:40, in dB above the wanted one. It may be "
        f"repeated. The kinds are {', '.join(_KINDS)}."
    )
    add("--interferer", type=_interferer, action="append", metavar="KIND:OFFSET:DB", help=summary)
    summary = "Receive RZ SSB on 1 or 2 antennas."
    add("--antennas", type=whole_number(1, 2), default=1, metavar="N", help=summary)
    add_impairment_arguments(parser)
    add = parser.add_argument_group("the trial").add_argument
    summary = "Send this many messages for each point."
    add("--messages", type=whole_number(0, 10**8), metavar="N", help=summary)
    summary = "Send this many bits for each point (default: %(default)s)."
    add("--bits", type=whole_number(0, 10**11), default=100_000, metavar="N", help=summary)
    summary = "Draw the noise and the errors from this number (default: 1)."
    add("--seed", type=whole_number(0, 2**32), default=1, metavar="N", help=summary)
    add = parser.add_argument_group("output").add_argument
    add_json_argument(add)
    add("--plot", type=output(PICTURE), metavar="OUT.png", help="Draw the curves.")


def run(args: argparse.Namespace) -> int:
    transmitter = transmitter_for(CATALOGUE[args.system], args.modulation, args.spacing)
    messages = transmitter.usual_messages if args.messages is None else args.messages
    if args.antennas > transmitter.max_antennas:
        raise UsageError("this receiver has one antenna; leave out --antennas")
    if args.plot:
        check_output(args.plot)
    conditions = Conditions(
        0,
        args.fading,
        args.carrier_error,
        args.clock_error,
        args.deviation_error / 100,
        args.worst_case,
        tuple(args.interferer or ()),
        args.antennas,
        args.echo,
    )
    conditions = with_impairments(conditions, args, transmitter)
    # Bits are counted in I/Q, and in the frames of any one station with a true clock.
    has_bits = not (conditions.audio or conditions.crystal_ppm) and conditions.co_channel_db is None
    bits = args.bits if has_bits else 0
    if not (messages or bits):
        raise UsageError("--messages and --bits are both 0, which leaves nothing to do")
    levels = [ebn0_of_level(level_dbm, transmitter.bit_rate) for level_dbm in args.level_dbm or ()]
    sweep = levels or args.ebn0 or _sweep("8:24:4" if args.fading else "2:12:2")
    title = title_of(transmitter, conditions)
    points = []
    with Console() as console:
        console.say(f"{title}; seed {args.seed}")
        writer = console.writer(point_columns, args.json)
        for index, ebn0_db in enumerate(sweep):
            if console.stopped():
                break
            point = replace(conditions, ebn0_db=ebn0_db)
            points.append(run_point(CATALOGUE, transmitter, point, messages, bits, args.seed))
            writer.add(points[-1])
            console.progress((index + 1) / len(sweep))
    if args.plot and points:
        published = published_figure(transmitter, conditions)
        save_curves(args.plot, points, title, bool(levels), published)
    return 130 if console.interrupted else 0
