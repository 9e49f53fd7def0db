# SPDX-License-Identifier: GPL-3.0-or-later
"""The receivers' error rates, by the simulator behind `jpradio simulate`.

    ./run python benchmarks/sensitivity.py [MODULATION...]

It prints the tables of docs/performance.md, and exits with 1 on a miss that is not listed there.
"""

import sys
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

from gnuradio.jpradio.simulation.radio_path import Conditions, Interferer, ebn0_of_level
from gnuradio.jpradio.simulation.trials import bit_errors, message_errors, sinad
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.transmitters import (
    AnalogueTransmitter,
    DigitalTransmitter,
    Transmitter,
    transmitter_for,
)

SEED = 2026
ZERO_DBUV_DBM = -113

# What was measured, the figure, the target or published figure, and whether it is met.
Row = tuple[str, str, str, bool]


def meets_criterion(transmitter: Transmitter, conditions: Conditions) -> bool:
    """A bit error rate of 1 %, or a SINAD of 12 dB."""
    if isinstance(transmitter, AnalogueTransmitter):
        return sinad(CATALOGUE, transmitter, conditions, 12, SEED)["sinad_db"] >= 12
    assert isinstance(transmitter, DigitalTransmitter)
    return bit_errors(CATALOGUE, transmitter, conditions, 400_000, SEED)["ber"] <= 0.01


def edge(works: Callable[[float], bool], good: float, bad: float, step: float) -> float:
    """The last value that works, on the way from `good` to `bad`."""
    if not works(good):
        return float("nan")
    while abs(good - bad) > step:
        middle = (good + bad) / 2
        good, bad = (middle, bad) if works(middle) else (good, middle)
    return good


def heard(
    transmitter: Transmitter, label: str, conditions: Conditions, count: int, target: float
) -> Row:
    result = message_errors(CATALOGUE, transmitter, conditions, count, SEED)
    share = 1 - result["mer"]
    return f"Call signs {label}", f"{share:.2%} of {count}", f"{target:.1%}", share >= target


def wrong(
    transmitter: Transmitter, conditions: Conditions, sweep: range, count: int, one_in: int
) -> Row:
    results = [
        message_errors(CATALOGUE, transmitter, replace(conditions, ebn0_db=e), count, SEED)
        for e in sweep
    ]
    errors = sum(each["wrong_messages"] for each in results)
    reported = errors + sum(each["messages"] - each["message_errors"] for each in results)
    label = f"Wrong call signs from {sweep[0]} to {sweep[-1]} dB"
    return label, f"{errors} of {reported}", f"1 in {one_in}", errors * one_in <= reported


def receiver_table(
    modulation: str, transmitter: Transmitter, published: tuple[float, float, float, float]
) -> Iterator[Row]:
    """`published` is the level in white noise and in fading, the co-channel ratio and offset."""
    to_dbuv = -ebn0_of_level(ZERO_DBUV_DBM, transmitter.bit_rate)
    base = Conditions(3 - to_dbuv, antennas=transmitter.max_antennas)

    def works(**changes: object) -> bool:
        return meets_criterion(transmitter, replace(base, **changes))

    def against(kind: str, offset_hz: float, level_db: float) -> bool:
        return works(interferers=(Interferer(kind, offset_hz, level_db),))

    def level(doppler_hz: float) -> float:
        return edge(lambda db: works(ebn0_db=db, doppler_hz=doppler_hz), 32, 0, 0.07)

    for label, ebn0_db, limit in (
        ("White noise", level(0), published[0]),
        ("Fading at 20 Hz", level(20), published[1]),
    ):
        figure = f"{ebn0_db + to_dbuv:+.1f} dBuV (Eb/N0 {ebn0_db:.1f} dB)"
        yield label, figure, f"{limit:+.1f} dBuV", ebn0_db + to_dbuv <= limit
    ratio = -edge(partial(against, modulation, 0), -24, 0, 0.1)
    yield "Co-channel ratio", f"{ratio:.1f} dB", f"{published[2]:g} dB", ratio <= published[2]
    offset = edge(lambda khz: against(modulation, 1e3 * khz, 40), 7, 3, 0.02)
    label = "Offset of its own kind, 40 dB up"
    yield label, f"{offset:.2f} kHz", f"{published[3]:g} kHz", offset <= published[3]
    adjacent = edge(partial(against, modulation, 6250), 20, 84, 0.5)
    yield "Adjacent channel", f"{adjacent:.0f} dB", "42 dB", adjacent >= 42
    for label, offsets_hz in (
        ("A carrier 19 kHz off", [19e3]),
        ("Carriers 12.5 and 25 kHz off", [12.5e3, 25e3]),
    ):
        met = works(interferers=tuple(Interferer("carrier", hz, 53) for hz in offsets_hz))
        yield f"{label}, 53 dB up", "holds" if met else "fails", "holds", met


