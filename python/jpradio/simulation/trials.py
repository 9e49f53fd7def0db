# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of a simulated link, with their 95 % confidence intervals."""

import math
from bisect import bisect_right

import numpy as np

from .._types import Floats, Record, Samples
from ..catalogue import Catalogue
from ..frames.patterns import pattern
from ..receive.correction import Corrector
from ..receive.decoder import BandDecoder
from ..receive.records import Tuning
from ..transmit.transmitters import AnalogueTransmitter, DigitalTransmitter, Transmitter
from .radio_path import Conditions, RadioPath, ebn0_of_level

_Z = 1.96
# Messages that go through one receiver. Each batch has its own spurs, so those want many, and its
# own crystal, which takes about 10 s of calls to measure.
_BATCH, _BATCH_WITH_SPURS, _BATCH_WITH_CRYSTAL = 200, 4, 32
_BATCH_SAMPLES = 1 << 25
_TONE_HZ, _TONE_S, _SETTLING_S = 1000, 2.0, 0.3


def wilson(share: float, count: float) -> tuple[float, float]:
    spread = _Z * math.sqrt(share * (1 - share) / count + (_Z / (2 * count)) ** 2)
    middle, scale = share + _Z**2 / (2 * count), 1 + _Z**2 / count
    return max((middle - spread) / scale, 0.0) * (share > 0), min((middle + spread) / scale, 1.0)


def _path(
    known: Catalogue, transmitter: Transmitter, conditions: Conditions, seed: int, purpose: int
) -> RadioPath:
    # Each point has its own stream, so its result does not depend on the rest of the sweep.
    point = round(1000 * conditions.ebn0_db) % 2**32
    return RadioPath(known, transmitter, conditions, np.random.default_rng([seed, purpose, point]))


def _lead(path: RadioPath) -> int:
    return round(path.gap_s * path.sample_rate * path.rng.uniform(1, 2))


def _reported(
    transmitter: Transmitter, path: RadioPath, samples: Samples
) -> list[tuple[float, str]]:
    """Each message that the band receiver reports, with its time."""
    is_audio, channel = path.conditions.audio is not None, path.channel
    decoder = BandDecoder(
        path.known,
        path.sample_rate,
        Tuning(channel.frequency_hz if channel else None, is_audio=is_audio),
        "audio" if is_audio else "iq",
        systems=[transmitter.system],
    )
    corrector = Corrector("auto" if channel else 0, is_live=False)
    found = corrector.take(decoder.push(samples) + decoder.finish(), 0) + corrector.finish()
    records = (f.record for f in found if not channel or f.record["channel"] == channel.name)
    return [(each["time_s"], text) for each in records if (text := transmitter.message_of(each))]


def message_errors(
    known: Catalogue, transmitter: Transmitter, conditions: Conditions, count: int, seed: int
) -> Record:
    """A message counts as lost unless it is reported, rightly and at its own time."""
    path = _path(known, transmitter, conditions, seed, 0)
    # A late squelch and a crystal both want the timing of the frames after the first.
    send = (
        transmitter.send_call
        if conditions.squelch_s or conditions.crystal_ppm
        else transmitter.send_message
    )
    batch = _BATCH_WITH_SPURS if conditions.spurs else _BATCH
    batch = _BATCH_WITH_CRYSTAL if conditions.crystal_ppm else batch
    right = wrong = done = 0
    while done < count:
        sent: list[tuple[int, Samples]] = []
        messages, position = [], 0
        path.change_crystal()
        while done < count and len(sent) < batch and position < _BATCH_SAMPLES:
            done += 1
            samples, message = send(path.rng, *path.draw_errors())
            position += _lead(path)
            sent.append((position, samples))
            messages.append(message)
            position += len(samples)
        starts_s = [start / path.sample_rate - path.gap_s / 2 for start, _ in sent]
        heard = path.air(sent, position + _lead(path))[0]
        found = [
            (bisect_right(starts_s, time_s) - 1, message)
            for time_s, message in _reported(transmitter, path, heard)
        ]
        matches = len(set(found) & set(enumerate(messages)))
        right, wrong = right + matches, wrong + len(found) - matches
    low, high = wilson(1 - right / count, count)
    return {
        "messages": count,
        "message_errors": count - right,
        "wrong_messages": wrong,
        "mer": (count - right) / count,
        "mer_low": low,
        "mer_high": high,
    }


