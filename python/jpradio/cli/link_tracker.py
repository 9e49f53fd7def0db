# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link tracker"""

import argparse
import math
from contextlib import ExitStack, closing
from pathlib import Path
from typing import Any

from .._types import Record
from ..blocks.packet_transmitter import packet_rules
from ..packet.packets import MAX_HOPS
from ..radios.running import Chatter
from ..receive.decoder import Found
from ..recordings.file_types import LOG
from ..reports.keeper import Keeper, open_log
from ..reports.maps import Maps
from ..reports.rule_tables import rules_lines
from ..reports.text import plural
from ..systems.tracker.blocks import tracker_base, tracker_terminal
from . import arguments
from .arguments import UsageError
from .console import Console
from .gps_feed import BAUD_RATES, GpsFeed
from .keys import refusal_counts
from .listening import add_map_arguments, map_paths
from .listing import Listing, add_listing_arguments
from .packet_link import PacketLink, add_station_arguments
from .selection import add_selection_arguments, selection_of

_REPORT_S, _OVERDUE_S = 60.0, 600.0
_GPS_PATIENCE_S = 5.0
_OF_ROLE = {
    "terminal": ("to", "nmea", "position", "report_every", "emergency"),
    "base": ("watch", "overdue"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_station_arguments(
        parser, "Report to this base (default: everyone).", False
    ).add_argument
    summary = "Be a terminal, which reports its position, or the base that hears it."
    add("--role", required=True, choices=list(_OF_ROLE), help=summary)
    add("--text", help="Send these words once, at the start.")
    add("--relay", action="store_true", help="Repeat other stations' packets.")
    summary = "Let this station's packets be relayed this many times (default: 0)."
    add("--hops", type=arguments.whole_number(0, MAX_HOPS), default=0, metavar="N", help=summary)

    group = parser.add_argument_group("a terminal")
    place = group.add_mutually_exclusive_group().add_argument
    summary = "Follow a GPS on a serial port, a pipe or -. A file is walked by its own times."
    place("--nmea", metavar="SOURCE", help=summary)
    summary = "Stand at this place, in decimal degrees."
    place("--position", type=arguments.position, metavar="LAT,LON[,ALT]", help=summary)
    add = group.add_argument
    summary = "Set the serial port to this speed (default: %(default)s)."
    add("--baud", type=int, choices=BAUD_RATES, default=9600, metavar="N", help=summary)
    summary = f"Report this often, in seconds (default: {_REPORT_S:g}); 0 only answers polls."
    add("--report-every", type=arguments.seconds, metavar="S", help=summary)
    add("--emergency", action="store_true", default=None, help="Mark every packet as an SOS.")

    add = parser.add_argument_group("a base").add_argument
    summary = "Poll these terminals when they fall silent."
    add("--watch", type=arguments.name, metavar="ID,...", help=summary)
    summary = f"Poll after this many seconds of silence (default: {_OVERDUE_S:g})."
    add("--overdue", type=arguments.seconds, metavar="S", help=summary)

    add = add_listing_arguments(parser, has_stations=False)[0].add_argument
    summary = "Append each packet that arrives as a line of JSON, for jpradio report."
    add("--log", type=arguments.output(LOG), metavar="FILE", help=summary)
    add_map_arguments(parser)
    without = ("--telecontrol", "--conversation", "--no-hopping")
    add_selection_arguments(parser, required=True, without=without)


def _link_of(args: argparse.Namespace, track: str) -> PacketLink:
    for role, keys in _OF_ROLE.items():
        for key in (
            key for key in keys if role != args.role and getattr(args, key) not in (None, "")
        ):
            raise UsageError(f"--{key.replace('_', '-')} is for a {role}")
    selection = selection_of(args)
    channel, sensing = selection.channel(), "input" if selection.sensing else "off"
    place = ("tracker", f"{channel.frequency_hz}Hz", args.power, sensing, channel.spacing_hz)
    (rules,) = packet_rules(*place, **selection.usage)
    options: dict[str, Any] = {"relays": args.relay, "hop_limit": args.hops, "sensing": sensing}
    if args.role == "base":
        overdue_s = _OVERDUE_S if args.overdue is None else args.overdue
        options |= {"watched": args.watch or "", "overdue_s": overdue_s}
        return PacketLink(args, selection, rules, tracker_base, **options)
    if not (args.nmea or args.position):
        raise UsageError("a terminal needs its position; give --nmea or --position")
    report_s = _REPORT_S if args.report_every is None else args.report_every
    options |= {"base": args.to, "report_s": report_s, "track": track}
    return PacketLink(args, selection, rules, tracker_terminal, **options)


class _Outcomes:
    """Tells of failures. A newer position makes up for one that failed."""

    def __init__(self, console: Console) -> None:
        self._console, self.sent, self._failed = console, 0, set[tuple[str, str | None]]()

    @property
    def has_failed(self) -> bool:
        return bool(self._failed)

    def take(self, status: Record) -> None:
        event, other = status["event"], status["called"] or "everyone"
        if event == "overdue":
            self._console.say(f"{other} is overdue; polling it")
        elif event != "failed":
            self.sent += 1
            self._failed.discard((status["message"], other))
        elif status["reason"] != "replaced":
            self._failed.add((status["message"], other))
            self._console.say(f"a {status['message']} for {other} failed: {status['reason']}")


def _follow(gps: GpsFeed, link: PacketLink, told: set[str], console: Console) -> None:
    fixes, had_ended = gps.fixes(), "end" in told
    for fix in fixes[-1:]:
        link.radio.send(b"", fix.record(), "position")
    is_late = link.station.role.now_s > _GPS_PATIENCE_S and "fix" not in told
    lacks = "has no fix yet" if gps.has_sentences else "gives no NMEA sentences; check --baud"
    news = {
        "fix": fixes and "the GPS has a fix",
        "late": is_late and not (fixes or had_ended) and f"the GPS {lacks}",
        "end": gps.has_ended and "the GPS's data has ended; reports keep its last fix, if any",
    }
    for key, line in news.items():
        if line and key not in told:
            told.add(key)
            console.say(str(line))


def run(args: argparse.Namespace) -> int:
    track = args.nmea if args.nmea and Path(args.nmea).is_file() else ""
    link = _link_of(args, track)
    station, inputs = link.station, [Path(each) for each in (track, args.key_file) if each]
    with ExitStack() as stack:
        console = stack.enter_context(Console("utf-8" if args.csv else None))
        stack.enter_context(Chatter(console.say))
        gps = GpsFeed(args.nmea, args.baud) if args.nmea and not track else None
        if gps:
            stack.enter_context(closing(gps))
        maps = Maps(*map_paths(args, inputs, [args.log]), args.here, console.say, is_live=True)
        listing, outcomes, told = Listing(args, maps, console), _Outcomes(console), set[str]()
        keeper = Keeper(stack.enter_context(open_log(args.log, inputs)) if args.log else None)
        with arguments.refusing(UsageError):
            if args.position:
                station.role.take_position(args.position.record(), b"")
            if args.emergency:
                station.send({"emergency": True})
            if args.text:
                station.send({"text": args.text})

        def take_events() -> None:
            for port, meta, _ in link.events():
                if port == "status":
                    outcomes.take(meta)
                elif record := listing.take(link.dated(meta)):
                    keeper.keep(Found(record), 0, is_live=True)

        with link.running(("received", "status"), console):
            console.say(f"{args.role} on {rules_lines(link.rules)[0]}")
            while not console.stopped() and station.role.now_s < (args.duration or math.inf):
                link.radio.check()
                if gps:
                    _follow(gps, link, told, console)
                take_events()
                maps.refresh()
        take_events()
        maps.finish()
        counts = f"{plural(outcomes.sent, 'packet')} sent, {listing.shown} received"
        console.say(counts + refusal_counts(station.refused))
    return 130 if console.interrupted else int(outcomes.has_failed)