def fsk4(transmitter: Transmitter) -> Iterator[Row]:
    off = Conditions(5.5, carrier_error_hz=700, deviation_error=0.05)
    yield heard(transmitter, "at Eb/N0 3.5 dB", replace(off, ebn0_db=3.5), 5000, 0.9)
    yield heard(transmitter, "at 5.5 dB", off, 5000, 0.9)
    yield heard(
        transmitter, "at 5.5 dB, errors at their limits", replace(off, worst_case=True), 5000, 0.9
    )
    yield heard(transmitter, "at 12 dB", replace(off, ebn0_db=12), 20000, 0.999)
    yield heard(
        transmitter, "at 17 dB in 20 Hz fading", replace(off, ebn0_db=17, doppler_hz=20), 5000, 0.9
    )
    neighbour = Conditions(16, carrier_error_hz=500, interferers=(Interferer("4fsk", 6250, 45),))
    yield heard(transmitter, "at 16 dB, the next channel 45 dB up", neighbour, 2000, 0.9)
    yield wrong(transmitter, off, range(11), 10000, 10000)
    ebn0_db = edge(lambda db: meets_criterion(transmitter, replace(off, ebn0_db=db)), 12, 4, 0.07)
    yield "BER 1 %", f"{ebn0_db:.1f} dB", "7.5 dB", ebn0_db <= 7.5
    yield from receiver_table("4fsk", transmitter, (-5.7, 3.9, 11.5, 5.12))


def pi4qpsk(transmitter: Transmitter) -> Iterator[Row]:
    off = Conditions(3, carrier_error_hz=400)
    yield heard(transmitter, "at Eb/N0 2 dB", replace(off, ebn0_db=2), 5000, 0)
    yield heard(transmitter, "at 3 dB", off, 5000, 0.9)
    yield wrong(transmitter, off, range(-2, 7), 4000, 1000)
    ebn0_db = edge(lambda db: meets_criterion(transmitter, replace(off, ebn0_db=db)), 12, 4, 0.07)
    yield "BER 1 %", f"{ebn0_db:.1f} dB", "6.5 dB", ebn0_db <= 6.5
    yield from receiver_table("pi4qpsk", transmitter, (-6.2, 5.2, 12, 5.6))


def rzssb(transmitter: Transmitter) -> Iterator[Row]:
    assert isinstance(transmitter, AnalogueTransmitter)
    off = Conditions(ebn0_of_level(-113, transmitter.bit_rate), carrier_error_hz=700)
    yield heard(transmitter, "at -121 dBm", replace(off, ebn0_db=off.ebn0_db - 8), 2000, 0)
    yield heard(transmitter, "at -113 dBm", off, 2000, 0.9)
    for label, doppler_hz in (("", 0), (" in 20 Hz fading", 20)):
        strong = replace(off, ebn0_db=off.ebn0_db + 33, doppler_hz=doppler_hz, antennas=2)
        sinad_db = sinad(CATALOGUE, transmitter, strong, 12, SEED)["sinad_db"]
        yield f"SINAD at -80 dBm{label}", f"{sinad_db:.0f} dB", "30 dB", sinad_db >= 30
    yield from receiver_table("rzssb", transmitter, (-7.8, -5.0, 12, 4.7))


BENCHMARKS = {"4fsk": fsk4, "pi4qpsk": pi4qpsk, "rzssb": rzssb}
# Beyond reach if the published level counts the carrier too; docs/performance.md says why.
KNOWN_SHORTFALLS = {("rzssb", "White noise"), ("rzssb", "Fading at 20 Hz")}


def main() -> None:
    missed = 0
    for modulation in sys.argv[1:] or BENCHMARKS:
        print(f"\n| {modulation} | Measured | Target or published |\n|---|---|---|")
        for label, figure, target, met in BENCHMARKS[modulation](
            transmitter_for(CATALOGUE["dcr"], modulation)
        ):
            shown = "" if target == "0.0%" else target
            print(f"| {label} | {figure}{'' if met else ' (missed)'} | {shown} |", flush=True)
            missed += not met and (modulation, label) not in KNOWN_SHORTFALLS
    sys.exit(missed > 0)


if __name__ == "__main__":
    main()
