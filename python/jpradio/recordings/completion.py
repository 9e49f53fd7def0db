# SPDX-License-Identifier: GPL-3.0-or-later
"""Settles what a recording is: from options first, then its metadata, then its name."""

import os
from datetime import timedelta

import numpy as np

from .model import MAX_AUDIO_RATE, MAX_RATE, MIN_RATE, InputError, Recording
from .names import read_name
from .sample_types import SampleType, likely_type

_NAME = "the file name"
_PROBE_BYTES = 3 << 14  # Whole samples of every type
_PROBES = 8
_MAX_PROBES = 2048
_MAX_PIPE_PROBES = 200
_MAX_CENTER_HZ = 1e12


def complete(
    recording: Recording, stored_as: SampleType | None, rate: float | None, center_hz: float | None
) -> None:
    """Raises InputError unless the recording can then be read."""
    has_header = "format" in recording.origins
    _merge(recording, stored_as, rate, center_hz)
    probe = b"" if recording.is_pipe and not has_header else _probe(recording, has_header)
    likely = None if has_header else likely_type(probe)
    if recording.stored_as is None:
        hint = f"it looks like {likely}" if likely else "or s16 for discriminator audio"
        raise InputError(
            f"its name does not give the sample type; use --format cu8, cs8, cs16 or cf32 ({hint})"
        )
    if not MIN_RATE <= recording.rate <= MAX_RATE:
        raise InputError(
            f"a rate of {recording.rate:.10g} S/s (from {recording.origins['rate']}) is not "
            "from 8 kS/s to 64 MS/s; give the true one with --rate"
        )
    if not (recording.is_pipe or recording.samples):
        raise InputError("it holds no samples")
    if any(not 0 < (capture.center_hz or 1) < _MAX_CENTER_HZ for capture in recording.captures):
        raise InputError("its centre frequency is absurd; give the true one with --center")
    if likely and likely.lstrip("c") != recording.sample_type.name.lstrip("c"):
        recording.warnings.append(
            f"it is read as {recording.sample_type.name}, but its samples look like {likely}; "
            f"if nothing decodes, try --format {likely}"
        )
    _choose_content(recording, probe, trust_iq=not has_header or stored_as is not None)


def _merge(
    recording: Recording, stored_as: SampleType | None, rate: float | None, center_hz: float | None
) -> None:
    facts = read_name(os.path.basename(recording.name))
    origins, captures = recording.origins, recording.captures
    if stored_as:
        recording.stored_as, origins["format"] = stored_as, "--format"
    elif recording.stored_as is None:
        recording.stored_as, origins["format"] = facts.sample_type, _NAME
    if rate is not None:
        recording.stated_rate, origins["rate"] = rate, "--rate"
    elif recording.stated_rate is None:
        recording.stated_rate, origins["rate"] = facts.rate, _NAME
    if center_hz is not None or all(capture.center_hz is None for capture in captures):
        origins["centre"] = _NAME if center_hz is None else "--center"
        for capture in captures:
            capture.center_hz = (facts.center_hz if center_hz is None else center_hz) or None
    for key, doubt in facts.doubts.items():
        if doubt and origins.get(key) == _NAME:
            option = "--rate" if key == "rate" else "--center"
            recording.warnings.append(f"{doubt}; if this is wrong, give {option}")
    header_wins = not (facts.overrules_header_time and origins.get("time") == "the auxi chunk")
    if captures and facts.utc and not (captures[0].utc and header_wins):
        captures[0].utc = facts.utc
        origins["time"] = _NAME + (", in this computer's time zone" if facts.time_is_local else "")
    for capture in captures[1:]:
        if capture.after_first_s is not None and captures[0].utc:
            capture.utc = captures[0].utc + timedelta(seconds=capture.after_first_s)


def _probe(recording: Recording, has_header: bool) -> bytes:
    """Bytes from all over the recording, leaving out the silence of a closed squelch."""
    if not recording.captures or (recording.sigmf is not None and has_header):
        return b""
    extents = recording.captures[0].extents
    offset, size = extents[0]
    places: list[tuple[int, int | None]]
    if size is None:
        places = [(offset + piece * _PROBE_BYTES, size) for piece in range(_MAX_PIPE_PROBES)]
    elif len(extents) > 1 and size < _PROBE_BYTES:
        places = [extents[index] for index in _spread(len(extents))]
    else:
        places = [(offset + piece * _PROBE_BYTES, size) for piece in _spread(size // _PROBE_BYTES)]
    parts: list[bytes] = []
    with recording.open() as stream:
        for offset, size in places:
            stream.seek(offset)
            part = stream.read(_PROBE_BYTES if size is None else min(size, _PROBE_BYTES))
            if part[48:] != part[:-48]:
                parts.append(part)
            if len(parts) == (1 if size is None else _PROBES):
                break
    return b"".join(parts)


def _spread(count: int) -> list[int]:
    """Indices, in an order that covers the whole range early."""
    indices = np.linspace(0, max(count - 1, 0), _MAX_PROBES).astype(int)
    return list(dict.fromkeys(indices.reshape(_PROBES, -1).T.ravel().tolist()))


def _choose_content(recording: Recording, probe: bytes, trust_iq: bool) -> None:
    stored_as = recording.sample_type
    if stored_as.channels == 1:
        is_band = recording.sigmf is not None or recording.rate > MAX_AUDIO_RATE
        recording.content = "real" if is_band else "audio"
        return
    if trust_iq or recording.rate > MAX_AUDIO_RATE or len(probe) < 64 * stored_as.size:
        return
    whole = len(probe) // stored_as.size * stored_as.size
    pairs = stored_as.to_floats(probe[:whole]).reshape(-1, 2).astype(np.float64)
    # I and Q are about equally strong and unrelated. Audio lies along one line.
    # Differences leave out a DC offset, even one that comes and goes.
    steps = np.diff(pairs, axis=0)
    strengths, directions = np.linalg.eigh(steps.T @ steps)
    if strengths[0] < 0.03 * strengths[1]:
        line = directions[:, 1] * np.sign(directions[:, 1][np.abs(directions[:, 1]) > 0.1][0])
        recording.content, recording.mix = "audio", (float(line[0]), float(line[1]))
