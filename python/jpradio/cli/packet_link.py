# SPDX-License-Identifier: GPL-3.0-or-later
"""What `link` does alike for every station of the packet link."""

import argparse
import math
import queue
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, timedelta, timezone
from functools import partial
from typing import Any

from .._types import Record
from ..blocks.pdus import MessageBlock
from ..frames.position import utc_text
from ..packet.assignment import traffic_channels
from ..radios.link_radio import LinkRadio
from ..rules import Rules
from . import arguments
from .arguments import UsageError
from .console import Console
from .keys import key_options, refusal_line
from .on_air import radio_set_of
from .selection import Selection

_RATE_STEP = 40_000  # It divides every radio's rate.
_POLL_S = 0.01

# The station's port, the metadata and the payload.
Event = tuple[str, Record, Any]


def add_station_arguments(parser: argparse.ArgumentParser, partner: str, assigns: bool) -> Any:
    group = parser.add_argument_group("the link")
    add = group.add_argument
    add("--id", required=True, type=arguments.name, help="Name this station: up to 12 hex digits.")
    add("--to", default="", type=arguments.name, metavar="ID", help=partner)
    add("--duration", type=arguments.seconds, metavar="S", help="Stop after this many seconds.")
    if assigns:
        summary = "Wait on the chosen control channel, and move to a free channel for each call."
        add("--assign", action="store_true", help=summary)
    return group


class PacketLink:
    """A station's block, on its radio."""

    def __init__(
        self,
        args: argparse.Namespace,
        selection: Selection,
        rules: Rules,
        block: Callable[..., Any],
        receive_hz: float | None = None,
        **options: Any,
    ) -> None:
        self.rules, channel = rules, rules.channel
        others = traffic_channels(rules.system, channel) if options.get("assign") else []
        places_hz = [each.frequency_hz for each in (channel, *others)]
        center_hz, span_hz = (max(places_hz) + min(places_hz)) / 2, max(places_hz) - min(places_hz)
        rate = math.ceil((1.25 * span_hz + 3 * channel.spacing_hz) / _RATE_STEP) * _RATE_STEP
        radios = radio_set_of(args, rules.carrier_sense_dbm is not None, 1)
        self.radio = LinkRadio(radios, rate, rules.power_w, center_hz, [receive_hz or center_hz])
        self.radio.repeats_input = bool(receive_hz)
        options |= self.radio.station_options() | selection.usage | key_options(args)
        options |= {"power_w": rules.power_w, "spacing_hz": channel.spacing_hz}
        with arguments.refusing(UsageError):
            place = (rate, center_hz, args.id, f"{channel.frequency_hz}Hz")
            self.station = block(*place, receive_center_hz=receive_hz, **options)
        self._events: queue.Queue[Event] = queue.Queue()

    @contextmanager
    def running(self, ports: Sequence[str], console: Console) -> Iterator[None]:
        self._console = console
        handlers: dict[str, Any] = {port: partial(self._keep, port) for port in ports}
        with self.radio.running(self.station, MessageBlock("inbox", handlers, []), ports):
            yield

    def dated(self, call: Record) -> Record:
        ago = timedelta(seconds=self.station.role.now_s - call["time_s"])
        return call | {"utc": utc_text(datetime.now(timezone.utc) - ago, "milliseconds")}

    def _keep(self, *event: Any) -> None:
        self._events.put(event)

    def events(self) -> Iterator[Event]:
        """What has come, or comes in a moment. Refusals and moves are told here."""
        with suppress(queue.Empty):
            event = self._events.get(timeout=_POLL_S)
            while True:
                kind = event[1].get("event")
                if kind == "refused" and event[1]["count"] == 1:
                    self._console.say(refusal_line(event[1]))
                elif kind == "assigned":
                    self._console.say(f"moved to channel {event[1]['channel']}")
                elif kind not in ("refused", "released"):
                    yield event
                event = self._events.get_nowait()
