# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio link telemetry"""

import argparse
import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from .._types import Record
from ..packet.packets import SEQUENCES, id_text, parse_addressee
from ..radios.link_radio import LinkRadio
from ..radios.running import Chatter
from ..reports.rule_tables import rules_lines
from ..rules.channels import megahertz
from ..rules.limits import paired_channel
from ..systems.telemetry.blocks import telemetry_station
from . import arguments
from .arguments import UsageError
from .byte_ends import Pipes, Port, address
from .console import Console, say
from .keys import refusal_counts
from .packet_link import Event, PacketLink, add_station_arguments
from .selection import add_selection_arguments, selection_of

# How long it stays after its last byte was acknowledged, to answer its partner's retries.
_LINGER_S = 0.5
# Above this the sensing level falls, at 1200 MHz to below a receiver's own noise.
_DEFAULT_POWER_W = 0.01
# A sender that starts again picks its first number at random, and so jumps further than this.
_LONGEST_GAP = 4096


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = add_station_arguments(parser, "Name its partner (default: everyone).", True).add_argument
    add("--one-way", action="store_true", help="Ask for no acknowledgement.")
    add("--continuous", action="store_true", help="Keep the carrier on, where the rules allow.")
    summary = "Work in duplex, with the partner sending on this frequency."
    add("--receive-frequency", type=arguments.frequency, metavar="HZ", help=summary)
    summary = "Use a TCP port in place of standard input and output (default host: 127.0.0.1)."
    add("--listen", type=address, metavar="[HOST:]PORT", help=summary)
    without = ("--no-sensing", "--conversation", "--no-hopping")
    add_selection_arguments(parser, required=True, default_power="10mW", without=without)


def run(args: argparse.Namespace) -> int:
    selection = replace(selection_of(args), power_w=args.power or _DEFAULT_POWER_W)
    rules = selection.rules()
    channel = rules.channel
    if args.receive_frequency:
        paired_hz = paired_channel(rules).frequency_hz
        if abs(args.receive_frequency - paired_hz) >= 1:
            raise UsageError(
                f"{channel.name} MHz is paired with {megahertz(paired_hz)} MHz; "
                "give that as --receive-frequency"
            )
    elif args.continuous and args.to and not args.one_way:
        raise UsageError(
            "a steady carrier leaves no room for answers; add --one-way or --receive-frequency"
        )
    options = {"partner": args.to, "acknowledged": not args.one_way}
    options |= {"continuous": args.continuous, "assign": args.assign}
    link = PacketLink(args, selection, rules, telemetry_station, args.receive_frequency, **options)
    station, radio = link.station, link.radio
    radio.must_be_whole = args.one_way or not args.to
    if args.to and id_text(station.role.partner):
        station.role.endpoint.only_from = station.role.partner

    with Chatter(say), Console() as console:
        end = Port(args.listen) if args.listen else Pipes()
        with link.running(("received", "status"), console):
            listening = f"; listening on {end.name}" if isinstance(end, Port) else ""
            console.say(rules_lines(rules)[0] + listening)
            relay = _Relay(station, end, args.to, args.duration or math.inf, console)
            while not console.stopped() and relay.goes_on():
                radio.check()
                relay.feed(radio)
                relay.take(link.events())
        relay.take(link.events())
        relay.finish()
        counts = relay.counts
        console.say(
            f"{counts['out']} bytes sent, {counts['in']} received, {counts['failed']} failed"
            + f", {counts['missing']} packets missing" * bool(counts["missing"])
            + refusal_counts(station.refused)
        )
    return 130 if console.interrupted else int(counts["failed"] + counts["missing"] > 0)


class _Relay:
    """One packet is under way at a time, so that a failure ends the stream and leaves no hole."""

    def __init__(
        self, station: telemetry_station, end: Pipes, partner: str, until_s: float, console: Console
    ) -> None:
        self._station, self._end, self._console = station, end, console
        self._partner = id_text(parse_addressee(partner))
        self._until_s = until_s
        self._under_way = 0
        self._sequences: dict[str, int] = {}
        self.counts: Counter[str] = Counter()

    def goes_on(self) -> bool:
        """A station that has had nothing to send is a listener, and stays."""
        now_s = self._station.role.now_s
        if self._end.has_ended and self.counts["out"] and self._until_s == math.inf:
            self._until_s = now_s + _LINGER_S
        return now_s < self._until_s

    def feed(self, radio: LinkRadio) -> None:
        most = self._station.role.endpoint.timing.most_bytes
        if not self._under_way and (data := self._end.read(most)):
            self._under_way = len(data)
            radio.send(data)

    def finish(self) -> None:
        """What was still on its way, in either direction, has failed."""
        unsent = 0 if self.counts["failed"] else self._under_way or len(self._end.read(1 << 16))
        if unsent:
            self._console.say(f"stopped after {self.counts['out']} bytes, with more to send")
        if self._end.unread:
            self._console.say(f"no client took the last {self._end.unread} bytes that came")
        self.counts["failed"] += unsent + self._end.unread

    def _count_gap(self, caller: str, sequence: int) -> None:
        gap = (sequence - self._sequences.get(caller, sequence - 1) - 1) % SEQUENCES
        self._sequences[caller] = sequence
        if 0 < gap <= _LONGEST_GAP:
            self.counts["missing"] += gap
            what = "a packet" if gap == 1 else f"{gap} packets"
            self._console.say(f"missed {what} from {caller}, after {self.counts['in']} bytes")

    def take(self, events: Iterable[Event]) -> None:
        for _, meta, payload in events:
            self._take(meta, payload)

    def _take(self, meta: Record, payload: Any) -> None:
        if "event" not in meta:
            if meta["message"] == "data" and self._partner in (None, meta["caller"]):
                self._count_gap(meta["caller"], meta["sequence"])
                self.counts["in"] += len(payload)
                self._end.write(payload.tobytes())
            return
        has_failed = meta["event"] == "failed"
        if has_failed:
            self._console.say(f"failed after {self.counts['out']} bytes: {meta['reason']}")
            self._until_s = self._until_s if self._end.give_up() else 0
        self.counts["failed" if has_failed else "out"] += self._under_way
        self._under_way = 0
