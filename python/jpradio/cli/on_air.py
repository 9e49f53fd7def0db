# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `transmit` and `link` that put a radio on the air."""

import argparse
from typing import Any

from ..radios.models import model_of
from ..radios.radio_set import Radio, RadioSet
from .arguments import UsageError, decibels, parts_per_million
from .radio_options import radio


def add_sensing_arguments(parser: argparse.ArgumentParser) -> Any:
    about = "An SDR is not type-approved in Japan. Use a dummy load or a cable, or hold a licence."
    group = parser.add_argument_group("going on the air", about)
    add = group.add_argument
    add("--on-air", action="store_true", help="Really transmit. A radio sends nothing without it.")
    summary = "Listen on this second radio before sending."
    add("--sense-radio", type=radio, metavar="RADIO", help=summary)
    add("--sense-gain", type=decibels, metavar="DB", help="Set the gain of the receiver.")
    summary = "Listen on this port. A USRP's default is the port that sends, if it is in its band."
    add("--sense-antenna", default="", metavar="NAME", help=summary)
    summary = "Choose the second radio among several of its kind."
    add("--sense-address", default="", metavar="ADDRESS", help=summary)
    summary = "Correct the second radio's tuner error."
    add("--sense-ppm", type=parts_per_million, default=0.0, metavar="PPM", help=summary)
    return group


def radio_set_of(args: argparse.Namespace, senses: bool, link_inputs: int = 0) -> RadioSet:
    """UsageError if it cannot serve. A link's station hears on its inputs while it sends."""
    sender = Radio(args.radio, args.gain, args.ppm, args.address, args.antenna)
    own_antenna = "" if args.sense_radio else args.sense_antenna
    own = Radio(args.radio, args.sense_gain, args.ppm, args.address, own_antenna)
    settings = (args.sense_gain, args.sense_ppm, args.sense_address, args.sense_antenna)
    second = Radio(args.sense_radio, *settings)
    receivers = (second, own) if args.sense_radio else (own,)
    radios = RadioSet(sender, receivers, args.full_scale_dbm, args.on_air)
    if not args.radio.startswith("sim:"):
        _check(radios, senses, link_inputs)
    return radios


def _check(radios: RadioSet, senses: bool, link_inputs: int) -> None:
    if not radios.on_air:
        raise UsageError(
            "to really transmit, add --on-air. An SDR is not type-approved in Japan: "
            "use a dummy load, a cable or a licence"
        )
    if senses and radios.full_scale_dbm is None:
        raise UsageError(
            "this channel needs carrier sense; give its calibration as --full-scale-dbm"
        )
    *second, own = (model_of(each.name).driver for each in radios.receivers)
    if "file" in second:
        raise UsageError(
            "a recording cannot tell whether the channel is free now; sense with a radio"
        )
    if "rtl_tcp" in second:
        raise UsageError(
            "rtl_tcp's samples are late by an unknown time, so they cannot tell whether the "
            "channel is free now; sense with a radio on this computer"
        )
    if link_inputs and (own == "file" or not radios.receivers_while_sending):
        raise UsageError(
            "a station hears while it sends, so it needs a full-duplex radio, "
            "a second receiver as --sense-radio, or sim:PATH"
        )
    if link_inputs > radios.receivers_while_sending:
        raise UsageError(
            "to sense one frequency and hear another, use a full-duplex radio and a --sense-radio"
        )
