# SPDX-License-Identifier: GPL-3.0-or-later
"""jpradio measure"""

import argparse
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from ..measure.carrier_sense import measure_sensing
from ..measure.conformance import (
    Measurement,
    NoSignalError,
    Stream,
    extent_hz,
    find_carrier,
    measure,
    measure_audio,
    survey,
)
from ..measure.hops import measure_hopping
from ..recordings import InputError, Options, Recording, open_recordings
from ..recordings.file_types import PAGE
from ..recordings.opener import files_of
from ..recordings.output import check_output, whole_file
from ..recordings.sample_types import sample_type
from ..recordings.summary import describe
from ..reports.check_table import check_columns, tally
from ..reports.rule_tables import rules_lines
from ..rules import SYSTEMS, Channel, find_channel
from ..rules.channels import in_band
from ..rules.tables import table_of
from ..systems import CATALOGUE
from .arguments import UsageError, add_json_argument, decibels, output
from .console import Console, say
from .inputs import add_input_arguments, input_options
from .selection import Selection, add_selection_arguments, selection_of

_ROUND_HZ = 12_500


def add_arguments(parser: argparse.ArgumentParser) -> None:
    summary = "Measure this recording of one transmitter, or standard input (-)."
    parser.add_argument("file", metavar="FILE", help=summary)
    add = parser.add_argument_group("the test").add_argument
    summary = "Judge it by this system's rules: %(choices)s."
    add("--system", required=True, choices=SYSTEMS, metavar="SYSTEM", help=summary)
    summary = (
        "Also check the power, given the transmitter's power that makes samples of size 1. With "
        "--carrier-sense, give the level at the station."
    )
    add("--full-scale-dbm", type=decibels, metavar="DBM", help=summary)
    summary = "Test carrier sense alone, in a recording of the station and a plain carrier."
    add("--carrier-sense", action="store_true", help=summary)
    add = parser.add_argument_group("output").add_argument
    add_json_argument(add)
    add("--report", type=output(PAGE), metavar="OUT.html", help="Write a page with plots.")
    add_selection_arguments(parser, required=False)
    add_input_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.report:
        check_output(args.report, files_of(args.file))
    selection = selection_of(args)
    if selection.name or selection.frequency_hz:
        selection.rules()
    elif args.carrier_sense:
        raise UsageError("--carrier-sense needs the station's --channel or --frequency")
    try:
        recording, *others = open_recordings(args.file, input_options(args))
        if others:
            raise InputError(f"it holds {len(others) + 1} recordings; unpack the one to measure")
        for line in (describe(recording), *recording.warnings):
            say(f"{recording.name}: {line}")
        with _stream_of(recording, args.ppm) as stream:
            stream = replace(stream, full_scale_dbm=args.full_scale_dbm)
            is_audio = recording.content == "audio"
            if args.carrier_sense and is_audio:
                raise InputError("discriminator audio cannot show carrier sense; record I/Q")
            result = (
                measure_sensing(stream, _in_recorded_band(selection, stream).rules())
                if args.carrier_sense
                else _measure(selection, stream, is_audio)
            )
            if args.report:
                from ..reports.measure_page import measure_page

                page = measure_page(result, Path(args.file).name, describe(recording))
    except (InputError, NoSignalError) as error:
        raise InputError(f"{args.file}: {error}") from None

    with Console() as console:
        console.say(rules_lines(result.rules)[0] + " (the most allowed)" * (not args.power))
        writer = console.writer(check_columns, args.json)
        for check in result.checks:
            writer.add(check.record())
        console.say(tally(result.checks))
    if args.report:
        with whole_file(args.report) as file:
            file.write(page.encode())
    return int(any(check.record()["pass"] is False for check in result.checks))


@contextmanager
def _stream_of(recording: Recording, ppm: float) -> Iterator[Stream]:
    capture = max(recording.captures, key=recording.count)
    if len(recording.captures) > 1:
        say(f"{recording.name}: measuring only the longest of its captures")
    with tempfile.NamedTemporaryFile() as spool:
        if recording.is_pipe:
            # The samples are needed several times over.
            for chunk in recording.read(capture):
                spool.write(chunk.tobytes())
            spool.flush()
            options = Options(sample_type("cf32"), recording.rate)
            (copy,) = open_recordings(spool.name, options)
            source, part = copy, copy.captures[0]
        else:
            source, part = recording, capture
        is_real = recording.content == "real"
        yield Stream(lambda: source.read(part), recording.rate, capture.center_hz, ppm, is_real)


