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
    group = parser.add_argument_group("what to send (the manual says which a system takes)")
    add = group.add_argument
    signals = sorted({"carrier"}.union(*bench_signals(CATALOGUE).values()))
    add("--test-signal", choices=signals, help="a signal for measurements")
    add("--csm", type=_csm, help="DCR's call sign, of nine digits")
    add("--user-code", type=arguments.whole_number(0, 511), metavar="N", help="DCR's")
    add("--id", type=arguments.name, help="the sender: 12 hex digits, or like 127-0123456")
    add("--to", type=arguments.name, metavar="ID", help="the addressee (default: everyone)")
    add("--group", type=arguments.whole_number(0, 63), metavar="N", help="community radio's")
    add("--message", type=str.lower, metavar="KIND", help="such as position or location_request")
    add("--name", help="the caller's name")
    add("--text", help="a message in words")
    add("--data", type=_hex, metavar="HEX", help="a message in bytes")
    add("--position", type=arguments.position, metavar="LAT,LON[,ALT]", help="decimal degrees")
    add("--track", type=Path, metavar="FILE", help="positions from NMEA or GPX")
    add("--emergency", action="store_true", default=None, help="SOS")
    add("--audio", type=Path, metavar="IN.wav", help="speech")
    add("--tone", type=arguments.name, help="FM's CTCSS tone or DCS code, like 88.5 or D023N")
    add("--servos", type=_servos, metavar="US,US,...", help="pulse widths, from 1000 to 2000")
    add("--pcap", type=Path, metavar="IN.pcap", help="Ethernet frames, as pcap or pcapng")
    add("--key-file", type=Path, metavar="FILE", help="authenticate it with this shared key")
    duration = arguments.quantity("2.5", "s", least=0.02, most=86400)
    add("--duration", type=duration, metavar="S", help="time on the air")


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
