# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio transmit"""

import argparse
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from .._types import Samples
from ..frames.rates import symbol_rate_of
from ..radios.front_end import USABLE
from ..recordings.output import check_output
from ..recordings.sigmf_writer import pair_of, write_sigmf
from ..reports.rule_tables import describe_timer, rules_lines
from ..rules import SYSTEMS, Rules
from ..rules.channels import offset_within
from ..rules.limits import too_strong
from ..systems import CATALOGUE
from ..transmit import bench_signals
from ..transmit.burst_gate import on_a_free_channel
from ..transmit.bursts import shifted
from ..transmit.transmitters import (
    Content,
    Transmission,
    Transmitter,
    split_air_time,
    transmitter_for,
)
from . import arguments
from .arguments import UsageError
from .console import say
from .content import add_content_arguments, content_of
from .on_air import add_on_air_arguments, send_on_air
from .radio_options import add_radio_arguments
from .selection import add_selection_arguments, selected_channel, selected_rules

_RATE_STEP = 48_000
_RADIO_RATE_STEP = 40_000  # It divides every radio's rate.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("system", choices=SYSTEMS, metavar="SYSTEM", help=", ".join(SYSTEMS))
    add_content_arguments(parser)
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
    transmitter = (
        None
        if args.test_signal
        else transmitter_for(CATALOGUE[args.system], rules.modulation, channel.spacing_hz)
    )
    content = content_of(args, transmitter)
    if transmitter:
        rules = _within_skirts(args, transmitter, rules)
    own_rate = transmitter.stream_rate(rules) if transmitter else None
    if args.radio:
        rate = own_rate or math.ceil(4 * channel.spacing_hz / _RADIO_RATE_STEP) * _RADIO_RATE_STEP
        transmissions = _packets(args, transmitter, content, rules, rate)
        return send_on_air(
            args, rules, transmissions, rate, transmitter.peak if transmitter else Transmitter.peak
        )
    center_hz = args.center or channel.frequency_hz
    reach_hz = abs(channel.frequency_hz - center_hz) + 2 * channel.spacing_hz
    if rules.band_edge:
        edge = rules.band_edge
        reach_hz = max(reach_hz, abs(edge.frequency_hz - center_hz) + edge.half_width_hz)
    rate = args.rate or min(math.ceil(2.5 * reach_hz / _RATE_STEP) * _RATE_STEP, 20e6)
    width_hz = max(channel.spacing_hz, round(USABLE * (own_rate or 0)))
    if own_rate and rate < width_hz:
        raise UsageError(f"this signal needs a --rate of at least {width_hz / 1e6:g}M")
    offset_hz = offset_within(replace(channel, spacing_hz=width_hz), rate, center_hz)
    for path in pair_of(args.output):
        check_output(path, filter(None, [args.audio, args.track, args.pcap]))

    transmissions = _packets(args, transmitter, content, rules, rate)
    chunks = _shifted(_gated(transmissions, rules, rate), offset_hz, rate)
    what = {"test signal": args.test_signal, "call sign": args.csm, "from": args.id}
    parts = (f"{label} {value}" for label, value in what.items() if value)
    description = ", ".join([rules_lines(rules)[0], *parts])
    count = write_sigmf(args.output, chunks, rate, center_hz, description)
    say(description)
    if len(transmissions) > 1 and rules.timer:
        say(f"split into {len(transmissions)} transmissions: {describe_timer(rules.timer)}")
    say(f"wrote {count / rate:.2f} s at {rate / 1e3:g} kS/s to {pair_of(args.output)[0]}")
    return 0


def _within_skirts(args: argparse.Namespace, transmitter: Transmitter, rules: Rules) -> Rules:
    """With no --power, the rules at a power that this signal keeps to."""
    most_w = transmitter.most_power_w(rules)
    if most_w is None or rules.power_w <= most_w:
        return rules
    if args.power:
        raise too_strong(rules, most_w)
    args.power = most_w
    return selected_rules(args, rules.channel, voice=bool(args.audio))


def _packets(
    args: argparse.Namespace,
    transmitter: Transmitter | None,
    content: Content,
    rules: Rules,
    rate: float,
) -> list[Transmission]:
    try:
        if transmitter:
            return list(transmitter.transmissions(content, rules, args.duration, rate))
        return list(_test_signals(args, rules, rate))
    except ValueError as error:
        raise UsageError(str(error)) from None


def _test_signals(args: argparse.Namespace, rules: Rules, rate: float) -> Iterator[Transmission]:
    symbol_rate = symbol_rate_of(rules.system, rules.channel.spacing_hz)
    for length_s in split_air_time(args.duration or 1, rules):
        length = math.floor(length_s * rate) - bool(rate % 1000)
        endless = bench_signals.bench_signal(
            CATALOGUE, args.test_signal, rules.modulation, rate, symbol_rate
        )
        yield Transmission(length, bench_signals.keyed(endless, length, rate))


def _gated(transmissions: list[Transmission], rules: Rules, rate: float) -> Iterable[Samples]:
    if transmissions and transmissions[0].train:
        return transmissions[0].chunks
    return on_a_free_channel((transmission[:3] for transmission in transmissions), rules, rate)


def _shifted(chunks: Iterable[Samples], offset_hz: float, rate: float) -> Iterator[Samples]:
    first = 0
    for chunk in chunks:
        yield shifted(chunk, offset_hz, rate, first) if offset_hz else chunk
        first += len(chunk)
