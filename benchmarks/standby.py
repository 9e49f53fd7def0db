# SPDX-License-Identifier: GPL-3.0-or-later
"""What it costs in sensitivity that a wide band's receivers wait for energy.

    ./run python benchmarks/standby.py [TRIALS]

Each trial is one weak transmission after silence. The same samples also go to receivers that are
always on. The levels are those at which these lose some.
"""

import sys

import numpy as np
from gnuradio.jpradio._types import Samples
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.rules import find_channel, rules_for
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import Content, transmitter_for

RATE, DENSITY, LEAD_S = 7e5, 1e-9, 0.3
# The system, channel, spacing, modulation, seconds, offset, and the SNRs in dB over the spacing.
CASES = [
    ("tracker", 142_959_375, 6250, "gfsk", None, 1e5, (-4, -3, -2)),
    ("telemetry", 1_216_106_250, 12500, "4fsk", None, 1e5, (1, 2, 3)),
    ("telemetry", 1_216_100_000, 50000, "4fsk", None, 1e5, (1, 2, 3)),
    ("telemetry", 1_216_100_000, 50000, "gfsk", None, 1e5, (-3, -2, -1)),
    ("phone", 422_100_000, 12500, "fm", 0.4, 1e5, (-2, -1, 0)),
    ("disaster-ofdm", 418_000_000, 300_000, None, 0.04, 0, (-1, 0, 1)),
]


def is_heard(samples: Samples, system: str, center_hz: float, prompt: bool) -> bool:
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(center_hz), systems=[system], prompt=prompt)
    found = decoder.push(samples) + decoder.finish()
    return any(each.record["message"] != "damaged" for each in found)


def main(trials: int) -> None:
    rng = np.random.default_rng(1)
    for system, hz, spacing_hz, modulation, seconds, offset_hz, levels_db in CASES:
        rules = rules_for(system, find_channel(system, None, hz, spacing_hz))
        transmitter = transmitter_for(CATALOGUE[system], modulation, spacing_hz)
        content = Content() if seconds else Content(data=b"x")
        sent = next(transmitter.transmissions(content, rules, seconds, RATE))
        burst = shifted(np.concatenate(list(sent.chunks)), offset_hz, RATE)
        cells = []
        for db in levels_db:
            size, heard = np.float32(np.sqrt(10 ** (db / 10) * DENSITY * spacing_hz)), np.zeros(2)
            for _ in range(trials):
                lead = round((LEAD_S + rng.uniform(0, 0.08)) * RATE)
                samples = np.pad(size * burst, (lead, round(0.1 * RATE)))
                samples += noise(len(samples), DENSITY * RATE, rng)
                heard += [is_heard(samples, system, hz - offset_hz, it) for it in (False, True)]
            cells.append(f"{db:+d} dB: {heard[0]:.0f} and {heard[1]:.0f}")
        print(
            f"{system} {spacing_hz / 1e3:g} kHz {modulation or ''}:", "; ".join(cells), flush=True
        )
    print(f"Heard of {trials}, by a receiver that waits and by one that is always on")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 100)
