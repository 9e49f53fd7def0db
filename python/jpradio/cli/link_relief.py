# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link disaster-ofdm and disaster-qam"""

import argparse
import json
import math
import queue
from contextlib import closing

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..radios.link_radio import LinkRadio
from ..radios.running import Chatter
from ..radios.shared_air import BLOCK_S
from ..systems.relief.blocks import pair_rules, relief_child, relief_parent
from ..systems.relief.modem import PEAK, least_rate
from ..systems.relief.status import StatusLines
from . import arguments
from .arguments import UsageError
from .console import Console, say
from .keys import key_options, refusal_counts, refusal_line
from .on_air import radio_set_of
from .tap import Tap, interface_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the link").add_argument
    summary = "Be the parent, which shares out the time, or one of its children."
    add("--role", required=True, choices=("parent", "child"), help=summary)
    summary = "Carry the frames of this network interface. As root, it is made if it is missing."
    add("--tap", required=True, type=interface_name, metavar="NAME", help=summary)
    add("--id", required=True, type=arguments.name, help="Name this station: up to 12 hex digits.")
    summary = "As a parent, invite these children."
    add("--children", type=arguments.name_list, metavar="ID,...", help=summary)
    add("--parent", type=arguments.name, metavar="ID", help="As a child, join only this parent.")
    arguments.add_json_argument(add, "status lines")
    add("--duration", type=arguments.seconds, metavar="S", help="Stop after this many seconds.")

    add = parser.add_argument_group("channel and use").add_argument
    summary = "Give the parent's frequency, at both ends (default: 418M)."
    add("--frequency", type=arguments.frequency, default=418e6, metavar="HZ", help=summary)
    summary = "Give the channel's width, at both ends (default: that of a single channel)."
    add("--spacing", type=arguments.spacing, metavar="HZ", help=summary)
    summary = "Apply the rules for this rated power (default: the most allowed)."
    add("--power", type=arguments.power, metavar="W", help=summary)
    add("--modulation", type=str.lower, help="As a parent, choose nothing faster than this.")


def run(args: argparse.Namespace) -> int:
    down, up = pair_rules(args.system, args.frequency, args.spacing, args.power)
    is_parent = args.role == "parent"
    if is_parent and (args.parent or not args.children):
        raise UsageError(
            "a parent takes --children, the identifiers that may join, and no --parent"
        )
    if not is_parent and (args.children or args.modulation):
        raise UsageError("--children and --modulation are for the parent")
    own, other = (down, up) if is_parent else (up, down)
    send_hz, receive_hz = own.channel.frequency_hz, other.channel.frequency_hz
    rate = least_rate(own.channel.spacing_hz)
    radios = radio_set_of(args, senses=is_parent, link_inputs=1)
    radio = LinkRadio(radios, rate, own.power_w, send_hz, [receive_hz], PEAK)

    place = (rate, args.system, args.frequency, args.id)
    scale_dbm = radio.station_options()["full_scale_dbm"]
    latency_s = BLOCK_S * radio.is_simulated
    lead_s = 0.04 + latency_s
    options = {"spacing_hz": args.spacing, "power_w": args.power, "latency_s": latency_s}
    options |= key_options(args)
    with arguments.refusing(UsageError):
        if is_parent:
            options |= {"lead_s": lead_s, "retune": radio.retune, "modulation": args.modulation}
            station = relief_parent(*place, args.children, scale_dbm, **options)
        else:
            station = relief_child(*place, args.parent or "", scale_dbm, **options)

    line_of = json.dumps if args.json else StatusLines().of
    statuses: queue.Queue[Record] = queue.Queue()
    with closing(Tap(args.tap)) as tap, Chatter(say), Console() as console:
        handlers = {
            "received": lambda _, frame: tap.write(frame.tobytes()),
            "status": lambda meta, _: statuses.put(meta),
        }
        with radio.running(station, MessageBlock("inbox", handlers, []), list(handlers)):
            console.say(
                f"{args.system} {args.role} on {args.tap}: sends on {send_hz / 1e6:g} MHz at "
                f"{own.power_w:g} W, hears {receive_hz / 1e6:g} MHz; the link is not encrypted"
                + ("" if args.key_file else ", and with no --key-file anyone can join it")
            )
            last = (args.duration or math.inf) * rate
            while not console.stopped() and station.nitems_written(0) < last:
                radio.check()
                if frame := tap.read(0.05):
                    radio.send(frame)
                while not statuses.empty():
                    if (status := statuses.get())["event"] == "refused":
                        console.say(refusal_line(status))
                    if args.json or status["event"] != "refused":
                        console.write(line_of(status) + "\n")
        if counts := refusal_counts(station.refused):
            console.say(f"stopped{counts}")
    return 130 if console.interrupted else 0