def _in_recorded_band(selection: Selection, stream: Stream) -> Selection:
    """A number that recurs across bands means the one that was recorded."""
    if not selection.name or selection.band or not stream.center_hz:
        return selection
    name, center_hz = selection.name.upper(), stream.center_hz
    named = [each for each in in_band(selection.system, None) if each.name == name]
    named.sort(key=lambda each: abs(each.frequency_hz - center_hz))
    return replace(selection, band=named[0].band if named else None)


def _measure(selection: Selection, stream: Stream, is_audio: bool) -> Measurement:
    selection = _in_recorded_band(selection, stream)
    named_channel = selection.channel() if selection.name or selection.frequency_hz else None
    channel = named_channel or _strongest_channel(selection, stream, is_audio)
    system, rules = CATALOGUE[selection.system], selection.rules(channel)
    if is_audio:
        return measure_audio(system, stream, rules)
    if rules.timer and rules.timer.kind == "dwell":
        return measure_hopping(system, stream, rules)
    result = measure(system, stream, rules)
    if result.looks_like not in (None, rules.modulation) and not selection.usage.get("modulation"):
        say(f"taking the signal for {result.looks_like}; --modulation chooses another")
        selection = replace(selection, usage=selection.usage | {"modulation": result.looks_like})
        rules = selection.rules(channel)
        result = measure(system, stream, rules)
    # One tolerance depends on how wide the signal turns out to be.
    width_hz = next(check.value for check in result.checks if check.name == "obw")
    narrow = selection.rules(channel, occupied_hz=width_hz) if rules.obw_hz else rules
    return result if narrow == rules else measure(system, stream, narrow)


def _free_carrier(system: str, given_hz: float | None, stream: Stream, center_hz: float) -> Channel:
    """With no raster, the strongest signal is taken to be meant for a round frequency."""
    spacings = [given_hz] if given_hz else table_of(system).spacings_hz
    spectrum = survey(stream, spacings[0] / 4)
    offset_hz = find_carrier(stream, spectrum, spacings[0], None)
    low_hz, high_hz = extent_hz(spectrum, offset_hz, 1.5 * spacings[-1])
    spacing_hz = next((each for each in spacings if 1.1 * each > high_hz - low_hz), spacings[-1])
    carrier_hz: float = round((center_hz + (low_hz + high_hz) / 2) / _ROUND_HZ) * _ROUND_HZ
    if not any("tolerance_ppm" in entry for entry in table_of(system).limits):
        return find_channel(system, None, round(center_hz + offset_hz, -5), spacing_hz)
    if stream.center_hz and abs(low_hz + high_hz) < _ROUND_HZ:
        carrier_hz = round(stream.center_hz)
    say(f"taking the signal to be meant for {carrier_hz / 1e6:.9g} MHz; --frequency gives another")
    return find_channel(system, None, carrier_hz, spacing_hz)


def _strongest_channel(selection: Selection, stream: Stream, is_audio: bool) -> Channel:
    """Of the widths that the strongest signal fits, the narrowest with a channel right there."""
    if stream.true_center_hz is None:
        raise UsageError("the recording has no centre; give --center, --channel or --frequency")
    system, spacing_hz = selection.system, selection.spacing_hz
    plan = [c for c in in_band(system, selection.band) if spacing_hz in (None, c.spacing_hz)]
    if table_of(system).ranges_hz and not is_audio:
        return _free_carrier(system, spacing_hz, stream, stream.true_center_hz)
    if not plan:
        raise UsageError(f"{system} has no such channels to go by; give --frequency")
    spacings = sorted({each.spacing_hz for each in plan})
    carrier_hz, width_hz = stream.true_center_hz, 0.0
    if not is_audio:
        spectrum = survey(stream, spacings[0])
        peak_hz = find_carrier(stream, spectrum, spacings[0], None)
        low_hz, high_hz = extent_hz(spectrum, peak_hz, spacings[-1])
        carrier_hz, width_hz = carrier_hz + (low_hz + high_hz) / 2, high_hz - low_hz

    def distance_hz(channel: Channel) -> float:
        return abs(channel.frequency_hz - carrier_hz)

    fitting = [each for each in spacings if each >= width_hz] or spacings[-1:]
    nearest = [min((c for c in plan if c.spacing_hz == each), key=distance_hz) for each in fitting]
    nearest = [each for each in nearest if distance_hz(each) <= each.spacing_hz]
    if not nearest:
        raise NoSignalError(
            f"its strongest signal, at {carrier_hz / 1e6:.4f} MHz, is on no {system} channel; "
            "check --system and --center"
        )
    chosen = next((each for each in nearest if distance_hz(each) < spacings[0] / 6), nearest[0])
    say(f"taking the strongest signal for channel {chosen.name}; --channel chooses another")
    return chosen
