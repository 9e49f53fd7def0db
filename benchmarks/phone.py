# SPDX-License-Identifier: GPL-3.0-or-later
"""The radiotelephone's sensitivity, bandwidth, false calls and speed. It needs espeak-ng.

    ./run python benchmarks/phone.py

It prints the table of docs/performance.md, and exits with 1 if a target is missed.
"""

import json
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from dataclasses import replace
from pathlib import Path

import numpy as np
from gnuradio import analog, blocks, filter, gr
from gnuradio.jpradio._types import Floats
from gnuradio.jpradio.receive.decoder import BandDecoder
from gnuradio.jpradio.receive.records import Tuning
from gnuradio.jpradio.recordings.speech import read_speech, write_speech
from gnuradio.jpradio.rules.channels import in_band
from gnuradio.jpradio.simulation.channel import noise
from gnuradio.jpradio.simulation.radio_path import Conditions, ebn0_of_level
from gnuradio.jpradio.simulation.trials import message_errors, sinad
from gnuradio.jpradio.systems import CATALOGUE
from gnuradio.jpradio.systems.phone.fm_modulator import FmModulator
from gnuradio.jpradio.transmit.bursts import shifted
from gnuradio.jpradio.transmit.transmitters import AnalogueTransmitter, Transmitter, transmitter_for
from sensitivity import SEED, Row, edge
from speed import COMMAND, measure

WORDS = "Six trucks at the north gate. Send two more to the east yard, and stop the crane."
RATE, CENTER_HZ = 400_000, 422.18e6


def sensitivity() -> Iterator[Row]:
    fm, digital = (
        transmitter_for(CATALOGUE["phone"], "fm"),
        transmitter_for(CATALOGUE["phone"], "4fsk"),
    )
    off = Conditions(0, carrier_error_hz=3400, worst_case=True)

    def level_dbm(
        transmitter: Transmitter,
        conditions: Conditions,
        works: Callable[[Transmitter, Conditions], bool],
    ) -> float:
        def at(dbm: float) -> Conditions:
            return replace(conditions, ebn0_db=ebn0_of_level(dbm, transmitter.bit_rate))

        return edge(lambda dbm: works(transmitter, at(dbm)), -114, -130, 0.25)

    def is_clear(transmitter: Transmitter, conditions: Conditions) -> bool:
        assert isinstance(transmitter, AnalogueTransmitter)
        return sinad(CATALOGUE, transmitter, conditions, 6, SEED)["sinad_db"] >= 12

    def is_told(transmitter: Transmitter, conditions: Conditions) -> bool:
        return message_errors(CATALOGUE, transmitter, conditions, 60, SEED)["mer"] <= 0.1

    for label, conditions in (("on frequency", Conditions(0)), ("3.4 kHz off", off)):
        dbm = level_dbm(fm, conditions, is_clear)
        yield f"FM, 12 dB SINAD, {label}", f"{dbm:.1f} dBm", "-119 dBm", dbm <= -119
    dbm = level_dbm(fm, off, is_told)
    yield "FM, 90 % of tones and codes told in 0.6 s, 3.4 kHz off", f"{dbm:.1f} dBm", "", True
    dbm = level_dbm(digital, replace(off, carrier_error_hz=1700), is_told)
    yield "Digital, 90 % of callers told in two frames, 1.7 kHz off", f"{dbm:.1f} dBm", "", True


def bandwidth(folder: Path, speech: Floats) -> Iterator[Row]:
    wav, path = folder / "shout.wav", folder / "shout.sigmf-meta"
    with wav.open("wb") as stream:
        write_speech(stream, (np.clip(30 * speech, -1, 1) * 32767).astype("<i2").tobytes(), 8000)
    send = ("transmit", "phone", "--channel", "b01", "--tone", "D023N", "--audio", wav)
    measure(COMMAND, *send, "--output", path)
    checks = measure(COMMAND, "measure", path, "--system", "phone", "--json").output
    _, obw, leakage, *_ = (json.loads(line)["value"] for line in checks.splitlines())
    label = "Speech overdriven by 30 dB, with DCS"
    yield f"{label}: occupied bandwidth", f"{obw:.0f} Hz", "8500 Hz", obw <= 8500
    yield f"{label}: adjacent leakage", f"{leakage:.1f} dB down", "40 dB", leakage >= 40


def false_calls() -> Iterator[Row]:
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(CENTER_HZ), systems=["phone"])
    rng = np.random.default_rng(SEED)
    count = sum(len(decoder.push(noise(RATE, 1e-3, rng))) for _ in range(120))
    count += len(decoder.finish())
    yield "Records from 120 s of noise over the 422 MHz band", str(count), "0", not count


def speed(speech: Floats) -> Iterator[Row]:
    offsets_hz = [
        each.frequency_hz - CENTER_HZ
        for each in in_band("phone", "422")
        if each.spacing_hz == 12500
    ]
    samples = noise(len(speech) * RATE // 8000, 1e-2, np.random.default_rng(SEED))
    for i, hz in enumerate(offsets_hz):
        samples += shifted(FmModulator(RATE).write(np.roll(speech, 1500 * i)), hz, RATE)

    start_s = time.process_time()
    decoder = BandDecoder(CATALOGUE, RATE, Tuning(CENTER_HZ), systems=["phone"])
    found = decoder.push(samples) + decoder.finish()
    ours_s = time.process_time() - start_s

    graph, source = gr.top_block(), blocks.vector_source_c(samples)
    taps = filter.firdes.low_pass(1, RATE, 6250, 4000)
    for hz in offsets_hz:
        channel = filter.freq_xlating_fir_filter_ccf(RATE // 16000, taps, hz, RATE)
        with redirect_stdout(None):  # It prints its filter's length
            graph.connect(source, channel, analog.nbfm_rx(8000, 16000), blocks.null_sink(4))
    start_s = time.process_time()
    graph.run()
    ratio = ours_s / (time.process_time() - start_s)

    count, channels = len(offsets_hz), {each.record["channel"] for each in found}
    is_whole = len(found) == len(channels) == count
    yield f"Records of {count} FM calls at once", str(len(found)), str(count), is_whole
    yield (
        "Their CPU time, against a stock filter and `nbfm_rx` each",
        f"{ratio:.1f} times",
        "",
        True,
    )


def main() -> bool:
    print("| Measured | Figure | Target |\n|---|---|---|")
    missed = False
    with tempfile.TemporaryDirectory() as name:
        path = Path(name) / "speech.wav"
        subprocess.run(["espeak-ng", "-w", path, WORDS], check=True)
        speech = read_speech(path, 8000)
        for rows in (sensitivity(), bandwidth(path.parent, speech), false_calls(), speed(speech)):
            for label, figure, target, is_met in rows:
                print(f"| {label} | {figure} | {target}{' (missed)' * (not is_met)} |", flush=True)
                missed |= not is_met
    return missed


if __name__ == "__main__":
    sys.exit(main())
