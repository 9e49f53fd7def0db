# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio radios"""

import argparse
import json
import shlex
from collections.abc import Iterator

from .._types import Record
from ..radios.bands import widest_span
from ..radios.running import Chatter
from ..radios.survey import Finding, survey
from ..reports.text import printable
from ..rules.channels import bands_of, in_band
from ..rules.tables import table_of
from ..systems import CATALOGUE
from .arguments import add_json_argument
from .console import Console


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the search").add_argument
    add("--network", action="store_true", help="Also search the network, for Plutos and USRPs.")
    add_json_argument(add, "text")


def _bands(finding: Finding) -> Iterator[Record]:
    def tunes(frequency_hz: float) -> bool:
        return any(low <= frequency_hz <= high for low, high in finding.ranges_hz)

    for system in CATALOGUE:
        for band in bands_of(system):
            every = sorted({channel.frequency_hz for channel in in_band(system, band)})
            held = len(widest_span(list(filter(tunes, every)), finding.fastest_rate))
            counts = {"channels": len(every), "channels_at_once": held}
            yield {"system": system, "band": band, "tunes": bool(held), **counts}
        if ranges_hz := table_of(system).ranges_hz:
            can_tune = all(tunes(edge) for each in ranges_hz for edge in each)
            no_counts = dict.fromkeys(("channels", "channels_at_once"))
            yield {"system": system, "band": None, "tunes": can_tune, **no_counts}


def _record(finding: Finding) -> Record:
    is_known = bool(finding.ranges_hz)
    return {
        "radio": finding.radio,
        "address": finding.address or None,
        "product": finding.product,
        "ranges_hz": finding.ranges_hz if is_known else None,
        "transmits": finding.transmits if is_known else None,
        "bands": list(_bands(finding)) if is_known else None,
        "problems": [each._asdict() for each in finding.problems],
    }


def _band_text(band: Record) -> str:
    if not (name := band["band"]):
        return "yes"
    if not band["tunes"]:
        return f"not {name}"
    held, every = band["channels_at_once"], band["channels"]
    return name if held == every else f"{name} ({held} of {every} at once)"


def _lines(record: Record) -> Iterator[str]:
    options = [
        "--radio",
        record["radio"],
        *(["--address", record["address"]] * bool(record["address"])),
    ]
    yield f"{record['product']}: {shlex.join(options)}"
    if record["bands"]:
        spans = " and ".join(
            f"{low / 1e6:g} to {high / 1e6:g}" for low, high in record["ranges_hz"]
        )
        yield f"  Receives{' and sends' if record['transmits'] else ' only,'} from {spans} MHz"
        for system in CATALOGUE:
            bands = [each for each in record["bands"] if each["system"] == system]
            text = ", ".join(map(_band_text, bands))
            yield f"    {system:14} {text if any(each['tunes'] for each in bands) else 'no'}"
    for problem in record["problems"]:
        yield f"  Problem: {problem['cause']}"
        if problem["command"]:
            yield f"    {problem['command']}"


def run(args: argparse.Namespace) -> int:
    # What a driver would warn of is among the problems.
    with Console() as console, Chatter(lambda _: None):
        findings = survey(args.network)
        for number, record in enumerate(map(_record, findings)):
            lines = [json.dumps(record)] if args.json else [*[""] * bool(number), *_lines(record)]
            console.write("".join(printable(line) + "\n" for line in lines))
        if not findings:
            further = "" if args.network else "; --network also searches the network"
            console.say(f"no radio was found; check its cable{further}")
    return 0
