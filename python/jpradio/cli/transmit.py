# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio transmit"""

import argparse
import math
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._types import Samples
from ..blocks.burst_gate import on_a_free_channel
from ..blocks.channel_placement import offset_within
from ..frames.csm import pack_csm
from ..recordings.output import check_output
from ..recordings.sigmf_writer import pair_of, write_sigmf
from ..reports.rule_tables import describe_timer, rules_lines
from ..rules import SYSTEMS, Rules
from ..simulation.channel import shifted
from ..systems import bench_signals
from ..systems.modes import Content, Packet, mode_for, split_air_time
from . import arguments
from .arguments import UsageError
from .console import say
from .on_air import add_on_air_arguments, send_on_air
from .radio_options import add_radio_arguments
from .selection import add_selection_arguments, selected_channel, selected_rules

_RATE_STEP = 48_000
_RADIO_RATE_STEP = 40_000  # It divides every radio's rate.


def _csm(text: str) -> str:
    try:
        return f"{pack_csm(arguments.name(text)):09x}"
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", choices=SYSTEMS, metavar="SYSTEM", help=", ".join(SYSTEMS))
    group = parser.add_argument_group("what to send")
    what = group.add_mutually_exclusive_group()
    what.add_argument("--csm", type=_csm, help="a DCR call, with this nine-digit call sign")
    what.add_argument(
        "--test-signal", choices=bench_signals.NAMES, help="a signal for measurements"
    )
    group.add_argument("--user-code", type=arguments.whole_number(0, 511), default=0, metavar="N")
    group.add_argument(
        "--audio", type=Path, metavar="IN.wav", help="speech, for analogue modulations"
    )
    duration = arguments.quantity("2.5", "s", least=0.02, most=86400)
    group.add_argument("--duration", type=duration, metavar="S", help="time on the air (default 1)")
    group = parser.add_argument_group("output")
    where = group.add_mutually_exclusive_group(required=True)
    where.add_argument("--output", type=Path, metavar="X.sigmf-meta")
    add_on_air_arguments(add_radio_arguments(parser, where))
    group.add_argument("--rate", type=arguments.sample_rate, help="default: shows both neighbours")
    group.add_argument("--center", type=arguments.frequency, help="default: the carrier")
    add_selection_arguments(parser, required=True)


def run(args: argparse.Namespace) -> int:
    channel = selected_channel(args)
    rules = selected_rules(args, channel, voice=bool(args.audio))
    if args.radio and args.radio.startswith("file:"):
        args.radio, args.output = None, Path(args.radio.removeprefix("file:"))
    if args.radio:
        rate: float = math.ceil(4 * channel.spacing_hz / _RADIO_RATE_STEP) * _RADIO_RATE_STEP
        return send_on_air(args, rules, list(_packets(args, rules, rate)), rate)
    center_hz = args.center or channel.frequency_hz
    reach_hz = abs(channel.frequency_hz - center_hz) + 2 * channel.spacing_hz
    if rules.band_edge:
        edge = rules.band_edge
        reach_hz = max(reach_hz, abs(edge.frequency_hz - center_hz) + edge.half_width_hz)
    rate = args.rate or min(math.ceil(2.5 * reach_hz / _RATE_STEP) * _RATE_STEP, 20e6)
    offset_hz = offset_within(channel, rate, center_hz)
    for path in pair_of(args.output):
        check_output(path, filter(None, [args.audio]))

    packets = list(_packets(args, rules, rate))
    chunks = _shifted(on_a_free_channel(packets, rules, rate), offset_hz, rate)
    what = f"test signal {args.test_signal}" if args.test_signal else f"call sign {args.csm}"
    description = f"{rules_lines(rules)[0]}, {what}"
    count = write_sigmf(args.output, chunks, rate, center_hz, description)
    say(description)
    if len(packets) > 1 and rules.timer:
        say(f"split into {len(packets)} transmissions: {describe_timer(rules.timer)}")
    say(f"wrote {count / rate:.2f} s at {rate / 1e3:g} kS/s to {pair_of(args.output)[0]}")
    return 0


def _packets(args: argparse.Namespace, rules: Rules, rate: float) -> Iterator[Packet]:
    if not args.test_signal:
        mode = mode_for(args.system, rules.modulation)
        if args.system == "dcr" and not args.csm:
            raise UsageError("no call sign, no signal: give --csm, or --test-signal")
        content = Content(args.csm, args.user_code, args.audio)
        yield from mode.transmissions(content, rules, args.duration, rate)
        return
    for length_s in split_air_time(args.duration or 1, rules):
        length = math.floor(length_s * rate) - bool(rate % 1000)
        spacing_hz = rules.channel.spacing_hz
        endless = bench_signals.bench_signal(args.test_signal, rules.modulation, rate, spacing_hz)
        yield Packet(length, bench_signals.keyed(endless, length, rate))


def _shifted(chunks: Iterable[Samples], offset_hz: float, rate: float) -> Iterator[Samples]:
    first = 0
    for chunk in chunks:
        yield shifted(chunk, offset_hz, rate, first) if offset_hz else chunk
        first += len(chunk)
