# SPDX-License-Identifier: GPL-3.0-or-later
"""The options of `transmit` that say what to send."""

import argparse
from dataclasses import fields
from pathlib import Path

from ..catalogue import load
from ..systems import CATALOGUE
from ..transmit.bench_signals import bench_signals
from ..transmit.transmitters import Content, Transmitter
from . import arguments
from .arguments import UsageError


def _csm(text: str) -> str:
    from ..systems.dcr.call_sign import pack_csm

    with arguments.refusing(argparse.ArgumentTypeError):
        return f"{pack_csm(arguments.name(text)):09x}"


def _hex(text: str) -> bytes:
    try:
        return bytes.fromhex(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is not bytes in hex, like 48656C") from None


def _servos(text: str) -> tuple[float, ...]:
    return tuple(map(arguments.quantity("1500", least=0, most=1e5), arguments.name_list(text)))


def add_content_arguments(parser: argparse.ArgumentParser) -> None:
    about = "Each system takes some of these. Its page in the manual says which."
    add = parser.add_argument_group("what to send", about).add_argument
    signals = sorted({"carrier"}.union(*bench_signals(CATALOGUE).values()))
    summary = "Send an unframed signal for measurements: %(choices)s."
    add("--test-signal", choices=signals, metavar="NAME", help=summary)
    add("--csm", type=_csm, help="Send this DCR call sign, of nine digits.")
    summary = "Send this DCR user code, from 0 to 511."
    add("--user-code", type=arguments.whole_number(0, 511), metavar="N", help=summary)
    summary = "Name the sender: up to 12 hex digits, or for community radio like 127-0123456."
    add("--id", type=arguments.name, help=summary)
    add("--to", type=arguments.name, metavar="ID", help="Call this station (default: everyone).")
    summary = "Call this community radio group, from 1 to 63."
    add("--group", type=arguments.whole_number(0, 63), metavar="N", help=summary)
    summary = "Send this kind of message, such as position or location_request."
    add("--message", type=str.lower, metavar="KIND", help=summary)
    add("--name", help="Send the caller's name.")
    add("--text", help="Send these words.")
    add("--data", type=_hex, metavar="HEX", help="Send these bytes.")
    summary = "Send this position, in decimal degrees and metres."
    add("--position", type=arguments.position, metavar="LAT,LON[,ALT]", help=summary)
    add("--track", type=Path, metavar="FILE", help="Send the positions in an NMEA or GPX file.")
    add("--emergency", action="store_true", default=None, help="Mark the message as an SOS.")
    add("--audio", type=Path, metavar="IN.wav", help="Send this speech.")
    summary = "Put a CTCSS tone or DCS code under FM, such as 88.5 or D023N."
    add("--tone", type=arguments.name, help=summary)
    summary = "Send these servo pulse widths, from 1000 to 2000 microseconds."
    add("--servos", type=_servos, metavar="US,US,...", help=summary)
    summary = "Send the Ethernet frames in a pcap or pcapng file."
    add("--pcap", type=Path, metavar="IN.pcap", help=summary)
    add("--key-file", type=Path, metavar="FILE", help="Sign the message with this shared key.")
    duration = arguments.quantity("2.5", "s", least=0.02, most=86400)
    add("--duration", type=duration, metavar="S", help="Stay on the air for this many seconds.")


def content_of(args: argparse.Namespace, transmitter: Transmitter | None, on_air: bool) -> Content:
    """With no transmitter it is a test signal, which carries nothing."""
    given = {each.name: getattr(args, each.name) for each in fields(Content)}
    takes = transmitter.takes if transmitter else ()
    for key in (key for key, value in given.items() if value is not None and key not in takes):
        what = f"{transmitter.system} {transmitter.modulation}" if transmitter else "a test signal"
        others = CATALOGUE[transmitter.system].transmitters if transmitter else {}
        for modulation, part in others.items():
            if key in load(part).takes:
                raise UsageError(
                    f"{what} has no {_flag(key)}; that needs --modulation {modulation}"
                )
        choices = ", ".join(map(_flag, takes)) or "nothing"
        raise UsageError(f"{what} has no {_flag(key)}; it takes {choices}")
    if "csm" in takes and not args.csm:
        raise UsageError("no call sign, no signal: give --csm, or --test-signal")
    if "id" in takes and on_air and not args.id:
        raise UsageError("on the air, a station must identify itself; give --id")
    return Content(**given)


def _flag(key: str) -> str:
    return "--" + key.replace("_", "-")
