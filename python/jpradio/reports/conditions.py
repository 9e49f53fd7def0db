# SPDX-License-Identifier: GPL-3.0-or-later
"""A simulation's conditions in words, and the published figure that goes with them."""

from collections.abc import Iterator

from ..simulation.radio_path import Conditions
from ..transmit.transmitters import AnalogueTransmitter, Transmitter


def title_of(transmitter: Transmitter, conditions: Conditions) -> str:
    signal = f"{transmitter.system} {transmitter.modulation}"
    if not isinstance(transmitter, AnalogueTransmitter):
        signal += f" at {transmitter.bit_rate:g} bit/s"
    return ", ".join([signal, *_channel(conditions), *_impairments(conditions)])


def _channel(conditions: Conditions) -> Iterator[str]:
    doppler_hz, bound = conditions.doppler_hz, "off by" if conditions.worst_case else "within"
    yield f"Rayleigh fading at {doppler_hz:g} Hz" if doppler_hz else "white noise"
    if conditions.carrier_error_hz:
        yield f"carrier {bound} {conditions.carrier_error_hz:g} Hz"
    if conditions.clock_error_ppm:
        yield f"clock {bound} {conditions.clock_error_ppm:g} ppm"
    if conditions.deviation_error:
        yield f"deviation {bound} {100 * conditions.deviation_error:g} %"
    if echo := conditions.echo:
        yield f"an echo {1e6 * echo[0]:g} us late at {echo[1]:+g} dB"
    if conditions.antennas > 1:
        yield f"{conditions.antennas} antennas"
    for other in conditions.interferers:
        yield f"{other.kind} at {other.offset_hz / 1e3:+g} kHz, {other.level_db:+g} dB"


def _impairments(conditions: Conditions) -> Iterator[str]:
    if key_up := conditions.key_up:
        ringing = f", ringing at {key_up.ringing_hz:g} Hz" * bool(key_up.ringing_hz)
        yield f"key-up of {key_up.error_hz:g} Hz over {1e3 * key_up.time_constant_s:g} ms{ringing}"
    if hum := conditions.hum:
        yield f"{hum.deviation_hz:g} Hz of hum at {hum.mains_hz:g} Hz"
    if conditions.modulator_high_pass_hz:
        yield f"a modulator high-pass at {conditions.modulator_high_pass_hz:g} Hz"
    for spur in conditions.spurs:
        yield f"a spur at {spur.level_db:+g} dB"
    if impulses := conditions.impulses:
        yield f"{impulses.per_s:g} impulses a second at {impulses.level_db:+g} dB"
    if conditions.co_channel_db is not None:
        yield f"a co-channel call at {conditions.co_channel_db:+g} dB"
    if conditions.clip_db is not None:
        yield f"{conditions.clip_db:g} dB above full scale"
    if conditions.crystal_ppm:
        yield f"a crystal up to {conditions.crystal_ppm:g} ppm off"
    if conditions.squelch_s:
        yield f"a squelch {1e3 * conditions.squelch_s:g} ms late"
    if audio := conditions.audio:
        yield "discriminator audio"
        yield from (f"a high-pass at {hz:g} Hz" for hz in audio.high_pass_hz)
        if audio.de_emphasis_s:
            yield f"de-emphasis of {1e6 * audio.de_emphasis_s:g} us"
        if audio.clip:
            yield f"clipping at {100 * audio.clip:g} %"


def published_figure(transmitter: Transmitter, conditions: Conditions) -> tuple[float, str] | None:
    """The report's figure for these conditions or, failing that, for white noise."""
    fades = conditions.doppler_hz and conditions.doppler_hz in transmitter.published_ebn0_db
    ebn0_db = transmitter.published_ebn0_db.get(conditions.doppler_hz if fades else 0)
    criterion = "SINAD 12 dB" if isinstance(transmitter, AnalogueTransmitter) else "BER 1 %"
    where = f"in fading at {conditions.doppler_hz:g} Hz" if fades else "in white noise"
    antennas = ", two antennas" * (transmitter.max_antennas > 1)
    return None if ebn0_db is None else (ebn0_db, f"published: {criterion} {where}{antennas}")
