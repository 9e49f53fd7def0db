# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio transmit"""

import argparse
import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from .._types import Samples
from ..catalogue import load
from ..frames.rates import symbol_rate_of
from ..radios.front_end import USABLE
from ..radios.on_air import Station
from ..radios.running import Chatter
from ..recordings.output import check_output
from ..recordings.writer import files_for, write_recording
from ..reports.rule_tables import describe_timer, rules_lines
from ..rules import SYSTEMS, Rules
from ..rules.channels import offset_within
from ..rules.limits import too_strong
from ..systems import CATALOGUE
from ..transmit import bench_signals
from ..transmit.burst_gate import on_a_free_channel
from ..transmit.bursts import shifted
from ..transmit.transmitters import Transmission, Transmitter, split_air_time, transmitter_for
from . import arguments
from .arguments import UsageError
from .console import Console, say
from .content import add_content_arguments, content_of
from .on_air import add_sensing_arguments, radio_set_of
from .radio_options import add_radio_arguments
from .selection import add_selection_arguments, selection_of

_RATE_STEP = 48_000
_RADIO_RATE_STEP = 40_000  # It divides every radio's rate.


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_system_argument(parser, SYSTEMS)
    add_content_arguments(parser)
    add_selection_arguments(parser, required=True)
    group = parser.add_argument_group("where to send it")
    where = group.add_mutually_exclusive_group(required=True)
    summary = "Write a recording: NAME.sigmf-meta, or NAME.wav."
    where.add_argument("--output", type=Path, metavar="FILE", help=summary)
    add_radio_arguments(parser, where)
    summary = "Use this sample rate (default: one that shows both neighbouring channels)."
    group.add_argument("--rate", type=arguments.sample_rate, help=summary)
    summary = "Centre the samples on this frequency (default: the carrier)."
    group.add_argument("--center", type=arguments.frequency, metavar="HZ", help=summary)
    add = add_sensing_arguments(parser).add_argument
    summary = "Wait this many seconds for a free channel (default: 10)."
    add("--wait", type=arguments.seconds, default=10.0, metavar="S", help=summary)


def run(args: argparse.Namespace) -> int:
    selection = selection_of(args)
    rules = selection.rules(voice=bool(args.audio))
    channel, transmitter = rules.channel, None
    if not args.test_signal:
        transmitter = transmitter_for(CATALOGUE[args.system], rules.modulation, channel.spacing_hz)
    on_air = bool(args.radio) and not args.radio.startswith("file:")
    content = content_of(args, transmitter, on_air)
    most_w = transmitter.most_power_w(rules) if transmitter else None
    if most_w is not None and rules.power_w > most_w:
        if args.power:
            raise too_strong(rules, most_w)
        # With no --power, the rules at a power that this signal keeps to.
        rules = replace(selection, power_w=most_w).rules(voice=bool(args.audio))
    own_rate = transmitter.stream_rate(rules) if transmitter else None
    framer = _framer_of(args.test_signal, rules)
    peak = (transmitter or framer or Transmitter).peak

    def packets(rate: float) -> list[Transmission]:
        with arguments.refusing(UsageError):
            if transmitter:
                return list(transmitter.transmissions(content, rules, args.duration, rate))
            return list(_test_signals(args.test_signal, args.duration or 1, rules, rate, framer))

    if on_air:
        rate = own_rate or math.ceil(4 * channel.spacing_hz / _RADIO_RATE_STEP) * _RADIO_RATE_STEP
        transmissions, senses = packets(rate), rules.carrier_sense_dbm is not None
        radio = radio_set_of(args, senses)
        if args.rate or args.center:
            raise UsageError(
                "a radio's rate and centre are chosen for it; leave out --rate and --center"
            )
        with Chatter(say), Console() as console:
            say(rules_lines(rules)[0])
            settings = (rules, selection.usage, rate, radio, peak, args.wait)
            Station(*settings, say, console.stopped).send(transmissions)
        return 130 if console.interrupted else 0

    output = args.output or Path(args.radio.removeprefix("file:"))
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
    files = files_for(output, say)
    for path in files:
        check_output(path, filter(None, [args.audio, args.track, args.pcap, args.key_file]))

    transmissions = packets(rate)
    chunks = _shifted(_gated(transmissions, rules, rate), offset_hz, rate)
    what = {"test signal": args.test_signal, "call sign": args.csm, "from": args.id}
    parts = (f"{label} {value}" for label, value in what.items() if value)
    description = ", ".join([rules_lines(rules)[0], *parts])
    count = write_recording(output, chunks, rate, center_hz, description, peak)
    say(description)
    if len(transmissions) > 1 and rules.timer:
        say(f"split into {len(transmissions)} transmissions: {describe_timer(rules.timer)}")
    say(f"wrote {count / rate:.2f} s at {rate / 1e3:g} kS/s to {files[0]}")
    return 0


def _framer_of(test_signal: str | None, rules: Rules) -> Transmitter | None:
    """The system's transmitter, where that makes this test signal."""
    system = CATALOGUE[rules.system]
    if (part := system.transmitters.get(rules.modulation)) and test_signal in load(
        part
    ).test_signals:
        return transmitter_for(system, rules.modulation, rules.channel.spacing_hz)
    return None


def _test_signals(
    kind: str, total_s: float, rules: Rules, rate: float, framer: Transmitter | None
) -> Iterator[Transmission]:
    symbol_rate = symbol_rate_of(rules.system, rules.channel.spacing_hz)
    for length_s in split_air_time(total_s, rules):
        length = math.floor(length_s * rate) - bool(rate % 1000)
        endless = (
            framer.test_signal(kind, rate)
            if framer
            else bench_signals.bench_signal(CATALOGUE, kind, rules.modulation, rate, symbol_rate)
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
