# SPDX-License-Identifier: GPL-3.0-or-later
"""The part of `jpradio transmit` that uses a real radio."""

import argparse
from collections.abc import Sequence
from functools import partial
from typing import Any

from ..radios.models import model_of
from ..radios.on_air import Station
from ..radios.running import Chatter
from ..radios.sink import radio_sink
from ..radios.source import radio_source
from ..reports.rule_tables import rules_lines
from ..rules import Rules
from ..transmit.transmitters import Transmission
from . import arguments
from .arguments import UsageError, decibels
from .console import Console
from .radio_options import radio
from .selection import selected_usage


def add_sensing_arguments(group: Any) -> None:
    group.add_argument("--on-air", action="store_true", help="really transmit")
    group.add_argument(
        "--sense-radio", type=radio, metavar="R", help="a second receiver, to sense with"
    )
    group.add_argument("--sense-gain", type=decibels, metavar="DB", help="the receiver's gain")
    group.add_argument(
        "--sense-address", default="", metavar="ADDRESS", help="the second receiver's"
    )
    group.add_argument("--sense-ppm", type=arguments.parts_per_million, default=0.0, metavar="PPM")


def add_on_air_arguments(group: Any) -> None:
    add_sensing_arguments(group)
    group.add_argument(
        "--wait", type=arguments.seconds, default=10.0, metavar="S", help="for a free channel"
    )


def require_on_air(args: argparse.Namespace, senses: bool) -> None:
    if not args.on_air:
        raise UsageError(
            "to really transmit, add --on-air. An SDR is not type-approved in Japan: "
            "use a dummy load, a cable or a licence"
        )
    if senses and args.full_scale_dbm is None:
        raise UsageError(
            "this channel needs carrier sense; give its calibration as --full-scale-dbm"
        )
    if args.sense_radio and model_of(args.sense_radio).driver == "file":
        raise UsageError(
            "a recording cannot tell whether the channel is free now; sense with a radio"
        )


def send_on_air(
    args: argparse.Namespace,
    rules: Rules,
    transmissions: Sequence[Transmission],
    rate: float,
    peak: float,
) -> int:
    senses = rules.carrier_sense_dbm is not None
    require_on_air(args, senses)
    if args.rate or args.center:
        raise UsageError(
            "a radio's rate and centre are chosen for it; leave out --rate and --center"
        )
    center_hz = rules.channel.frequency_hz
    own = (args.radio, args.ppm, args.address)
    other = (args.sense_radio, args.sense_ppm, args.sense_address)
    listener, ppm, address = other if args.sense_radio else own
    open_sink = partial(
        radio_sink,
        args.radio,
        center_hz,
        rate,
        args.gain,
        args.ppm,
        args.antenna,
        args.address,
        True,
        peak=peak,
    )
    open_source = partial(
        radio_source,
        listener,
        center_hz,
        rate,
        args.sense_gain,
        ppm,
        "",
        address,
        args.full_scale_dbm,
    )
    with Chatter(), Console() as console:
        console.say(rules_lines(rules)[0])
        Station(
            rules,
            selected_usage(args),
            rate,
            open_sink,
            open_source if senses else None,
            not (args.sense_radio or model_of(args.radio).full_duplex),
            args.wait,
            console.say,
            console.stopped,
        ).send(transmissions)
    return 130 if console.interrupted else 0