def bit_errors(
    known: Catalogue, transmitter: DigitalTransmitter, conditions: Conditions, count: int, seed: int
) -> Record:
    """Of PN9. The bits of a frame that is not found count as half wrong."""
    path = _path(known, transmitter, conditions, seed, 1)
    errors = []
    for first in range(0, count, transmitter.bits_a_burst):
        bits = pattern("pn9", first, transmitter.bits_a_burst)
        samples, start = transmitter.send_bits(bits, *path.draw_errors()), _lead(path)
        heard = path.air([(start, samples)], start + len(samples) + _lead(path))[0]
        received = transmitter.receive_bits(heard, path.sample_rate, start / path.sample_rate)
        errors.append((1 - np.sign(received) * (2.0 * bits - 1)).reshape(5, -1).sum(axis=1) / 2)
    groups = np.concatenate(errors)
    total = len(errors) * transmitter.bits_a_burst
    share = float(groups.sum()) / total
    # Errors come in clusters, so the interval takes as many independent bits as would scatter
    # the way that the counts in fifths of a burst do. They are at least pairs.
    expected = total / len(groups) * share * (1 - share)
    clustering = max(float(groups.var(ddof=1)) / expected, 2) if expected else 2
    low, high = wilson(share, total / clustering)
    return {
        "bits": total,
        "bit_errors": round(groups.sum()),
        "ber": share,
        "ber_low": low,
        "ber_high": high,
    }


def sinad_db(audio: Floats, rate: float) -> float:
    """(Signal + noise + distortion) over (noise + distortion), for a 1000 Hz tone."""
    power = np.abs(np.fft.rfft(audio * np.kaiser(len(audio), 10))) ** 2
    hz = np.fft.rfftfreq(len(audio), 1 / rate)
    # A meter's notch is some tens of hertz wide; this one is 10.
    rest = power[np.abs(hz - _TONE_HZ) > 5].sum()
    return float(10 * np.log10((power.sum() + 1e-30) / (rest + 1e-30)))


def sinad(
    known: Catalogue,
    transmitter: AnalogueTransmitter,
    conditions: Conditions,
    bursts: int,
    seed: int,
) -> Record:
    path = _path(known, transmitter, conditions, seed, 2)
    times = (
        np.arange(round((_TONE_S + 2 * _SETTLING_S) * transmitter.audio_rate))
        / transmitter.audio_rate
    )
    shares = []
    for _ in range(bursts):
        samples = transmitter.send_audio(
            np.sin(2 * np.pi * _TONE_HZ * times), path.draw_errors()[0]
        )
        audio = transmitter.receive_audio(path.air([(0, samples)], len(samples)), path.sample_rate)
        middle = audio[-round((_TONE_S + _SETTLING_S) * transmitter.audio_rate) :][
            : round(_TONE_S * transmitter.audio_rate)
        ]
        shares.append(10 ** (-sinad_db(middle, transmitter.audio_rate) / 10))
    mean = float(np.mean(shares))
    spread = _Z * float(np.std(shares, ddof=1)) / math.sqrt(bursts)
    levels = (
        -10 * math.log10(max(each, mean / 10)) for each in (mean, mean + spread, mean - spread)
    )
    return dict(zip(("sinad_db", "sinad_low", "sinad_high"), levels, strict=True))


def run_point(
    known: Catalogue,
    transmitter: Transmitter,
    conditions: Conditions,
    messages: int,
    bits: int,
    seed: int,
) -> Record:
    """Everything that the signal can be judged by. For audio, `bits` sets the length likewise."""
    record: Record = {
        "ebn0_db": round(conditions.ebn0_db, 2),
        "level_dbm": round(conditions.ebn0_db - ebn0_of_level(0, transmitter.bit_rate), 2),
    }
    if bits and isinstance(transmitter, DigitalTransmitter):
        record |= bit_errors(known, transmitter, conditions, bits, seed)
    if bits and isinstance(transmitter, AnalogueTransmitter):
        record |= sinad(
            known,
            transmitter,
            conditions,
            max(math.ceil(bits / transmitter.bit_rate / _TONE_S), 2),
            seed,
        )
    if messages:
        record |= message_errors(known, transmitter, conditions, messages, seed)
    return record
